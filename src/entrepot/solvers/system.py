"""What the solvers ask of a model."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from entrepot._arrays import Array

# Maps the unknowns, in logs, to a step and an error. The step is zero at a solution, and is
# scaled so that adding it to the unknowns is a sensible adjustment. The error is the largest
# relative error in any condition.
System = Callable[[Array], tuple[Array, float]]


@dataclass(frozen=True)
class Point:
    """Unknowns with their step and error. The error is infinite where the system is undefined."""

    x: Array
    step: Array
    error: float


class OutOfEvaluationsError(Exception):
    """The allowance of evaluations is spent."""


class Counter:
    """Evaluates systems within one allowance."""

    def __init__(self, limit: int) -> None:
        self.limit = limit
        self.count = 0

    def evaluate(self, system: System, x: Array) -> Point:
        if self.count >= self.limit:
            raise OutOfEvaluationsError
        self.count += 1
        with np.errstate(all="ignore"):
            step, error = system(x)
            defined = math.isfinite(error + step.sum())
        return Point(x, step, error if defined else np.inf)


def slope_at(system: System, point: Point, counter: Counter) -> Callable[[Array], Array]:
    """The derivative of the step at `point`, as a product that costs one evaluation."""

    def times(direction: Array) -> Array:
        size = np.abs(direction).max()
        if size == 0:
            return np.zeros_like(point.step)
        h = 1e-7 / size
        nearby = counter.evaluate(system, point.x + h * direction.ravel())
        change = (nearby.step - point.step) / h
        return change if nearby.error < np.inf else np.nan_to_num(change, posinf=0.0, neginf=0.0)

    return times
