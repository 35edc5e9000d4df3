"""The tables that a user's model declares, as arrays."""

import logging
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from entrepot._arrays import Array
from entrepot.errors import DataError, suggest
from entrepot.modeling.limits import refuse_size
from entrepot.modeling.own.declaration import Model, Table
from entrepot.modeling.protocol import Reader
from entrepot.modeling.unknowns import Labels, cell_name
from entrepot.tables.schema import Code, Schema, find_table


@dataclass(frozen=True)
class Economy:
    codes: dict[str, tuple[str, ...]]  # of each axis, under each of its names
    arrays: dict[str, Array]

    def labels(self, axes: tuple[str, ...]) -> Labels:
        return [self.codes[axis] for axis in axes]

    def shape(self, axes: tuple[str, ...]) -> tuple[int, ...]:
        return tuple(map(len, self.labels(axes)))


def load_economy(model: Model, folder: Path, read: Reader) -> Economy:
    files: dict[str, dict[str, Table]] = {}
    for name, table in model._tables.items():
        files.setdefault(table.file, {})[name] = table
    economy = Economy({}, {})
    for file, tables in files.items():
        axes, path = next(iter(tables.values())).axes, find_table(folder, file)
        rows = pd.DataFrame(columns=list(axes))
        if path:
            columns = {table.column.name: table.column for table in tables.values()}
            matrix = (axes[0], axes[1]) if len(axes) == 2 else None
            rows = read(path, Schema((*map(Code, axes), *columns.values()), matrix=matrix))
            _add_codes(model, economy, path, rows[list(axes)])
        elif any(t.column.required for t in tables.values()) or set(axes) - set(economy.codes):
            hint = suggest(file, [beside.name.split(".")[0] for beside in folder.glob("*.*")])
            raise DataError(f"{folder} has no table '{file}'. {hint}")
        for name, table in tables.items():
            economy.arrays[name] = _array(economy, path, rows, table)
    return economy


def _add_codes(model: Model, economy: Economy, path: Path, keys: pd.DataFrame) -> None:
    """The first table with an axis sets its codes, in the order in which they appear."""
    for name in dict.fromkeys(map(model._set, keys)):
        if name in economy.codes:
            continue
        columns = [axis for axis in keys if model._set(axis) == name]
        codes = pd.Index(pd.concat([keys[axis] for axis in columns]).unique())
        for axis in columns:
            if len(absent := codes.difference(keys[axis].unique())):
                logging.getLogger("entrepot").warning(
                    "%s: '%s' is never the %s. Is it misspelt?", path, absent[0], axis
                )
        aliases = [alias for alias in model._aliases if model._set(alias) == name]
        economy.codes.update(dict.fromkeys([name, *aliases], tuple(codes)))


def _array(economy: Economy, path: Path | None, rows: pd.DataFrame, table: Table) -> Array:
    shape = economy.shape(table.axes)
    refuse_size(path, *shape)
    values = np.full(shape, np.nan if table.missing is None else table.missing, dtype=float)
    if table.column.name not in rows:
        return values
    positions = []
    for axis in table.axes:
        positions.append(pd.Index(economy.codes[axis]).get_indexer(rows[axis]))
        for row, code in rows[axis][positions[-1] < 0].items():
            hint = suggest(code, economy.codes[axis])
            raise DataError(f"{path}: row {row}: the first table has no {axis} '{code}'. {hint}")
    if not table.axes and len(rows) > 1:
        raise DataError(f"{path}: a table without axes has one row, not {len(rows)}.")
    values[tuple(positions)] = rows[table.column.name].to_numpy().squeeze()
    if table.missing is None and (absent := np.isnan(values)).any():
        cell = cell_name(economy.labels(table.axes), int(absent.argmax()))
        raise DataError(
            f"{path}: there is no row{cell}, and {absent.sum():,} of {absent.size:,} cells lack "
            "one. Add them, or declare the table with `missing=0`."
        )
    return values
