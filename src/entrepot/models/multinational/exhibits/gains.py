"""The gains from openness, from trade and from multinational production (section 2.5.1)."""

import math

import pandas as pd

from entrepot._arrays import Array, ratio
from entrepot.errors import SolverError, StudyError
from entrepot.modeling.protocol import Baseline, Diagnostics
from entrepot.modeling.shocks import Shock
from entrepot.models.multinational import model
from entrepot.models.multinational.economy.base_year import Setup
from entrepot.models.multinational.equations import Equilibrium
from entrepot.models.multinational.spec.parameters import Parameters
from entrepot.solvers.settings import SolverSettings

_CLOSED = {
    "openness": ("trade_cost", "production_cost"),
    "trade": ("trade_cost",),
    "multinationals": ("production_cost",),
}


def gains_from_openness(state: Equilibrium, p: Parameters) -> dict[str, Array]:
    """The factors of (21) and (2.29) by region, under any labour market, without deficits."""
    spent, flows = state.expenditure, state.flows
    domestic, own = flows.local_sales.diagonal() / spent, flows.sales.diagonal() / spent
    # Against autarky, where the innovation share is η: income over the wage, and firms.
    income = ((1 - p.profit_share) / (1 - state.innovation_share)) ** p.rigidity
    firms = (state.innovation_share / p.profit_share) ** (1 - p.rigidity)
    kept = domestic ** ((1 - p.rho) / p.theta) * own ** (p.rho / p.theta)
    return {
        "direct": ratio(
            spent / spent, kept, math.nan
        ),  # blank where own firms sell nothing at home
        "indirect": income ** (1 + p.variety_elasticity) * firms ** (1 / p.theta),
        "scale": (income * flows.trade.sum(1) / spent) ** p.scale_elasticity,
    }


def gains(
    baseline: Baseline[Setup, Equilibrium], solver: SolverSettings
) -> tuple[pd.DataFrame, dict[str, Diagnostics | str]]:
    """Table 4, with the checks of each closed economy or the reason why it has no equilibrium."""
    setup, base = baseline.setup, baseline.solution.equilibrium
    if base.fundamentals.deficit.any():
        raise StudyError("the gains from openness need the parameter `deficits: removed`.")
    columns = {"innovation_share": base.innovation_share}
    columns |= gains_from_openness(base, setup.parameters)
    checks: dict[str, Diagnostics | str] = {}
    for name, kinds in _CLOSED.items():
        try:
            closed = model.solve(baseline, [Shock(k, "factor", math.inf) for k in kinds], solver)
        except SolverError as error:
            columns[name], checks[name] = math.nan * base.income, str(error)
            continue
        state, checks[name] = closed.equilibrium, closed.diagnostics
        columns[name] = base.income / base.price_index * state.price_index / state.income
    return pd.DataFrame(columns, index=list(setup.regions)), checks
