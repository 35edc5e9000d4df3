"""Shocks: how keys pick cells of a fundamental, and what happens to them."""

import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import reduce
from typing import Any, Literal

import numpy as np
import pandas as pd

from entrepot._arrays import Array, Index, Mask
from entrepot.errors import StudyError, suggest

# One axis of a fundamental: for each of its keys, the positions that each code stands for.
Axis = Mapping[str, Mapping[str, Mask]]


@dataclass(frozen=True)
class Shock:
    """A change to the cells that `keys` and the key columns of `table` pick."""

    kind: str
    mode: Literal["factor", "value"]
    amount: float | None = None  # None takes it from the table's column `mode`
    keys: Mapping[str, Sequence[str]] = field(default_factory=dict)
    table: pd.DataFrame | None = None
    strength: float = 1.0  # 0 changes nothing and 1 is the whole shock
    source: str = ""  # the table's file, for messages
    # Where `amount` or `strength` is still to be taken from one of a study's sizes, its name.
    sizes: Mapping[str, str] = field(default_factory=dict)
    # Where `table` depends on parameters, the table at given values of them.
    remake: Callable[[Mapping[str, Any]], pd.DataFrame] | None = None

    @property
    def label(self) -> str:
        return f"shock '{self.kind}'" + (f" ({self.source})" if self.source else "")

    def names(self, key: str) -> bool:
        """Whether `key` is given, inline or as a column."""
        return key in self.keys or (self.table is not None and key in self.table)


@dataclass(frozen=True)
class Cells:
    """The cells that a shock picks: their positions on each axis, and the row behind each.

    A table's cells are listed. A single row can pick most of an array, so its positions are an
    open mesh over the whole array, and `mask` marks the cells that count.
    """

    positions: tuple[Index, ...]
    row: Index
    picked: tuple[Mask, ...]  # for each axis, [row, position]
    mask: Mask | None = None

    @property
    def index(self) -> Mask | tuple[Index, ...]:
        return self.positions if self.mask is None else self.mask

    @property
    def empty(self) -> bool:
        return not (self.row.size if self.mask is None else self.mask.any())

    def where(self, keep: Mask) -> "Cells":
        """`keep` is worked out from `positions`."""
        if self.mask is not None:
            return replace(self, mask=self.mask & keep)
        return Cells(tuple(p[keep] for p in self.positions), self.row[keep], self.picked)

    def listed(self) -> "Cells":
        if self.mask is None:
            return self
        positions = np.nonzero(self.mask)
        return Cells(positions, np.zeros_like(positions[0]), self.picked)


def codes(labels: Sequence[str], *groups: Sequence[str]) -> dict[str, Mask]:
    """The positions of each label, and of each group (a country stands for its regions)."""
    found: dict[str, Mask] = {}
    for names in (labels, *groups):
        number = {name: position for position, name in enumerate(dict.fromkeys(names))}
        masks = np.arange(len(number))[:, None] == np.array([number[name] for name in names])
        found |= {name: mask for name, mask in zip(number, masks, strict=True) if name not in found}
    return found


def pick(shock: Shock, axes: Sequence[Axis]) -> Cells:
    """Every cell that the shock's keys match. A key left out matches all."""
    _check_other_columns(shock, axes)
    picked = tuple(_pick_on(shock, axis) for axis in axes)
    if len(picked[0]) == 1:
        mesh = np.ix_(*(np.arange(mask.size) for mask in picked))
        product = reduce(np.logical_and.outer, (mask[0] for mask in picked))
        return Cells(mesh, np.zeros((), np.intp), picked, product)
    row = np.arange(len(picked[0]))
    positions: tuple[Index, ...] = ()
    for mask in picked:
        entry, position = np.nonzero(mask[row])
        positions = (*(earlier[entry] for earlier in positions), position)
        row = row[entry]
    return Cells(positions, row, picked)


def across_borders(
    shock: Shock, cells: Cells, ends: Mapping[str, int], region: Index, country: Index
) -> Cells:
    """Leave out the domestic pairs that a border cost does not ask for.

    `ends` gives the key and the axis of each end, and `region` and `country` label the positions.
    Pairs within a country count only when both ends are named, and a region's pair with itself
    only when that one region is named at both.
    """
    first, second = (cells.positions[axis] for axis in ends.values())
    if not all(shock.names(key) for key in ends):
        return cells.where(country[first] != country[second])
    alone = np.ones(len(cells.picked[0]), dtype=bool)
    for axis in ends.values():
        mask = cells.picked[axis]
        alone &= ~(mask & (region != region[mask.argmax(1), None])).any(1)
    return cells.where((region[first] != region[second]) | alone[cells.row])


def among_regions(
    shock: Shock, keys: Sequence[str], known: Mapping[str, Mask], far: int = 1
) -> Cells:
    """The cells of an array whose axes all are regions. Axes 0 and `far` lie across a border."""
    cells = pick(shock, [{key: known} for key in keys])
    if len(keys) == 1:
        return cells
    each = np.arange(cells.picked[0].shape[1])
    return across_borders(shock, cells, {keys[0]: 0, keys[far]: far}, each, each)


def apply(shock: Shock, cells: Cells, fundamental: Array) -> None:
    """Multiply or set the cells in place."""
    if cells.empty:
        raise StudyError(f"{shock.label} picks no cell: its keys match only pairs that it exempts.")
    if shock.table is None or shock.amount is not None:
        amount = np.array(shock.amount, dtype=float)
    else:
        amount = shock.table[shock.mode].to_numpy(float)[cells.row]
    if shock.table is not None and cells.mask is None:
        _check_overlap(shock, shock.table, cells, fundamental.shape)
    if shock.strength == 0:
        return
    old = fundamental[cells.index]
    with np.errstate(invalid="ignore", divide="ignore"):
        if shock.mode == "factor":
            new = old * amount**shock.strength
        else:
            new = amount if shock.strength == 1 else old + shock.strength * (amount - old)
    # Infinity times zero, or less infinity, is a link that one of the two shocks closes.
    fundamental[cells.index] = np.where(np.isnan(new), np.inf, new)


def _pick_on(shock: Shock, axis: Axis) -> Mask:
    size = len(next(iter(next(iter(axis.values())).values())))
    mask = np.ones((1 if shock.table is None else len(shock.table), size), dtype=bool)
    for key, known in axis.items():
        if key in shock.keys:
            mask &= np.any([_look_up(shock, key, code, known) for code in shock.keys[key]], axis=0)
        if shock.table is not None and key in shock.table:
            which, unique = pd.factorize(shock.table[key].astype(str))
            mask &= np.array([_look_up(shock, key, code, known) for code in unique])[which]
    given = [key for key in axis if shock.names(key)]
    narrowed = shock.table is not None and any(key in shock.keys for key in given)
    empty = ~mask.any(1)
    if empty.all() or (empty.any() and not narrowed):
        row = "" if shock.table is None else f", row {shock.table.index[empty.argmax()]}"
        raise StudyError(f"{shock.label}{row}: the economy has no such {' with '.join(given)}.")
    return mask


def _look_up(shock: Shock, key: str, code: str, known: Mapping[str, Mask]) -> Mask:
    if code in known:
        return known[code]
    alike = [name for name in known if name.lower() == code.lower()]
    if len(alike) == 1:
        return known[alike[0]]
    what = "regime" if key.endswith("regime") else "sector" if key == "sector" else "region"
    raise StudyError(f"{shock.label}: unknown {what} '{code}' in '{key}'. {suggest(code, known)}")


def _check_other_columns(shock: Shock, axes: Sequence[Axis]) -> None:
    """A misnamed key column would silently mean `all`, so refuse what looks like one."""
    if shock.table is None:
        return
    keys = {key: known for axis in axes for key, known in axis.items()}
    absent = {key: known for key, known in keys.items() if not shock.names(key)}
    for column in shock.table.columns.difference([*keys, shock.mode]):
        values = set(shock.table[column].astype(str))
        meant = get_close_matches(str(column).lower(), absent, n=1, cutoff=0.75)
        meant += [key for key, known in absent.items() if values <= set(known)]
        if meant:
            raise StudyError(
                f"{shock.label}: the column '{column}' is not a key. Did you mean '{meant[0]}'? "
                "Rename it, or remove it to shock all."
            )
        logging.getLogger("entrepot").warning("%s: column '%s' is not used", shock.label, column)


def _check_overlap(shock: Shock, table: pd.DataFrame, cells: Cells, shape: Sequence[int]) -> None:
    flat = np.ravel_multi_index(cells.positions, shape)
    counts = np.bincount(flat)
    if counts.max() > 1:
        first, second = table.index[cells.row[flat == counts.argmax()][:2]]
        raise StudyError(
            f"{shock.label}: rows {first} and {second} pick the same cell. "
            "Put one of them in a second shock, which applies after the first."
        )
