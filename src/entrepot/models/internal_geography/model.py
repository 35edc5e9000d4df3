"""The model protocol for `internal_geography`."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from entrepot._arrays import Array, ratio, relative_error
from entrepot.modeling.outcomes import outcome_table, tabulated
from entrepot.modeling.protocol import Baseline, Exposure, Review, Solution, Stability
from entrepot.modeling.shocks import Shock
from entrepot.modeling.stability import stability_of
from entrepot.models.internal_geography.economy.inversion import invert
from entrepot.models.internal_geography.economy.observed import EQUIPMENT, LABOR, SERVICES, Economy
from entrepot.models.internal_geography.economy.primitives import (
    Fundamentals,
    MigrationCosts,
    TradeCosts,
)
from entrepot.models.internal_geography.economy.shocks import shocked
from entrepot.models.internal_geography.economy.tables import load
from entrepot.models.internal_geography.equations import Equilibrium, Unknowns, report
from entrepot.models.internal_geography.solve.conditions import EquilibriumSystem
from entrepot.models.internal_geography.solve.outcomes import blocks
from entrepot.models.internal_geography.spec.parameters import SECTORS, Parameters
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

outcomes = tabulated(lambda setup, state, base: blocks(setup.economy.geography, state, base))


@dataclass(frozen=True)
class Setup:
    economy: Economy
    parameters: Parameters
    fundamentals: Fundamentals  # those of the data, with their surpluses
    observed: Array  # the solver's unknowns in the data
    income: Array  # [node], the baseline's labour income, which each bloc's numeraire keeps

    def system(self, fundamentals: Fundamentals) -> EquilibriumSystem:
        return EquilibriumSystem(self.economy.geography, self.parameters, fundamentals, self.income)


def baseline(
    economy: Economy,
    parameters: Parameters,
    solver: SolverSettings = DEFAULT_SOLVER,
    start: Array | None = None,
) -> Baseline[Setup, Equilibrium]:
    """Invert the data to fundamentals, and solve without trade surpluses unless they are kept."""
    began = time.perf_counter()
    inverted, unknowns, books = invert(economy, parameters)
    setup = Setup(economy, parameters, inverted, unknowns.flat(), books.income)
    goal = replace(inverted, surplus=inverted.surplus * (parameters.surpluses == "kept"))
    solution = _move(setup, inverted, setup.observed, goal, solver, start, began)
    return Baseline(replace(setup, income=solution.equilibrium.income), solution)


def check_shocks(economy: Economy, parameters: Parameters, shocks: Sequence[Shock]) -> None:
    """Raise where `solve` would refuse the shocks' keys, without solving anything."""
    geo = economy.geography
    by_sector = np.zeros((len(SECTORS), geo.size + 1))
    blank = Fundamentals(
        born=economy.born,
        amenity=np.zeros_like(economy.born),
        productivity=by_sector,
        skilled_weight=np.zeros_like(economy.capital_share),
        equipped_weight=np.zeros_like(economy.capital_share),
        input_share=np.zeros((LABOR + 1, *by_sector.shape)),
        consumption=by_sector,
        world_labor=1.0,
        surplus=by_sector[0],
        trade=TradeCosts.of(geo, parameters),
        migration=MigrationCosts.of(geo, parameters),
    )
    shocked(geo, parameters, blank, shocks)


def solve(
    baseline: Baseline[Setup, Equilibrium],
    shocks: Sequence[Shock],
    solver: SolverSettings = DEFAULT_SOLVER,
    start: Array | None = None,
) -> Solution[Equilibrium]:
    """The equilibrium after the shocks."""
    began, setup = time.perf_counter(), baseline.setup
    before = baseline.solution.equilibrium.fundamentals
    goal = shocked(setup.economy.geography, setup.parameters, before, shocks)
    return _move(setup, before, baseline.solution.state, goal, solver, start, began)


def exposure(baseline: Baseline[Setup, Equilibrium], solution: Solution, kind: str) -> Exposure:
    """An equilibrium keeps the flows to and from the world, and not those between cities."""
    if kind != "trade_cost":
        return Exposure()
    base = baseline.solution.equilibrium
    flows = np.zeros((len(base.exports), *2 * base.income.shape))
    flows[:, :-1, -1], flows[:, -1, :-1] = base.exports, base.imports
    keys = "sector", "origin", "destination"
    return Exposure(keys, flows, flows, "the country's foreign trade", money=False)


def solve_fundamentals(
    baseline: Baseline[Setup, Equilibrium],
    goal: Fundamentals,
    solver: SolverSettings = DEFAULT_SOLVER,
) -> Solution[Equilibrium]:
    """The equilibrium under any fundamentals of the same cities."""
    setup, known = baseline.setup, baseline.solution
    system = setup.system(goal)
    return _solution(
        system, from_guess(system, known.state, system.name), solver, None, time.perf_counter()
    )


def as_economy(baseline: Baseline[Setup, Equilibrium], solution: Solution) -> Economy:
    """What a researcher would observe in an equilibrium."""
    state, setup = solution.equilibrium, baseline.setup
    f = state.fundamentals
    goods = (f.input_share[LABOR] * state.sales)[1:SERVICES, :-1]
    price = np.exp(Unknowns.split(solution.state).price[EQUIPMENT, :-1].mean())
    per_worker = setup.parameters.wages == "per_worker"
    return replace(
        setup.economy,
        born=f.born,
        workers=state.workers,
        wage=ratio(state.pay, state.workers) if per_worker else state.wage,
        capital_share=ratio(state.capital, state.capital + state.pay.sum(0)),
        equipment_share=ratio(goods[EQUIPMENT - 1], goods.sum(0)),
        surplus=(f.surplus / state.income)[:-1],
        service_productivity=np.exp(f.productivity[SERVICES, :-1]),
        price_level=None if setup.economy.price_level is None else state.price_index[:-1],
        world_income=float(state.income[-1] / state.pay.sum()),
        equipment_price=float(price * f.born.sum() / state.pay.sum()),
    )


def refit(baseline: Baseline[Setup, Equilibrium]) -> tuple[Solution[Equilibrium], float, float]:
    """The inverted economy solved from equal wages, and its largest errors in jobs and wages."""
    setup = baseline.setup
    system, known = setup.system(setup.fundamentals), Unknowns.split(setup.observed)
    level = known.wage[system.structure.staffed].mean()
    guess = known._replace(
        wage=np.full_like(known.wage, level), price=0 * known.price + level
    ).flat()
    problem = from_guess(system, guess, system.name)
    solution = _solution(system, problem, DEFAULT_SOLVER, None, time.perf_counter())
    data, solved = setup.economy, as_economy(baseline, solution)
    wage = relative_error(data.wage, solved.wage)[data.workers > 0]
    return solution, float(relative_error(data.workers, solved.workers).max()), float(wage.max())


def review(baseline: Baseline[Setup, Equilibrium]) -> Review:
    setup = baseline.setup
    economy, geo, f = setup.economy, setup.economy.geography, setup.fundamentals
    fitted, jobs, wages = refit(baseline)
    data = fitted.equilibrium
    moved = outcome_table(blocks(geo, data, data), blocks(geo, baseline.solution.equilibrium, data))
    notes = [
        *economy.notes,
        "Solved again from equal wages, the inverted economy gives the data's employment to "
        f"{jobs:.0e} and its wages to {wages:.0e}. The baseline is that economy with its trade "
        f"surpluses {setup.parameters.surpluses}. Nominal values hold the wage of {geo.world} "
        "fixed, and the labour income of any bloc that is cut off from it.",
    ]
    warnings = []
    if max(jobs, wages) > 1e-6:
        warnings.append("The inverted economy has a second equilibrium, which is not the data.")
    if (short := f.consumption[SERVICES, :-1] < economy.consumption[0, SERVICES]).any():
        warnings.append(
            f"The urban workers of {short.sum()} of {geo.size} cities earn too little to supply "
            "the services that their city would consume, so its share of services is lowered, at "
            f"most to {f.consumption[SERVICES, :-1].min():.2f}. These cities have "
            f"{economy.workers[..., short].sum() / economy.workers.sum():.1%} of all workers."
        )
    if min(f.trade.route.min(), f.trade.abroad().min(), f.migration.move.min()) < -1e-3:
        warnings.append("At these coefficients some trade or migration costs are negative.")
    return Review(moved, tuple(warnings), tuple(notes))


def stability(baseline: Baseline[Setup, Equilibrium], solution: Solution) -> Stability:
    system = baseline.setup.system(solution.equilibrium.fundamentals)
    return stability_of(system, solution.state, system.name)


def _move(
    setup: Setup,
    before: Fundamentals,
    origin: Array,
    goal: Fundamentals,
    solver: SolverSettings,
    start: Array | None,
    began: float,
) -> Solution[Equilibrium]:
    system = setup.system(goal)
    problem = Problem(
        system, lambda share: setup.system(before.toward(goal, share)), origin, system.name
    )
    return _solution(system, problem, solver, start, began)


def _solution(
    system: EquilibriumSystem,
    problem: Problem,
    solver: SolverSettings,
    start: Array | None,
    began: float,
) -> Solution[Equilibrium]:
    found = find_equilibrium(problem, solver, start)
    found = found._replace(x=found.x * system.active)
    solved = report(system.p, system.fundamentals, system.structure, Unknowns.split(found.x))
    return Solution.of(found, began, *solved)
