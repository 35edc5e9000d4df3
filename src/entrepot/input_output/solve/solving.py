"""From a model's equations to equilibria that have passed their checks."""

import time
import weakref
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Generic, TypeVar

import numpy as np

from entrepot._arrays import Array
from entrepot.errors import SolverError
from entrepot.input_output.economy.base_shares import Accounts
from entrepot.input_output.economy.observed import Economy
from entrepot.input_output.economy.open_markets import Structure
from entrepot.input_output.economy.shocks import Fundamentals
from entrepot.input_output.equations import State
from entrepot.input_output.solve.markets import MarketSystem
from entrepot.modeling.protocol import Baseline, Solution
from entrepot.solvers.equilibrium import Problem, find_equilibrium, from_guess
from entrepot.solvers.settings import SolverSettings
from entrepot.solvers.system import System

S = TypeVar("S", bound=Accounts)
E = TypeVar("E", bound=State)


@dataclass(frozen=True)
class Equations(Generic[S, E]):
    system: Callable[[S, Fundamentals], MarketSystem]
    report: Callable[[S, Fundamentals, Structure, Any], tuple[E, float, float]]  # with its checks
    hint: Callable[[S], str]  # added to the message of a failed solve
    # The latest solve's system, for as long as its fundamentals are in use
    _latest: dict[int, MarketSystem] = field(default_factory=dict)

    def system_of(self, setup: S, solution: Solution[E]) -> MarketSystem:
        """The system that the solution solves."""
        fundamentals = solution.equilibrium.fundamentals
        kept = self._latest.get(id(fundamentals))
        return kept if kept and kept.accounts is setup else self.system(setup, fundamentals)

    def solve(
        self,
        setup: S,
        fundamentals: Fundamentals,
        origin: Array | None,
        solver: SolverSettings,
        start: Array | None = None,
    ) -> Solution[E]:
        """`origin` is the baseline's state, and None for the baseline itself."""
        began = time.perf_counter()
        self._latest.clear()
        system = self._latest[id(fundamentals)] = self.system(setup, fundamentals)
        weakref.finalize(fundamentals, self._latest.pop, id(fundamentals), None)

        def path(progress: float) -> System:
            return self.system(setup, fundamentals.part_way(setup.economy, progress)).gradual

        if origin is None:
            problem = from_guess(system.gradual, system.guess(), system.layout.name)
        else:
            problem = Problem(system.gradual, path, origin, system.layout.name)
        try:
            problem = replace(problem, quick=system, corners=system.corners)
            found = find_equilibrium(problem, solver, start)
        except SolverError as error:
            raise SolverError(f"{error}{self.hint(setup)}") from None
        found = found._replace(x=found.x * system.active)
        with np.errstate(divide="ignore", invalid="ignore"):
            solved = self.report(
                setup, fundamentals, system.structure, system.layout.split(found.x)
            )
        return Solution.of(found, began, *solved)


def as_economy(baseline: Baseline, solution: Solution) -> Economy:
    """What a researcher would observe in an equilibrium."""
    state = solution.equilibrium
    tariff = state.fundamentals.tariff
    return replace(baseline.setup.economy, trade=state.trade, tariff=tariff, workers=state.workers)
