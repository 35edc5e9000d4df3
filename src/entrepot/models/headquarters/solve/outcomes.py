"""The outcomes that a scenario reports."""

import numpy as np

from entrepot._arrays import Array
from entrepot.modeling.outcomes import Block
from entrepot.models.headquarters.economy.base_year import Setup
from entrepot.models.headquarters.equations import Equilibrium


def blocks(setup: Setup, solved: Equilibrium, base: Equilibrium) -> list[Block]:
    """`regime` splits a host's exports, output and firms into `local` and `foreign` owners'."""
    regions = setup.economy.regions

    def by_owner(variable: str, values: Array) -> list[Block]:
        foreign = (values * (1 - np.eye(len(regions)))).sum(1)
        return [
            Block(variable, values.sum(1), regions),
            Block(variable, values.diagonal(), regions, regime="local"),
            Block(variable, foreign, regions, regime="foreign"),
        ]

    totals = {
        "imports": solved.exports.sum((1, 2)),
        "real_income": solved.real_income,
        "real_wage": solved.wage / solved.price_index,
        "wage": solved.wage,
        "profits": solved.profits,
        "price_index": solved.price_index,
        "absorption": solved.sales.sum((1, 2)),
    }
    return [
        *by_owner("exports", solved.exports.sum(0)),
        *by_owner("output", solved.sales.sum(0)),
        *by_owner("firms", solved.affiliates),
        *(Block(variable, values, regions) for variable, values in totals.items()),
    ]
