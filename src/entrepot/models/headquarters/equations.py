"""Wang's (2016) equilibrium, Definition 2 of chapter 1, and the check of every answer against it.

Arrays of sales are [destination d, host n, home i]. The paper's integrals over the demand and entry
shocks (ξ, η) are partial moments of a lognormal, so each has a closed form.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr

from entrepot._arrays import Array, ratio, relative_error
from entrepot.models.headquarters.economy.base_year import Levels, Setup, anchors_of, deficits
from entrepot.models.headquarters.economy.primitives import Fundamentals
from entrepot.models.headquarters.spec.parameters import Parameters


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
    def export_share(self) -> Array:
        """Foreign affiliates' share of each host's exports (Table 1.10), NaN where it has none."""
        exports = self.exports.sum(0)
        return 1 - ratio(exports.diagonal(), exports.sum(1), np.nan)

    @property
    def affiliates(self) -> Array:
        """The firms that sell in their host, J_nni of Table 1.9: [host, home]."""
        return np.einsum("nni->ni", self.sellers)


def log_moment(p: Parameters, xi: float, eta: float) -> float:
    """log E[ξ^xi · η^eta] under (1.16)."""
    return 0.5 * (xi * p.sigma_xi) ** 2 + xi * eta * p.covariance + 0.5 * (eta * p.sigma_eta) ** 2


def log_partial(p: Parameters, xi: float, eta: float, margin: Array, enters: bool) -> Array:
    """The part of that moment where log η + margin is above zero, or else where it is below."""
    score = (margin + xi * p.covariance + eta * p.sigma_eta**2) / p.sigma_eta
    return log_moment(p, xi, eta) + log_ndtr(score if enters else -score)


def _aggregate(p: Parameters, f: Fundamentals, levels: Levels) -> tuple[Array, ...]:
    """Sales X, sellers J, fixed export costs M, the marginal affiliate's profit, and affiliates."""
    w, price, absorption = (np.exp(level)[:, None, None] for level in levels[:3])
    fee = w * f.export_cost[:, :, None] * f.fixed_marketing_cost
    delivery = f.trade_cost[:, :, None] * f.marketing_cost
    bundle = f.production_cost * (w**p.beta * price ** (1 - p.beta))[:, 0]
    site_cutoff = np.exp(levels.cutoff / (1 - p.sigma))  # ĉ of (1.19)
    cutoff = (absorption / (p.sigma * fee)) ** (1 / (p.sigma - 1)) * price / p.markup  # (1.13), η=1
    affiliates = (f.productivity * site_cutoff / bundle) ** p.theta  # (1.21), (1.23)
    under_cutoff = (f.productivity * cutoff / (delivery * bundle)) ** p.theta  # (1.22)

    # (1.24): the cutoff of the market binds below the entry shock η*, and that of the site above.
    log_star = np.minimum((p.sigma - 1) * np.log(delivery * site_cutoff / cutoff), 1e6)

    def above(xi: float, eta: float, star: float) -> Array:
        """η*^star · E[ξ^xi η^eta; η > η*]"""
        return np.exp(star * log_star + log_partial(p, xi, eta, -log_star, True))

    def below(xi: float, eta: float) -> Array:
        return np.exp(log_partial(p, xi, eta, -log_star, False))

    a, fees = p.alpha, fee * under_cutoff  # α = θ/(σ−1)
    sales = p.sigma * fees * a / (a - 1) * (above(1, 0, a - 1) + below(1, a - 1))  # (1.26)
    sellers = under_cutoff * (above(0, 0, a) + below(0, a))  # (1.27)
    fixed = fees * (above(1, -1, a) + below(1, a - 1))  # (1.28)
    profit = fee * (above(1, 0, -1) - above(1, -1, 0))  # (1.17), expected at ĉ
    return *(np.where(f.open, part, 0) for part in (sales, sellers, fixed, profit)), affiliates


def report(
    setup: Setup, fundamentals: Fundamentals, levels: Levels
) -> tuple[Equilibrium, float, float]:
    """The equilibrium, its residual, and the error in the budgets that the solver does not use."""
    p, wage, absorption = setup.parameters, np.exp(levels.wage), np.exp(levels.absorption)
    costly = fundamentals.open.any(0) & (fundamentals.affiliate_cost > 0)
    with np.errstate(invalid="ignore", divide="ignore"):  # on closed links
        sales, sellers, fixed, marginal_profit, affiliates = _aggregate(p, fundamentals, levels)
        site_cost = wage[:, None] * fundamentals.affiliate_cost
        setup_costs = np.where(costly, site_cost * affiliates, 0)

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
        relative_error(marginal_profit.sum(0)[costly], site_cost[costly]),  # (1.20)
        relative_error(wage_bill, pay),
        budget[~anchored],
        (levels.absorption - setup.levels.absorption)[anchored],
    ]
    residual = float(np.abs(np.concatenate(errors)).max())
    solved = Equilibrium(fundamentals, levels, sales, sellers, profits)
    return solved, residual, float(budget[anchored].max())
