"""The variables of counterfactuals.csv."""

import numpy as np

from entrepot._arrays import Array, ratio
from entrepot.modeling.outcomes import Block
from entrepot.models.multinational.economy.base_year import Setup
from entrepot.models.multinational.equations import Equilibrium


def variables(setup: Setup, state: Equilibrium, base: Equilibrium) -> dict[str, Array]:
    """By region. Wages, prices, firms and productivity are indices that are 1 in `base`."""

    def index(name: str) -> Array:
        """What is absent from `base` is measured against the data instead."""
        old = getattr(base, name)
        return getattr(state, name) / np.where(old > 0, old, 1.0)

    p, prices = setup.parameters, index("price_index")
    abroad = ~np.eye(len(prices), dtype=bool)
    trade, production = state.flows.trade, state.flows.production
    scale = index("employment") ** p.scale_elasticity
    return {
        "real_income": state.income / prices,
        "real_expenditure": state.expenditure / prices,
        "innovation_share": state.innovation_share,
        "real_production_wage": index("wage") / prices,
        "real_innovation_wage": index("innovation_wage") / prices,
        "wage": index("wage"),
        "price_index": prices,
        "firms": index("firms"),
        "production_employment": index("employment"),
        "scale_productivity": scale,
        "revealed_productivity": index("firms") ** (1 / p.theta) * scale,
        "output": trade.sum(1),
        "exports": (trade * abroad).sum(1),
        "imports": (trade * abroad).sum(0),
        "outward_production": (production * abroad).sum(1),
        "inward_production": (production * abroad).sum(0),
        "foreign_owned_share": ratio((production * abroad).sum(0), production.sum(0)),
    }


def blocks(setup: Setup, state: Equilibrium, base: Equilibrium) -> list[Block]:
    named = variables(setup, state, base)
    return [Block(name, values[None], setup.regions) for name, values in named.items()]
