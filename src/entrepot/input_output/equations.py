"""The equilibrium that is reported, and the checks of its markets.

These are the conditions once more, cell by cell. They share no arithmetic with the system that the
solver evaluates, so that the residual tests the answer and not itself.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from entrepot._arrays import Array, Mask, ratio, relative_error
from entrepot.input_output.economy.base_shares import Accounts, flow_totals
from entrepot.input_output.economy.observed import Economy
from entrepot.input_output.economy.open_markets import Structure
from entrepot.input_output.economy.shocks import Fundamentals


@dataclass
class Nominal:
    """Log changes from the data, or anything else with one number for each.

    A model with more unknowns adds them as fields.
    """

    wage: Array  # [labour market]
    price: Array  # [sector, node]
    expenditure: Array  # [sector, node]

    def flat(self, *appended: Array) -> Array:
        return np.concatenate([*vars(self).values(), *appended], axis=None)


@dataclass(frozen=True)
class State:
    """Flows and workers in levels. Wages and prices are ratios to the data's."""

    trade: Array  # [sector, origin, destination], net of tariffs and with export taxes
    sales: Array  # its sums, for the seller net of export taxes: [sector, node]
    purchases: Array
    revenue: Array  # from tariffs: [sector, node]
    export_revenue: Array  # from export taxes, on the same axes
    fundamentals: Fundamentals
    price: Array  # [sector, node]
    price_index: Array  # [region]
    wage: Array  # [labour market]
    wage_bill: Array  # [labour market]
    income: Array  # [region]: wages, tariffs and export taxes
    deficit: Array  # [region]
    workers: Array  # [home, sector, province]
    welfare: Array  # [home]: expected utility from wages


def log_bundle_cost(economy: Economy, log: Nominal) -> Array:
    """The log change in the cost of each input bundle: [sector, node]."""
    materials = np.vecdot(economy.input_share, log.price.T[:, None]).T
    return economy.labor_share * log.wage[economy.geography.market_of] + materials


def settle(
    accounts: Accounts, fundamentals: Fundamentals, structure: Structure, log: Nominal, trade: Array
) -> State:
    """Everything that follows from the solver's unknowns and the trade that a model gives them."""
    economy, geo = accounts.economy, accounts.economy.geography
    wage = np.exp(log.wage) * structure.hiring
    price_index = np.exp((economy.consumption_share * log.price[:, geo.consumer_node]).sum(0))
    workers, welfare = _migration(accounts, fundamentals, wage, price_index)
    employment = np.ones_like(wage)
    employment[geo.local_markets] = ratio(workers.sum(0), economy.workers.sum(0)).ravel()
    wage_bill = accounts.wage_bill * wage * employment
    sales, purchases, revenue = flow_totals(trade, fundamentals.tariff)
    export_revenue = np.zeros_like(sales)
    if fundamentals.export_tax is not None:
        export_revenue = fundamentals.export_tax_on(trade).sum(2)
    income = geo.income(wage_bill, revenue + export_revenue)
    return State(
        trade=trade,
        sales=sales - export_revenue,
        purchases=purchases,
        revenue=revenue,
        export_revenue=export_revenue,
        fundamentals=fundamentals,
        price=np.exp(log.price),
        price_index=price_index,
        wage=wage,
        wage_bill=wage_bill,
        income=income,
        deficit=accounts.deficits(wage_bill, income, structure.bloc),
        workers=workers,
        welfare=welfare,
    )


def observed(accounts: Accounts, fundamentals: Fundamentals) -> State:
    """The data, laid out as an equilibrium is."""
    economy = accounts.economy
    return State(
        trade=economy.trade,
        sales=accounts.sales,
        purchases=accounts.purchases,
        revenue=accounts.revenue,
        export_revenue=np.zeros_like(accounts.revenue),
        fundamentals=fundamentals,
        price=np.ones_like(accounts.sales),
        price_index=np.ones_like(accounts.deficit),
        wage=np.ones_like(accounts.wage_bill),
        wage_bill=accounts.wage_bill,
        income=economy.geography.income(accounts.wage_bill, accounts.revenue),
        deficit=accounts.deficit,
        workers=economy.workers,
        welfare=np.sign(economy.workers.sum((1, 2))),
    )


def bundle_spending(accounts: Accounts, state: State) -> Array:
    """[sector, node]"""
    c = accounts.closure
    return c.production_share * state.sales + c.eta * state.purchases


def residual_and_walras(
    accounts: Accounts, structure: Structure, state: State, own_errors: Sequence[Array]
) -> tuple[float, float]:
    """Checks goods, labour and the numeraire, beside the errors in a model's own conditions.

    These are Liu and Ma's (14) and (15), and Caliendo and Parro's (13) and labour market.
    """
    economy, geo = accounts.economy, accounts.economy.geography
    spending = bundle_spending(accounts, state)
    demand = np.einsum("nsk,sn->kn", economy.input_share, spending)
    demand[:, geo.consumer_node] += economy.consumption_share * (state.income + state.deficit)
    goods = relative_error(state.purchases + state.revenue, demand)
    paid = economy.labor_share * spending + accounts.closure.entry_share * state.sales
    labor = relative_error(geo.by_market(paid), state.wage_bill)
    bloc = structure.bloc[geo.market_region]
    held = [np.bincount(bloc, w * structure.anchor) for w in (state.wage_bill, accounts.wage_bill)]
    errors = (*own_errors, goods, labor, relative_error(*held))
    residual = np.concatenate(errors, axis=None).max()
    return float(residual), float(labor[structure.spare].max())


def _migration(
    accounts: Accounts, fundamentals: Fundamentals, wage: Array, price_index: Array
) -> tuple[Array, Array]:
    """Workers by Liu and Ma's (29), and the change in each group's expected utility."""
    workers, geo = accounts.economy.workers, accounts.economy.geography
    if not workers.size:
        return workers, np.zeros(0)
    kappa = accounts.closure.kappa
    real_wage = wage[geo.local_markets].reshape(workers.shape[1:]) / price_index[geo.movers]
    value = real_wage / fundamentals.migration_cost
    possible: Mask = (value > 0) & (workers > 0)
    weight = workers * possible * value**kappa
    size, total = workers.sum((1, 2)), weight.sum((1, 2))
    if kappa > 0:
        welfare = ratio(total, size) ** (1 / kappa)
    else:
        logs = np.log(value, out=np.zeros_like(value), where=possible)
        welfare = np.exp(ratio((weight * logs).sum((1, 2)), total)) * (size > 0)
    return weight * ratio(size, total)[:, None, None], welfare
