"""The equilibrium in changes, and the check of every answer against it.

Numbers such as (14) are those of Arkolakis, Ramondo, Rodríguez-Clare and Yeaple (2013), and those
such as (2.5) are Wang's (2016). The check starts from wages, firms, employment and expenditure,
goes market by market, and shares no algebra with the solver's system.
"""

from dataclasses import dataclass

import numpy as np

from entrepot._arrays import Array, ratio, relative_error, shares
from entrepot.models.multinational.economy.base_year import Fundamentals, Setup
from entrepot.models.multinational.economy.open_markets import Structure
from entrepot.models.multinational.economy.three_way import ThreeWay

# The share of workers that Wang's δ-economy locks into each activity (Definition 6). It gives an
# activity that has stopped a return, and is too small to show in any flow.
LOCKED = 1e-40


@dataclass(frozen=True)
class Equilibrium:
    """By region. Wages, firms and employment are changes from the setup's reference point."""

    fundamentals: Fundamentals
    flows: ThreeWay
    income: Array
    expenditure: Array
    innovation_share: Array
    wage: Array  # for an efficiency unit in production or marketing
    innovation_wage: Array
    firms: Array
    employment: Array  # in production
    price_index: Array  # up to a constant for each market


def returns(setup: Setup, state: Equilibrium) -> tuple[Array, Array]:
    """What a worker brings in over the wage, in innovation and in production.

    Each is one where the activity goes on. Where it has stopped, it is the return to the few
    workers of Wang's δ-economy.
    """
    p = setup.parameters
    few = LOCKED * (state.income - p.marketing_share * state.expenditure) / state.wage
    firms = np.maximum(state.firms, ratio(few, setup.innovation_pay))
    employment = np.maximum(state.employment, ratio(few, setup.production_pay))
    sales, output = _totals(setup, state, firms, employment)
    return (
        ratio(p.profit_share * sales, state.innovation_wage * firms * setup.innovation_pay),
        ratio(p.production_share * output, state.wage * employment * setup.production_pay),
    )


def check(setup: Setup, structure: Structure, state: Equilibrium) -> tuple[float, float]:
    """The largest relative error in any condition, and that in the spare current accounts."""
    p, f = setup.parameters, state.fundamentals
    sales, output = _totals(setup, state, state.firms, state.employment)
    innovators = state.innovation_wage * state.firms * setup.innovation_pay
    producers = state.wage * state.employment * setup.production_pay
    marketers = p.marketing_share * state.expenditure
    deficit = f.deficit * structure.by_bloc(state.income) / structure.by_bloc(setup.income)
    earned = p.profit_share * sales + p.production_share * output + marketers
    account = relative_error(state.expenditure, earned + deficit)  # (14)
    errors = [
        account,
        relative_error(innovators, p.profit_share * sales),  # (15)
        relative_error(producers, p.production_share * output),  # (13), with labour supply
        relative_error(innovators + producers + marketers, state.income),
        relative_error(state.flows.trade.sum(1), output),
        *_supply_errors(setup, state, innovators),
    ]
    if not (state.firms.all() and state.employment.all()):  # (2.19), (2.21)
        errors += [np.maximum(gain - 1, 0) for gain in returns(setup, state)]
    return float(np.max(errors)), float(account[structure.spare].max())


def _totals(
    setup: Setup, state: Equilibrium, firms: Array, employment: Array
) -> tuple[Array, Array]:
    """Sales by home and by host, from Lemma 1, (7) and (8)."""
    p, f = setup.parameters, state.fundamentals
    cost = ratio(state.wage, employment**p.scale_elasticity, np.inf)  # (2.5)
    plants = f.plants * cost**-p.location_elasticity
    by_home, by_host = np.zeros((2, len(cost)))
    for route, spent in zip(f.routes.T, state.expenditure, strict=True):
        options = plants * route
        total = options.sum(1)
        sold = spent * shares(firms * f.ideas * total ** (1 - p.rho), 0)
        by_home += sold
        by_host += ratio(sold, total) @ options
    return by_home, by_host


def _supply_errors(setup: Setup, state: Equilibrium, innovators: Array) -> list[Array]:
    """How far incomes and innovators' pay are from what workers supply at these wages."""
    p, labor, share = setup.parameters, state.fundamentals.labor, setup.innovation_share
    if p.rigidity == 0:  # (2.17)
        return [relative_error(state.income, state.wage * labor * setup.income)]
    kappa = 1 / p.rigidity  # (B.27), (B.28)
    top = np.maximum(state.wage, state.innovation_wage)
    pull = share * (state.innovation_wage / top) ** kappa
    both = pull + (1 - share) * (state.wage / top) ** kappa
    income = labor * setup.income * top * both**p.rigidity
    return [relative_error(state.income, income), relative_error(innovators, income * pull / both)]
