"""Checks that a loader makes on a table it has read, worded like the reader's own."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from entrepot.errors import suggest
from entrepot.tables.cells import folded
from entrepot.tables.problems import Problems, quoted, rows
from entrepot.tables.schema import Place


def positions(
    frame: pd.DataFrame, column: str, known: Sequence[str], path: str | Place, defined_in: str
) -> np.ndarray:
    """The position of each row's code among `known`, the codes that `defined_in` lists.

    An exact match comes first. Otherwise letter case is ignored, if only one code then matches.
    """
    exact: dict[str, int] = {}
    alike: dict[str, list[str]] = {}
    for position, code in enumerate(map(str, known)):
        if exact.setdefault(code, position) == position:
            alike.setdefault(folded(code), []).append(code)

    which, uniques = pd.factorize(frame[column], use_na_sentinel=False)
    codes = ["" if pd.isna(code) else str(code) for code in uniques]
    found = np.full(len(codes), -1, dtype=np.intp)
    for i, code in enumerate(codes):
        matches = [code] if code in exact else alike.get(folded(code), [])
        if len(matches) == 1:
            found[i] = exact[matches[0]]

    def describe(i: int) -> str:
        code = codes[i]
        where = f"column '{column}', {rows(frame.index[which == i].unique())}: {quoted(code)}"
        if matches := alike.get(folded(code)):
            options = " or ".join(map(quoted, matches))
            return f"{where} could be {options} in {defined_in}. Use the same letter case."
        padded = [other for other in exact if other.lstrip("0") == code.lstrip("0")]
        if code and padded:
            hint = f"Did you mean '{padded[0]}'? Spreadsheets drop the leading zeros of numbers."
        else:
            hint = suggest(code, exact)
        return f"{where} is not in {defined_in}. {hint}"

    problems = Problems(path)
    problems.each(np.flatnonzero(found < 0).tolist(), describe, f"unknown codes in '{column}'")
    problems.check()
    return found[which]


def refuse(
    path: str | Place, frame: pd.DataFrame, mask: ArrayLike, column: str, problem: str
) -> None:
    """Raise `problem`, which should say the fix, for the rows where `mask` holds, if any."""
    mask = np.asarray(mask, dtype=bool)
    if mask.any():
        cells = frame[column] if column in frame else pd.Series(index=frame.index, name=column)
        problems = Problems(path)
        problems.cells(cells[mask], problem)
        problems.check()
