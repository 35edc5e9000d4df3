"""What every system of one economy shares, whatever the scenario."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from entrepot.input_output.economy.base_shares import Accounts
from entrepot.input_output.economy.open_markets import Structure, find_structure
from entrepot.input_output.economy.shocks import Fundamentals
from entrepot.input_output.solve.adjustment import Adjustment
from entrepot.input_output.solve.regional import RegionalStep


@dataclass(frozen=True)
class MarketSetup(Accounts):
    adjustment: Adjustment

    @cached_property
    def regional_step(self) -> RegionalStep:
        return RegionalStep(self, self.adjustment)

    def structure(self, fundamentals: Fundamentals) -> Structure:
        """The markets that exist. Only a closed link can make them differ from the data's."""
        costs = fundamentals.trade_cost, fundamentals.migration_cost
        if all(cost.max(initial=0.0) < np.inf for cost in costs):
            return self._observed_structure
        links, moves = (np.isfinite(cost) for cost in costs)
        economy = self.economy
        return find_structure(self, links & (economy.trade > 0), moves & (economy.workers > 0))

    @cached_property
    def _observed_structure(self) -> Structure:
        return find_structure(self, self.economy.trade > 0, self.economy.workers > 0)
