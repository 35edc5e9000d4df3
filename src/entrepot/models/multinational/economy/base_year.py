"""What stays fixed in every solve, and the fundamentals that scenarios change."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from entrepot._arrays import Array
from entrepot.errors import DataError
from entrepot.modeling.regions import listed, position
from entrepot.modeling.shocks import Shock, among_regions, apply, codes
from entrepot.models.multinational.economy.observed import Economy
from entrepot.models.multinational.economy.three_way import ThreeWay
from entrepot.models.multinational.spec import SPEC
from entrepot.models.multinational.spec.parameters import Parameters


@dataclass(frozen=True)
class Fundamentals:
    """Measured at the wages, firms and employment of the setup's reference point."""

    plants: Array  # [home, host]; zero where the link is closed
    routes: Array  # [host, market]
    ideas: Array  # [home]: the change in T^e
    labor: Array  # [region]: the change in the labour force
    deficit: Array  # [region], at the reference point's world income

    def toward(self, goal: Self, progress: float, elasticity: float) -> Self:
        """Part of the way to `goal`, in logs. A link that closes costs 1/(1 − progress) more."""
        fading = (1 - progress) ** elasticity

        def blend(name: str) -> Array:
            old, new = getattr(self, name), getattr(goal, name)
            return np.where(new > 0, old ** (1 - progress) * new**progress, fading * old)

        moved = {name: blend(name) for name in ("plants", "routes", "ideas", "labor")}
        return replace(
            self, **moved, deficit=self.deficit + progress * (goal.deficit - self.deficit)
        )


@dataclass(frozen=True)
class Setup:
    """The reference point that changes are measured from. It need not be an equilibrium."""

    regions: tuple[str, ...]
    parameters: Parameters
    income: Array  # [region], as are the next two
    innovation_pay: Array
    production_pay: Array  # without marketing
    reference: Fundamentals
    economy: Economy | None = None  # the data, where the reference point is observed

    @property
    def innovation_share(self) -> Array:
        return self.innovation_pay / self.income


def observed_setup(economy: Economy, parameters: Parameters, flows: ThreeWay) -> Setup:
    """Incomes and deficits that make the data an equilibrium (B.10, step 1)."""
    p, spent = parameters, economy.trade.sum(0)
    innovation = p.profit_share * economy.production.sum(1)
    production = p.production_share * economy.trade.sum(1)
    income = innovation + production + p.marketing_share * spent
    if (poor := ~(income > 0)).any():
        raise DataError(f"{listed(economy.regions, poor)} has no income.")
    position(economy.regions, p.numeraire, "parameters.numeraire")
    ones = np.ones_like(income)
    reference = Fundamentals(flows.plants, flows.routes, ones, ones, spent - income)
    return Setup(economy.regions, p, income, innovation, production, reference, economy)


def shock_factors(regions: Sequence[str], shocks: Sequence[Shock]) -> dict[str, Array]:
    """For each kind of shock, what the shocks together multiply each cell by."""
    factor = {name: np.ones([len(regions)] * len(kind.keys)) for name, kind in SPEC.shocks.items()}
    for shock in shocks:
        cells = among_regions(shock, SPEC.shocks[shock.kind].keys, codes(regions))
        apply(shock, cells, factor[shock.kind])
    return factor


def shocked(setup: Setup, start: Fundamentals, shocks: Sequence[Shock]) -> Fundamentals:
    """The fundamentals after the shocks."""
    factor, elasticity = shock_factors(setup.regions, shocks), setup.parameters.location_elasticity
    with np.errstate(over="ignore", invalid="ignore"):  # the solver reports an overflow
        return replace(
            start,
            plants=start.plants
            * (factor["production_cost"] / factor["productivity"]) ** -elasticity,
            routes=start.routes * factor["trade_cost"] ** -elasticity,
            ideas=start.ideas * factor["innovation_productivity"],
            labor=start.labor * factor["labor"],
        )
