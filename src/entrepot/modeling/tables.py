"""From an economy's tables to arrays, with messages that name the file and the row."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd

from entrepot._arrays import Array, Index
from entrepot.errors import DataError, suggest
from entrepot.modeling.protocol import Reader
from entrepot.tables.check import positions, refuse
from entrepot.tables.schema import Code, Folder, Frame, Frames, Place, Schema, find_table, lacking


@dataclass(frozen=True)
class EconomyTable:
    """One of the economy's tables, with its file for messages."""

    path: Place
    frame: pd.DataFrame

    @classmethod
    def open(
        cls, folder: Folder, name: str, schema: Schema, read: Reader, optional: bool = False
    ) -> Self:
        """An `optional` table that is absent has no rows."""
        if path := find_table(folder, name):
            return cls(path, read(path, schema))
        if not optional:
            raise DataError(f"{lacking(folder, name)}.")
        columns = [column.name for column in schema.columns]
        empty = pd.DataFrame(columns=columns)
        if isinstance(folder, Frames):
            return cls(Frame(f"the table '{name}'", empty), empty)
        return cls(Path(folder, f"{name}.csv"), empty)

    def find(self, column: str, known: Sequence[str], defined_in: str) -> Index:
        return positions(self.frame, column, known, self.path, defined_in)

    def refuse(self, mask: object, column: str, problem: str) -> None:
        refuse(self.path, self.frame, np.asarray(mask), column, problem)

    def array(
        self, column: str, shape: tuple[int, ...], cells: tuple[Index, ...], missing: float = 0.0
    ) -> Array:
        repeated = pd.Series(np.ravel_multi_index(cells, shape)).duplicated(keep=False)
        self.refuse(repeated, column, "these rows name the same cell. Keep one of each")
        values = np.full(shape, float(missing))
        values[cells] = self.frame[column].to_numpy(float)
        return values

    def on(
        self, column: str, axes: Mapping[str, Sequence[str]], defined_in: str, missing: float = 0.0
    ) -> Array:
        """A column as an array, whose axes are key columns with the codes that they run over."""
        cells = tuple(self.find(key, codes, defined_in) for key, codes in axes.items())
        return self.array(column, tuple(map(len, axes.values())), cells, missing)


def conforming(tables: Mapping[str, pd.DataFrame], name: str, schema: Schema) -> pd.DataFrame:
    """The columns of `schema`, in a table that a calibration or an exhibit got without one."""
    table, columns = tables[name], {}
    for column in schema.columns:
        may_be_blank = getattr(column, "blank", False)
        if column.name not in table:
            if column.required:
                hint = suggest(column.name, table.columns)
                raise DataError(f"{name} has no column '{column.name}'. {hint}")
            if column.default is not None or may_be_blank:
                columns[column.name] = np.nan if column.default is None else column.default
            continue
        values = table[column.name]
        refuse(name, table, values.isna() & (not may_be_blank), column.name, "must not be blank")
        if isinstance(column, Code):
            columns[column.name] = values.astype(str)
            continue
        columns[column.name] = numbers = pd.to_numeric(values, errors="coerce").astype(float)
        low = -np.inf if column.minimum is None else column.minimum
        high = np.inf if column.maximum is None else column.maximum
        wrong = values.notna() & ~(np.isfinite(numbers) & numbers.between(low, high))
        refuse(name, table, wrong, column.name, f"must be a number from {low:g} to {high:g}")
    checked = pd.DataFrame(columns)
    keys = [c.name for c in schema.columns if isinstance(c, Code) and c.key and c.name in table]
    if keys:
        refuse(name, table, checked.duplicated(keys), keys[0], "repeats an earlier row's keys")
    return checked
