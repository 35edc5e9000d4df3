"""The sizes and activities of one country's own firms: the moments of Fan's (2017) Table 1.2."""

import numpy as np

from entrepot._arrays import Array, ratio
from entrepot.models.offshore_rd.equations import Equilibrium
from entrepot.models.offshore_rd.equations.research import high_draw, log_output
from entrepot.models.offshore_rd.equations.selling import least_draws
from entrepot.models.offshore_rd.spec.parameters import Parameters

# The power law is the slope of log rank on log employment at these sizes.
SIZES = np.array([5.0, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10000])
_TYPES = 120


def at_efficiency(e: Equilibrium, host: int, efficiency: Array, values: Array) -> Array:
    """`values` [host, node] at any log efficiencies in one host."""
    return np.interp(efficiency, e.allocation.research.efficiency[host], values[host])


def variety_profit(e: Equilibrium, host: int, s: Array) -> Array:
    """(1.2), at s = (zᴾ)^(σ−1)."""
    fee = e.fundamentals.marketing_cost * e.wage
    return np.maximum(s[..., None] * e.demand[host] - fee, 0).sum(-1)


def varieties(p: Parameters, e: Equilibrium, host: int, efficiency: Array) -> Array:
    """(1.4), for a centre whose profit per variety is one."""
    found = e.allocation.research
    talent, wage = (at_efficiency(e, host, efficiency, v) for v in (found.talent, found.wage))
    output = log_output(p, efficiency, talent) + p.gamma * (np.log(p.gamma) - wage)
    return np.exp(output / (1 - p.gamma))


def firm_moments(p: Parameters, e: Equilibrium, host: int) -> dict[str, float]:
    """Over all its firms, some of which sell nothing. Employment is that at home."""
    f, found = e.fundamentals, e.allocation.research
    firms, least = f.management[[host]], least_draws(p)
    shape, power = p.kappa_p / (p.sigma - 1), p.gamma / (1 - p.gamma)
    edges = np.linspace(firms.low[0, 0], firms.high[0, 0], _TYPES + 1)
    mass, z = -np.diff(firms.above(edges)[0]), (edges[1:] + edges[:-1]) / 2
    chance = high_draw(p, z)[:, None]

    def exceed(s: Array) -> Array:
        """The share of firms above thresholds on s, which are [type, threshold] or the last."""
        low, high = (np.minimum(1, (bound / s) ** shape) for bound in least)
        return mass @ ((1 - chance) * low + chance * high)

    fee = f.marketing_cost * e.wage
    cutoffs = np.maximum(ratio(fee, e.demand[host], np.inf), 1.0)  # (1.1)
    first = cutoffs.min()
    marks = np.r_[cutoffs[np.isfinite(cutoffs)], least[1]]
    s = np.r_[first * np.exp(16 * np.linspace(0, 1, 400) ** 2), marks, marks * (1 + 1e-9)]
    s = np.sort(np.maximum(s, first))
    served = s[:, None] > cutoffs
    made_here = ratio(e.flows[host, host], e.flows[host].sum(0))
    costs = (p.sigma - 1) * s * (served @ (e.demand[host] * made_here)) + served[:, host] * fee[
        host
    ]
    profit = variety_profit(e, host, s)
    researchers = p.gamma * profit / np.exp(at_efficiency(e, host, z, found.wage))[:, None]
    workers = (
        varieties(p, e, host, z)[:, None] * profit**power * (researchers + costs / e.wage[host])
    )

    # Employment to the power 1 − γ is nearly linear in s.
    needed = np.array(
        [np.interp(SIZES ** (1 - p.gamma), row, s) for row in workers ** (1 - p.gamma)]
    )
    larger = dict(zip(SIZES, exceed(needed), strict=True))

    middle, step = np.sqrt(s[1:] * s[:-1]), np.diff(np.log(s))
    density = 1 - chance + chance * least[1] ** shape * (middle > least[1])
    height = workers * shape * s**-shape
    beyond = height[:, -1:] * density[:, -1:] / (shape - 1 - power)
    parts = np.hstack([(height[:, 1:] + height[:, :-1]) / 2 * step * density, beyond])
    tail = parts[:, ::-1].cumsum(1)[:, ::-1]
    from_500 = needed[:, list(SIZES).index(500)]
    in_large = np.array([np.interp(at, s, row) for at, row in zip(from_500, tail, strict=True)])

    entrants = found.centres[:, host].sum() * p.firm_size / f.workers[host]
    return {
        "exporter_share": exceed(np.delete(cutoffs, host).min(keepdims=True))[0],
        "affiliate_share": entrants / (entrants + 1),
        "under_20": 1 - larger[20],
        "under_100": 1 - larger[100],
        "employment_over_500": mass @ in_large / (mass @ tail[:, 0]),
        "power_law": -np.polyfit(np.log(SIZES), np.log(list(larger.values())), 1)[0],
    }
