"""The model protocol for `headquarters`."""

import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from entrepot._arrays import Array
from entrepot.modeling.outcomes import tabulated
from entrepot.modeling.protocol import Baseline, Exposure, Solution
from entrepot.modeling.shocks import Shock
from entrepot.models.headquarters.economy.base_year import Setup
from entrepot.models.headquarters.economy.inversion import invert
from entrepot.models.headquarters.economy.observed import Economy, load
from entrepot.models.headquarters.economy.primitives import Fundamentals, estimated, shocked
from entrepot.models.headquarters.economy.review import review, stability
from entrepot.models.headquarters.equations import Equilibrium, report
from entrepot.models.headquarters.solve.conditions import EquilibriumSystem
from entrepot.models.headquarters.solve.outcomes import blocks
from entrepot.models.headquarters.spec.parameters import Parameters
from entrepot.solvers.equilibrium import Found, Problem, find_equilibrium
from entrepot.solvers.settings import DEFAULT_SOLVER, SolverSettings

__all__ = [
    "baseline",
    "check_shocks",
    "exposure",
    "load",
    "outcomes",
    "review",
    "solve",
    "stability",
]

outcomes = tabulated(blocks)


def baseline(
    economy: Economy,
    parameters: Parameters,
    solver: SolverSettings = DEFAULT_SOLVER,
    start: Array | None = None,
) -> Baseline[Setup, Equilibrium]:
    """Calibrate the fundamentals, and solve their equilibrium from where the calibration ends."""
    began = time.perf_counter()
    setup, inverted = invert(economy, parameters, solver)
    calibrated = kept = setup.fundamentals
    if parameters.deficits == "removed":
        kept = replace(calibrated, deficit=np.zeros_like(calibrated.deficit))
    system = EquilibriumSystem(setup, kept)
    found = find_equilibrium(_problem(system, calibrated, np.zeros(system.size)), solver)
    found = found._replace(evaluations=inverted.evaluations + found.evaluations)
    return Baseline(setup, _solution(system, found, began))


def check_shocks(economy: Economy, parameters: Parameters, shocks: Sequence[Shock]) -> None:
    """Raise where `solve` would refuse the shocks' keys, without solving anything."""
    shocked(estimated(parameters, economy.ties, economy.labor), economy.regions, shocks)


def solve(
    baseline: Baseline[Setup, Equilibrium],
    shocks: Sequence[Shock],
    solver: SolverSettings = DEFAULT_SOLVER,
    start: Array | None = None,
) -> Solution[Equilibrium]:
    """The equilibrium after the shocks."""
    began, setup = time.perf_counter(), baseline.setup
    before = baseline.solution.equilibrium.fundamentals
    system = EquilibriumSystem(setup, shocked(before, setup.economy.regions, shocks))
    problem = _problem(system, before, baseline.solution.state)
    return _solution(system, find_equilibrium(problem, solver, start), began)


def exposure(baseline: Baseline[Setup, Equilibrium], solution: Solution, kind: str) -> Exposure:
    sales = baseline.solution.equilibrium.sales
    if kind in ("trade_cost", "export_cost"):
        return Exposure.between(("destination", "origin"), sales.sum(2))
    if kind in ("production_cost", "affiliate_cost"):
        return Exposure.between(("host", "home"), sales.sum(0), what="foreign affiliates' output")
    keys = "destination", "host", "home"
    if kind.endswith("_gravity"):  # a local firm has the same costs at any weight
        abroad, whole = sales * (1 - np.eye(len(sales))), "foreign affiliates' sales"
        return Exposure.between(keys, abroad, what="foreign affiliates' exports", whole=whole)
    return Exposure.between(keys, sales)


def as_economy(baseline: Baseline[Setup, Equilibrium], solution: Solution) -> Economy:
    """What a researcher would observe in an equilibrium, with counts where they have a cost."""
    solved = solution.equilibrium
    counted = (solved.fundamentals.affiliate_cost > 0) | np.eye(len(solved.sales), dtype=bool)
    return replace(
        baseline.setup.economy,
        labor=solved.fundamentals.labor,
        real_wage=solved.wage / solved.price_index,
        trade=solved.sales.sum(2),
        production=solved.sales.sum(0),
        affiliates=np.where(counted & (solved.affiliates > 0), solved.affiliates, np.nan),
        export_share=solved.export_share,
    )


def _problem(system: EquilibriumSystem, before: Fundamentals, origin: Array) -> Problem:
    def path(progress: float) -> EquilibriumSystem:
        between = before.part_way(system.fundamentals, progress, system.setup.parameters.theta)
        return EquilibriumSystem(system.setup, between)

    return Problem(system, path, origin, system.name)


def _solution(system: EquilibriumSystem, found: Found, began: float) -> Solution[Equilibrium]:
    return Solution.of(
        found, began, *report(system.setup, system.fundamentals, system.levels(found.x))
    )
