"""The tariffs that `optimal_tariff` shocks leave to countries to choose."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from entrepot._arrays import Array, Index, Mask
from entrepot.errors import StudyError, suggest
from entrepot.input_output.economy.observed import Economy
from entrepot.input_output.economy.shocks import Fundamentals, link_cells
from entrepot.modeling.shocks import Shock, apply

_SPLITS = ("sector", "origin")


@dataclass(frozen=True)
class Instruments:
    """An instrument is one rate that a country sets on a group of links."""

    links: Mask  # [sector, origin, destination]
    of_link: Index  # the instrument of each of those links
    player: Index  # [instrument]: its country, as a number
    highest: Array  # [instrument]: the log of one plus its highest rate
    names: tuple[str, ...]

    def total(self, values: Array) -> Array:
        """Sum [sector, origin, destination] over each instrument's links."""
        return np.bincount(self.of_link, values[self.links])

    def setting(self, fundamentals: Fundamentals, log_gross: Array) -> Fundamentals:
        tariff = fundamentals.tariff.copy()
        tariff[self.links] = np.expm1(log_gross)[self.of_link]
        return replace(fundamentals, tariff=tariff)


def make_instruments(economy: Economy, shocks: Sequence[Shock], trade: Array) -> Instruments:
    """Group the imports that the shocks pick, of which only those with `trade` matter."""
    geo, ceiling = economy.geography, np.zeros_like(trade)
    group = np.full((4, *trade.shape), -1)  # the shock, the importing country, sector and partner
    for number, shock in enumerate(shocks):
        if shock.strength != 1:
            raise StudyError(f"{shock.label} has no strength: a tariff is optimal or it is not.")
        if "by" in shock.excepted:
            raise StudyError(f"{shock.label}: `by` lists what the rates vary by, without `except`.")
        by = shock.keys.get("by", ())
        for key in sorted(set(by) - set(_SPLITS)):
            raise StudyError(
                f"{shock.label}: rates cannot vary by '{key}'. {suggest(key, _SPLITS)}"
            )
        cells = link_cells(economy, shock, duty=True)
        cells = cells.where((trade * geo.abroad)[cells.positions] > 0).listed()
        if cells.empty:
            raise StudyError(f"{shock.label} picks no open link with imports from abroad.")
        apply(shock, cells, ceiling)
        sector, origin, destination = cells.positions
        group[:, sector, origin, destination] = np.broadcast_arrays(
            number,
            geo.country_of[destination],
            sector if "sector" in by else -1,
            geo.country_of[origin] if "origin" in by else -1,
        )
    links = group[0] >= 0
    groups, of_link = np.unique(group[:, links], axis=1, return_inverse=True)
    highest = np.full(groups.shape[1], np.inf)
    np.minimum.at(highest, of_link.ravel(), np.log1p(ceiling[links]))
    countries = np.unique(geo.countries)
    names = tuple(
        f"the tariff of {countries[player]}"
        + f" on {geo.sectors[sector]}" * int(sector >= 0)
        + f" from {countries[partner]}" * int(partner >= 0)
        for _, player, sector, partner in groups.T
    )
    return Instruments(links, of_link.ravel(), groups[1], highest, names)
