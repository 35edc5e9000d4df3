"""The outcomes. The column `regime` holds the area, and `sector` the skill or the industry."""

from collections.abc import Iterator

import numpy as np

from entrepot._arrays import Array, ratio
from entrepot.modeling.outcomes import ALL, Block
from entrepot.models.internal_geography.economy.geography import Geography
from entrepot.models.internal_geography.economy.observed import AREA_OF, LABOR, URBAN
from entrepot.models.internal_geography.equations import Equilibrium
from entrepot.models.internal_geography.spec.parameters import AREAS, SECTORS, SKILLS, TRADED


def theil(income: Array, people: Array) -> tuple[float, float, float]:
    """The Theil index of the groups [skill, ...], and its parts between and within places.

    `income` is each group's total. Differences among a group's members do not count.
    """

    def divergence(part: Array, of_income: Array, of_people: Array) -> float:
        paid = part > 0
        return float(part[paid] @ np.log(of_income[paid] / of_people[paid]) / income.sum())

    place, residents = income.sum(0), people.sum(0)
    return (
        divergence(income, income / income.sum(), people / people.sum()),
        divergence(place, place / place.sum(), residents / residents.sum()),
        divergence(income, ratio(income, place), ratio(people, residents)),
    )


def real_pay(state: Equilibrium) -> Array:
    """[skill, area, city] Pay at the prices of the place of work."""
    return state.pay / state.price_index[:-1]


def openness(state: Equilibrium) -> float:
    """Exports plus imports over GDP, which is labour income."""
    return float((state.exports + state.imports).sum() / state.pay.sum())


def urban_share(state: Equilibrium) -> Array:
    """[city] The urban industries' share of payments to equipped labour."""
    added = (state.fundamentals.input_share[LABOR] * state.sales)[:, :-1]
    return added[AREA_OF == URBAN].sum(0) / added.sum(0)


def blocks(geo: Geography, state: Equilibrium, base: Equilibrium) -> list[Block]:
    """Welfare is by place of birth, and an index that is one in `base`."""
    places, born = (geo.country, *geo.cities), base.fundamentals.born

    def summed(values: Array) -> Array:
        """The total of the first axis, and that of the country, before their parts."""
        values = np.concatenate([values.sum(0, keepdims=True), values])
        return np.concatenate([values.sum(-1, keepdims=True), values], axis=-1)

    def by_group(name: str, top: Array, bottom: Array | None = None) -> Iterator[Block]:
        for area, where in ((ALL, np.s_[:]), *((a, np.s_[i : i + 1]) for i, a in enumerate(AREAS))):
            values = summed(top[:, where].sum(1))
            if bottom is not None:
                values = ratio(values, summed(bottom[:, where].sum(1)))
            yield Block(name, values, places, (ALL, *SKILLS), area)

    change = ratio(state.welfare, base.welfare)
    whole, between, within = theil(real_pay(state), state.workers)
    national = {
        "theil": whole,
        "theil_between": between,
        "theil_within": within,
        "openness": openness(state),
    }
    premium = ratio(state.wage[0], state.wage[1])
    return [
        *by_group("welfare", born * change, born),
        *by_group("baseline_gain", ratio(born, change), born),
        *by_group("real_wage", real_pay(state), state.workers),
        *by_group("wage", state.pay, state.workers),
        *by_group("employment", state.workers),
        *by_group("migrants", state.movers),
        *(Block("skill_premium", premium[a], geo.cities, regime=AREAS[a]) for a in range(2)),
        Block("price_index", state.price_index, (*geo.cities, geo.world)),
        Block("sales", summed(state.sales[:, :-1]), places, (ALL, *SECTORS)),
        Block("exports", summed(state.exports), places, (ALL, *TRADED)),
        Block("imports", summed(state.imports), places, (ALL, *TRADED)),
        *(Block(name, np.array([value]), places[:1]) for name, value in national.items()),
    ]
