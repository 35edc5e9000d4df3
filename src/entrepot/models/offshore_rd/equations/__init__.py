"""Fan's (2017) equilibrium, Definition 2 of chapter 1, and the check of every answer against it.

Read from a variety up: `selling` has what it earns, (1.1)-(1.2); `research` whom centres hire and
where they open, (1.3)-(1.10); `allocation` their sum, (1.13). The markets clear below.
"""

from dataclasses import dataclass

import numpy as np

from entrepot._arrays import Array, Index, ratio, relative_error, shares
from entrepot.models.offshore_rd.economy.primitives import Fundamentals
from entrepot.models.offshore_rd.equations.allocation import Allocation, Supply, allocate
from entrepot.models.offshore_rd.equations.research import entry_at
from entrepot.models.offshore_rd.equations.selling import demand_constant
from entrepot.models.offshore_rd.spec.parameters import Parameters


@dataclass(frozen=True)
class Equilibrium:
    fundamentals: Fundamentals
    wage: Array  # of production workers
    spending: Array
    price_index: Array
    cutoff: Array  # in an affiliate's own log efficiency, [host]
    supply: Supply
    demand: Array  # a variety's variable profit at unit efficiency, [innovator, destination]
    allocation: Allocation
    flows: Array  # (1.14), [innovator, producer, destination]

    @property
    def real_income(self) -> Array:
        return self.spending / self.price_index

    @property
    def rd_spending(self) -> Array:
        """I, [owner, host]."""
        return self.allocation.research.spending

    @property
    def foreign_rd_share(self) -> Array:
        return (shares(self.rd_spending, 0) * (1 - np.eye(len(self.wage)))).sum(0)

    def shares(self) -> dict[str, Array]:
        """The three matrices that the baseline is calibrated to, as in `Economy`."""
        return {
            "trade": shares(self.flows.sum(0), 0),
            "production": shares(self.flows.sum(2), 0),
            "research": shares(self.rd_spending, 0),
        }


def described(
    p: Parameters,
    f: Fundamentals,
    wage: Array,
    spending: Array,
    price_index: Array,
    cutoff: Array,
    supply: Supply,
) -> Equilibrium:
    """All that follows from the unknowns. Costs are on [innovator, producer, destination]."""
    cost = f.production_cost[:, :, None] * (wage / f.productivity)[:, None] * f.trade_cost
    weight = cost**-p.delta
    market = demand_constant(p) * price_index ** (p.sigma - 1) * spending
    demand = market * weight.sum(1) ** ((p.sigma - 1) / p.delta)
    made = allocate(p, f, demand, wage, entry_at(f, cutoff), supply)
    flows = shares(weight, 1) * made.sales[:, None, :]  # (1.14)
    return Equilibrium(f, wage, spending, price_index, cutoff, supply, demand, made, flows)


def errors(p: Parameters, e: Equilibrium, bloc: Index) -> tuple[float, float]:
    """The markets for production workers are the conditions that the solver does not use."""
    f, made, found = e.fundamentals, e.allocation, e.allocation.research
    production_pay = e.wage * e.supply.producers
    hired = p.cost_share * e.flows.sum((0, 2)) + made.fixed_costs.sum(0) + made.marketing.sum(0)
    stranded = made.profit * (bloc[:, None] != bloc)
    profit = (made.profit - stranded).sum(1) + stranded.sum(0)
    pool = f.workers if p.researcher_share is None else e.supply.researchers
    offered = pool[:, None] * f.talent.above(found.talent)
    gaps = [
        relative_error(e.flows.sum((0, 1)), e.spending),  # (1.12)
        relative_error(production_pay + profit + found.spending.sum(0), e.spending),  # (1.16)
        np.abs(offered - found.hired) / e.supply.researchers[:, None],  # (1.7), (1.8)
        relative_error(offered[:, 0] + e.supply.producers, f.workers),
        np.abs(found.entry_gap - np.log(e.wage)),  # (1.9)
    ]
    if p.researcher_share is None:
        gaps.append(np.abs(ratio(np.exp(found.wage[:, 0]), e.wage) - 1))
    walras = relative_error(production_pay, hired)  # (1.15)
    return float(np.max([gap.max() for gap in gaps])), float(walras.max())
