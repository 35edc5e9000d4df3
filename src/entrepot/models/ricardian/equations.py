"""The equilibrium that is reported, from the equations term by term, and its checks."""

from dataclasses import dataclass

import numpy as np

from entrepot._arrays import Array, Mask, ratio, relative_error
from entrepot.input_output.economy.open_markets import Structure
from entrepot.input_output.economy.shocks import Fundamentals
from entrepot.input_output.equations import (
    Nominal,
    State,
    log_bundle_cost,
    residual_and_walras,
    settle,
)
from entrepot.models.ricardian.economy.base_year import Setup


@dataclass(frozen=True)
class GravityEffects:
    """What the shocks do before incomes adjust. Resistances are ratios to the baseline's."""

    partial: Array  # trade at fixed resistances: [origin, destination]
    conditional: Array  # trade at fixed output and expenditure
    inward: Array  # [region]
    outward: Array


@dataclass(frozen=True)
class Equilibrium(State):
    structure: Structure
    cost: Array  # the change in the factory-gate price: [sector, node]
    chosen: Mask | None = None  # the links whose tariffs are optimal
    gravity: GravityEffects | None = None


def report(
    setup: Setup, fundamentals: Fundamentals, structure: Structure, log: Nominal
) -> tuple[Equilibrium, float, float]:
    """Caliendo and Parro's (10)-(12) on [sector, origin, destination], residual and Walras."""
    cost = np.exp(log_bundle_cost(setup.economy, log)) / fundamentals.productivity
    expenditure = setup.expenditure * np.exp(log.expenditure) * structure.bought
    trade, access = np.zeros(setup.trade_share.shape), np.empty_like(cost)
    for sectors, cells, sellers in setup.sparsity.blocks:
        theta = setup.theta[sectors, None]
        delivery = fundamentals.delivery_cost(setup.economy, cells)
        weight = setup.trade_share[cells] * cost[sellers] ** -theta
        weight *= np.power(delivery, -theta, out=delivery, where=delivery != 1)
        access[sectors] = weight.sum(1)
        weight *= ratio(expenditure[sectors], access[sectors])[:, None]
        trade[cells] = weight / (1 + fundamentals.tariff[cells])
    state = settle(setup, fundamentals, structure, log, trade)
    prices = relative_error(state.price, access ** (-1 / setup.theta))[structure.bought]
    checks = residual_and_walras(setup, structure, state, [prices])
    return Equilibrium(**vars(state), structure=structure, cost=cost), *checks
