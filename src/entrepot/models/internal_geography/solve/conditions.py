"""The equilibrium as one flat system in logs.

Costs between regions factor into a matrix over cities and a small one over areas, and one matrix
serves every sector. So an evaluation is eight products with a city-by-city matrix, and raises no
matrix to a power.
"""

import numpy as np

from entrepot._arrays import Array
from entrepot.modeling.unknowns import Packing
from entrepot.models.internal_geography.economy.geography import Geography
from entrepot.models.internal_geography.economy.observed import AREA_OF, EQUIPMENT, LABOR, SERVICES
from entrepot.models.internal_geography.economy.open_markets import structure
from entrepot.models.internal_geography.economy.primitives import (
    EXPORT,
    IMPORT,
    Fundamentals,
    TradeCosts,
)
from entrepot.models.internal_geography.economy.production import Technology
from entrepot.models.internal_geography.economy.sales import mean_draw
from entrepot.models.internal_geography.equations import Unknowns
from entrepot.models.internal_geography.spec.parameters import AREAS, SKILLS, TRADED, Parameters

_TINY = 1e-300  # added to sums that are zero where a market does not exist
_IN_AREA = np.eye(2)[AREA_OF].T  # [area, sector]


class _Gravity:
    """Sums over sellers and over buyers, weighted by the trade cost to the power −θ."""

    def __init__(self, costs: TradeCosts, theta: float) -> None:
        self.inland = np.exp(-theta * costs.route)
        self.abroad = np.exp(-theta * costs.abroad())

    def over_sellers(self, values: Array) -> Array:
        return self._sum(values, self.inland, self.abroad[IMPORT], self.abroad[EXPORT])

    def over_buyers(self, values: Array) -> Array:
        return self._sum(values, self.inland.mT, self.abroad[EXPORT], self.abroad[IMPORT])

    @staticmethod
    def _sum(values: Array, inland: Array, from_world: Array, to_world: Array) -> Array:
        cities, world, total = values[:, :-1], values[:, -1:], np.empty_like(values)
        total[:, :-1] = (cities[:, None] @ inland)[:, 0] + from_world * world
        total[:, -1] = np.vecdot(cities, to_world) + world[:, 0]
        return total


class _Labor:
    """Fan (3.9) and (3.12)-(3.14), without forming the flows."""

    def __init__(self, f: Fundamentals, p: Parameters) -> None:
        self.epsilon = epsilon = np.array(p.epsilon)[:, None, None]
        self.heads, self.units = (np.exp(-k * f.migration.move) for k in (epsilon, epsilon - 1))
        self.switching_heads, self.switching_units = (
            np.exp(-k[..., None] * f.migration.switch) for k in (epsilon, epsilon - 1)
        )
        self.born = f.born * np.array([mean_draw(shape) for shape in p.shapes])[:, None, None]

    def __call__(self, appeal: Array, wage: Array) -> tuple[Array, Array]:
        """Pay by [skill, area, city] of work and by [city] of birth, at log v and log wages."""
        options = (self.switching_heads * np.exp(self.epsilon * appeal)[:, None]).sum(2)
        access = _each(options, self.heads.mT) + _TINY
        sent = self.born * access ** (1 / self.epsilon - 1)
        earned = self.switching_units * np.exp((self.epsilon - 1) * appeal + wage)[:, None]
        pay = (earned * _each(sent, self.units)[:, :, None]).sum(1)
        return pay, (sent * _each(earned.sum(2), self.units.mT)).sum((0, 1))


def _each(vectors: Array, matrices: Array) -> Array:
    """[skill, area, city] times [skill, city, city]. One vector at a time is faster in BLAS."""
    return (vectors[:, :, None] @ matrices[:, None])[:, :, 0]


class EquilibriumSystem:
    """`income` [node] is the labour income that each bloc's numeraire keeps."""

    def __init__(self, geo: Geography, p: Parameters, f: Fundamentals, income: Array) -> None:
        self.p, self.fundamentals = p, f
        goods = [TRADED, (*geo.cities, geo.world)]
        wages = {"the wage": [SKILLS, AREAS, geo.cities], f"the wage in {geo.world}": []}
        self.name = Packing({**wages, "the price": goods, "sales": goods}).name
        self.structure = s = structure(geo, p, f)
        self.gravity, self.labor = _Gravity(f.trade, p.theta), _Labor(f, p)
        self.technology = Technology(f.skilled_weight, f.equipped_weight, p)
        self.numeraire = np.bincount(s.bloc, income * s.anchor)
        self.active = Unknowns(s.staffed, np.ones(1, bool), s.offered, s.made).flat()
        cities, nodes = s.bloc[:-1], np.tile(s.bloc, (SERVICES, 1))
        self.bloc = Unknowns(np.tile(cities, (2, 2, 1)), s.bloc[-1:], nodes, nodes).flat()
        # Roughly how fast the excess demand for labour falls with its wage
        self.slope = 1 + 0.3 * p.theta + 0.3 * (self.labor.epsilon - 1) * (p.mobility != "none")

    def __call__(self, x: Array) -> tuple[Array, float]:
        f, p, s = self.fundamentals, self.p, self.structure
        wage, world_wage, price, log_sales = Unknowns.split(x * self.active)
        share, own_services = f.input_share, 1 - f.input_share[SERVICES, SERVICES]

        # (3.29), (3.18), (3.26) and (3.4)
        equipped = self.technology(wage, price[EQUIPMENT, :-1])
        labor_cost = np.empty_like(f.productivity)
        labor_cost[:, :-1], labor_cost[:, -1] = equipped.price[AREA_OF], world_wage
        cost = share[LABOR] * labor_cost + np.einsum("ksn,kn->sn", share[:SERVICES], price)
        cost -= f.productivity
        service_price = cost[SERVICES] / own_services
        reach = np.exp(-p.theta * (cost[:SERVICES] + share[SERVICES, :SERVICES] * service_price))
        access = self.gravity.over_sellers(reach) + _TINY
        new_price = -np.log(access) / p.theta
        index = (f.consumption[:SERVICES] * price).sum(0) + f.consumption[SERVICES] * service_price

        # (3.13) and (3.16)
        appeal = wage + (1 - p.remittances) * (f.amenity - index[:-1])
        pay, by_home = self.labor(appeal, wage)
        income = np.append(pay.sum((0, 1)), f.world_labor * np.exp(world_wage))
        budget = income - f.surplus
        budget[:-1] += p.remittances * (by_home - income[:-1])
        eaten = f.consumption * budget

        def with_services(traded: Array) -> tuple[Array, Array]:
            """All sales, and the payments to equipped labour by [area, node]."""
            bought = eaten[SERVICES] + (share[SERVICES, :SERVICES] * traded).sum(0)
            sales = np.vstack([traded, bought / own_services])
            return sales, _IN_AREA @ (share[LABOR] * sales)

        # (3.34), (3.32) and (3.33)
        sales, factors = with_services(np.exp(log_sales) * s.made)
        spending = eaten[:SERVICES] + np.einsum("ksn,sn->kn", share[:SERVICES], sales)
        spending[EQUIPMENT, :-1] += (equipped.capital_share * factors[:, :-1]).sum(0)
        new_sales = reach * self.gravity.over_buyers(spending / access)
        factors = with_services(new_sales)[1]
        gaps = Unknowns(
            np.log((equipped.labor_share * factors[:, :-1] + _TINY) / (pay + _TINY)),
            np.log(factors[:, -1].sum() / income[-1:]),
            new_price - price,
            np.log(new_sales + _TINY) - log_sales,
        )
        drift = np.log(self.numeraire / np.bincount(s.bloc, income * s.anchor))
        step = gaps._replace(wage=gaps.wage / self.slope).flat() + drift[self.bloc]
        error = max(np.abs(gaps.flat()[self.active]).max(), np.abs(drift).max())
        return np.where(self.active, step, -x), float(error)
