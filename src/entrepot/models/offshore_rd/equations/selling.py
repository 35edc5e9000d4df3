"""What a variety earns, averaged over production efficiency (Fan 2017, 1.3.3 and 1.3.7).

With s = (zᴾ)^(σ−1), the profit (1.2) is piecewise linear in s, with a kink at each market's cutoff
(1.1). Its moments under a Pareto distribution are incomplete beta functions, so they are exact.
"""

from math import gamma as gamma_function
from typing import NamedTuple

import numpy as np
from scipy.special import beta, betainc

from entrepot._arrays import Array
from entrepot.models.offshore_rd.spec.parameters import Parameters


class Selling(NamedTuple):
    """Expectations over the low and the high draw. A centre's varieties grow as π^(γ/(1−γ))."""

    value: Array  # E π^(1/(1−γ)), [draw, innovator]
    margin: Array  # E π^(γ/(1−γ)) × sales over σ, [draw, innovator, destination]
    marketing: Array  # E π^(γ/(1−γ)) × marketing costs, on the same axes


def demand_constant(p: Parameters) -> float:
    """The constant in a variety's expected variable profit, above (1.1)."""
    return p.cost_share ** (p.sigma - 1) * gamma_function(1 - (p.sigma - 1) / p.delta) / p.sigma


def least_draws(p: Parameters) -> Array:
    """The lower bound of s in the low and the high draw."""
    return np.array([1.0, p.z_high ** (p.sigma - 1)])


def selling(p: Parameters, demand: Array, fee: Array) -> Selling:
    """`demand` [innovator, destination] is the variable profit at s = 1; `fee` is cᴹwᴾ."""
    n, least = len(fee), least_draws(p)
    power, shape = p.gamma / (1 - p.gamma), p.kappa_p / (p.sigma - 1)
    served = demand > 0
    # A closed market becomes a kink at which nothing changes, as are the two lower bounds.
    kinks, slope, offset = np.ones((n, n + 2)), np.zeros((n, n + 2)), np.zeros((n, n + 2))
    np.divide(fee, demand, out=kinks[:, :n], where=served)
    kinks[:, n + 1] = least[1]
    slope[:, :n], offset[:, :n] = demand, fee * served
    rows, order = np.arange(n)[:, None], np.argsort(kinks, axis=1)
    start = np.maximum(kinks[rows, order], 1.0)
    slope, offset = slope[rows, order].cumsum(1), offset[rows, order].cumsum(1)

    # Each stretch between kinks is its own line's tail from one end, less that from the other.
    pieces = _tails(slope, offset, start, power, shape)
    pieces[:, :, :-1] -= _tails(slope[:, :-1], offset[:, :-1], start[:, 1:], power, shape)
    tails = np.empty_like(pieces)
    tails[:, rows, order] = pieces[:, :, ::-1].cumsum(2)[:, :, ::-1]

    # [moment, draw, innovator, destination]: from the cutoff or the draw's bound, if higher.
    bounds = tails[:, :, n:].transpose(0, 2, 1)[..., None]
    sold = np.minimum(tails[:, None, :, :n], bounds) * (shape * least**shape)[:, None, None]
    margin, marketing = demand * sold[1], fee * served * sold[0]
    return Selling((margin - marketing).sum(2), margin, marketing)


def _tails(slope: Array, offset: Array, start: Array, power: float, shape: float) -> Array:
    """∫ (slope·s − offset)^power · s^(m − shape − 1) ds from `start` up, for m = 0 and 1."""
    line = slope * start
    u = np.clip(offset / np.where(line > 0, line, 1.0), 1e-17, 1.0)
    a, b = shape - power, power + 1
    zeroth = np.full(u.shape, 1 / a)
    kinked = u > 1e-16
    zeroth[kinked] = betainc(a, b, u[kinked]) * beta(a, b) / u[kinked] ** a
    first = ((1 - u) ** b + (a + b - 1) * u * zeroth) / (a - 1)
    scale = line**power * start**-shape
    return np.stack([scale * zeroth, scale * start * first])
