"""Growth of counts, and the rows that the two regressions' panels share."""

from collections.abc import Iterable
from typing import TypeVar

import numpy as np
import pandas as pd

from entrepot._arrays import Array
from entrepot.errors import DataError, suggest

Values = TypeVar("Values", Array, pd.Series)
CELL = ["region", "sector"]


def davis_haltiwanger(before: Values, after: Values) -> Values:
    """The change over the mean of both years. It lies in [−2, 2], and is NaN for two zeros."""
    with np.errstate(invalid="ignore"):
        return (after - before) / ((after + before) / 2)


def with_controls(panel: pd.DataFrame, controls: pd.DataFrame | None) -> pd.DataFrame:
    """A cell without controls keeps blanks, which the regressions that use them count."""
    if controls is None:
        return panel
    if taken := [name for name in controls if name in panel and name not in CELL]:
        raise DataError(f"the controls have a column '{taken[0]}', as the panel does. Rename it.")
    return panel.merge(controls, on=CELL, how="left")


def require_codes(
    table: pd.DataFrame, column: str, known: Iterable[str], name: str, other: str
) -> None:
    """Every code in `column` of the table `name` must be among `known`, those of `other`."""
    codes = set(known)
    for row, code in table.loc[~table[column].isin(codes), column].items():
        raise DataError(
            f"the table '{name}', row {row}: the {column} '{code}' is not in {other}. "
            f"{suggest(code, sorted(codes))}"
        )
