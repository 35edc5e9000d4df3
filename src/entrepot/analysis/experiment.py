"""One scenario as a function of its parameters and shock sizes."""

from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from entrepot._arrays import Array
from entrepot.errors import StudyError
from entrepot.modeling.protocol import Baseline, Model, Solution
from entrepot.modeling.shocks import Shock
from entrepot.modeling.spec import ModelSpec
from entrepot.solvers.settings import SolverSettings

_MOST_NODES = 5  # of the polynomial through earlier solutions that gives the next start


def sized(spec: ModelSpec, shocks: Sequence[Shock], sizes: Mapping[str, Any]) -> list[Shock]:
    """The shocks at these values of sizes and parameters, scaled by the size `strength`."""
    done = []
    for shock in shocks:
        try:
            numbers = {field: float(sizes[name]) for field, name in shock.sizes.items()}
            amount = numbers.get("amount", shock.amount)
            spec.shocks[shock.kind].check(shock.kind, shock.mode, amount)
            strength = numbers.get("strength", shock.strength) * float(sizes.get("strength", 1))
        except ValueError as error:
            raise StudyError(f"{shock.label}: {error}.") from None
        table = shock.remake(sizes) if shock.remake else shock.table
        done.append(replace(shock, amount=amount, strength=strength, table=table, sizes={}))
    return done


class _Visited(NamedTuple):
    values: Mapping[str, Any]
    baseline: Array  # the solver's unknowns
    solution: Array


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


def _mix(weights: Sequence[float], states: Sequence[Array]) -> Array | None:
    """The weights on the last so many states, or the very last where they cannot be added."""
    last = states[-len(weights) :]
    if len({state.shape for state in last}) == 1 and np.isfinite(last).all():
        return np.tensordot(weights, last, 1)
    return last[-1] if last else None


class Experiment:
    """Each solve starts from the last ones, and keeps its baseline while the parameters stay."""

    def __init__(
        self,
        spec: ModelSpec,
        economy: Any,
        shocks: Sequence[Shock],
        values: Mapping[str, Any],
        solver: SolverSettings,
    ) -> None:
        self.spec, self.economy, self.shocks = spec, economy, shocks
        self.values, self.solver = dict(values), solver
        self._baseline: tuple[Any, Baseline] | None = None
        self._trail: deque[_Visited] = deque(maxlen=_MOST_NODES)

    @property
    def model(self) -> Model:
        return self.spec.model

    def afresh(self) -> "Experiment":
        """The same, with no memory of earlier solves."""
        return Experiment(self.spec, self.economy, self.shocks, self.values, self.solver)

    def start_from(self, baseline: Baseline, solution: Solution) -> None:
        """Stay close to a known solution, which matters where there are several."""
        self._baseline = None
        self._trail.append(_Visited(self.values, baseline.solution.state, solution.state))

    def solve(self, changes: Mapping[str, Any]) -> tuple[Baseline, Solution]:
        values = self.values | dict(changes)
        names = self.spec.parameter_names(values)
        parameters = self.spec.parameters({k: v for k, v in values.items() if k in names})
        shocks = sized(self.spec, self.shocks, values)
        weights = _weights([point.values for point in self._trail], values)
        if self._baseline is None or self._baseline[0] != parameters:
            start = _mix(weights, [point.baseline for point in self._trail])
            solved = self.model.baseline(self.economy, parameters, self.solver, start)
            self._baseline = parameters, solved
        baseline = self._baseline[1]
        start = _mix(weights, [point.solution for point in self._trail])
        solution = self.model.solve(baseline, shocks, self.solver, start)
        self._trail.append(_Visited(values, baseline.solution.state, solution.state))
        return baseline, solution
