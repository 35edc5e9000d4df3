"""The equilibrium conditions (27)-(32) and (39)-(41) as one flat system for the solver."""

import numpy as np

from entrepot._arrays import Array, ratio
from entrepot.input_output.economy.shocks import Fundamentals
from entrepot.input_output.solve.markets import Markets, MarketSystem
from entrepot.models.firm_location.economy.base_year import Setup
from entrepot.models.firm_location.equations import Unknowns, firms_and_loss
from entrepot.models.firm_location.solve.trade import TradeKernel
from entrepot.models.firm_location.solve.unknowns import make_layout

# With free entry a province's processing can shut, and takes its purchases and jobs with it.
# Their logs then rest at this fraction of the data's level, and they are reported as zero.
VANISHED = 1e-14


class EquilibriumSystem(MarketSystem[Unknowns]):
    def __init__(self, setup: Setup, fundamentals: Fundamentals) -> None:
        economy, geo, p = setup.economy, setup.economy.geography, setup.parameters
        gain = (1 - p.correlations[2]) / (5 * p.theta)
        super().__init__(setup, fundamentals, make_layout(geo, p.free_entry), gain)
        self.setup, structure = setup, self.structure
        self.trade = TradeKernel(setup, fundamentals, structure.bought)
        agglomerates = (structure.made & (economy.labor_share > 0) & (p.alpha > 0))[:, geo.home]
        enters = geo.by_region(1.0 * structure.made) > 0 if p.free_entry else np.empty(0, bool)
        bought = structure.bought
        self._activate(Unknowns(structure.hiring, bought, bought, agglomerates, enters))
        self.corners = p.free_entry
        self.market_size = self._market_size(setup.expenditure)
        self.home_market = geo.market_of[:, geo.home].copy()
        self.per_spending = ratio(np.ones(1), setup.spending[:, geo.home])
        self.region_sales = geo.by_region(setup.sales)

    def _anticipate(self, gap: Unknowns) -> None:
        gap.employment[:] += self.setup.regional_step(gap)[:, self.geo.home]

    def _gaps(self, log: Unknowns) -> tuple[Unknowns, Markets]:
        geo, p = self.geo, self.setup.parameters
        log_bundle = self._log_bundle(log)
        expenditure = self.expenditure * np.exp(log.expenditure)
        firms, entry_gap = None, log.entry
        if p.free_entry:
            mass, log_loss = firms_and_loss(log.entry)
            firms = mass[:, geo.region_of]
        trade = self.trade(
            log_bundle - self.log_productivity, p.alpha * log.employment, firms, expenditure
        )
        log_size = np.log(self._market_size(expenditure) / self.market_size)
        log_price = (p.vartheta * (log_size - log_bundle) - trade.log_access) / p.theta  # (28)
        markets = self._markets(log, expenditure, trade.flows)

        demand, jobs = markets.demand, markets.spending[:, geo.home] * self.per_spending
        jobs /= np.exp(log.wage).take(self.home_market)
        if p.free_entry:  # (39)
            demand, jobs = np.maximum(demand, VANISHED), np.maximum(jobs, VANISHED)
            log_profit = np.log(geo.by_region(trade.sales_per_firm) / self.region_sales)
            entry_gap = log_profit - log.wage[geo.market_of[:, geo.consumer_node]] - log_loss
        gaps = Unknowns(
            wage=markets.wage_gap,
            price=log_price - log.price,
            expenditure=np.log(demand) - log.expenditure,
            employment=np.log(jobs) - log.employment,
            entry=entry_gap,
        )
        return gaps, markets

    def _market_size(self, expenditure: Array) -> Array:
        """The expenditure that enters each node's price index."""
        if self.setup.parameters.market_size == "regime":
            return expenditure
        return self.geo.by_region(expenditure).take(self.geo.region_of, axis=1)
