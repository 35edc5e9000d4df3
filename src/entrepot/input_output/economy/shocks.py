"""What scenarios change: tariffs, trade costs, migration costs and productivity."""

import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

import numpy as np

from entrepot._arrays import Array, Mask
from entrepot.errors import StudyError, suggest
from entrepot.input_output.economy.observed import REGIMES, Economy, Geography
from entrepot.modeling.shock_names import Labels
from entrepot.modeling.shocks import (
    Axis,
    Cells,
    Sectors,
    Shock,
    across_borders,
    apply,
    codes,
    pick,
    warn_of_services,
)


@dataclass(frozen=True)
class Fundamentals:
    """Tariffs in levels, and the rest as ratios to the base year. An infinite cost is no link."""

    tariff: Array  # [sector, origin, destination]
    trade_cost: Array  # the same axes
    migration_cost: Array  # [home, sector, province]; divides the paper's τ
    productivity: Array  # [sector, node]; multiplies every firm's draw there
    export_tax: Array | None = None  # the rate, on the axes of trade. The data have none

    def delivery_cost(self, economy: Economy, cells: Any = ...) -> Array:
        """The change in taxes and iceberg costs together, on some cells or on all."""
        cost = 1 + self.tariff[cells]
        cost /= 1 + economy.tariff[cells]
        cost *= self.trade_cost[cells]
        if self.export_tax is not None:
            cost *= 1 + self.export_tax[cells]
        return cost

    def log_delivery_cost(self, economy: Economy, cells: Any) -> Array:
        cost = self.delivery_cost(economy, cells)
        return np.log(cost, out=np.zeros(cost.shape), where=cost != 1)

    def export_tax_on(self, trade: Array) -> Array:
        """The part of each flow's value at the border that its exporter's government keeps."""
        if self.export_tax is None:
            return np.zeros_like(trade)
        return trade * self.export_tax / (1 + self.export_tax)

    def cost_to_power(self, economy: Economy, cells: Any, exponent: Array | float) -> Array:
        """That change raised to a power. Most scenarios leave most cells alone."""
        cost = self.delivery_cost(economy, cells)
        return np.power(cost, exponent, out=cost, where=cost != 1)

    def part_way(self, economy: Economy, progress: float) -> "Fundamentals":
        """A point on the path from the base year (0) to these fundamentals (1, excluded)."""

        def cost(whole: Array) -> Array:
            return np.where(np.isinf(whole), (1 - progress) ** -0.5, whole**progress)

        gross = (1 + economy.tariff) ** (1 - progress) * (1 + self.tariff) ** progress
        return Fundamentals(
            gross - 1,
            cost(self.trade_cost),
            cost(self.migration_cost),
            self.productivity**progress,
            None if self.export_tax is None else (1 + self.export_tax) ** progress - 1,
        )


# A shock of a model's own, which changes the arrays in place.
Handler = Callable[[Shock, Fundamentals], None]


def shocked(
    economy: Economy, shocks: Sequence[Shock] = (), own: Mapping[str, Handler] | None = None
) -> Fundamentals:
    """The base year's fundamentals after each shock in turn."""
    new = Fundamentals(
        tariff=economy.tariff.copy(),
        trade_cost=np.ones_like(economy.trade),
        migration_cost=np.ones_like(economy.workers),
        productivity=np.ones_like(economy.labor_share),
    )
    arrays = {name: array for name, array in vars(new).items() if array is not None}
    for shock in shocks:
        if own and shock.kind in own:
            own[shock.kind](shock, new)
        elif shock.kind in arrays:
            names = economy.geography, economy.goods
            cells = shock.remembered(names, partial(_cells, economy, shock))
            scales_rate = shock.kind == "tariff" and shock.mode == "factor" and shock.amount
            if scales_rate and shock.amount != np.inf and not new.tariff[cells.index].any():
                shock.warn("a factor multiplies the rates, which are all zero here. Give a value.")
            apply(shock, cells, arrays[shock.kind])
        else:
            hint = suggest(shock.kind, [*arrays, *(own or ())])
            raise StudyError(f"unknown shock '{shock.kind}'. {hint}")
    if new.tariff.max() == np.inf:
        prohibitive = np.isinf(new.tariff)
        new.tariff[prohibitive] = economy.tariff[prohibitive]  # so that no rate is reported as cut
        new.trade_cost[prohibitive] = np.inf
    if new.tariff.min() <= -1:
        raise StudyError("the shocks leave a tariff at -100% or below, where goods are free.")
    return new


def link_cells(economy: Economy, shock: Shock, duty: bool, processing: bool = False) -> Cells:
    """The cells of [sector, origin, destination] that a border cost picks.

    A `duty` spares imports for processing, unless it is levied on `processing` too.
    """
    geo, sectors = economy.geography, Sectors(economy.geography.sectors, economy.goods)
    region, regime = _places(geo)
    ends = {"origin": 1, "destination": 2}
    sides: list[Axis] = [{end: region, f"{end}_regime": regime} for end in ends]
    cells = pick(shock, [{"sector": sectors}, *sides])
    cells = across_borders(shock, cells, ends, geo.region_of, geo.country_of)
    if duty and not shock.lists("sector"):
        warn_of_services(shock, sectors, cells.picked[0].any(0) & economy.crossing)
    if duty and not (processing or shock.names("destination_regime")):
        return cells.where(~geo.is_processing[cells.positions[2]])
    return cells


def _cells(economy: Economy, shock: Shock) -> Cells:
    geo = economy.geography
    sector: Axis = {"sector": Sectors(geo.sectors, economy.goods)}
    if shock.kind == "migration_cost":
        if not geo.movers.stop:
            raise StudyError(
                f"{shock.label}: the economy has no provinces to migrate between. They need the "
                "table 'workers'."
            )
        province = codes(geo.regions[geo.movers], geo.countries[geo.movers])
        cells = pick(shock, [{"home": province}, sector, {"region": province}])
        each = np.arange(geo.provinces)
        return across_borders(shock, cells, {"home": 0, "region": 2}, each, each)
    if shock.kind == "productivity":
        region, regime = _places(geo)
        return pick(shock, [sector, {"region": region, "regime": regime}])
    return link_cells(economy, shock, duty=shock.kind == "tariff")


def nodes_of(geo: Geography, name: str, parameter: str) -> Mask:
    """The nodes of the region, country or bloc that a parameter names."""
    known = _places(geo)[0]
    try:
        labels = Labels(parameter, known, warn=logging.getLogger("entrepot").warning).of(name)
    except ValueError as error:
        raise StudyError(f"parameters: {error}") from None
    return np.any([known[label] for label in labels], axis=0)


@lru_cache(maxsize=1)
def _places(geo: Geography) -> tuple[dict[str, Mask], dict[str, Mask]]:
    """The nodes of each region or country, and of each regime."""
    region = codes(*([names[r] for r in geo.region_of] for names in (geo.regions, geo.countries)))
    return region, dict(zip(REGIMES, (~geo.is_processing, geo.is_processing), strict=True))
