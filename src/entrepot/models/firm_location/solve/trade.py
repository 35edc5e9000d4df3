"""Trade in changes, (27)-(28), arranged so that an evaluation is a few batched matrix products.

Shares and shocks are raised to their powers once. A flow is then a fixed weight times a term of
its origin and a term of its destination, except from provinces to foreign countries: only there
do two regimes compete, and only there is a power taken cell by cell. A region's own sales are kept
apart, so that non-traded sectors need no matrix and trade near autarky is not lost in rounding.
"""

from typing import Any, NamedTuple

import numpy as np

from entrepot._arrays import Array, Mask, gross_power, power, ratio
from entrepot.input_output.economy.shocks import Fundamentals
from entrepot.input_output.solve.markets import Flows
from entrepot.models.firm_location.economy.base_year import Setup


class Trade(NamedTuple):
    log_access: Array  # the log of the fraction in (28), sellers' part in price^−θ: [sector, node]
    sales_per_firm: Array  # net of tariffs, were the mass of firms at its base level: the same axes
    flows: Flows


class _Links:
    """Firms that sell from origins to destinations, on the last two axes of `firms`.

    `duties` has a first axis for three sums: firms, expenditure and revenue. Where it is the same
    for all origins, one matrix serves the three.
    """

    def __init__(self, firms: Array, duties: Array) -> None:
        alike = duties.shape[-2] == 1
        self.weights = firms[None] if alike else firms * duties
        self.by_destination = duties[..., 0, :] if alike else None

    def to_buyers(self, origin: Array) -> Array:
        """The three sums over origins."""
        total = (origin[..., None, :] @ self.weights)[..., 0, :]
        return total if self.by_destination is None else total * self.by_destination

    def to_sellers(self, demand: Array) -> Array:
        """Revenue, summed over destinations."""
        if self.by_destination is not None:
            demand = demand * self.by_destination[-1]
        return (self.weights[-1] @ demand[..., None])[..., 0]


def _if_alike(tariff: Array, firms: Array) -> Array:
    """One row of tariffs in place of all, if the origins that sell pay the same."""
    if not tariff.size or (tariff == tariff[..., :1, :]).all():
        return tariff[..., :1, :]
    first = np.take_along_axis(tariff, (firms > 0).argmax(-2, keepdims=True), -2)
    return tariff if ((tariff != first) & (firms > 0)).any() else first


class TradeKernel:
    def __init__(self, setup: Setup, fundamentals: Fundamentals, bought: Mask) -> None:
        economy, p = setup.economy, setup.parameters
        self.geo = geo = economy.geography
        self.traded = traded = setup.sparsity.traded
        rho, self.gamma, self.delta = p.correlations
        self.nest = (1 - rho) / (1 - self.gamma)
        self.log_tariff_index = np.log(setup.tariff_index)
        self.idle = None if bought.all() else 1.0 * ~bought
        self.home_share = setup.home_share
        node = np.arange(geo.nodes)
        self.elasticity = -p.theta / (1 - np.where(node < geo.home.stop, self.gamma, self.delta))

        def duties(tariff: Array) -> Array:
            """The factors from firms to firms, to expenditure and to revenue."""
            factors = np.empty((3, *tariff.shape))
            factors[0], factors[1] = 1.0, gross_power(tariff, p.vartheta)
            np.divide(factors[1], 1 + tariff, out=factors[2])
            return factors

        def firms(cells: Any, elasticity: Array | float) -> Array:
            change = fundamentals.cost_to_power(economy, cells, elasticity)
            return setup.location_share[cells] * change

        own = geo.own_cells
        self.own = np.multiply(
            firms(own, self.elasticity), duties(fundamentals.tariff[own]), order="C"
        )

        cells: Any = np.s_[traded, geo.foreign]
        others = firms(cells, -p.theta / (1 - self.delta))
        others[:, node[geo.foreign] - geo.home.stop, node[geo.foreign]] = 0.0
        self.from_abroad = _Links(others, duties(fundamentals.tariff[cells]))

        cells = np.s_[traded, geo.ordinary, geo.home]
        others = firms(cells, -p.theta / (1 - self.gamma))
        others[:, geo.own_supplier[geo.home], node[geo.home]] = 0.0
        self.within_home = _Links(others, duties(_if_alike(fundamentals.tariff[cells], others)))

        # The provinces' exports: [regime, country, traded sector, province]
        cells = np.s_[traded, geo.home, geo.foreign]
        share, cost, tariff = (
            self._by_regime(values)
            for values in (
                setup.location_share[cells],
                fundamentals.delivery_cost(economy, cells),
                fundamentals.tariff[cells],
            )
        )
        self.export_duties = duties(_if_alike(tariff, share))
        share, cost = (values.transpose(0, 3, 1, 2).copy() for values in (share, cost))
        cost = np.where(share > 0, cost, np.inf)
        # Measured from the cheaper regime's cost, the large power θ/(1−ρ) cannot overflow.
        cheapest, province_share = np.minimum(*cost), share[0] + share[1]
        self.province = province_share * power(cheapest, -p.theta / (1 - self.gamma))
        closed = np.isinf(cheapest)
        cost /= np.where(closed, 1.0, cheapest)
        self.regime = power(cost, -p.theta / (1 - rho))
        self.regime *= share / (province_share + closed)
        self.regime += closed  # so that the sum over regimes is never zero

    def __call__(
        self, log_cost: Array, log_agglomeration: Array, firms: Array | None, expenditure: Array
    ) -> Trade:
        """All arguments are [sector, node], and all but `expenditure` are changes.

        `firms` is None where their mass is fixed.
        """
        geo, traded, home, foreign = self.geo, self.traded, self.geo.home, self.geo.foreign
        log_origin = self.elasticity * log_cost
        log_origin[:, home] += self.nest * log_agglomeration
        origin = np.exp(log_origin)
        sellers = origin if firms is None else origin * firms
        to_abroad, scale = self._exports(self._by_regime(log_origin[traded, home]))
        exporters = scale if firms is None else scale * firms[traded, geo.ordinary]

        # Sums over origins of firms, expenditure and revenue: [3, sector, destination]
        total = self.own * sellers.take(geo.own_supplier, axis=1)
        total[:, traded, home] += self.within_home.to_buyers(sellers[traded, geo.ordinary])
        from_home = np.add(*to_abroad.to_buyers(exporters).swapaxes(0, 1))
        if self.delta != self.gamma:
            country_nest = self._country_nest(total[0], from_home[0])
            total[:, :, home] *= country_nest[:, home]
            from_home *= country_nest[traded, foreign]
        imported = self.from_abroad.to_buyers(sellers[traded, foreign])
        imported[:, :, foreign] += from_home
        total[:, traded] += imported
        if self.idle is not None:
            total += self.idle
        located, spent, earned = total

        demand = to_home = expenditure / spent
        own_sales = self.own[2] * demand
        if self.delta != self.gamma:
            to_home = demand * country_nest
            own_sales[:, home] *= country_nest[:, home]
        geo.to_own_supplier(own_sales)
        own_sales[traded, geo.ordinary] += self.within_home.to_sellers(to_home[traded, home])
        abroad = origin[traded, foreign] * self.from_abroad.to_sellers(demand[traded])
        exports = np.concatenate(
            [*scale * to_abroad.to_sellers(to_home[traded, foreign]), abroad], axis=1
        )
        sales = per_firm = origin * own_sales
        per_firm[traded] += exports
        if firms is not None:
            sales, exports = per_firm * firms, exports * firms[traded]

        log_access = np.log(spent) - self.delta * np.log(located) - self.log_tariff_index
        imports = np.vecdot(imported[2].T, demand[traded].T)
        return Trade(log_access, per_firm, Flows(sales, earned * demand, exports.sum(0), imports))

    def _exports(self, log_origin: Array) -> tuple[_Links, Array]:
        """Firms that serve each country from each home node, and a factor for each province."""
        best = np.maximum(*log_origin)
        firms = self.regime * np.exp((log_origin - best) / self.nest)[:, None]
        province = power(firms[0] + firms[1], self.nest - 1)
        province *= self.province
        firms *= province
        return _Links(firms.transpose(0, 2, 3, 1), self.export_duties), np.exp(best)

    def _country_nest(self, located: Array, from_home: Array) -> Array:
        """Appendix A.5: the factor on the home country's firms in each [sector, destination]."""
        at_home = located * (np.arange(self.geo.nodes) < self.geo.home.stop)
        at_home[self.traded, self.geo.foreign] = from_home
        mean = np.where(at_home > 0, ratio(at_home, self.home_share), 1.0)
        return mean ** ((1 - self.gamma) / (1 - self.delta) - 1)

    def _by_regime(self, values: Array) -> Array:
        """From [sector, home node, ...] to [regime, sector, province, ...]."""
        shape = (len(values), 2, self.geo.provinces, *values.shape[2:])
        return values.reshape(shape).swapaxes(0, 1)
