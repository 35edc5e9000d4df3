"""What a researcher observes of the world: reading it, checking it and writing it back."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from entrepot._arrays import Array, Mask
from entrepot.errors import DataError
from entrepot.modeling.limits import refuse_size
from entrepot.modeling.outcomes import ALL
from entrepot.modeling.protocol import Reader
from entrepot.models.headquarters.economy.ties import Ties
from entrepot.models.headquarters.spec.tables import ECONOMY
from entrepot.tables.check import positions, refuse
from entrepot.tables.read import read_table
from entrepot.tables.schema import find_table


@dataclass(frozen=True)
class Economy:
    regions: tuple[str, ...]
    labor: Array  # [region]
    real_wage: Array  # [region]
    trade: Array  # [destination, host]
    production: Array  # [host, home]
    # [host, home]: firms that sell in the host, with local firms on the diagonal. NaN is unknown.
    affiliates: Array
    ties: Array  # [destination, origin, term]


def load(folder: Path, read: Reader = read_table) -> Economy:
    """Read and check the economy's tables."""
    paths = {name: path for name in ECONOMY if (path := find_table(folder, name))}
    if absent := [name for name in ECONOMY if name not in paths and name != "affiliates"]:
        raise DataError(f"{folder} has no table '{absent[0]}' (such as {absent[0]}.csv).")
    frames = {name: read(path, ECONOMY[name]) for name, path in paths.items()}
    listed = frames["regions"]
    regions = tuple(listed["region"].astype(str))
    taken = listed["region"] == ALL
    refuse(paths["regions"], listed, taken, "region", "results use this name for a sum. Rename it")
    if len(regions) < 2:
        raise DataError(f"{paths['regions']} has one region, and the model needs at least two.")
    refuse_size(paths["regions"], *[len(regions)] * 3)

    def cells(name: str, *keys: str) -> tuple[Array, ...]:
        where = "the table 'regions'"
        return tuple(positions(frames[name], key, regions, paths[name], where) for key in keys)

    def flows(name: str, rows: str, columns: str, what: str) -> Array:
        values = np.zeros((len(regions), len(regions)))
        values[cells(name, rows, columns)] = frames[name]["value"]
        _require(paths[name], regions, values.diagonal() > 0, f"no {what}")
        return values

    trade = flows("trade", "destination", "origin", "sales to itself")
    production = flows("production", "host", "home", "output of its own firms at home")
    affiliates = np.full_like(trade, np.nan)
    if "affiliates" in paths:
        path, frame = paths["affiliates"], frames["affiliates"]
        host, home = cells("affiliates", "host", "home")
        count, made = frame["count"].to_numpy(float), production[host, home]
        problem = "no affiliates, but the pair has output. Delete the row if the count is unknown"
        refuse(path, frame, (count == 0) & (made > 0) & (host != home), "count", problem)
        problem = "affiliates, but the pair has no output. Delete the row, or add their output"
        refuse(path, frame, (count > 0) & (made == 0), "count", problem)
        affiliates[host, home] = np.where(count > 0, count, np.nan)
        counted = np.isfinite(affiliates)
        known = counted.diagonal() | ~counted.any(0)
        _require(path, regions, known, "affiliates abroad but no count of its firms at home")
    return Economy(
        regions,
        listed["labor"].to_numpy(float),
        listed["real_wage"].to_numpy(float),
        trade,
        production,
        affiliates,
        Ties(frames["pairs"]).among(regions),
    )


def tables(economy: Economy) -> dict[str, pd.DataFrame]:
    """The tables that `load` reads."""
    regions = np.array(economy.regions)
    rows, columns = (regions[axis.ravel()] for axis in np.indices(economy.trade.shape))

    def tidy(first: str, second: str, **values: Array) -> pd.DataFrame:
        flat = {name: array.ravel() for name, array in values.items()}
        frame = pd.DataFrame({first: columns, second: rows, **flat})
        return frame[frame.iloc[:, 2] > 0].reset_index(drop=True)

    distance, language, income, _ = np.moveaxis(economy.ties, 2, 0)
    ties = {"distance": np.exp(distance), "language": language, "similar_income": income}
    return {
        "regions": pd.DataFrame(
            {"region": regions, "labor": economy.labor, "real_wage": economy.real_wage}
        ),
        "trade": tidy("origin", "destination", value=economy.trade),
        "production": tidy("home", "host", value=economy.production),
        "affiliates": tidy("home", "host", count=economy.affiliates),
        "pairs": tidy("origin", "destination", **ties),
    }


def _require(path: Path, regions: Sequence[str], fine: Mask, lack: str) -> None:
    if names := [region for region, ok in zip(regions, fine, strict=True) if not ok]:
        raise DataError(
            f"{path}: {names[0]} has {lack} (regions like it: {len(names)}). "
            "Add the row that names it twice."
        )
