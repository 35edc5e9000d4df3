"""What a researcher observes: countries, and three matrices of shares."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from entrepot._arrays import Array, shares
from entrepot.errors import DataError
from entrepot.modeling.limits import refuse_size
from entrepot.modeling.protocol import Reader
from entrepot.modeling.regions import reachable
from entrepot.modeling.tables import EconomyTable
from entrepot.models.offshore_rd.economy.distributions import Pareto, fit_management
from entrepot.models.offshore_rd.spec.tables import ECONOMY
from entrepot.tables.read import read_table
from entrepot.tables.schema import Folder

FOCUS = "focus"


@dataclass(frozen=True)
class Economy:
    regions: tuple[str, ...]
    workers: Array
    real_income: Array  # in total, at common prices
    management: Pareto
    test_score: Array
    top_share: Array
    trade: Array  # [origin, destination], shares of each destination's spending
    production: Array  # [innovator, producer], shares of each producer's output
    research: Array  # [owner, host], shares of each host's R&D
    spending: Array  # in the trade table, which the model's accounts need not reproduce


def load(folder: Folder, read: Reader = read_table) -> Economy:
    """Read and check the economy's tables."""
    return from_tables({n: EconomyTable.open(folder, n, s, read).frame for n, s in ECONOMY.items()})


def from_tables(tables: Mapping[str, pd.DataFrame]) -> Economy:
    countries = tables["countries"]
    regions = tuple(countries["region"])
    if len(regions) < 2:
        raise DataError("countries: the model needs at least two.")
    refuse_size("countries", *[len(regions)] * 3)
    if taken := {FOCUS, "all"} & set(regions):
        raise DataError(f"countries: the code '{min(taken)}' is reserved. Rename that region.")
    trade, production, research = (
        flow_matrix(tables[name], name, regions) for name in ("trade", "production", "research")
    )
    # A buyer pays the producer, and a producer the innovator.
    for o, d in zip(*np.nonzero(~reachable(trade + production > 0)), strict=True):
        raise DataError(
            f"no chain of trade or production carries payments from {regions[d]} to {regions[o]}, "
            "so the shares do not determine their relative incomes. Leave one of them out."
        )

    def column(name: str) -> Array:
        return countries[name].to_numpy(float)

    mean, sd, skewness = (column(f"management_{name}") for name in ("mean", "sd", "skewness"))
    return Economy(
        regions=regions,
        workers=column("workers"),
        real_income=column("real_income"),
        management=fit_management(mean, sd, skewness, regions),
        test_score=column("test_score"),
        top_share=column("top_share"),
        trade=shares(trade, 0),
        production=shares(production, 0),
        research=shares(research, 0),
        spending=trade.sum(0),
    )


def flow_matrix(table: pd.DataFrame, name: str, regions: tuple[str, ...]) -> Array:
    """A table of flows as a matrix, on the axes of its two keys. A missing row is zero."""
    axes = dict.fromkeys(ECONOMY[name].matrix or (), regions)
    matrix = EconomyTable(Path(name), table).on("value", axes, "countries")
    for i in np.flatnonzero(matrix.diagonal() <= 0):
        raise DataError(
            f"{name}: {regions[i]} has no flow with itself. Frictions are measured against the "
            "domestic flow, so add it."
        )
    return matrix
