"""An equilibrium as it is reported, checked against the paper's conditions as they are printed."""

from dataclasses import dataclass

import numpy as np

from entrepot._arrays import Array, relative_error
from entrepot.models.headquarters.economy.primitives import Fundamentals
from entrepot.models.headquarters.solve.conditions import Setup, anchors_of, deficits
from entrepot.models.headquarters.solve.integrals import log_sellers
from entrepot.models.headquarters.solve.markets import Levels, Markets


@dataclass(frozen=True)
class Equilibrium:
    fundamentals: Fundamentals
    levels: Levels
    sales: Array  # X (1.26) [destination, host, home]
    sellers: Array  # J (1.27) [destination, host, home]
    profits: Array  # Π (1.29) [home]

    @property
    def wage(self) -> Array:
        return np.exp(self.levels.wage)

    @property
    def price_index(self) -> Array:
        return np.exp(self.levels.price)

    @property
    def real_income(self) -> Array:
        """Real GNP (1.52) [region]."""
        return (self.wage * self.fundamentals.labor + self.profits) / self.price_index

    @property
    def exports(self) -> Array:
        """Sales outside the host: [destination, host, home]."""
        return self.sales * (1 - np.eye(len(self.sales)))[:, :, None]

    @property
    def affiliates(self) -> Array:
        """The firms that sell in their host, J_nni of Table 1.9: [host, home]."""
        return np.einsum("nni->ni", self.sellers)


def report(
    setup: Setup, fundamentals: Fundamentals, levels: Levels
) -> tuple[Equilibrium, float, float]:
    """The equilibrium, its residual, and the error in the budgets that the solver does not use."""
    p, markets = setup.parameters, Markets(setup.parameters, fundamentals)
    firms, reach, values = markets.at(levels)
    wage, absorption = np.exp(levels.wage), np.exp(levels.absorption)
    costly = markets.open.any(0) & (fundamentals.affiliate_cost > 0)
    with np.errstate(invalid="ignore"):
        affiliates = np.exp(firms - p.alpha * levels.cutoff)  # (1.23)
        setup_costs = np.where(costly, wage[:, None] * fundamentals.affiliate_cost * affiliates, 0)
    sales, fixed = values.sales, values.fixed
    sellers = np.exp(firms + p.alpha * reach + log_sellers(p, reach + levels.cutoff))

    output = sales.sum((0, 2))
    profits = (sales / p.sigma - fixed).sum((0, 1)) - setup_costs.sum(0)  # (1.29)
    variable = (1 - 1 / p.sigma) * output
    pay = p.beta * variable + fixed.sum((1, 2)) + setup_costs.sum(1)  # (1.30)
    wage_bill = wage * fundamentals.labor
    anchor = anchors_of(setup, fundamentals)
    income = wage_bill + profits + deficits(setup, fundamentals, anchor, absorption)
    budget = relative_error(absorption, income + (1 - p.beta) * variable)  # (1.31)

    anchored = anchor == np.arange(len(wage))
    errors = [
        relative_error(sales.sum((1, 2)), absorption),  # (1.25), times P^(σ−1) X
        relative_error(values.net.sum(0), setup_costs).ravel(),  # (1.20), times J
        relative_error(wage_bill, pay),
        budget[~anchored],
        (levels.absorption - setup.levels.absorption)[anchored],
    ]
    residual = float(np.abs(np.concatenate(errors)).max())
    solved = Equilibrium(fundamentals, levels, sales, sellers, profits)
    return solved, residual, float(budget[anchored].max())
