"""The equilibrium of Definition 2 as one flat system, for all countries at once."""

from typing import NamedTuple

import numpy as np

from entrepot._arrays import Array, ratio
from entrepot.modeling.regions import blocs
from entrepot.modeling.unknowns import Packing
from entrepot.models.offshore_rd.economy.primitives import Fundamentals
from entrepot.models.offshore_rd.equations.allocation import Allocation, Supply, allocate
from entrepot.models.offshore_rd.equations.research import CLOSED, Entry, entry_at
from entrepot.models.offshore_rd.equations.selling import demand_constant
from entrepot.models.offshore_rd.solve.ranks import RANK_WEIGHT, first_ranks, rank_step, supply
from entrepot.models.offshore_rd.spec.parameters import Parameters

_NAMES = ("wage", "spending", "price index", "supply of researchers", "entry of foreign centres")


class Trial(NamedTuple):
    wage: Array
    spending: Array
    price_index: Array
    entry: Entry
    supply: Supply
    demand: Array
    trade: Array  # [producer, destination]
    allocation: Allocation


class EntryScale:
    """A coordinate for each host's cutoff, along which neither it nor entry moves fast.

    The firms of a large country can swamp a small host when its cutoff falls by a thousandth. The
    coordinate adds up the fall in the cutoff and the growth in centres. It only relabels the
    cutoff, so the table that defines it has no bearing on the solution.
    """

    def __init__(self, p: Parameters, f: Fundamentals) -> None:
        hosts = len(f.regions)
        tops = entry_at(f, np.zeros(hosts)).reach
        marks = np.where(tops > CLOSED, tops, f.management.high[:, 0]).T
        cutoffs = (marks[:, :, None] - np.r_[0, 4.0 ** np.arange(-7, 2)]).reshape(hosts, -1)
        cutoffs = np.hstack([cutoffs, np.tile([-50.0, 50.0], (hosts, 1))])
        self.cutoffs = -np.sort(-cutoffs, axis=1)
        entrants = np.array(
            [f.workers @ f.management.within(tops[:, [i]] - self.cutoffs[i]) for i in range(hosts)]
        )
        weight = 10 * p.rd_fixed_cost / p.firm_size  # about an entrant's size over a firm's
        self.marks = 0.3 * np.log1p(weight * entrants / f.workers[:, None]) - self.cutoffs

    def cutoff(self, coordinate: Array) -> Array:
        return _interpolate(coordinate, self.marks, self.cutoffs)

    def coordinate(self, cutoff: Array) -> Array:
        return _interpolate(-cutoff, -self.cutoffs, self.marks)


def _interpolate(x: Array, xs: Array, ys: Array) -> Array:
    rows = np.arange(len(x))
    right = np.clip((xs < x[:, None]).sum(1), 1, xs.shape[1] - 1)
    x0, x1, y0, y1 = xs[rows, right - 1], xs[rows, right], ys[rows, right - 1], ys[rows, right]
    return y0 + (x - x0) / (x1 - x0) * (y1 - y0)


class EquilibriumSystem:
    """Five unknowns a country, as in `_NAMES`, and then the matching function at every node.

    Spending and the price index are relative to the wage, which moves to balance payments. The
    market for production workers then clears without being asked to. Each bloc of countries that
    goods connect holds its wage bill, at full employment, to that at `anchor`.
    """

    def __init__(self, p: Parameters, f: Fundamentals, anchor: Array) -> None:
        self.p, self.f, self.n = p, f, len(f.regions)
        self.sites = (f.productivity / f.production_cost) ** p.delta
        self.routes = f.trade_cost**-p.delta
        self.bloc = blocs(np.isfinite(f.trade_cost) | np.isfinite(f.production_cost))
        self.together = self.bloc[:, None] == self.bloc
        self.abroad = self.together & ~np.eye(self.n, dtype=bool)
        self.open = self.abroad.any(1)
        self.wage_bill = self.together @ (anchor * f.workers)
        self.scale = EntryScale(p, f)
        self.packing = Packing(
            {f"the {name}": [f.regions] for name in _NAMES}
            | {"the matching function": [f.regions, range(2 * p.grid + 1)]}
        )
        self.size, self.name = self.packing.size, self.packing.name

    @staticmethod
    def count(p: Parameters, countries: int) -> int:
        """The number of unknowns."""
        return countries * (len(_NAMES) + 2 * p.grid + 1)

    def pack(
        self, wage: Array, spending: Array, price: Array, level: Array, cutoff: Array, ranks: Array
    ) -> Array:
        prices = np.log([wage, spending / wage, price / wage]).ravel()
        return np.concatenate([prices, level, self.scale.coordinate(cutoff), ranks.ravel()])

    def guess(self) -> Array:
        """A start for an economy that has no solved neighbour."""
        f, ones = self.f, np.ones(self.n)
        varieties = f.workers / self.p.firm_size * f.management.moment(1)[:, 0]
        price = varieties ** (1 / (1 - self.p.sigma)) / f.productivity
        level = ones * (-3.0 if self.p.researcher_share is None else 0.0)
        cutoff = f.management.high[:, 0]
        return self.pack(ones, 1.2 * f.workers, price, level, cutoff, first_ranks(self.p, self.n))

    def trial(self, x: Array) -> Trial:
        p, f = self.p, self.f
        *core, ranks = self.packing.split(x)
        wage, spending, price = np.exp([core[0], core[0] + core[1], core[0] + core[2]])
        sites = self.sites * wage**-p.delta
        access = sites @ self.routes  # Ψ
        demand = access ** ((p.sigma - 1) / p.delta) * (
            demand_constant(p) * price ** (p.sigma - 1) * spending
        )
        entry = entry_at(f, self.scale.cutoff(core[4]))
        offered = supply(p, f, wage, core[3], ranks)
        made = allocate(p, f, demand, wage, entry, offered)
        trade = self.routes * (sites.T @ ratio(made.sales, access))  # (1.14)
        return Trial(wage, spending, price, entry, offered, demand, trade, made)

    def __call__(self, x: Array) -> tuple[Array, float]:
        p, t = self.p, self.trial(x)
        made, found = t.allocation, t.allocation.research
        # Profits that no goods can carry home are spent where they are made.
        kept = (made.profit * self.together).sum(1) + (made.profit * ~self.together).sum(0)
        income = t.wage * t.supply.producers + found.spending.sum(0) + kept  # (1.16)

        goods = p.cost_share * t.trade * self.abroad
        paid = goods + (made.sales / p.sigma - made.marketing + made.profit) * self.abroad
        receipts, payments = paid.sum(1), paid.sum(0)
        balance = np.log(np.where(self.open, ratio(receipts, payments, np.inf), 1.0))
        in_goods = ratio(goods.sum(1), receipts) + ratio(goods.sum(0), payments)
        rise = balance / (1 + 0.6 * p.delta * in_goods)
        bill = t.wage * self.f.workers
        total = self.together @ bill
        drift = np.log(self.wage_bill / total)

        gaps = np.array(
            [
                balance,
                np.log(income / t.spending),
                np.log(t.spending / made.sales.sum(0)),  # (1.12)
                np.log(found.hired[:, 0] / t.supply.researchers),
                found.entry_gap - np.log(t.wage),  # (1.9)
            ]
        )
        ranks = rank_step(found, self.packing.split(x)[-1])
        steps = gaps * np.array([1, 1, 1 / p.least_kappa_p, 0.6, 0.7])[:, None]
        steps[0] = rise - self.together @ (bill * rise) / total + drift
        error = max(np.abs(gaps).max(), np.abs(drift).max(), np.abs(ranks).max() / RANK_WEIGHT)
        return np.concatenate([steps.ravel(), ranks.ravel()]), float(error)
