"""The solver's unknowns, as one vector and by name."""

from typing import NamedTuple

import numpy as np

from entrepot._arrays import Array
from entrepot.models.internal_geography.economy.geography import Geography
from entrepot.models.internal_geography.spec.parameters import AREAS, SKILLS, TRADED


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


def name_unknown(geo: Geography, position: int) -> str:
    wages = [f"the {s} {a} wage in {city}" for s in SKILLS for a in AREAS for city in geo.cities]
    goods = [
        f"the {what} of {sector} in {node}"
        for what in ("price", "sales")
        for sector in TRADED
        for node in (*geo.cities, geo.world)
    ]
    return [*wages, f"the wage in {geo.world}", *goods][position]


def log_or_zero(values: Array) -> Array:
    return np.log(np.where(values > 0, values, 1.0))
