"""The reported equilibrium, and its conditions checked again as Fan (2017) states them."""

from dataclasses import dataclass

import numpy as np

from entrepot._arrays import Array, Index, ratio, relative_error, shares
from entrepot.models.offshore_rd.economy.primitives import Fundamentals
from entrepot.models.offshore_rd.solve.allocation import Allocation, Supply, allocate
from entrepot.models.offshore_rd.solve.conditions import EquilibriumSystem
from entrepot.models.offshore_rd.solve.research import entry_at
from entrepot.models.offshore_rd.solve.selling import demand_constant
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


def report(system: EquilibriumSystem, x: Array) -> tuple[Equilibrium, float, float]:
    """The equilibrium at `x`, its largest error, and the error in Walras' law."""
    p, f, t = system.p, system.f, system.trial(x)
    cost = f.production_cost[:, :, None] * (t.wage / f.productivity)[:, None] * f.trade_cost
    weight = cost**-p.delta
    market = demand_constant(p) * t.price_index ** (p.sigma - 1) * t.spending
    demand = market * weight.sum(1) ** ((p.sigma - 1) / p.delta)
    made = allocate(p, f, demand, t.wage, entry_at(f, t.entry.cutoff), t.supply)
    flows = shares(weight, 1) * made.sales[:, None, :]
    found = Equilibrium(
        f, t.wage, t.spending, t.price_index, t.entry.cutoff, t.supply, demand, made, flows
    )
    return found, *errors(p, found, system.bloc)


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
