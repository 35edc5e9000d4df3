"""What an equilibrium takes as given. A node is a city or, in the last place, the world."""

from dataclasses import dataclass, replace

import numpy as np

from entrepot._arrays import Array, Index
from entrepot.models.internal_geography.economy.geography import Geography
from entrepot.models.internal_geography.economy.observed import RURAL, URBAN
from entrepot.models.internal_geography.spec.parameters import (
    MIGRATION_TERMS,
    SKILLS,
    TRADE_TERMS,
    TRADED,
    Parameters,
)

EXPORT, IMPORT = 0, 1


@dataclass(frozen=True)
class TradeCosts:
    """In logs. Infinity closes a link."""

    route: Array  # [1 or traded sector, origin city, destination city]
    border: Array  # [export or import, traded sector, city], on top of the route to the port
    ports: Index  # [city, choice], of which each shipment takes the cheapest

    @classmethod
    def of(cls, geo: Geography, p: Parameters) -> "TradeCosts":
        foreign = np.array([*p.coefficients("foreign", TRADED).values()])
        route = geo.trade_cost(p.coefficients("trade", TRADE_TERMS))
        every = np.tile(np.flatnonzero(geo.is_port), (geo.size, 1))
        ports = every if p.port == "cheapest" else geo.port[:, None]
        return cls(route[None], np.tile(foreign[:, None], (2, 1, geo.size)), ports)

    def abroad(self) -> Array:
        """[export or import, traded sector, city] The whole cost to and from the world."""
        city = np.arange(len(self.ports))[:, None]
        legs = [self.route[:, city, self.ports], self.route[:, self.ports, city]]
        return np.stack(legs).min(-1) + self.border

    def between_nodes(self, sector: int) -> Array:
        """[origin node, destination node]"""
        cost = np.pad(self.route[sector % len(self.route)], (0, 1))
        cost[:-1, -1], cost[-1, :-1] = self.abroad()[:, sector]
        return cost


@dataclass(frozen=True)
class MigrationCosts:
    """In logs. A move costs the sum of its two parts."""

    move: Array  # [skill, home city, city]
    switch: Array  # [skill, home area, area, city]

    @classmethod
    def of(cls, geo: Geography, p: Parameters) -> "MigrationCosts":
        switch = np.zeros((2, 2, 2, geo.size))
        if p.mobility == "none":
            switch[:, RURAL, URBAN] = switch[:, URBAN, RURAL] = np.inf
            return cls(np.stack(2 * [np.where(np.eye(geo.size), 0, np.inf)]), switch)
        terms = [p.coefficients(skill, MIGRATION_TERMS) for skill in SKILLS]
        switch[:, RURAL, URBAN] = [[term["rural_urban"]] for term in terms]
        return cls(np.stack([geo.migration_cost(term) for term in terms]), switch)

    def weights(self, skill: int, epsilon: float) -> Array:
        """[home area and city, area and city] The cost to the power −ε."""
        move, switch = np.exp(-epsilon * self.move[skill]), np.exp(-epsilon * self.switch[skill])
        return (switch[:, None] * move[:, None]).reshape(2 * len(move), -1)


@dataclass(frozen=True)
class Fundamentals:
    born: Array  # [skill, area, city]
    amenity: Array  # [skill, area, city], log B; minus infinity where nobody works
    productivity: Array  # [sector, node], log T over θ; minus infinity where nothing is made
    skilled_weight: Array  # [area, city], the log odds of ηʰ
    equipped_weight: Array  # [area, city], the log odds of ηˡ
    input_share: Array  # [input, sector, node]
    consumption: Array  # [sector, node]
    world_labor: float
    surplus: Array  # [node], in money; it sums to zero
    trade: TradeCosts
    migration: MigrationCosts

    def toward(self, goal: "Fundamentals", progress: float) -> "Fundamentals":
        """These fundamentals, part of the way to `goal`."""

        def mix(old: Array, new: Array) -> Array:
            with np.errstate(invalid="ignore", divide="ignore"):
                change = np.where(old == new, 0, new - old)
                closing = -np.sign(change) * np.log1p(-progress)
                return old + np.where(np.isinf(change), closing, progress * change)

        trade, migration = goal.trade, goal.migration
        return replace(
            goal,
            amenity=mix(self.amenity, goal.amenity),
            productivity=mix(self.productivity, goal.productivity),
            surplus=mix(self.surplus, goal.surplus),
            trade=TradeCosts(
                mix(self.trade.route, trade.route),
                mix(self.trade.border, trade.border),
                trade.ports,
            ),
            migration=MigrationCosts(
                mix(self.migration.move, migration.move),
                mix(self.migration.switch, migration.switch),
            ),
        )
