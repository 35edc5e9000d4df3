"""How wide a table's columns need to be, and how to split one that would not fit the page."""

from collections.abc import Sequence
from itertools import groupby

WIDEST = 71  # ems of a table's type, which fit a sheet of A4 and a screen of 1280 pixels
_PADDING, _WRAPPED = 1.1, 12  # as in style.css
_SHORT, _LONGEST_WORD, _LONGEST_NUMBER = 24, 30, 36  # in characters
# In ems, for DejaVu Sans, the widest of the usual fonts. Others are 0.64, and capitals 0.74.
_LETTERS = dict.fromkeys(".,:;'()[] iljtfr|!-", 0.39) | dict.fromkeys("mwMW%@−+<>=≤≥∞∪", 0.97)


def wrapping(text: str, number: bool) -> str:
    """The class of a cell that may break within a word, or that must not be squeezed thin."""
    if len(text) <= _SHORT:
        return ""
    if any(len(word) > _LONGEST_WORD for word in text.split()):
        return "long"
    return "" if number and len(text) <= _LONGEST_NUMBER else "prose"


def _ems(text: str) -> float:
    return sum(_LETTERS.get(c) or (1 if c > "⹿" else 0.74 if c.isupper() else 0.64) for c in text)


def least_width(headings: Sequence[str], cells: Sequence[str], number: bool) -> float:
    """The ems that a column takes when all of it that can wrap has wrapped."""
    widths = [0.0]
    for texts, whole, weight in ((headings, False, 1.14), (set(cells), number, 1)):
        pieces: list[str] = []
        for text in texts:
            kind = wrapping(text, whole)
            widths.append(_WRAPPED * bool(kind))
            pieces += [] if kind == "long" else [text] if whole and not kind else text.split()
        widths += [weight * _ems(piece) + _PADDING for piece in sorted(pieces, key=len)[-8:]]
    return max(widths)


def split(
    widths: Sequence[float], numeric: Sequence[bool], groups: Sequence[str]
) -> list[list[int]]:
    """The columns of each part of a table. Every part repeats the columns that name the rows.

    The parts are as few and as even as can be, and columns of one group stay together if they fit.
    """
    if sum(widths) <= WIDEST:
        return [list(range(len(widths)))]
    stub = 1
    while not numeric[stub] and sum(widths[: stub + 1]) <= WIDEST / 2:
        stub += 1
    room = WIDEST - sum(widths[:stub])
    blocks = []
    for name, run in groupby(range(stub, len(widths)), groups.__getitem__):
        columns = list(run)
        together = name and sum(widths[i] for i in columns) <= room
        blocks += [columns] if together else [[i] for i in columns]

    def fill(limit: float) -> list[list[int]]:
        parts: list[list[int]] = []
        for block in blocks:
            if parts and sum(widths[i] for i in parts[-1] + block) <= limit:
                parts[-1] += block
            else:
                parts.append(list(block))
        return parts

    fewest = len(fill(room))
    while room > 1 and len(fill(room - 1)) == fewest:
        room -= 1
    return [[*range(stub), *part] for part in fill(room)]
