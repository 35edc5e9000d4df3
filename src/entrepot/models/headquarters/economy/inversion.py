"""Section 1.5.2: τ, γ, f and T from trade shares, production shares, affiliates and real wages.

The shares and the current accounts fix every nominal value, so the search needs no price
index. It finds how attractive each market is to each host, and how far affiliates' fixed costs
cut into their number. The fundamentals then follow in closed form.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from entrepot._arrays import Array, ratio, shares
from entrepot.errors import SolverError
from entrepot.modeling.regions import position
from entrepot.modeling.unknowns import Packing
from entrepot.models.headquarters.economy.base_year import Levels, Setup
from entrepot.models.headquarters.economy.observed import Economy
from entrepot.models.headquarters.economy.primitives import Fundamentals, anchors, estimated
from entrepot.models.headquarters.solve.integrals import log_size, market
from entrepot.models.headquarters.solve.markets import Markets
from entrepot.models.headquarters.spec.parameters import Parameters
from entrepot.solvers.equilibrium import Found, find_equilibrium, from_guess
from entrepot.solvers.settings import SolverSettings

_LARGE = 4.0


class _Trial(NamedTuple):
    reach: Array  # as in `Flows`, less a constant for each host [destination, host, home]
    margin: Array  # of affiliates in their host's own market [host, home]
    spread: Array  # each market's share of the sales [destination, host, home]
    output: Array  # [host]
    wage: Array  # in logs [region]
    deficit: Array  # [region]


def invert(economy: Economy, p: Parameters, solver: SolverSettings) -> tuple[Setup, Found]:
    """The fundamentals at which the model meets the targets of Table 1.9."""
    largest = economy.regions[economy.trade.sum(1).argmax()]
    numeraire = position(economy.regions, p.numeraire or largest, "numeraire")
    system = _Inversion(economy, p, numeraire)
    problem = from_guess(system, system.guess(), system.name)
    found = find_equilibrium(replace(problem, corners=bool(system.counted.any())), solver)
    fundamentals, levels = _recover(system, system.trial(found.x))
    return Setup(economy, p, numeraire, fundamentals, levels, system.affiliate_share), found


class _Inversion:
    """Unknowns, in logs: wages, each market's pull on each host, and affiliates' `log_size`."""

    def __init__(self, economy: Economy, p: Parameters, numeraire: int) -> None:
        self.economy, self.p, self.count = economy, p, len(economy.regions)
        self.base = base = estimated(p, economy.ties, economy.labor)
        self.trade_share = shares(economy.trade, 0)
        self.production_share = shares(economy.production, 1)
        self.traded = economy.trade > 0
        pairs = [economy.regions] * 2
        self.name = Packing({"the wage": pairs[:1], "sales": pairs, "affiliates": pairs}).name
        self.anchor = anchors(self.traded | (economy.production > 0), numeraire)

        share = p.affiliate_scale * economy.affiliates / economy.affiliates.diagonal()
        abroad = ~np.eye(self.count, dtype=bool) & (economy.production > 0)
        self.affiliate_share = np.where(abroad, share, np.nan)
        self.counted = np.isfinite(self.affiliate_share)
        self.assumed = np.log(p.affiliate_size) * abroad
        self.marketing = np.log(base.fixed_marketing_cost)
        self.gravity = (1 - p.sigma) * np.log(base.marketing_cost) - self.marketing
        # Any rising map from sizes to margins would do, since the step compares true sizes.
        deepest = -abs(p.covariance) - p.alpha * p.sigma_eta**2 - 9 * p.sigma_eta
        margins = np.append(np.linspace(deepest, 6 * p.sigma_eta, 2000), 6 * p.sigma_eta + 100)
        sizes = log_size(p, margins)
        first = np.flatnonzero(sizes < 1e-12).max(initial=-1) + 1
        self.sizes, self.margins = sizes[first:], margins[first:]

    def guess(self) -> Array:
        p = self.p
        weight = np.exp(p.alpha * self.gravity + self.marketing)
        pull = self.trade_share / (shares(weight, 0) * self.production_share).sum(2)
        pull = np.log(np.where(self.traded, pull / pull.diagonal(), 1.0))
        # A count can have two solutions. Starting high leads to the one at which a higher fixed
        # cost means fewer affiliates.
        size = np.where(self.counted, _LARGE, self.assumed)
        x = np.vstack([np.zeros(self.count), pull, size]).ravel()
        x[: self.count] = self.trial(x, strict=True).wage
        return x

    def trial(self, x: Array, strict: bool = False) -> _Trial:
        p, rows = self.p, x.reshape(-1, self.count)
        wage, pull, size = rows[0], rows[1 : 1 + self.count], rows[1 + self.count :]
        fixed = wage[:, None] + np.log(self.base.export_cost)
        reach = np.where(self.traded, (pull - fixed) / p.alpha, -np.inf)[:, :, None] + self.gravity
        margin = np.interp(size, self.sizes, self.margins)
        margin = np.where((self.counted | (self.assumed > 0)) & (size > 0), margin, -np.inf)
        sums = market(p, reach - np.einsum("nni->ni", reach) + margin)
        unit = np.exp(p.alpha * reach + fixed[:, :, None] + self.marketing)
        unit /= (unit * sums.sales).sum(0)
        sold, paid = ((unit * part * self.production_share).sum(2) for part in sums[:2])
        output, pay, deficit = self._accounts(self.trade_share * ratio(paid, sold))
        if strict and not (output > 0).all():
            raise SolverError(self._unbalanced(output))
        wage = np.log(pay / self.economy.labor)
        return _Trial(reach, margin, unit * sums.sales, output, wage, deficit)

    def _accounts(self, entry_costs: Array) -> tuple[Array, Array, Array]:
        """Output, wage bills and deficits from (1.29)-(1.31), which are linear in output.

        `entry_costs` [destination, host] are fixed export costs over the host's output.
        """
        p = self.p
        in_host = p.beta / p.markup + 1 / p.sigma - p.profit_share - entry_costs.sum(0)
        labor = entry_costs + np.diag(in_host)
        inputs = (1 - p.beta) / p.markup * np.eye(self.count)
        surplus = labor + inputs + p.profit_share * self.production_share.T - self.trade_share
        output = self.economy.trade.sum(0)
        if p.deficits != "in_shares":
            return output, labor @ output, -surplus @ output
        # One budget in each part of the world is redundant. Its total output takes that place.
        members = self.anchor == np.arange(self.count)[:, None]
        matrix = np.where(members.any(1)[:, None], members, surplus)
        output = np.linalg.solve(matrix, members @ output)
        return output, labor @ output, np.zeros(self.count)

    def __call__(self, x: Array) -> tuple[Array, float]:
        rows, trial = x.reshape(-1, self.count), self.trial(x)
        pull, size = rows[1 : 1 + self.count], rows[1 + self.count :]
        modelled = (trial.spread * self.production_share).sum(2)
        missed = np.log(ratio(self.trade_share, modelled, 1.0))
        pull_step = np.where(self.traded, missed - missed.diagonal(), -pull)

        # With no fixed cost of affiliates, sellers are in proportion to sales over w·E·Ξ.
        local = np.einsum("nni->ni", trial.spread / self.base.fixed_marketing_cost)
        scale = trial.output / (np.exp(trial.wage) * self.base.export_cost.diagonal())
        most = local * self.production_share * scale[:, None]
        wanted = np.log(most / most.diagonal() / self.affiliate_share)
        wanted = np.where(self.counted, wanted, self.assumed)
        size_step = wanted - np.where(
            np.isfinite(trial.margin), log_size(self.p, trial.margin), size
        )
        step = np.vstack([trial.wage - rows[0], pull_step, size_step]).ravel()
        return step, float(np.abs(step).max())

    def _unbalanced(self, output: Array) -> str:
        region = self.economy.regions[output.argmin()]
        return (
            f"current accounts cannot balance at these shares: {region} would need an output of "
            "zero or less. Set `deficits` to world_share or removed."
        )


def _recover(system: _Inversion, trial: _Trial) -> tuple[Fundamentals, Levels]:
    """Normalises τ and γ to one at home, where f is zero."""
    p, base = system.p, system.base
    price = trial.wage - np.log(system.economy.real_wage)
    absorption = np.log(system.trade_share @ trial.output)
    levels = Levels(trial.wage, price, absorption, np.full_like(trial.margin, -np.inf))

    frictionless = Markets(p, base).at(levels).reach
    lost = np.einsum("dnn->dn", frictionless - trial.reach)
    base = replace(base, trade_cost=np.exp((lost - lost.diagonal()) / (p.sigma - 1)))
    levels = levels._replace(cutoff=trial.margin - np.einsum("nni->ni", frictionless))

    firms, _, values = Markets(p, base).at(levels)
    needed = system.production_share * trial.output[:, None] / values.sales.sum(0)
    efficiency = needed ** (1 / p.theta)
    profit = values.net.sum(0) * np.exp(p.alpha * levels.cutoff - firms - trial.wage[:, None])
    fundamentals = replace(
        base,
        productivity=efficiency.diagonal().copy(),
        production_cost=ratio(efficiency.diagonal(), efficiency, np.inf),
        affiliate_cost=profit,
        deficit=trial.deficit,
    )
    return fundamentals, levels
