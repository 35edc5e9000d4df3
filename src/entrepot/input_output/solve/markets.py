"""The markets for labour and goods as one flat system, around a model's own trade and prices."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Generic, NamedTuple

import numpy as np

from entrepot._arrays import Array, Mask, ratio
from entrepot.input_output.economy.shocks import Fundamentals
from entrepot.input_output.solve.problem import MarketSetup
from entrepot.input_output.solve.unknowns import Layout, Nominal, U
from entrepot.modeling.migration import labor_supply


class Flows(NamedTuple):
    """Net of tariffs."""

    sales: Array  # [sector, node]
    purchases: Array
    exports: Array  # the parts of those two that cross a border: [node]
    imports: Array
    export_tax: Array | None = None  # [sector, node]; it is in the other flows, but not in sales


class Markets(NamedTuple):
    wage_gap: Array  # the log of the demand for labour over its supply: [labour market]
    demand: Array  # for each good, over that in the data: [sector, node]
    spending: Array  # on each input bundle: [sector, node]
    surplus: Array  # the log of what each country earns abroad over what it pays
    off_anchor: Array  # the log of each bloc's numeraire over its fixed level


class MarketSystem(ABC, Generic[U]):
    """A model gives `_gaps`, and calls `_activate`."""

    corners = False  # whether the solution can jump

    def __init__(
        self,
        accounts: MarketSetup,
        fundamentals: Fundamentals,
        layout: Layout[U],
        balance_gain: float,
    ) -> None:
        self.accounts, self.layout, self.balance_gain = accounts, layout, balance_gain
        self.geo = geo = accounts.economy.geography
        self.structure = structure = accounts.structure(fundamentals)
        self.log_productivity = np.log(fundamentals.productivity)
        self.expenditure = accounts.expenditure * structure.bought
        self.wage_bill = accounts.wage_bill * structure.hiring
        self.basket = accounts.economy.basket()

        workers = accounts.economy.workers.reshape(geo.movers.stop, geo.local_markets.stop)
        self.group_size, self.per_worker = workers.sum(1), ratio(np.ones(1), workers.sum(0))
        barrier = fundamentals.migration_cost.reshape(workers.shape)
        is_open = np.isfinite(barrier) & structure.hiring[geo.local_markets]
        self.choices = workers * is_open
        if (barrier != 1).any():
            self.choices *= barrier**-accounts.closure.kappa

        # Sums over each bloc: [bloc, node] and [bloc, labour market]
        member = 1.0 * (np.arange(structure.spare.size)[:, None] == structure.bloc)
        self.of_nodes, self.of_others = member[:, geo.region_of], member[:, geo.market_region]
        anchor = self.of_others * structure.anchor
        self.to_anchor = anchor / (anchor @ accounts.wage_bill)[:, None]
        self.of_others[:, structure.spare] = 0.0
        self.country = geo.country_of[geo.consumer_node]
        self.each_sector = np.ones(len(geo.sectors))

    def __call__(self, x: Array) -> tuple[Array, float]:
        return self._step(x, self._anticipate)

    def gradual(self, x: Array) -> tuple[Array, float]:
        """The same system, with steps that describe how markets adjust."""
        return self._step(x, self.accounts.adjustment.gradual)

    def guess(self) -> Array:
        """Where the search for the baseline starts."""
        return np.zeros(self.layout.size)

    @abstractmethod
    def _gaps(self, log: U) -> tuple[U, Markets]:
        """The log ratio of the two sides of each condition, with `_markets` behind them."""

    def _activate(self, exists: U) -> None:
        """Say which unknowns exist. The others are held at zero."""
        self.active: Mask = exists.flat()
        self.inactive = np.flatnonzero(~self.active)

    def _held(self, step: Array, x: Array) -> Array:
        if self.inactive.size:
            step[self.inactive] = -x[self.inactive]
        return step

    def _anticipate(self, gap: U) -> None:
        self.accounts.regional_step(gap)

    def _evaluate(self, x: Array) -> tuple[Array, Markets, float]:
        """The gaps of the unknowns that exist, the markets, and the largest error in either."""
        if self.inactive.size:
            x = x * self.active
        gaps, markets = self._gaps(self.layout.split(x))
        errors = gaps.flat(markets.surplus, markets.off_anchor)
        errors[self.inactive] = 0.0
        return errors[: x.size], markets, float(np.abs(errors).max())

    def _step(self, x: Array, adjust: Callable[[U], None]) -> tuple[Array, float]:
        step, markets, error = self._evaluate(x)
        adjust(self.layout.split(step))
        # All of a country's nominal unknowns also move together: up with its trade surplus, which
        # the other gaps hardly show near autarky, and toward the numeraire.
        level = self.balance_gain * markets.surplus[self.country]
        level -= markets.off_anchor[self.structure.bloc]
        region = self.layout.nominal_region
        step[: region.size] += level.take(region)
        return self._held(step, x), error

    def _log_bundle(self, log: Nominal) -> Array:
        """The cost of inputs: Caliendo and Parro's (10), and Liu and Ma's footnote 50."""
        economy = self.accounts.economy
        labor = economy.labor_share * log.wage.take(self.geo.market_of)
        return labor + economy.input_cost(log.price)

    def _markets(self, log: Nominal, expenditure: Array, flows: Flows) -> Markets:
        """Caliendo and Parro's (13) and labour, and Liu and Ma's (30)-(32) and (40)-(41)."""
        economy, geo, c = self.accounts.economy, self.geo, self.accounts.closure
        wages = self.wage_bill * np.exp(log.wage)
        if self.choices.size:
            wages[geo.local_markets] *= self._employment_change(log)
        revenue = expenditure - flows.purchases
        if flows.export_tax is not None:
            revenue += flows.export_tax
        income = geo.income(wages, revenue)
        earned = np.bincount(geo.country_of, flows.exports)
        paid = np.bincount(geo.country_of, flows.imports)
        if c.deficits != "removed":
            deficit = self.accounts.deficits(wages, income, self.structure.bloc)
            income += deficit
            lent = np.bincount(self.country, deficit) / (1 - c.eta)
            lent[np.abs(lent) < 1e-14 * income.sum()] = 0.0  # rounding would swamp a tiny trade
            earned += np.maximum(lent, 0)
            paid -= np.minimum(lent, 0)

        spending = flows.sales
        if c.production_share < 1:
            spending = c.production_share * flows.sales + c.eta * flows.purchases
        demand = self.basket * income.take(geo.region_of)
        demand += economy.input_demand(spending)
        labor = economy.labor_share * spending
        if c.entry_share:
            labor += c.entry_share * flows.sales
        excess = geo.by_market(labor) - wages
        # Walras' law stands in for one labour market of each bloc, which is left as a check.
        unspent = self.of_nodes @ (self.each_sector @ (expenditure - demand))
        excess[self.structure.spare] = unspent - self.of_others @ excess
        balance = earned / paid
        balance[paid == 0] = 1.0
        return Markets(
            wage_gap=np.log1p(excess / wages),
            demand=demand / self.expenditure,
            spending=spending,
            surplus=np.log(balance),
            off_anchor=np.log(self.to_anchor @ wages),
        )

    def _employment_change(self, log: Nominal) -> Array:
        geo = self.geo
        price_index = np.vecdot(self.basket[:, geo.movers].T, log.price[:, geo.movers].T)
        log_real_wage = log.wage[geo.local_markets].reshape(-1, geo.provinces) - price_index
        attraction = np.exp(self.accounts.closure.kappa * log_real_wage).ravel()
        return labor_supply(self.choices, self.group_size, attraction) * self.per_worker
