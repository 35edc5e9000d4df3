"""The flows that each shock to this economy falls on."""

import numpy as np

from entrepot.modeling.protocol import Baseline, Exposure, Solution

_TARIFFS = ("tariff", "extra_tariff", "retaliation", "optimal_tariff")


def exposure(baseline: Baseline, solution: Solution, kind: str) -> Exposure:
    """Trade is net of tariffs. A rate is infinite on a link that the scenario closes."""
    geo, base = baseline.setup.economy.geography, baseline.solution.equilibrium
    if kind == "productivity":
        return Exposure(("sector", "region"), base.sales, base.sales, "world output")
    if kind == "migration_cost":
        movers = base.workers * (1 - np.eye(len(base.workers)))[:, None]
        keys = "home", "sector", "region"
        return Exposure(keys, base.workers, movers, "migrants", "workers", money=False)
    old, new = base.fundamentals, solution.equilibrium.fundamentals
    trade = Exposure(("sector", "origin", "destination"), base.trade, base.trade * geo.abroad)
    if kind not in _TARIFFS:
        return trade
    after = np.where(np.isinf(new.trade_cost), np.inf, new.tariff)
    return trade._replace(rate="tariff", rates=(old.tariff, after))
