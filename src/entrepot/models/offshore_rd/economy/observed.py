"""What a researcher observes: countries, and three matrices of shares."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from entrepot._arrays import Array, Index, Mask, shares
from entrepot.errors import DataError, StudyError, suggest
from entrepot.modeling.limits import refuse_size
from entrepot.modeling.links import reachable
from entrepot.modeling.protocol import Reader
from entrepot.models.offshore_rd.economy.distributions import Pareto, fit_management
from entrepot.models.offshore_rd.spec.tables import ECONOMY
from entrepot.tables.schema import find_table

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

    def position(self, name: str | None, parameter: str) -> int:
        """That of the country which a parameter names, or else the first."""
        if name is not None and name not in self.regions:
            raise StudyError(f"{parameter}: unknown region '{name}'. {suggest(name, self.regions)}")
        return 0 if name is None else self.regions.index(name)


def load(folder: Path, read: Reader | None = None) -> Economy:
    """Read and check the economy's tables."""
    if read is None:
        from entrepot.tables.read import read_table  # a solve alone reads no table

        read = read_table
    tables = {}
    for name, schema in ECONOMY.items():
        if (path := find_table(folder, name)) is None:
            raise DataError(f"{folder} has no table '{name}', which offshore_rd needs.")
        tables[name] = read(path, schema)
    return from_tables(tables)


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
    ends = []
    for key in ECONOMY[name].matrix or ():
        ends.append(pd.Index(regions).get_indexer(table[key]))
        for row, code in table[key][ends[-1] < 0].items():
            raise DataError(
                f"{name}, row {row}: '{code}' is not in countries. {suggest(code, regions)}"
            )
    matrix = np.zeros((len(regions), len(regions)))
    matrix[tuple(ends)] = table["value"].to_numpy(float)
    for i in np.flatnonzero(matrix.diagonal() <= 0):
        raise DataError(
            f"{name}: {regions[i]} has no flow with itself. Frictions are measured against the "
            "domestic flow, so add it."
        )
    return matrix


def blocs(links: Mask) -> Index:
    """For each country, the first one that links in either direction join it to."""
    return reachable(links | links.T).argmax(1)
