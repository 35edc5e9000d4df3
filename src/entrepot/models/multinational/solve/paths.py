"""Getting from one equilibrium to another through the solver core."""

import time
from collections.abc import Callable

import numpy as np

from entrepot._arrays import Array
from entrepot.errors import SolverError
from entrepot.modeling.protocol import Solution
from entrepot.models.multinational.economy.base_year import Fundamentals, Setup
from entrepot.models.multinational.equations import Equilibrium, check
from entrepot.models.multinational.solve.conditions import EquilibriumSystem, describe
from entrepot.solvers.anderson import anderson
from entrepot.solvers.equilibrium import Found, Problem, find_equilibrium
from entrepot.solvers.relaxation import relax
from entrepot.solvers.settings import SolverSettings
from entrepot.solvers.system import Counter, OutOfEvaluationsError

LONGEST_STAGE, SHORTEST_STAGE = 1 / 8, 1e-4
LARGEST_SURPRISE = 0.01  # in innovation's share of pay; a larger one may be another equilibrium
_ON_THE_WAY = 1e-7


def move(
    setup: Setup,
    ends: tuple[Fundamentals, Fundamentals],
    origin: Array,
    solver: SolverSettings,
    start: Array | None = None,
    follow: bool = False,
) -> Solution[Equilibrium]:
    """The equilibrium at the second of `ends`, where `origin` is that at the first.

    With `follow` it stays on the branch that starts at `origin`, and `start` is not used.
    """
    began = time.perf_counter()
    system = EquilibriumSystem(setup, ends[1])

    def path(progress: float) -> EquilibriumSystem:
        if progress == 1:
            return system
        elasticity = setup.parameters.location_elasticity
        return EquilibriumSystem(setup, ends[0].toward(ends[1], progress, elasticity))

    if follow:
        found = _follow(path, origin, solver)
    else:
        problem = Problem(system, path, origin, system.name, corners=True)
        found = find_equilibrium(problem, solver, start)
        if found.method == "relaxation":  # which a report reads as a possible jump
            found = found._replace(method="damped iteration")
    return checked(system, found, began)


def checked(system: EquilibriumSystem, found: Found, began: float) -> Solution[Equilibrium]:
    with np.errstate(all="ignore"):
        state = describe(system, found.x)
        errors = check(system.setup, system.structure, state)
    return Solution.of(found, began, state, *errors)


def _follow(path: Callable[[float], EquilibriumSystem], x: Array, solver: SolverSettings) -> Found:
    """Wang's section 2.5.2: short stages, each predicted from the last and then corrected.

    A stage that ends far from its prediction is shortened. Where even the shortest does, the
    branch has ended, and the economy goes where gradual adjustment takes it.
    """
    counter, method = Counter(solver.max_evaluations), "continuation"
    progress, stage, slope = 0.0, LONGEST_STAGE, np.zeros_like(x)
    try:
        while progress < 1:
            goal = 1.0 if progress + stage > 1 - SHORTEST_STAGE / 2 else progress + stage
            system, wanted = path(goal), solver.tolerance if goal == 1 else _ON_THE_WAY
            predicted = x + (goal - progress) * slope
            point = anderson(system, predicted, wanted, counter)
            surprise = system.pay_shares(point.x)[0] - system.pay_shares(predicted)[0]
            if point.error <= wanted and np.abs(surprise).max() <= LARGEST_SURPRISE:
                slope = (point.x - x) / (goal - progress)
                stage = min(2 * stage, LONGEST_STAGE)
            elif stage > SHORTEST_STAGE:
                stage = min(stage, goal - progress) / 4
                continue
            else:
                point = relax(system, x, wanted, counter)
                if point.error > wanted:
                    break
                method, slope, stage = "relaxation", np.zeros_like(x), LONGEST_STAGE / 16
            x, progress = point.x, goal
    except OutOfEvaluationsError:
        raise SolverError(
            f"the limit of {counter.limit} evaluations was reached {progress:.1%} of the way from "
            "the known equilibrium. Raise solver.max_evaluations in the study."
        ) from None
    if progress < 1:
        raise SolverError(
            f"the equilibrium could be followed only {progress:.1%} of the way, where the residual "
            f"stays at {point.error:.1e}. Try a smaller change or a lower scale_elasticity."
        )
    return Found(x, counter.count, method)
