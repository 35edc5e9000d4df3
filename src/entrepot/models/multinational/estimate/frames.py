"""Checks of the tables that calibrations and exhibits are handed without a schema."""

import numpy as np
import pandas as pd

from entrepot.errors import DataError, suggest
from entrepot.tables.check import refuse
from entrepot.tables.schema import Code, Schema


def conforming(table: pd.DataFrame, schema: Schema, name: str) -> pd.DataFrame:
    """The schema's columns of `table`, with codes as text. An absent optional number is blank."""
    columns = {}
    for column in schema.columns:
        if column.required and column.name not in table:
            raise DataError(f"{name} has no column '{column.name}'. {suggest(column.name, table)}")
        given = table.get(column.name, pd.Series(np.nan, table.index))
        if isinstance(column, Code):
            columns[column.name] = given.astype(str)
            continue
        columns[column.name] = numbers = pd.to_numeric(given, errors="coerce").astype(float)
        valid = np.isfinite(numbers) & (numbers >= (column.minimum or 0))
        problem = "must be a positive number" if column.minimum else "must be a number, 0 or more"
        refuse(name, table, ~(valid | (given.isna() & column.blank)), column.name, problem)
    checked = pd.DataFrame(columns)
    keys = [column.name for column in schema.columns if isinstance(column, Code)]
    refuse(name, table, checked.duplicated(keys, keep=False), keys[0], "is repeated. Keep one row")
    return checked
