"""The authors' replication files as the model's tables, in thousands of dollars."""

import numpy as np
import pandas as pd

from entrepot.modeling import builder, long_table

FILES = ("trade_cepii.csv", "gdp.csv", "tariffs.csv", "country_labels.csv")
PAPER = "Ignatenko, Lashkaripour, Macedoni and Simonovska (2025)"
ORIGINS = {
    "trade": ("imputed", f"BACI 2023 from {PAPER}; domestic sales are spending less imports"),
    "regions": ("imputed", f"The share of sales earned in the destination, fitted as in {PAPER}"),
    "us_tariffs": ("published", f"The announced rates from {PAPER}, raised to at least 10%"),
    "retaliation": ("imputed", "Each country's tariff on the USA equals the USA's on it"),
}
TARGETS = (0.12, 0.26)  # the authors' mean of ν over the sales of the rest, and of the USA


def spending(trade, gdp, nu):
    """GDP plus the transfer that pays for the trade deficit."""
    return gdp + (1 - nu) * (trade.sum(0) - trade @ (1 - nu))


def fit_nu(trade, gdp, is_us):
    """One ν for the USA and one for the rest, from a world of those two."""
    from scipy.optimize import fsolve  # here, since every job reads this file and one calls this

    groups = np.array([~is_us, is_us], dtype=float)
    between = groups @ trade @ groups.T
    exports, imports = between[[0, 1], [1, 0]], between[[1, 0], [0, 1]]

    def gaps(nu):
        domestic = spending(between, groups @ gdp, nu) - imports
        return (domestic * nu + exports * nu[::-1]) / (domestic + exports) - TARGETS

    return fsolve(gaps, TARGETS, xtol=1e-13) @ groups


@builder(files=[f"liberation_day/{file}" for file in FILES], tables=[*ORIGINS, "provenance"])
def prepare(trade_file, gdp_file, tariffs_file, labels_file):
    regions = pd.read_csv(labels_file)["iso3"].to_numpy()
    is_us = regions == "USA"
    trade = pd.read_csv(trade_file).fillna(0).to_numpy(float)
    gdp = pd.read_csv(gdp_file)["gdp"].to_numpy() / 1000
    rates = pd.read_csv(tariffs_file)["applied_tariff"].clip(lower=0.1).to_numpy()[~is_us]

    nu = fit_nu(trade, gdp, is_us)
    domestic = np.maximum(spending(trade, gdp, nu) - trade.sum(0), 0)  # zero for GMB and MHL
    pairs = long_table(trade + np.diag(domestic), {"origin": regions, "destination": regions})
    partners = regions[~is_us]
    return {
        # A report leads with the first region.
        "trade": pairs.query("value > 0").sort_values(
            "origin", key=lambda o: o != "USA", kind="stable"
        ),
        "regions": pd.DataFrame({"region": regions, "nu": nu}),
        "us_tariffs": pd.DataFrame({"origin": partners, "destination": "USA", "value": rates}),
        "retaliation": pd.DataFrame({"origin": "USA", "destination": partners, "value": rates}),
        "provenance": pd.DataFrame(
            [(name, *mark) for name, mark in ORIGINS.items()], columns=["input", "status", "method"]
        ),
    }
