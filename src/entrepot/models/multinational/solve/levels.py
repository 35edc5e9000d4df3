"""An economy given by its primitives, solved in levels."""

import time
from dataclasses import dataclass

import numpy as np

from entrepot._arrays import Array
from entrepot.models.multinational.economy.base_year import Fundamentals, Setup
from entrepot.models.multinational.economy.observed import Economy
from entrepot.models.multinational.equations import Equilibrium
from entrepot.models.multinational.solve.conditions import EquilibriumSystem, reference_state
from entrepot.models.multinational.solve.paths import checked
from entrepot.models.multinational.spec.parameters import Parameters
from entrepot.solvers.equilibrium import Problem, find_equilibrium, from_guess
from entrepot.solvers.settings import DEFAULT_SOLVER


@dataclass(frozen=True)
class Primitives:
    """The costs of entry and of marketing are one unit of labour everywhere."""

    regions: tuple[str, ...]
    labor: Array
    ideas: Array  # T^e
    technology: Array  # T^p
    production_cost: Array  # γ [home, host]
    trade_cost: Array  # τ [host, market]
    # Of labour, at equal wages. It matters to the Roy and fixed labour markets; the default is η.
    innovators: Array | None = None


def solve_levels(world: Primitives, p: Parameters) -> Equilibrium:
    """The equilibrium with balanced accounts. Its wages and price indices are levels."""
    share = p.profit_share if world.innovators is None else world.innovators
    innovators, workers = share * world.labor, (1 - p.marketing_share - share) * world.labor
    hosts = world.technology ** (1 / (1 - p.rho)) * workers**p.alpha
    fundamentals = Fundamentals(
        plants=hosts * world.production_cost**-p.location_elasticity,
        routes=world.trade_cost**-p.location_elasticity,
        ideas=world.ideas * innovators,
        labor=np.ones_like(workers),
        deficit=np.zeros_like(workers),
    )
    setup = Setup(world.regions, p, world.labor, innovators, workers, fundamentals)
    system, began = EquilibriumSystem(setup, fundamentals), time.perf_counter()
    guessed = from_guess(system, reference_state(setup), system.name)
    problem = Problem(system, guessed.path, guessed.origin, system.name, corners=True)
    return checked(system, find_equilibrium(problem, DEFAULT_SOLVER), began).equilibrium


def as_economy(regions: tuple[str, ...], state: Equilibrium) -> Economy:
    """What a researcher would observe in an equilibrium."""
    return Economy(regions, state.flows.trade, state.flows.production)
