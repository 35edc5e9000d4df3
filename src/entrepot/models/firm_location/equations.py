"""The equilibrium in changes, as Liu and Ma (2020) print it. Every answer is checked against it.

A hat is a ratio to the data. A node is a foreign country, or a province with a regime. Migration
(29) and the markets for goods and labour (30)-(32) are in `entrepot.input_output.equations`.
"""

from dataclasses import dataclass

import numpy as np

from entrepot._arrays import Array, gross_power, ratio, relative_error, shares
from entrepot.input_output.economy.open_markets import Structure
from entrepot.input_output.economy.shocks import Fundamentals
from entrepot.input_output.economy.sparsity import few_at_a_time
from entrepot.input_output.equations import (
    Nominal,
    State,
    bundle_spending,
    log_bundle_cost,
    residual_and_walras,
    settle,
)
from entrepot.models.firm_location.economy.base_year import Setup

_NOTHING = 1e-13  # of the data's level: what is left of a market that has shut
# Below this log mass of firms the unknown turns linear, so that the mass can reach zero exactly.
_LINEAR_BELOW = -1.0


@dataclass
class Unknowns(Nominal):
    employment: Array  # [sector, home node], for agglomeration
    entry: Array  # [sector, region]; see `firms_and_loss`


@dataclass(frozen=True)
class Equilibrium(State):
    firms: Array  # M̂ [sector, region]; 1 unless entry is free
    location_share: Array  # P(Y = origin), or with free entry its share of firms: as `trade`


def nest(share: Array, log_psi: Array) -> tuple[Array, Array]:
    """A choice along the second axis: its new probabilities, and the log of the mean of ψ̂."""
    taken = share > 0
    top = np.where(taken, log_psi, -np.inf).max(1, initial=-1e300)  # so that no power overflows
    terms = share * np.exp(np.where(taken, log_psi - top[:, None], 0.0))
    return shares(terms, axis=1), top + np.log(ratio(terms.sum(1), share.sum(1), empty=1.0))


def location(setup: Setup, share: Array, log_cost: Array, log_jobs: Array) -> tuple[Array, Array]:
    """(6)-(7) and A.5: P(Y = origin), and log Φ̂, the mean of the outer nest.

    `share` is P(Y) in the data and `log_cost` is of ĉ·d̂·t̂, both [sector, origin, destination].
    `log_jobs` is of L̂ [sector, home node].
    """
    geo, p = setup.economy.geography, setup.parameters
    rho, gamma, delta = p.correlations
    by_regime = (len(share), 2, geo.provinces, geo.nodes)
    at_home = share[:, geo.home].reshape(by_regime)
    of_provinces = at_home.sum(1)

    log_psi = p.alpha * log_jobs[..., None] - p.theta / (1 - rho) * log_cost[:, geo.home]
    regime, log_mean = nest(at_home, log_psi.reshape(by_regime))
    province, log_mean = nest(of_provinces, (1 - rho) / (1 - gamma) * log_mean)
    log_psi = np.hstack([(1 - gamma) * log_mean[:, None], -p.theta * log_cost[:, geo.foreign]])
    country, log_phi = nest(
        np.hstack([of_provinces.sum(1, keepdims=True), share[:, geo.foreign]]),
        log_psi / (1 - delta),
    )
    home = regime * (province * country[:, :1])[:, None]
    return np.hstack([home.reshape(len(share), -1, geo.nodes), country[:, 1:]]), log_phi


def report(
    setup: Setup, fundamentals: Fundamentals, structure: Structure, log: Unknowns
) -> tuple[Equilibrium, float, float]:
    """The equilibrium at the solver's unknowns, its residual and its Walras error."""
    economy, geo, p = setup.economy, setup.economy.geography, setup.parameters
    delta = p.correlations[2]
    firms = (
        firms_and_loss(log.entry)[0] if p.free_entry else np.ones_like(economy.consumption_share)
    )
    log_bundle = log_bundle_cost(economy, log)  # [sector, node], as are the next four
    log_cost = log_bundle - np.log(fundamentals.productivity)
    change = np.exp(log.expenditure) * structure.bought
    expenditure = setup.expenditure * change * ~(p.free_entry & (change < _NOTHING))
    access, sales_per_firm = np.empty((2, *change.shape))

    trade, location_share = np.empty((2, *economy.trade.shape))
    for s in few_at_a_time(geo):  # within: [sector, origin, destination]
        delivered = log_cost[s, :, None] + fundamentals.log_delivery_cost(economy, s)
        chosen, log_phi = location(setup, setup.location_share[s], delivered, log.employment[s])
        tariff, mass = fundamentals.tariff[s], firms[s][:, geo.region_of, None]
        weight = chosen * gross_power(tariff, p.vartheta)
        total = (mass.mT @ weight)[:, 0]
        per_firm = weight * ratio(expenditure[s], total)[:, None] / (1 + tariff)  # (27), (36)-(37)
        access[s] = np.exp((1 - delta) * log_phi) * total / setup.tariff_index[s]
        trade[s], sales_per_firm[s] = mass * per_firm, per_firm.sum(2)
        location_share[s] = shares(mass * chosen, axis=1) if p.free_entry else chosen

    state = settle(setup, fundamentals, structure, log, trade)
    equilibrium = Equilibrium(**vars(state), firms=firms, location_share=location_share)
    fixed_cost = np.exp(log_bundle) / _market_size(setup, change)
    price = (fixed_cost**p.vartheta * access) ** (-1 / p.theta)  # (28), (38)
    errors = [
        relative_error(state.price, price)[structure.bought],
        _agglomeration_errors(setup, state, np.exp(log.employment)),
    ]
    if p.free_entry:
        errors.append(_entry_errors(setup, structure, equilibrium, sales_per_firm))
    return equilibrium, *residual_and_walras(setup, structure, state, errors)


def firms_and_loss(entry: Array) -> tuple[Array, Array]:
    """The change in the mass of firms, and the log of profit over the entry cost.

    One is zero wherever the other is not, so (39) holds with complementary slackness.
    """
    past_zero = entry - _LINEAR_BELOW + 1
    tangent = np.exp(_LINEAR_BELOW) * np.maximum(past_zero, 0)
    return np.where(entry > _LINEAR_BELOW, np.exp(entry), tangent), np.minimum(past_zero, 0)


def _market_size(setup: Setup, change: Array) -> Array:
    """Ê in (28), from each node's own: [sector, node]."""
    if setup.parameters.market_size == "regime":
        return change
    geo, base = setup.economy.geography, setup.expenditure
    return ratio(geo.by_region(base * change), geo.by_region(base))[:, geo.region_of]


def _entry_errors(
    setup: Setup, structure: Structure, equilibrium: Equilibrium, sales_per_firm: Array
) -> Array:
    """(39): profit equals the entry cost where there are firms, and is no higher elsewhere."""
    geo = setup.economy.geography
    profit = ratio(geo.by_region(sales_per_firm), geo.by_region(setup.sales))
    cost = equilibrium.wage[geo.market_of][:, geo.consumer_node]
    binds = (geo.by_region(1.0 * structure.made) > 0) & ((equilibrium.firms > 0) | (profit > cost))
    return relative_error(profit, cost)[binds]


def _agglomeration_errors(setup: Setup, state: State, assumed_jobs: Array) -> Array:
    """The L̂ in ψ̂ is the employment that the node's spending pays for."""
    economy, geo = setup.economy, setup.economy.geography
    jobs = ratio(bundle_spending(setup, state), setup.spending * state.wage[geo.market_of])
    matters = (state.sales > 0) & (economy.labor_share > 0) & (setup.parameters.alpha > 0)
    return relative_error(jobs[:, geo.home], assumed_jobs)[matters[:, geo.home]]
