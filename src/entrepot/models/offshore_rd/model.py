"""The model protocol for `offshore_rd`."""

import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from entrepot._arrays import Array
from entrepot.errors import SolverError
from entrepot.modeling.outcomes import tabulated
from entrepot.modeling.protocol import Baseline, Exposure, Solution
from entrepot.modeling.regions import position, reachable
from entrepot.modeling.shocks import Shock
from entrepot.models.offshore_rd.economy.inversion import Inversion
from entrepot.models.offshore_rd.economy.observed import Economy, load
from entrepot.models.offshore_rd.economy.primitives import Fundamentals, shocked
from entrepot.models.offshore_rd.economy.review import Setup, review, stability
from entrepot.models.offshore_rd.equations import Equilibrium, described, errors
from entrepot.models.offshore_rd.solve.conditions import EquilibriumSystem
from entrepot.models.offshore_rd.solve.outcomes import blocks
from entrepot.models.offshore_rd.spec.parameters import Parameters
from entrepot.solvers.equilibrium import Problem, find_equilibrium, from_guess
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
    """The fundamentals that reproduce the economy's shares and incomes, with their equilibrium.

    The solution's state goes on with the inversion's unknowns, for another baseline to start from.
    """
    began = time.perf_counter()
    position(economy.regions, parameters.focus, "focus")
    inversion = Inversion(economy, parameters)
    if start is not None:
        fits = start.size == EquilibriumSystem.count(parameters, inversion.n) + inversion.size
        start = start[-inversion.size :] if fits else None
    try:
        problem = from_guess(inversion, inversion.guess(), inversion.name)
        inverted = find_equilibrium(problem, solver, start)
    except SolverError as error:
        raise SolverError(
            f"{error} No frictions may give these shares: if foreign centres cannot cover their "
            "costs at any efficiency, lower rd_fixed_cost or raise alpha."
        ) from None
    fundamentals, wage, state = inversion.fundamentals(inverted.x)
    system = EquilibriumSystem(parameters, fundamentals, wage)
    solved = _solution(from_guess(system, state, system.name), system, solver, None, began)
    checks = solved.diagnostics
    checks = replace(
        checks, evaluations=checks.evaluations + inverted.evaluations, method=inverted.method
    )
    solution = Solution(solved.equilibrium, np.r_[solved.state, inverted.x], checks)
    return Baseline(Setup(economy, parameters), solution)


def check_shocks(economy: Economy, parameters: Parameters, shocks: Sequence[Shock]) -> None:
    """Raise where `solve` would refuse the shocks' keys, without solving anything."""
    known, ones = Inversion(economy, parameters).known, np.ones(economy.trade.shape)
    free = replace(known, productivity=ones[0], trade_cost=ones, production_cost=ones, rd_cost=ones)
    shocked(free, shocks, position(economy.regions, parameters.focus, "focus"))


def solve(
    baseline: Baseline[Setup, Equilibrium],
    shocks: Sequence[Shock],
    solver: SolverSettings = DEFAULT_SOLVER,
    start: Array | None = None,
) -> Solution[Equilibrium]:
    """The equilibrium after the shocks."""
    p, known = baseline.setup.parameters, baseline.solution
    focus = position(baseline.setup.economy.regions, p.focus, "focus")
    return move(p, known, shocked(known.equilibrium.fundamentals, shocks, focus), solver, start)


def exposure(baseline: Baseline[Setup, Equilibrium], solution: Solution, kind: str) -> Exposure:
    """The model is fitted to shares, so its flows are not in the tables' money."""
    base = baseline.solution.equilibrium
    if kind == "trade_cost":
        return Exposure.between(("origin", "destination"), base.flows.sum(0), money=False)
    flows, what = base.rd_spending, "offshore R&D"
    if kind == "production_cost":
        flows, what = base.flows.sum(2), "offshore production"
    elif not kind.startswith("rd_"):
        return Exposure()
    found = Exposure.between(("home", "host"), flows, what=what, money=False)
    return found._replace(flows=found.foreign)  # domestic firms pay none of these costs


def move(
    p: Parameters,
    known: Solution[Equilibrium],
    goal: Fundamentals,
    solver: SolverSettings = DEFAULT_SOLVER,
    start: Array | None = None,
) -> Solution[Equilibrium]:
    """The equilibrium at other fundamentals, in the units of a known one."""
    began = time.perf_counter()
    before = known.equilibrium
    system = EquilibriumSystem(p, goal, before.wage)
    _require_payments(system)
    origin = known.state[: system.size]
    if start is not None:
        start = start[: system.size]
        with np.errstate(all="ignore"):
            if start.size < system.size or not system(start)[1] < system(origin)[1]:
                start = None

    def path(progress: float) -> EquilibriumSystem:
        return EquilibriumSystem(p, before.fundamentals.toward(goal, progress), before.wage)

    return _solution(Problem(system, path, origin, system.name), system, solver, start, began)


def equilibrium(
    p: Parameters, fundamentals: Fundamentals, solver: SolverSettings = DEFAULT_SOLVER
) -> Solution[Equilibrium]:
    """The equilibrium at given fundamentals, with a mean production wage of one."""
    began = time.perf_counter()
    system = EquilibriumSystem(p, fundamentals, np.ones(len(fundamentals.regions)))
    _require_payments(system)
    return _solution(from_guess(system, system.guess(), system.name), system, solver, None, began)


def _require_payments(system: EquilibriumSystem) -> None:
    """Payments that can run only one way cannot balance."""
    f = system.f
    links = np.isfinite([f.trade_cost, f.production_cost, f.rd_cost]).any(0) & system.together
    for payee, payer in zip(*np.nonzero(system.together & ~reachable(links)), strict=True):
        raise SolverError(
            f"there is no equilibrium: {f.regions[payee]} can earn nothing from "
            f"{f.regions[payer]}, even through other countries, but still buys goods or ideas "
            "abroad. Close its links in both directions, or leave it a way to earn."
        )


def _solution(
    problem: Problem,
    system: EquilibriumSystem,
    solver: SolverSettings,
    start: Array | None,
    began: float,
) -> Solution[Equilibrium]:
    found = find_equilibrium(problem, solver, start)
    t = system.trial(found.x)
    prices = t.wage, t.spending, t.price_index, t.entry.cutoff
    solved = described(system.p, system.f, *prices, t.supply)
    return Solution.of(found, began, solved, *errors(system.p, solved, system.bloc))
