"""Caliendo and Parro's (10)-(13) and the labour markets, as one flat system for the solver."""

from typing import Any

import numpy as np

from entrepot._arrays import Array
from entrepot.input_output.economy.shocks import Fundamentals
from entrepot.input_output.economy.sparsity import compact, few_at_a_time
from entrepot.input_output.solve.markets import Flows, Markets, MarketSystem
from entrepot.input_output.solve.solving import Equations
from entrepot.input_output.solve.unknowns import Layout, Nominal
from entrepot.models.ricardian.economy.base_year import Setup
from entrepot.models.ricardian.equations import report


class EquilibriumSystem(MarketSystem[Nominal]):
    def __init__(self, setup: Setup, fundamentals: Fundamentals) -> None:
        economy, geo = setup.economy, setup.economy.geography
        gain = 1 / (5 * max(setup.mean_theta, 1.0))
        super().__init__(setup, fundamentals, Layout(geo, Nominal), gain)
        bought = self.structure.bought
        self._activate(Nominal(self.structure.hiring, bought, bought))
        self.theta = setup.theta + np.zeros(geo.nodes)
        self.linearised = None if self.structure.bloc.any() else setup.linearised
        self.idle = np.where(bought, 0.0, 1.0)
        self.price_power = -1 / self.theta
        self.traded = traded = setup.sparsity.traded

        def weigh(cells: Any, theta: Array, spent: Array, earned: Array) -> None:
            """Fill in the weights of expenditure and of revenue."""
            change = fundamentals.cost_to_power(economy, cells, -theta)
            np.multiply(setup.trade_share[cells], change, out=spent)
            np.divide(spent, 1 + fundamentals.tariff[cells], out=earned)

        # Sales abroad are kept apart, so that near autarky they are not lost in the rounding of
        # sales at home. A region's own sales need no matrix.
        self.own = np.empty((2, *bought.shape))
        weigh(geo.own_cells, setup.theta, *self.own)
        numbers = np.arange(len(geo.sectors))[traded]
        self.abroad = np.empty((2, len(numbers), geo.nodes, geo.nodes))
        for some in few_at_a_time(geo):
            sectors = compact(numbers[some])
            weigh(sectors, setup.theta[sectors, None], *self.abroad[:, some])
        self.abroad[:, *geo.own_cells] = 0.0
        self.within = None  # between the regions of a country
        if geo.provinces or geo.divided:
            self.within = self.abroad * ~geo.abroad
            self.abroad -= self.within
        self.levied = None  # the part of revenue abroad that is export tax
        if fundamentals.export_tax is not None:
            rate = fundamentals.export_tax[traded]
            self.levied = self.abroad[1] * rate / (1 + rate)

    def __call__(self, x: Array) -> tuple[Array, float]:
        if self.linearised is None:
            return super().__call__(x)
        gaps, markets, error = self._evaluate(x)
        step = self.linearised.step(gaps, markets.surplus[self.country])
        return self._held(step - markets.off_anchor, x), error

    def guess(self) -> Array:
        x = super().guess()
        if self.linearised:
            scale = self.linearised.scale
            np.log(
                scale, out=self.layout.split(x).expenditure, where=(scale > 0) & (scale < np.inf)
            )
        return x * self.active

    def _gaps(self, log: Nominal) -> tuple[Nominal, Markets]:
        geo, traded = self.geo, self.traded
        seller = np.exp(self.theta * (self.log_productivity - self._log_bundle(log)))
        exporter = seller[traded]
        imported = (exporter[:, None] @ self.abroad)[:, :, 0]
        total = self.own * (seller.take(geo.own_supplier, axis=1) if geo.provinces else seller)
        total[:, traded] += imported
        if self.within is not None:
            total[:, traded] += (exporter[:, None] @ self.within)[:, :, 0]
        access = total[0] + self.idle
        expenditure = self.expenditure * np.exp(log.expenditure)
        buyer = expenditure / access  # (12)
        importer = buyer[traded, :, None]
        exports = exporter * (self.abroad[1] @ importer)[..., 0]
        sales = geo.to_own_supplier(self.own[1] * buyer)
        if self.within is not None:
            sales[traded] += (self.within[1] @ importer)[..., 0]
        sales *= seller
        sales[traded] += exports
        imports = np.vecdot(imported[1].T, buyer[traded].T)
        tax = None
        if self.levied is not None:
            tax = np.zeros_like(sales)
            tax[traded] = exporter * (self.levied @ importer)[..., 0]
            sales -= tax
        flows = Flows(sales, total[1] * buyer, exports.sum(0), imports, tax)
        markets = self._markets(log, expenditure, flows)
        gaps = Nominal(
            wage=markets.wage_gap,
            price=np.log(access) * self.price_power - log.price,  # (11)
            expenditure=np.log(markets.demand) - log.expenditure,
        )
        return gaps, markets


def _hint(setup: Setup) -> str:
    if setup.parameters.deficits == "removed":
        return ""
    return (
        " A region cannot keep a surplus that is larger than its income or than what it can still "
        "export. Try the parameter `deficits: removed`."
    )


EQUATIONS = Equations(EquilibriumSystem, report, _hint)
