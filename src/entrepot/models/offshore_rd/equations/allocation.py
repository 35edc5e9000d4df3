"""From prices and a matching function to every flow (Fan 2017, 1.3.7)."""

from dataclasses import dataclass

from entrepot._arrays import Array
from entrepot.models.offshore_rd.economy.primitives import Fundamentals
from entrepot.models.offshore_rd.equations.research import Entry, Research, research
from entrepot.models.offshore_rd.equations.selling import selling
from entrepot.models.offshore_rd.spec.parameters import Parameters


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
