"""The fundamentals under which the observed economy is an equilibrium (3.5.5, B.3.3, B.3.4).

Given sales and spending, gravity fixes each seller's cost-adjusted productivity. Prices follow from
that, costs from prices and wages, and productivity from costs, with no further iteration.
"""

import numpy as np

from entrepot._arrays import Array
from entrepot.errors import DataError
from entrepot.models.internal_geography.economy.observed import (
    AREA_OF,
    EQUIPMENT,
    LABOR,
    SERVICES,
    Economy,
)
from entrepot.models.internal_geography.economy.primitives import (
    Fundamentals,
    MigrationCosts,
    TradeCosts,
)
from entrepot.models.internal_geography.economy.production import Technology, factor_weights
from entrepot.models.internal_geography.economy.sales import Accounts, accounts
from entrepot.models.internal_geography.economy.scaling import attraction
from entrepot.models.internal_geography.equations import Unknowns
from entrepot.models.internal_geography.spec.parameters import TRADED, Parameters


def invert(economy: Economy, p: Parameters) -> tuple[Fundamentals, Unknowns, Accounts]:
    """The fundamentals, and the equilibrium that they give.

    Units are such that the world's wage and each good's geometric mean price over cities are the
    country's mean pay, so that no result depends on the currency. Log amenities average zero.
    """
    geo = economy.geography
    trade, migration = TradeCosts.of(geo, p), MigrationCosts.of(geo, p)
    books = accounts(economy, p, migration)
    wage, world_wage = log_or_zero(books.wage), np.log(books.pay.sum() / books.born.sum())
    reach, price = _gravity(books, trade, p.theta)
    unit = world_wage + np.log([[1.0], [1.0], [economy.equipment_price]])
    reach, price = reach - unit, price + unit

    weights = factor_weights(books.pay, books.capital, wage, price[EQUIPMENT, :-1], p)
    equipped = Technology(*weights, p)(wage, price[EQUIPMENT, :-1]).price
    labor = np.column_stack([equipped[AREA_OF], np.full(len(AREA_OF), world_wage)])
    share = np.repeat(economy.input_share, [geo.size, 1], axis=0).T.copy()
    cost = share[LABOR] * labor + np.einsum("ksn,kn->sn", share[:SERVICES], price)
    # Only price levels identify services' productivity. Without them the data give it.
    services = np.append(np.log(economy.service_productivity), 0.0)
    others = 1 - share[SERVICES, SERVICES]
    if economy.price_level is not None:
        implied = _service_prices(economy, books, price - world_wage)
        services[:-1] = cost[SERVICES, :-1] - others[:-1] * implied
    services += (cost[SERVICES] - services - others * world_wage)[:-1].mean()
    service_price = (cost[SERVICES] - services) / others
    cost += share[SERVICES] * service_price
    price_index = (books.consumption * np.vstack([price, service_price])).sum(0)[:-1]

    with np.errstate(divide="ignore"):
        real_wage = np.log(books.pull) / np.array(p.epsilon)[:, None, None]
    amenity = (real_wage - wage) / (1 - p.remittances) + price_index
    if p.mobility == "none":  # amenities then guide no choice, and are not identified
        amenity = np.where(books.pull > 0, 0.0, -np.inf)
    for of_skill, used in zip(amenity, books.pull > 0, strict=True):
        of_skill -= of_skill[used].sum() / max(used.sum(), 1)
    fundamentals = Fundamentals(
        born=books.born,
        amenity=amenity,
        productivity=np.vstack([reach + cost[:SERVICES], services]),
        skilled_weight=weights[0],
        equipped_weight=weights[1],
        input_share=share,
        consumption=books.consumption,
        world_labor=float(books.income[-1] / np.exp(world_wage)),
        surplus=books.surplus,
        trade=trade,
        migration=migration,
    )
    sales = log_or_zero(books.sales[:SERVICES])
    return fundamentals, Unknowns(wage, np.array([world_wage]), price, sales), books


def _service_prices(economy: Economy, books: Accounts, price: Array) -> Array:
    """[city] Log prices of services, averaging zero, at which (3.4) gives the price levels."""
    assert economy.price_level is not None
    share = books.consumption[SERVICES, :-1]
    for city in np.flatnonzero(share == 0):
        raise DataError(
            f"{economy.geography.cities[city]} consumes no services, so no price of them gives "
            "its price_level. Leave that column out."
        )
    gap = np.log(economy.price_level) - (books.consumption[:SERVICES] * price).sum(0)[:-1]
    return (gap - np.average(gap, weights=1 / share)) / share


def _gravity(books: Accounts, trade: TradeCosts, theta: float) -> tuple[Array, Array]:
    """[traded sector, node] Log productivity over unit cost, and log prices: Fan (3.24), (3.26)."""
    reach, price = np.full((2, len(TRADED), len(books.income)), -np.inf)
    for s, sector in enumerate(TRADED):
        if not books.sales[s].any():
            if books.spending[s].any():
                raise DataError(f"{sector} is used, but nobody makes it.")
            price[s] = 0
            continue
        weights = np.exp(-theta * trade.between_nodes(s)).T
        pull = attraction(weights, books.spending[s], books.sales[s], f"sales of {sector}")
        price[s] = -np.log(weights @ pull) / theta
        unit = price[s, :-1].mean()
        price[s] -= unit
        reach[s, pull > 0] = np.log(pull[pull > 0]) / theta + unit
    return reach, price


def log_or_zero(values: Array) -> Array:
    return np.log(np.where(values > 0, values, 1.0))
