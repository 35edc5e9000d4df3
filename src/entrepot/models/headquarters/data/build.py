"""From the converted public data to the tables of the economy."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from entrepot.models.headquarters.data import owners as ownership
from entrepot.sources import world
from entrepot.sources.declarations import with_rest

SIMILAR_INCOME = 2.0  # the largest ratio of GDP per head at which two countries count as similar


def build(
    sources: Mapping[str, pd.DataFrame],
    year: int,
    regions: Sequence[str],
    affiliates: pd.DataFrame | None = None,
    rest_of_world: bool = False,
    owners: str = "published",
) -> dict[str, pd.DataFrame]:
    """The tables that the registry lists for `world_headquarters`."""
    regions = with_rest(regions, rest_of_world)
    trade = world.bilateral_trade(sources[f"icio_{year}"], regions)
    production = world.bilateral_production(sources["amne_output"], regions, year)
    odd = ownership.implausible(sources, regions, year)
    if owners == "capped":
        production = ownership.capped(production, odd)
    else:
        ownership.warn(odd)
    accounts = world.national_accounts(sources["pwt"], regions, year).set_index("region")

    def by_host(industries: str) -> pd.DataFrame:
        rows = world.amne_rows(sources["amne_ownership"], year, industries)
        rows = world.grouped(rows, ["host"], regions, "AMNE")
        return rows.groupby(["ownership", "host"])[["value_added", "exports"]].sum()

    def total(table: pd.DataFrame) -> pd.DataFrame:
        return table.groupby("host").sum().loc[list(regions)]

    made = by_host("manufacturing")
    labor = 1e6 * accounts["emp"] * (total(made) / total(by_host("all")))["value_added"]
    real_wage = accounts["cgdpo"] / accounts["emp"]
    export_share = (made.loc["foreign"].loc[list(regions)] / total(made))["exports"]

    present = production[production["output"] > 0].rename(columns={"owner": "home"})
    own = {} if affiliates is None else {"affiliates": affiliates}
    return own | {
        "regions": pd.DataFrame({"labor": labor, "real_wage": real_wage})
        .rename_axis("region")
        .reset_index(),
        "trade": trade[["origin", "destination"]].assign(value=trade["trade"]),
        "production": present[["home", "host"]].assign(value=present["output"]),
        "pairs": _pairs(sources, regions, year, accounts["cgdpo"] / accounts["pop"]),
        "export_shares": pd.DataFrame({"region": regions, "share": export_share.to_numpy()}),
        "provenance": _provenance(year, bool(own), world.ROW in regions, owners == "capped"),
        "data_checks": _checks(sources, trade, production, regions, year, odd),
    }


def _pairs(
    sources: Mapping[str, pd.DataFrame], regions: Sequence[str], year: int, income: pd.Series
) -> pd.DataFrame:
    ties = world.bilateral_ties(sources["cepii_distances"], sources["pwt"], regions, year)
    gap = np.abs(np.log(ties["origin"].map(income) / ties["destination"].map(income)))
    return ties[["origin", "destination", "distance"]].assign(
        language=ties["language"].mask(ties["origin"] == ties["destination"], 1.0),
        similar_income=(gap <= np.log(SIMILAR_INCOME)).astype(int),
    )


def _checks(
    sources: Mapping[str, pd.DataFrame],
    trade: pd.DataFrame,
    production: pd.DataFrame,
    regions: Sequence[str],
    year: int,
    odd: pd.DataFrame,
) -> pd.DataFrame:
    sold, owned = world.matrix(trade, "trade"), world.matrix(production, "output")
    rows = world.grouped(world.amne_rows(sources["amne_output"], year), ["host"], regions, "AMNE")
    hosted = rows["output"].sum()
    agreement = sold.sum(1) / owned.sum(0)
    local = np.trace(owned)
    checks = {
        "Foreign-owned output whose owner is outside the sample and is dropped, %": 100
        * (hosted - owned.sum())
        / (hosted - local),
        "Foreign-owned share of output, %": 100 * (1 - local / owned.sum()),
        "Pairs of home and host with no output": (owned == 0).sum(),
        "Pairs of origin and destination with no trade": (sold == 0).sum(),
        "Sales in ICIO over output in AMNE, lowest": agreement.min(),
        "Sales in ICIO over output in AMNE, median": np.median(agreement),
        "Sales in ICIO over output in AMNE, highest": agreement.max(),
    }
    checks |= world.dropped_trade(sources[f"icio_{year}"], regions)
    checks |= {
        f"Output of {row.owner} in {row.host} over what gravity predicts": row.output / row.expected
        for row in odd.itertuples()
    }
    return pd.DataFrame(checks.items(), columns=["check", "value"])


def _provenance(year: int, counted: bool, rest: bool, capped: bool) -> pd.DataFrame:
    outside = "are dropped."
    if rest:
        outside = "make up ROW, within which all sales count as domestic and all firms as local."
    if capped:
        outside += " Implausible owners are cut to what gravity predicts."
    counts = (
        "imputed",
        "No source has them. The parameter affiliate_size stands in: affiliates' mean sales in "
        "their host are that many times what they would be with no fixed cost of affiliates.",
    )
    if counted:
        counts = ("observed", "The study's own table. Pairs that it lacks take affiliate_size.")
    inputs = [
        (
            "Trade shares",
            "observed",
            f"Manufacturing sales among the sample's economies in the OECD's ICIO tables, {year}.",
        ),
        (
            "Production shares",
            "imputed" if capped else "observed",
            f"Manufacturing output by owner in the OECD's Analytical AMNE, {year}. Many cells are "
            f"the OECD's estimates. Countries outside the sample {outside}",
        ),
        ("Counts of affiliates", *counts),
        (
            "Manufacturing labour",
            "imputed",
            "Employment in the Penn World Table, times manufacturing's share of value added in "
            "AMNE.",
        ),
        (
            "Real wages",
            "imputed",
            "GDP per worker at purchasing power parity, from the Penn World Table.",
        ),
        (
            "Distance and language",
            "observed",
            "CEPII's distance between main cities, internal distance and official language. A "
            "country shares its own language.",
        ),
        (
            "Similar income",
            "imputed",
            f"GDP per head at purchasing power parity within a factor of {SIMILAR_INCOME:g}. The "
            "paper does not give its rule.",
        ),
        (
            "Foreign affiliates' share of exports",
            "observed",
            "Manufacturing exports by ownership in AMNE, to all destinations and of all owners. "
            "Most cells are the OECD's estimates. It is a target under match_export_shares, and "
            "otherwise a check.",
        ),
    ]
    return pd.DataFrame(inputs, columns=["input", "status", "method"])
