"""From prices and a matching function to every flow (Fan 2017, 1.3.7)."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from entrepot._arrays import Array
from entrepot.models.offshore_rd.economy.primitives import Fundamentals
from entrepot.models.offshore_rd.solve.research import Entry, Research, research
from entrepot.models.offshore_rd.solve.selling import selling
from entrepot.models.offshore_rd.spec.parameters import Parameters

# Ranks are many and settle quickly, so they are scaled to count for little among the unknowns.
RANK_WEIGHT = 0.1


@dataclass(frozen=True)
class Supply:
    """Who does research, in each host."""

    researchers: Array
    producers: Array
    talent: Array  # in logs, [host, node]
    least_wage: Array


@dataclass(frozen=True)
class Allocation:
    research: Research
    sales: Array  # (1.13), [innovator, destination]
    marketing: Array  # on the same axes
    fixed_costs: Array  # [owner, host]
    profit: Array  # net of fixed costs, [owner, host]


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


def allocate(
    p: Parameters, f: Fundamentals, demand: Array, wage: Array, entry: Entry, offered: Supply
) -> Allocation:
    """`demand` [innovator, destination] is a variety's variable profit at unit efficiency."""
    sold = selling(p, demand, f.marketing_cost * wage)
    found = research(p, f, entry, offered.talent, offered.least_wage, sold.value)
    scale = found.scale[:, :, None]
    fixed_costs = found.centres * f.rd_fixed_cost * wage
    return Allocation(
        research=found,
        sales=p.sigma * (scale * sold.margin).sum(0),
        marketing=(scale * sold.marketing).sum(0),
        fixed_costs=fixed_costs,
        profit=(1 / p.gamma - 1) * found.spending - fixed_costs,
    )


def rank_step(found: Research, ranks: Array) -> Array:
    return RANK_WEIGHT * found.hired / found.hired[:, :1] - ranks


def first_ranks(p: Parameters, hosts: int) -> Array:
    return np.tile(np.linspace(RANK_WEIGHT, 0, 2 * p.grid + 1), (hosts, 1))
