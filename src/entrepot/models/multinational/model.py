"""The model protocol for `multinational`."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from entrepot._arrays import Array
from entrepot.modeling.outcomes import tabulated
from entrepot.modeling.protocol import Baseline, Exposure, Solution
from entrepot.modeling.shocks import Shock
from entrepot.models.multinational.economy.base_year import (
    Setup,
    observed_setup,
    shock_factors,
    shocked,
)
from entrepot.models.multinational.economy.observed import Economy, load
from entrepot.models.multinational.economy.review import observed, review, stability
from entrepot.models.multinational.economy.three_way import fit_three_way
from entrepot.models.multinational.economy.uniqueness import uniqueness
from entrepot.models.multinational.equations import Equilibrium
from entrepot.models.multinational.solve.conditions import reference_state
from entrepot.models.multinational.solve.outcomes import blocks
from entrepot.models.multinational.solve.paths import move
from entrepot.models.multinational.spec.parameters import Parameters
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
    """The equilibrium that the data imply, with deficits treated as asked (footnote 25)."""
    setup = observed_setup(economy, parameters, fit_three_way(economy, parameters.rho))
    goal = setup.reference
    if parameters.deficits == "removed":
        goal = replace(goal, deficit=np.zeros_like(goal.deficit))
    ends = setup.reference, goal
    solution = move(setup, ends, reference_state(setup), solver, start, in_doubt(setup))
    return Baseline(setup, solution)


def check_shocks(economy: Economy, parameters: Parameters, shocks: Sequence[Shock]) -> None:
    """Raise where `solve` would refuse the shocks' keys, without solving anything."""
    shock_factors(economy.regions, shocks)


def solve(
    baseline: Baseline[Setup, Equilibrium],
    shocks: Sequence[Shock],
    solver: SolverSettings = DEFAULT_SOLVER,
    start: Array | None = None,
) -> Solution[Equilibrium]:
    """The equilibrium after the shocks."""
    setup, base = baseline.setup, baseline.solution.equilibrium
    ends = base.fundamentals, shocked(setup, base.fundamentals, shocks)
    return move(setup, ends, baseline.solution.state, solver, start, in_doubt(setup, base))


def exposure(baseline: Baseline[Setup, Equilibrium], solution: Solution, kind: str) -> Exposure:
    flows = baseline.solution.equilibrium.flows
    if kind == "production_cost":
        what = "foreign affiliates' output"
        return Exposure.between(("home", "host"), flows.production, what=what)
    return Exposure.between(("origin", "destination"), flows.trade)


def in_doubt(setup: Setup, *states: Equilibrium) -> bool:
    """Whether the conditions for uniqueness fail in the data or in any of `states`."""
    p = setup.parameters
    return p.alpha > 0 and not all(uniqueness(s.flows, p).holds for s in (*states, observed(setup)))
