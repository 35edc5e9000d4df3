"""The equilibrium that is reported, and its checks.

This is the paper's equations once more, cell by cell and as printed. It shares no arithmetic with
the system that the solver evaluates, so that the residual tests the answer and not itself.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from entrepot._arrays import Array, power, ratio, relative_error, shares
from entrepot.input_output.economy.open_markets import Structure
from entrepot.input_output.economy.shocks import Fundamentals
from entrepot.input_output.equations import (
    State,
    bundle_spending,
    log_bundle_cost,
    residual_and_walras,
    settle,
)
from entrepot.models.firm_location.economy.base_year import Setup
from entrepot.models.firm_location.solve.unknowns import Unknowns, firms_and_loss

_NOTHING = 1e-13  # of the data's level: what is left of a market that has shut


@dataclass(frozen=True)
class Equilibrium(State):
    firms: Array  # [sector, region], over the data's; 1 unless entry is free
    located: Array  # `location_share`, up to a factor for each sector and destination

    @cached_property
    def location_share(self) -> Array:
        """On the axes of trade: P(Y = origin), or with free entry the share of firms."""
        return shares(self.located, axis=1)


def report(
    setup: Setup, fundamentals: Fundamentals, structure: Structure, log: Unknowns
) -> tuple[Equilibrium, float, float]:
    """The equilibrium at the solver's unknowns, its residual and its Walras error."""
    economy, geo, p = setup.economy, setup.economy.geography, setup.parameters
    log_bundle = log_bundle_cost(economy, log)
    firms = (
        firms_and_loss(log.entry)[0] if p.free_entry else np.ones_like(economy.consumption_share)
    )
    cost = np.exp(log_bundle) / fundamentals.productivity
    # Agglomeration multiplies ψ by L^α, which is a fall in cost by the power α(1−ρ)/θ.
    cost[:, geo.home] *= np.exp(-p.alpha * (1 - p.rho) / p.theta * log.employment)
    change = np.exp(log.expenditure) * structure.bought
    shut = p.free_entry & (change < _NOTHING)
    expenditure = setup.expenditure * change * ~shut

    trade, everywhere = np.zeros(economy.trade.shape), np.zeros(economy.trade.shape)
    access, present = np.empty((2, *cost.shape))
    per_firm = np.zeros(economy.trade.shape) if p.free_entry else None
    for sectors, cells, sellers in setup.sparsity.blocks:
        delivered = fundamentals.delivery_cost(economy, cells)
        delivered *= cost[sellers]
        each = _location(setup, setup.location_share[cells], delivered)
        located = each * firms[:, geo.region_of][sellers] if p.free_entry else each
        gross = 1 + fundamentals.tariff[cells]
        spent = power(gross, p.vartheta)
        access[sectors] = np.einsum("sod,sod->sd", located, spent)
        present[sectors] = np.ones(located.shape[1]) @ located
        spent /= gross
        spent *= ratio(expenditure[sectors], access[sectors])[:, None]
        if per_firm is not None:
            per_firm[cells] = each * spent
        spent *= located
        trade[cells], everywhere[cells] = spent, located  # (27)
    state = settle(setup, fundamentals, structure, log, trade)
    equilibrium = Equilibrium(**vars(state), firms=firms, located=everywhere)

    size, base = setup.expenditure * change, setup.expenditure
    if p.market_size == "province":
        size, base = (geo.by_region(values)[:, geo.region_of] for values in (size, base))
    on = structure.bought
    fixed_cost = np.exp(log_bundle[on]) * base[on] / size[on]
    crowding = present[on] ** p.correlations[2]
    inverse = fixed_cost**p.vartheta * access[on] / setup.tariff_index[on] / crowding  # (28), (38)
    errors = [relative_error(state.price[on], inverse ** (-1 / p.theta))]
    if per_firm is not None:
        errors.append(_entry_errors(setup, structure, equilibrium, per_firm.sum(2)))
    errors.append(_agglomeration_errors(setup, state, np.exp(log.employment)))
    return equilibrium, *residual_and_walras(setup, structure, state, errors)


def _location(setup: Setup, share: Array, cost: Array) -> Array:
    """The numerators of P(Y = origin) in (6)-(7) and A.5, for a fixed mass of firms.

    `share` is the data's, and `cost` the change in the delivered cost. Both have trade's axes.
    """
    geo, p = setup.economy.geography, setup.parameters
    rho, gamma, delta = p.correlations
    elasticity = p.theta / (1 - delta)
    log_cost = np.log(cost)
    if share.shape[1] == 1:  # a lone seller is the whole of every nest
        return share * np.exp(-elasticity * log_cost)
    located = np.empty_like(share)
    np.exp(-elasticity * log_cost[:, geo.foreign], out=located[:, geo.foreign])
    located[:, geo.foreign] *= share[:, geo.foreign]

    shape = (len(share), 2, geo.provinces, geo.nodes)
    share, log_cost = share[:, geo.home].reshape(shape), log_cost[:, geo.home].reshape(shape)
    offered = np.where(share > 0, log_cost, np.inf)
    cheapest = np.minimum(offered[:, :1], offered[:, 1:])
    unserved = np.isinf(cheapest)
    cheapest[unserved] = 0.0
    # Measured from the cheaper regime's cost, this large power cannot overflow. Only a regime with
    # no share can be cheaper still, and the absolute value keeps its term finite.
    psi = np.abs(log_cost - cheapest)
    psi *= -p.theta / (1 - rho)
    np.exp(psi, out=psi)
    psi *= share
    both, of_province = psi[:, :1] + psi[:, 1:], share[:, :1] + share[:, 1:]
    both += unserved
    log_mean = np.log(both / (of_province + unserved))
    province = np.exp(((1 - rho) * log_mean - p.theta * cheapest) / (1 - gamma))
    province *= of_province * ~unserved
    if delta != gamma:
        mean = ratio(province.sum(2, keepdims=True), of_province.sum(2, keepdims=True))
        province *= ratio(mean ** ((1 - gamma) / (1 - delta)), mean)
    located[:, geo.home] = (psi * (province / both)).reshape(len(share), geo.home.stop, geo.nodes)
    return located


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
    economy, geo = setup.economy, setup.economy.geography
    jobs = ratio(bundle_spending(setup, state), setup.spending * state.wage[geo.market_of])
    matters = (state.sales > 0) & (economy.labor_share > 0) & (setup.parameters.alpha > 0)
    return relative_error(jobs[:, geo.home], assumed_jobs)[matters[:, geo.home]]
