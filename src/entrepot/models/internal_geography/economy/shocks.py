"""What each kind of shock does to the fundamentals."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from entrepot._arrays import Array, Index, Mask
from entrepot.errors import StudyError
from entrepot.modeling.shocks import Axis, Shock, across_borders, apply, codes, pick
from entrepot.models.internal_geography.economy.geography import Geography
from entrepot.models.internal_geography.economy.observed import RURAL, URBAN
from entrepot.models.internal_geography.economy.primitives import EXPORT, IMPORT, Fundamentals
from entrepot.models.internal_geography.spec.parameters import (
    AREAS,
    SECTORS,
    SKILLS,
    TRADED,
    Parameters,
)

_ENDS = {"origin": 1, "destination": 2}


def shocked(
    geo: Geography, p: Parameters, fundamentals: Fundamentals, shocks: Sequence[Shock]
) -> Fundamentals:
    """The fundamentals after the shocks, which apply in order."""
    changes = _Changes(geo, p)
    for shock in shocks:
        change: Callable[[Shock, Fundamentals], Fundamentals] = getattr(changes, shock.kind)
        fundamentals = change(shock, fundamentals)
    return fundamentals


def _changed(
    shock: Shock, axes: Sequence[Axis], values: Array, country: Index | None = None
) -> Array:
    """`values` after the shock. With `country`, the last two axes are the ends of a border cost."""
    cells = pick(shock, axes)
    if country is not None:
        cells = across_borders(shock, cells, _ENDS, np.arange(len(country)), country)
    apply(shock, cells, values)
    return values


def _log_factor(shock: Shock, axes: Sequence[Axis], country: Index | None = None) -> Array:
    shape = [len(next(iter(known.values()))) for axis in axes for known in axis.values()]
    return np.log(_changed(shock, axes, np.ones(shape), country))


class _Changes:
    """One method for each kind of shock."""

    def __init__(self, geo: Geography, p: Parameters) -> None:
        self.geo, self.p = geo, p
        self.skill = {"skill": codes(SKILLS)}
        self.border = np.full((1, *geo.neighbours.shape), p.trade_other_province)
        self.points = np.zeros((len(SKILLS), geo.size))

    @cached_property
    def nodes(self) -> dict[str, Mask]:
        geo = self.geo
        provinces = [*(geo.provinces[i] for i in geo.province), geo.world]
        return codes([*geo.cities, geo.world], provinces, [*[geo.country] * geo.size, geo.world])

    @cached_property
    def cities(self) -> dict[str, Mask]:
        return {name: mask[:-1] for name, mask in self.nodes.items() if name != self.geo.world}

    def trade_cost(self, shock: Shock, f: Fundamentals) -> Fundamentals:
        sector = {"sector": codes(TRADED)}
        if not any(shock.names(end) for end in _ENDS):
            border = f.trade.border + _log_factor(shock, [sector])[:, None]
            return replace(f, trade=replace(f.trade, border=border))
        country = (np.arange(self.geo.size + 1) == self.geo.size).astype(int)
        change = _log_factor(shock, [sector, *({end: self.nodes} for end in _ENDS)], country)
        if change[:, -1, -1].any():
            raise StudyError(f"{shock.label}: {self.geo.world} has no internal trade cost.")
        border = f.trade.border.copy()
        border[EXPORT] += change[:, :-1, -1]
        border[IMPORT] += change[:, -1, :-1]
        inland = change[:, :-1, :-1]
        route = f.trade.route + (inland[:1] if (inland == inland[0]).all() else inland)
        return replace(f, trade=replace(f.trade, route=route, border=border))

    def provincial_border(self, shock: Shock, f: Fundamentals) -> Fundamentals:
        """Section B.3.5. The further cost of leaving a large region stays."""
        geo, old = self.geo, self.border.copy()
        provinces = codes(geo.provinces, [geo.country] * len(geo.provinces))
        axes = [{"": codes(["all"])}, *({end: provinces} for end in _ENDS)]
        new = _changed(shock, axes, self.border, np.arange(len(geo.provinces)))
        change = np.subtract(new, old, out=np.zeros_like(old), where=np.isfinite(old))[0]
        np.fill_diagonal(change, 0)
        return replace(f, trade=replace(f.trade, route=f.trade.route + geo.by_cities(change)))

    def migration_cost(self, shock: Shock, f: Fundamentals) -> Fundamentals:
        axes = [self.skill, *({end: self.cities} for end in _ENDS)]
        return self._moves(f, _log_factor(shock, axes, np.arange(self.geo.size)))

    def hukou_reform(self, shock: Shock, f: Fundamentals) -> Fundamentals:
        """Fan (B.8): each point lowers the log cost of entering a city by its effect over ε."""
        if shock.mode != "value":
            raise StudyError(f"{shock.label} takes the points added to the index as its 'value'.")
        old = self.points.copy()
        new = _changed(shock, [self.skill, {"destination": self.cities}], self.points)
        if np.isinf(new).any():
            raise StudyError(f"{shock.label} must add a finite number of points.")
        change = -self.p.hukou_effect * (new - old) / np.array(self.p.epsilon)[:, None]
        return self._moves(f, change[:, None])

    def rural_urban_cost(self, shock: Shock, f: Fundamentals) -> Fundamentals:
        switch = f.migration.switch.copy()
        switch[:, RURAL, URBAN] += _log_factor(shock, [self.skill, {"destination": self.cities}])
        return replace(f, migration=replace(f.migration, switch=switch))

    def productivity(self, shock: Shock, f: Fundamentals) -> Fundamentals:
        change = _log_factor(shock, [{"sector": codes(SECTORS)}, {"region": self.nodes}])
        return replace(f, productivity=f.productivity + change)

    def amenity(self, shock: Shock, f: Fundamentals) -> Fundamentals:
        change = _log_factor(shock, [self.skill, {"area": codes(AREAS)}, {"region": self.cities}])
        return replace(f, amenity=f.amenity + change)

    def _moves(self, f: Fundamentals, change: Array) -> Fundamentals:
        """Add to the costs between different cities: staying is always free."""
        move = f.migration.move + np.where(np.eye(self.geo.size), 0, change)
        return replace(f, migration=replace(f.migration, move=move))
