"""Optimal tariffs for one country, and Nash tariffs for several.

The implicit function theorem gives the derivative of welfare on every link from one linear solve.
The solver core finds the rates that meet the first-order conditions, or rest at a bound. Each
country then tries five other schedules: slightly higher, slightly lower, about double, zero and its
old means.
"""

import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from entrepot._arrays import Array, ratio
from entrepot.errors import SolverError
from entrepot.input_output.economy.shocks import Fundamentals
from entrepot.modeling.protocol import Baseline, Solution
from entrepot.modeling.shocks import Shock
from entrepot.models.ricardian.economy.base_year import Setup
from entrepot.models.ricardian.equations import Equilibrium
from entrepot.models.ricardian.solve.conditions import EQUATIONS
from entrepot.models.ricardian.solve.derivatives import tariff_margins
from entrepot.models.ricardian.solve.instruments import make_instruments
from entrepot.models.ricardian.solve.welfare import real_welfare
from entrepot.solvers.equilibrium import find_equilibrium, from_guess
from entrepot.solvers.settings import SolverSettings

# Each evaluation of the first-order conditions solves an equilibrium, and carries its error.
SEARCH = SolverSettings(tolerance=1e-8, max_evaluations=400)
EQUILIBRIUM_TOLERANCE = 1e-11
NUDGE = 0.02  # of the log gross tariff, in the test for a maximum


def optimal_tariffs(
    baseline: Baseline[Setup, Equilibrium],
    fundamentals: Fundamentals,
    shocks: Sequence[Shock],
    solver: SolverSettings,
) -> Solution[Equilibrium]:
    """The equilibrium in which each country's chosen rates are best, given all the others'."""
    began = time.perf_counter()
    game = _Game(baseline, fundamentals, shocks, solver)
    problem = from_guess(game.conditions, game.first_rates, game.instruments.names.__getitem__)
    try:
        rates = game.allowed(find_equilibrium(problem, SEARCH).x)
    except SolverError as error:
        detail = game.failure or str(error).rpartition(". ")[2]
        raise SolverError(
            "no optimal tariffs were found. Lower their highest rate, or choose fewer of them. "
            f"{detail[0].upper()}{detail[1:]}"
        ) from None
    found = game.solve(rates)
    game.check_maximum(rates, found.equilibrium)
    checks = replace(
        found.diagnostics, evaluations=game.evaluations, seconds=time.perf_counter() - began
    )
    return Solution(replace(found.equilibrium, chosen=game.instruments.links), found.state, checks)


class _Game:
    """Rates are logs of gross tariffs, one for each instrument."""

    def __init__(
        self,
        baseline: Baseline[Setup, Equilibrium],
        fundamentals: Fundamentals,
        shocks: Sequence[Shock],
        solver: SolverSettings,
    ) -> None:
        self.setup, self.base = baseline.setup, baseline.solution.equilibrium
        self.origin = self.latest = baseline.solution.state
        self.fundamentals = fundamentals
        tolerance = min(solver.tolerance, EQUILIBRIUM_TOLERANCE)
        self.solver = solver.model_copy(update={"tolerance": tolerance})
        self.evaluations, self.failure = 0, ""
        geo = self.setup.economy.geography
        trade = self.base.trade * np.isfinite(fundamentals.trade_cost)
        self.instruments = instruments = make_instruments(self.setup.economy, shocks, trade)
        mean = instruments.total(trade * np.log1p(fundamentals.tariff)) / instruments.total(trade)
        self.first_rates = self.allowed(mean)
        # Each player's name, regions and instruments
        self.players = [
            (name, geo.country_of[geo.consumer_node] == number, instruments.player == number)
            for number, name in enumerate(np.unique(geo.countries))
            if number in instruments.player
        ]

    def allowed(self, rates: Array) -> Array:
        return rates.clip(0, self.instruments.highest)

    def solve(self, rates: Array) -> Solution[Equilibrium]:
        fundamentals = self.instruments.setting(self.fundamentals, rates)
        found = EQUATIONS.solve(self.setup, fundamentals, self.origin, self.solver, self.latest)
        self.latest = found.state
        self.evaluations += found.diagnostics.evaluations
        return found

    def conditions(self, x: Array) -> tuple[Array, float]:
        """Each rate moves by about the log of its gain over its loss, and stops at its bounds."""
        rates, step = self.allowed(x), np.zeros_like(x)
        try:
            state = self.solve(rates).equilibrium
            for _, regions, own in self.players:
                margins = tariff_margins(self.setup, self.base, state, regions)
                gain, loss = map(self.instruments.total, margins)
                step[own] = 2 * ratio(gain - loss, np.abs(gain) + np.abs(loss))[own]
        except SolverError as error:
            self.failure = f"On the way, {error}"
            return np.full_like(x, np.nan), np.inf
        step = self.allowed(rates + step) - x
        return step, float(np.abs(step).max())

    def check_maximum(self, rates: Array, found: Equilibrium) -> None:
        """First-order conditions also hold at a minimum, so try some other rates of each player."""
        worth = real_welfare(self.setup, found, self.base)
        for name, regions, own in self.players:
            for other in (rates + NUDGE, rates - NUDGE, 2 * rates, 0 * rates, self.first_rates):
                tried = np.where(own, self.allowed(other), rates)
                if (tried == rates).all():
                    continue
                state = self.solve(tried).equilibrium
                gain = (
                    real_welfare(self.setup, state, self.base)[regions].sum() / worth[regions].sum()
                )
                if gain > 1 + 1e-9:
                    raise SolverError(
                        f"the tariffs of {name} meet their first-order conditions but are not its "
                        f"best: others give it {100 * (gain - 1):.2g}% more. Lower the ceiling."
                    )
