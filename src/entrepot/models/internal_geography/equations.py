"""Fan's (2017) equilibrium of chapter 3 in levels, and the check of every answer against it.

It forms the flows of goods and workers between every pair. A node is a city or, last, the world.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from entrepot._arrays import Array, ratio, relative_error
from entrepot.models.internal_geography.economy.observed import AREA_OF, EQUIPMENT, LABOR, SERVICES
from entrepot.models.internal_geography.economy.open_markets import Structure
from entrepot.models.internal_geography.economy.primitives import Fundamentals
from entrepot.models.internal_geography.economy.production import Technology
from entrepot.models.internal_geography.economy.sales import mean_draw
from entrepot.models.internal_geography.spec.parameters import TRADED, Parameters


class Unknowns(NamedTuple):
    """All in logs, and zero for a market that does not exist."""

    wage: Array  # [skill, area, city], per efficiency unit
    world_wage: Array  # [1]
    price: Array  # [traded sector, node]
    sales: Array  # [traded sector, node]

    @classmethod
    def split(cls, x: Array) -> "Unknowns":
        markets = 4 * ((x.size - 7) // 10)
        price, sales = x[markets + 1 :].reshape(2, len(TRADED), -1)
        return cls(x[:markets].reshape(2, 2, -1), x[markets : markets + 1], price, sales)

    def flat(self) -> Array:
        return np.concatenate([part.ravel() for part in self])


@dataclass(frozen=True)
class Equilibrium:
    fundamentals: Fundamentals
    wage: Array  # [skill, area, city], per efficiency unit
    workers: Array  # [skill, area, city]
    pay: Array  # [skill, area, city]
    movers: Array  # [skill, area, city] of birth, who work in another city
    welfare: Array  # [skill, area, city] of birth, the mean of (3.6)
    capital: Array  # [area, city], payments for equipment
    income: Array  # [node], of labour
    price_index: Array  # [node]
    sales: Array  # [sector, node]
    spending: Array  # [sector, node]
    exports: Array  # [traded sector, city], to the world
    imports: Array  # [traded sector, city], from the world
    own_share: Array  # [traded sector, node], of spending


def report(
    p: Parameters, f: Fundamentals, s: Structure, unknowns: Unknowns
) -> tuple[Equilibrium, float, float]:
    """The equilibrium, its residual, and its Walras error.

    The last is the largest error in a node's balance of payments, which the solver never uses.
    """
    share, size = f.input_share, f.born.shape[-1]
    # Equipped labour (3.29), unit costs (3.18) and consumers' prices (3.4).
    equipped = Technology(f.skilled_weight, f.equipped_weight, p)(
        unknowns.wage, unknowns.price[EQUIPMENT, :-1]
    )
    labor = np.column_stack([equipped.price[AREA_OF], np.repeat(unknowns.world_wage, len(AREA_OF))])
    wage, price = np.exp(unknowns.wage) * s.staffed, np.exp(unknowns.price)
    partial = np.exp(labor) ** share[LABOR] * (price[:, None] ** share[:SERVICES]).prod(0)
    efficiency = np.exp(f.productivity)
    services = (partial[SERVICES] / efficiency[SERVICES]) ** (1 / (1 - share[SERVICES, SERVICES]))
    cost = partial * services ** share[SERVICES]
    price_index = (np.vstack([price, services]) ** f.consumption).prod(0)

    # Where people work, and what is spent in each city once they remit (3.16).
    real_amenity = np.exp(f.amenity) / price_index[:-1]
    appeal = wage * real_amenity ** (1 - p.remittances)
    workers, pay, movers, by_home, best = _migration(p, f, appeal, wage)
    # Those born where nobody of their skill works have no amenity there: it is a constant of one.
    at_home = np.where(s.staffed, real_amenity, 1 / price_index[:-1]) ** p.remittances
    income = np.append(pay.sum((0, 1)), f.world_labor * np.exp(unknowns.world_wage))
    remitted = p.remittances * np.append(income[:-1] - by_home, 0)
    eaten = f.consumption * (income - remitted - f.surplus)

    # Services are sold where they are made. Spending on each good (3.34) includes equipment.
    traded = np.exp(unknowns.sales) * s.made
    demand = eaten[SERVICES] + (share[SERVICES, :SERVICES] * traded).sum(0)
    sales = np.vstack([traded, demand / (1 - share[SERVICES, SERVICES])])
    added = share[LABOR] * sales
    factors = np.stack([added[area == AREA_OF, :-1].sum(0) for area in range(2)])
    capital = equipped.capital_share * factors
    spending = eaten + (share[:LABOR] * sales).sum(1)
    spending[EQUIPMENT, :-1] += capital.sum(0)

    errors = [
        relative_error(equipped.labor_share * factors, pay).max(),  # labour markets (3.33)
        relative_error(added[:, -1].sum(keepdims=True), income[-1:]).max(),
    ]
    exports, imports = np.zeros((2, SERVICES, size))
    own_share, balance = np.zeros_like(traded), np.zeros(size + 1)
    for sector in range(SERVICES):
        flows = np.exp(-p.theta * f.trade.between_nodes(sector))
        flows *= (efficiency[sector] / cost[sector])[:, None] ** p.theta
        access = flows.sum(0)
        own_share[sector] = ratio(flows.diagonal(), access)
        flows *= ratio(spending[sector], access)  # shares (3.24) times spending
        offered = s.offered[sector]
        prices = relative_error(access[offered] ** (-1 / p.theta), price[sector, offered])  # (3.26)
        errors += [
            prices.max(initial=0),
            relative_error(flows.sum(1), traded[sector]).max(),
        ]  # (3.32)
        exports[sector], imports[sector] = flows[:-1, -1], flows[-1, :-1]
        balance += flows.sum(1) - flows.sum(0)

    state = Equilibrium(
        fundamentals=f,
        wage=wage,
        workers=workers,
        pay=pay,
        movers=movers,
        welfare=at_home * best * (f.born > 0),
        capital=capital,
        income=income,
        price_index=price_index,
        sales=sales,
        spending=spending,
        exports=exports,
        imports=imports,
        own_share=own_share,
    )
    walras = np.abs(balance - remitted - f.surplus) / sales.sum(0)
    return state, float(np.max(errors)), float(walras.max())


def _migration(p: Parameters, f: Fundamentals, appeal: Array, wage: Array) -> tuple[Array, ...]:
    """Fan (3.9)-(3.14): workers, pay, movers, pay by city of birth, and the mean of (3.11)."""
    workers, pay, movers, by_home, best = np.zeros((5, *f.born.shape))
    for e, epsilon in enumerate(p.epsilon):
        mean, cost = mean_draw(p.shapes[e]), np.exp(f.migration.move[e])
        weights = cost**-epsilon
        # Nobody makes a closed move, so its cost multiplies zero.
        cost[np.isinf(cost)] = 0
        for home in range(2):
            worth = appeal[e] * np.exp(-f.migration.switch[e, home])  # [area, city]
            access = weights @ (worth**epsilon).sum(0)
            best[e, home] = mean * access ** (1 / epsilon)
            leaving = weights * ratio(f.born[e, home], access)[:, None]
            for area in range(2):
                flows = leaving * worth[area] ** epsilon
                workers[e, area] += flows.sum(0)
                movers[e, home] += flows.sum(1) - flows.diagonal()
                flows *= cost
                per_draw = ratio(wage[e, area], worth[area])
                pay[e, area] += best[e, home] @ flows * per_draw
                by_home[e, home] += best[e, home] * (flows @ per_draw)
    return workers, pay, movers, by_home.sum((0, 1)), best
