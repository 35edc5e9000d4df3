"""Definition 2 as one flat system, in place of the nested loops of Algorithm 16."""

import numpy as np

from entrepot._arrays import Array, ratio
from entrepot.errors import StudyError
from entrepot.modeling.unknowns import Packing
from entrepot.models.headquarters.economy.base_year import Levels, Setup, anchors_of, deficits
from entrepot.models.headquarters.economy.primitives import Fundamentals
from entrepot.models.headquarters.solve.markets import Markets


class EquilibriumSystem:
    """The unknowns are log changes from the calibration: w, P/w, X/w, and each cutoff ĉ over P.

    A wage then moves all of a country's nominal values together.
    """

    def __init__(self, setup: Setup, fundamentals: Fundamentals) -> None:
        self.setup, self.fundamentals = setup, fundamentals
        self.markets = Markets(setup.parameters, fundamentals)
        self.count = len(fundamentals.labor)
        each = (setup.economy.regions,)
        named = dict.fromkeys(("the wage", "the price index", "absorption"), each)
        self.name = Packing(named | {"the entry of affiliates": 2 * each}).name
        self.size = self.count * (3 + self.count)
        self.costly = self.markets.open.any(0) & (fundamentals.affiliate_cost > 0)
        self.log_cost = np.log(np.where(self.costly, fundamentals.affiliate_cost, 1.0))
        self.anchor = anchors_of(setup, fundamentals)
        self.anchored = self.anchor == np.arange(self.count)
        unpaid = np.bincount(self.anchor, fundamentals.deficit, self.count)
        stranded = np.abs(unpaid) > 1e-9 * np.exp(setup.levels.absorption)
        if stranded.any():
            raise StudyError(
                f"the shocks cut {setup.economy.regions[stranded.argmax()]} off from countries "
                "that share its deficit or surplus. Set the parameter `deficits: removed`."
            )

    def levels(self, x: Array) -> Levels:
        base, rows = self.setup.levels, x.reshape(-1, self.count)
        wage, price, absorption = rows[0], rows[0] + rows[1], rows[0] + rows[2]
        cutoff = base.cutoff + rows[3:] - (self.setup.parameters.sigma - 1) * price[:, None]
        cutoff = np.where(self.costly, cutoff, -np.inf)
        return Levels(base.wage + wage, base.price + price, base.absorption + absorption, cutoff)

    def __call__(self, x: Array) -> tuple[Array, float]:
        p, levels, rows = self.setup.parameters, self.levels(x), x.reshape(-1, self.count)
        flows = self.markets.at(levels)
        values, absorption = flows.values, np.exp(levels.absorption)

        # (1.20), by Newton's step: profit's elasticity in the cutoff is gross over net.
        net = np.where(self.costly, values.net.sum(0), 1.0)
        owed = flows.firms - p.alpha * levels.cutoff + levels.wage[:, None] + self.log_cost
        unpaid = np.where(self.costly, owed - np.log(net), 0.0)
        cutoff_step = np.where(self.costly, unpaid * ratio(net, values.gross.sum(0)), -rows[3:])

        # (1.25) says that a market's sellers share all of its absorption.
        filled = values.sales.sum((1, 2)) / absorption
        trade = values.sales.sum(2) / filled[:, None]
        production = np.tensordot(1 / filled, values.sales, 1)
        output = trade.sum(0)

        # (1.30) and (1.31).
        labor = (
            p.beta / p.markup * output
            + values.fixed.sum((1, 2)) / filled
            + (1 / filled) @ values.net.sum(2)
        )
        employed = np.log(labor / self.fundamentals.labor) - levels.wage
        income = labor + p.profit_share * production.sum(0) + (1 - p.beta) / p.markup * output
        surplus = income + deficits(self.setup, self.fundamentals, self.anchor, absorption)
        surplus -= absorption
        crossing = trade + p.profit_share * production
        crossing = crossing.sum(0) + crossing.sum(1) - 2 * crossing.diagonal()
        drift = rows[0] + rows[2]
        wage_step = np.where(self.anchored, -drift, ratio(surplus, crossing) / p.theta)
        unbalanced = surplus / np.minimum(absorption, absorption[self.anchor])

        gaps = [np.log(filled), employed, np.where(self.anchored, drift, unbalanced), unpaid]
        steps = [wage_step, -gaps[0] / p.theta, -employed, cutoff_step.ravel()]
        return np.concatenate(steps), float(np.max([np.abs(gap).max() for gap in gaps]))
