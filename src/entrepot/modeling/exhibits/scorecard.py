"""Our figures against a paper's: which agree, and which miss."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

VERDICTS = ("other sign", "off by more than a factor of two", "agrees", "near zero in both")
_NEAR_ZERO = 0.1  # of the median size of the paper's figures in the same table


class Compared(NamedTuple):
    """One result of ours and the paper's, in the same unit. Zero must mean no effect."""

    table: str  # such as "Table 5". Its figures share a unit, and so a measure of near zero
    label: str
    ours: float
    paper: float


def compare(table: str, ours: pd.DataFrame, paper: pd.DataFrame) -> list[Compared]:
    """Every cell that both frames have, labelled by its row and column."""
    ours, paper = ours.align(paper, join="inner")
    return [
        Compared(table, f"{row}, {column}", ours.at[row, column], paper.at[row, column])
        for row in ours.index
        for column in ours
    ]


def scorecard(figures: Iterable[Compared]) -> pd.DataFrame:
    """The figures that both sides have, each with its `verdict`, and the worst first.

    Within a verdict, the worst is the furthest from the paper for the sizes in its table.
    """
    card = pd.DataFrame(list(figures), columns=list(Compared._fields))
    card = card.astype({"ours": float, "paper": float}).dropna()
    ours, paper = card["ours"], card["paper"]
    typical = paper.abs().groupby(card["table"]).transform("median")
    larger, smaller = np.maximum(ours.abs(), paper.abs()), np.minimum(ours.abs(), paper.abs())
    rank = np.select(
        [larger <= _NEAR_ZERO * typical, ours * paper < 0, larger > 2 * smaller], [3, 0, 1], 2
    )
    order = np.lexsort((-(ours - paper).abs() / typical, rank))
    return card.assign(verdict=np.array(VERDICTS)[rank]).iloc[order].reset_index(drop=True)


def summary(card: pd.DataFrame, worst: int = 3) -> str:
    """The counts and the worst misses, in a few sentences."""
    sign, off, agree, zero = (int((card["verdict"] == verdict).sum()) for verdict in VERDICTS)
    text = (
        f"Against the paper's figures: {agree} of {sign + off + agree} agree within a factor of "
        f"two, {off} off by more, {sign} with the other sign"
    )
    text += f"; {zero} more near zero in both." if zero else "."
    misses = [
        f"{row.table}, {row.label} ({row.ours:.3g} against {row.paper:.3g})"
        for row in card.head(min(worst, sign + off)).itertuples()
    ]
    return f"{text} The worst: {'; '.join(misses)}." if misses else text
