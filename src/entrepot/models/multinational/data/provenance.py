"""Whether each input is observed or imputed, and how."""

from collections.abc import Sequence

import pandas as pd

_SOURCES = {
    "icio": "The OECD's inter-country tables, as assembled by A. Lashkaripour",
    "wiod": "The World Input-Output Database (2013 release), without inventories",
}


def provenance(trade: str, years: Sequence[int], periods: tuple[int, int] | None) -> pd.DataFrame:
    when = " and ".join(map(str, years)) + (", averaged" if len(years) > 1 else "")
    rows = [
        (
            "Manufacturing trade and domestic sales",
            "observed",
            f"{_SOURCES[trade]}: {when}. Without a rest of the world, sales to and from countries "
            "outside the sample are left out.",
        ),
        (
            "Multinational production",
            "imputed",
            f"Owners' shares of each host's manufacturing output in the OECD's Analytical AMNE "
            f"({when}), applied to the host's sales. Many of its cells are the OECD's estimates. "
            "A blank industry counts as zero, a pair with only blanks is imputed by gravity, and "
            "owners outside the sample are left out.",
        ),
        (
            "Sales by home, host and market",
            "imputed",
            "The only flows of the model's form that add up to both bilateral tables at its rho.",
        ),
        (
            "Trade and tariffs of the gravity regressions",
            "observed",
            "80 economies of the OECD's tables in 2016, with the plain mean of Teti's tariffs over "
            "19 manufacturing sectors.",
        ),
        (
            "US affiliates' sales by destination",
            "observed",
            "Majority-owned manufacturing affiliates in 2016 (Bureau of Economic Analysis). "
            "Withheld cells are left out.",
        ),
        (
            "Distances, borders and languages",
            "observed",
            "CEPII's GeoDist. Benelux and the rest of the world have their members' distances, "
            "weighted by GDP.",
        ),
        (
            "Equipped labour",
            "imputed",
            "Employment times human capital times the root of capital over output, for the whole "
            "economy and not manufacturing (Penn World Table 10.01).",
        ),
        (
            "R&D over GDP",
            "observed",
            f"The whole economy's, averaged within two years of {max(years)} (World Development "
            "Indicators).",
        ),
    ]
    if periods:
        method = (
            "GDP in current dollars over equipped labour (Penn World Table) stands in for "
            f"manufacturing wages. The periods are {periods[0]} and {periods[1]}."
        )
        rows.append(("Wages of the scale regression", "imputed", method))
    return pd.DataFrame(rows, columns=["input", "status", "method"])
