"""The variables that the model reports."""

import numpy as np

from entrepot.modeling.outcomes import Block
from entrepot.models.offshore_rd.equations import Equilibrium


def blocks(setup: object, e: Equilibrium, base: Equilibrium) -> list[Block]:
    regions = e.fundamentals.regions
    abroad = 1 - np.eye(len(regions))
    trade, made = e.flows.sum(0) * abroad, e.flows.sum(2)
    budget = e.rd_spending.sum(0)
    values = {
        "real_income": e.real_income,
        "income": e.spending,
        "price_index": e.price_index,
        "wage": e.wage,
        "real_wage": e.wage / e.price_index,
        "researcher_real_wage": budget / e.supply.researchers / e.price_index,
        "researchers": e.supply.researchers,
        "rd_spending": budget,
        "foreign_rd_share": e.foreign_rd_share,
        "foreign_centres": e.allocation.research.centres.sum(0),
        "rd_abroad": (e.rd_spending * abroad).sum(1),
        "output": made.sum(0),
        "foreign_output_share": (made * abroad).sum(0) / made.sum(0),
        "exports": trade.sum(1),
        "imports": trade.sum(0),
    }
    return [Block(variable, value, regions) for variable, value in values.items()]
