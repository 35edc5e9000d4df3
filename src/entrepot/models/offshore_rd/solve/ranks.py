"""The matching function as the solver holds it: the share of researchers above each node."""

import numpy as np
from scipy.special import expit

from entrepot._arrays import Array
from entrepot.models.offshore_rd.economy.primitives import Fundamentals
from entrepot.models.offshore_rd.equations.allocation import Supply
from entrepot.models.offshore_rd.equations.research import Research
from entrepot.models.offshore_rd.spec.parameters import Parameters

# Ranks are many and settle quickly, so they are scaled to count for little among the unknowns.
RANK_WEIGHT = 0.1


def supply(p: Parameters, f: Fundamentals, wage: Array, level: Array, ranks: Array) -> Supply:
    """`ranks` [host, node] gives the share of researchers who work above each node, weighted.

    Where workers choose, `level` is the log odds of research and the marginal researcher earns the
    production wage. Where their number is fixed, it is the log premium of the least researcher.
    """
    above = np.clip(ranks / RANK_WEIGHT, 0, 1)
    if p.researcher_share is None:
        share, least = expit(level), wage
        above = above * share[:, None]
    else:
        share, least = np.full(len(wage), p.researcher_share), wage * np.exp(level)
    return Supply(share * f.workers, (1 - share) * f.workers, f.talent.top(above), least)


def rank_step(found: Research, ranks: Array) -> Array:
    return RANK_WEIGHT * found.hired / found.hired[:, :1] - ranks


def first_ranks(p: Parameters, hosts: int) -> Array:
    return np.tile(np.linspace(RANK_WEIGHT, 0, 2 * p.grid + 1), (hosts, 1))
