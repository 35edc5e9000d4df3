"""Where to start a solve, from the solutions at the points before it."""

from collections import deque
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from entrepot._arrays import Array

_MOST_NODES = 5  # of the polynomial through earlier solutions that gives the next start


class Trail:
    """The solver's unknowns at the latest values of the parameters and sizes."""

    def __init__(self) -> None:
        self._points: deque[Mapping[str, Any]] = deque(maxlen=_MOST_NODES)
        self._states: deque[Array] = deque(maxlen=_MOST_NODES)

    def add(self, values: Mapping[str, Any], state: Array) -> None:
        self._points.append(values)
        self._states.append(state)

    def start(self, values: Mapping[str, Any]) -> Array | None:
        """An extrapolation, or the last state where the states cannot be added."""
        weights = _weights(list(self._points), values)
        last = list(self._states)[-len(weights) :]
        if len({state.shape for state in last}) == 1 and np.isfinite(last).all():
            return np.tensordot(weights, last, 1)
        return last[-1] if last else None


def _weights(earlier: Sequence[Mapping[str, Any]], wanted: Mapping[str, Any]) -> list[float]:
    """Lagrange's weights at `wanted`, for the latest points that lie on one axis with it.

    A polynomial is trusted only a few of its own steps beyond them.
    """
    moved = [name for name in wanted if earlier and earlier[-1].get(name) != wanted[name]]
    if len(moved) != 1 or not isinstance(wanted[moved[0]], float):
        return [1.0]
    axis, nodes = moved[0], list[float]()
    for point in reversed(earlier):
        at = point.get(axis)
        if not isinstance(at, float) or at in nodes or {**point, axis: wanted[axis]} != wanted:
            break
        nodes.insert(0, at)
    with np.errstate(invalid="ignore"):
        weights = [
            float(np.prod([(wanted[axis] - b) / (a - b) for b in nodes if b != a])) for a in nodes
        ]
    return weights if 0 < np.abs(weights).sum() <= 2 ** len(nodes) else [1.0]
