"""The model protocol for `firm_location`."""

from collections.abc import Sequence

from entrepot._arrays import Array
from entrepot.input_output.economy.observed import Economy
from entrepot.input_output.economy.shocks import shocked
from entrepot.input_output.economy.tables import load
from entrepot.input_output.exposure import exposure
from entrepot.input_output.solve.solving import Equations, as_economy
from entrepot.modeling.outcomes import tabulated
from entrepot.modeling.protocol import Baseline, Solution, Stability
from entrepot.modeling.shocks import Shock
from entrepot.modeling.stability import stability_of
from entrepot.models.firm_location.economy.base_year import Setup, make_setup
from entrepot.models.firm_location.economy.review import advice, instability_hint, review
from entrepot.models.firm_location.equations import Equilibrium, report
from entrepot.models.firm_location.solve.conditions import EquilibriumSystem
from entrepot.models.firm_location.solve.outcomes import blocks
from entrepot.models.firm_location.spec.parameters import Parameters
from entrepot.solvers.settings import DEFAULT_SOLVER, SolverSettings

__all__ = [
    "as_economy",
    "baseline",
    "check_shocks",
    "exposure",
    "load",
    "outcomes",
    "review",
    "solve",
    "stability",
]

_EQUATIONS = Equations(EquilibriumSystem, report, instability_hint)


def baseline(
    economy: Economy,
    parameters: Parameters,
    solver: SolverSettings = DEFAULT_SOLVER,
    start: Array | None = None,
) -> Baseline[Setup, Equilibrium]:
    """The equilibrium at the base year's fundamentals, with deficits treated as asked."""
    setup = make_setup(economy, parameters)
    return Baseline(setup, _EQUATIONS.solve(setup, shocked(economy), None, solver, start))


def check_shocks(economy: Economy, parameters: Parameters, shocks: Sequence[Shock]) -> None:
    shocked(economy, shocks)


def solve(
    baseline: Baseline[Setup, Equilibrium],
    shocks: Sequence[Shock],
    solver: SolverSettings = DEFAULT_SOLVER,
    start: Array | None = None,
) -> Solution[Equilibrium]:
    """The equilibrium after the shocks."""
    fundamentals = shocked(baseline.setup.economy, shocks)
    return _EQUATIONS.solve(baseline.setup, fundamentals, baseline.solution.state, solver, start)


def stability(baseline: Baseline[Setup, Equilibrium], solution: Solution) -> Stability:
    setup = baseline.setup
    system = _EQUATIONS.system_of(setup, solution)
    return stability_of(
        system.gradual, solution.state, system.layout.name, advice(setup.parameters)
    )


outcomes = tabulated(lambda setup, state, base: blocks(setup, state, state.firms, base))
