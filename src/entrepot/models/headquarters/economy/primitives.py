"""The world's fundamentals in levels, and what shocks do to them."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from entrepot._arrays import Array, Index, Mask
from entrepot.errors import StudyError
from entrepot.modeling.regions import reachable
from entrepot.modeling.shocks import Shock, among_regions, apply, codes
from entrepot.models.headquarters.spec import SHOCKS
from entrepot.models.headquarters.spec.parameters import FIXED, ICEBERG, SHIPPING, Parameters

# The weight of headquarters, against the host, in each marketing cost.
_WEIGHED = {"iceberg_gravity": "marketing_cost", "fixed_gravity": "fixed_marketing_cost"}


@dataclass(frozen=True)
class Fundamentals:
    """An infinite cost is a closed link."""

    productivity: Array  # T^(1/θ) [home]
    labor: Array  # L [region]
    trade_cost: Array  # τ [destination, host]
    export_cost: Array  # E [destination, host]
    production_cost: Array  # γ [host, home]
    affiliate_cost: Array  # f [host, home]
    marketing_cost: Array  # ζ [destination, host, home]
    fixed_marketing_cost: Array  # Ξ [destination, host, home]
    deficit: Array  # absorption less income, at the calibration's world absorption [region]

    @property
    def open(self) -> Mask:
        """Where there are sales: [destination, host, home]."""
        shipped = np.isfinite(self.trade_cost + self.export_cost)[:, :, None]
        made = np.isfinite(self.production_cost + self.affiliate_cost)
        return shipped & made & np.isfinite(self.marketing_cost + self.fixed_marketing_cost)

    def part_way(self, end: "Fundamentals", progress: float, theta: float) -> "Fundamentals":
        """Geometric means, except that a closing link's cost^(−θ) falls in a straight line."""
        moved = {}
        for name in (field.name for field in fields(self) if field.name != "deficit"):
            old, new = getattr(self, name), getattr(end, name)
            with np.errstate(invalid="ignore"):
                mean = old ** (1 - progress) * new**progress
            moved[name] = np.where(np.isinf(new), old * (1 - progress) ** (-1 / theta), mean)
        return Fundamentals(**moved, deficit=self.deficit + progress * (end.deficit - self.deficit))


def estimated(p: Parameters, ties: Array, labor: Array) -> Fundamentals:
    """ζ (1.43), Ξ and E (1.47) from ties [destination, origin, term], with τ = γ = T = 1, f = 0."""
    size = len(labor)
    if not p.own_ties:
        ties = ties.copy()
        ties[np.eye(size, dtype=bool), 1:3] = 0.0

    def by_headquarters(names: tuple[str, ...], scale: float) -> Array:
        cost = np.exp(ties @ p.values(names) * scale * p.gravity)
        costs = np.repeat(cost[:, None, :], size, axis=1)
        if not p.host_gravity:
            costs[np.eye(size, dtype=bool)] = cost.diagonal()[:, None]
        return costs

    return Fundamentals(
        productivity=np.ones(size),
        labor=labor,
        trade_cost=np.ones((size, size)),
        export_cost=np.exp(ties[:, :, : len(SHIPPING)] @ p.values(SHIPPING)),
        production_cost=np.ones((size, size)),
        affiliate_cost=np.zeros((size, size)),
        marketing_cost=by_headquarters(ICEBERG, 1 / (p.sigma - 1)),
        fixed_marketing_cost=by_headquarters(FIXED, 1.0),
        deficit=np.zeros(size),
    )


def shocked(base: Fundamentals, regions: Sequence[str], shocks: Sequence[Shock]) -> Fundamentals:
    """The fundamentals after the shocks, which apply in order."""
    arrays = {field.name: getattr(base, field.name).copy() for field in fields(base)}
    weights = {kind: np.ones_like(base.marketing_cost) for kind in _WEIGHED}
    known, each = codes(regions), np.arange(len(regions))
    for shock in shocks:
        # A marketing cost is one of distance from headquarters. The others cross the host's
        # border: for the weights, that is footnote 14.
        far = 2 if shock.kind in _WEIGHED.values() else 1
        cells = among_regions(shock, SHOCKS[shock.kind].keys, known, far)
        apply(shock, cells, (arrays | weights)[shock.kind])
    for kind, name in _WEIGHED.items():
        if not np.isfinite(weights[kind]).all():
            raise StudyError(f"shock '{kind}' is a weight, so it must be finite.")
        own = getattr(base, name)
        local = own[:, each, each, None]
        arrays[name] *= (local / own) ** (1 - weights[kind])
    after = replace(base, **arrays)
    for axes, verb in (((1, 2), "buy"), ((0, 2), "produce")):
        if not (active := after.open.any(axes)).all():
            raise StudyError(
                f"after the shocks {regions[int(active.argmin())]} can {verb} nothing."
            )
    return after


def anchors(links: Mask, numeraire: int) -> Index:
    """For each region, the one whose absorption is held fixed in its part of the world.

    That is the numeraire, or the first region of a part that no link [region, region] joins to it.
    """
    joined = reachable(links | links.T)
    return np.where(joined[numeraire], numeraire, joined.argmax(1))
