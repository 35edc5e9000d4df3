"""The model's primitives in levels, and how shocks change them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from entrepot._arrays import Array
from entrepot.errors import StudyError
from entrepot.modeling.shocks import Shock, among_regions, apply, codes, pick
from entrepot.models.offshore_rd.economy.distributions import Pareto
from entrepot.models.offshore_rd.economy.observed import FOCUS
from entrepot.models.offshore_rd.spec import SPEC

# The shocks that multiply an array of the same name.
_ARRAYS = [name for name, kind in SPEC.shocks.items() if "like" not in kind.keys]


@dataclass(frozen=True)
class Fundamentals:
    """Iceberg costs are infinite where a link is closed."""

    regions: tuple[str, ...]
    workers: Array
    talent: Pareto
    management: Pareto
    productivity: Array  # Λ^(1/δ), [producer]
    trade_cost: Array  # τ, [producer, destination]
    production_cost: Array  # 1/φᴾ, [innovator, producer]
    rd_cost: Array  # 1/φᴿ, [owner, host]
    rd_fixed_cost: Array  # cᴿ, [host]
    marketing_cost: Array  # cᴹ, [destination]

    def toward(self, goal: "Fundamentals", progress: float) -> "Fundamentals":
        """Part of the way to `goal`. A link that closes does so gradually."""
        changes = {}
        for name in _ARRAYS:
            old, new = getattr(self, name), getattr(goal, name)
            with np.errstate(invalid="ignore", divide="ignore"):
                factor = np.where(np.isinf(new), np.float64(1 - progress) ** -0.5, 1.0)
                factor = np.where(np.isfinite(new) & (old > 0), (new / old) ** progress, factor)
            changes[name] = old * factor
        return replace(
            self,
            talent=self.talent.toward(goal.talent, progress),
            management=self.management.toward(goal.management, progress),
            **changes,
        )


def shocked(base: Fundamentals, shocks: Sequence[Shock], focus: int) -> Fundamentals:
    """The fundamentals after the shocks. The code `focus` stands for the country so placed."""
    known = codes(base.regions) | {FOCUS: np.arange(len(base.regions)) == focus}
    for shock in shocks:
        old = getattr(base, shock.kind)
        new: Any
        if isinstance(old, Pareto):
            new = _distribution(old, shock, known)
        else:
            keys, new = SPEC.shocks[shock.kind].keys, old.copy()
            apply(shock, among_regions(shock, keys, known), new)
            if len(keys) == 2 and (new.diagonal() != old.diagonal()).any():
                raise StudyError(
                    f"{shock.label} changes a country's cost with itself, which is one by "
                    "definition. Shock its productivity or its management instead."
                )
        base = replace(base, **{shock.kind: new})
    return base


def _distribution(old: Pareto, shock: Shock, known: dict) -> Pareto:
    """Give regions the distribution of the country that they are to be `like`, then scale it."""
    size = len(old.low)
    if shock.names("like"):
        cells = pick(shock, [{"region": known}, {"like": known}]).listed()
        regions, models = cells.positions
        if len(set(regions)) < len(regions):
            raise StudyError(f"{shock.label}: a region can be 'like' only one other.")
        if not 0 <= shock.strength <= 1:
            raise StudyError(f"{shock.label}: with 'like', the strength is between 0 and 1.")
        source = np.arange(size)
        source[regions] = models
        old = old.toward(old[source], shock.strength)
        cells = replace(cells, positions=(regions,))
    else:
        cells = pick(shock, [{"region": known}])
    scale = np.ones(size)
    apply(shock, cells, scale)
    shift = np.log(scale)[:, None]
    return Pareto(old.low + shift, old.high + shift, old.shape)
