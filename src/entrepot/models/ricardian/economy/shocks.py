"""The shocks that this model adds to those of every input-output economy."""

from collections.abc import Sequence

import numpy as np

from entrepot._arrays import Array
from entrepot.errors import StudyError
from entrepot.input_output.economy.observed import Economy
from entrepot.input_output.economy.shocks import Fundamentals, link_cells, shocked
from entrepot.modeling.shocks import Shock, apply


def after(economy: Economy, theta: Array, shocks: Sequence[Shock]) -> Fundamentals:
    """The base year's fundamentals after each shock in turn. `theta` is [sector, 1]."""
    geo = economy.geography

    def amounts(shock: Shock, duty: bool) -> Array:
        values = np.full_like(economy.trade, shock.mode == "factor")
        apply(shock, link_cells(geo, shock, duty), values)
        return values

    def extra_tariff(shock: Shock, new: Fundamentals) -> None:
        new.tariff[:] += amounts(shock, duty=True)

    def partial_effect(shock: Shock, new: Fundamentals) -> None:
        """The iceberg cost that changes a flow by this much at given prices and expenditure."""
        with np.errstate(all="ignore"):
            given = amounts(shock, duty=False)
            cost = (given if shock.mode == "factor" else np.exp(given)) ** (-1 / theta[..., None])
        if not cost.all():
            raise StudyError(f"{shock.label} makes trade infinite. Give it a smaller size.")
        new.trade_cost[:] *= cost

    own = {"extra_tariff": extra_tariff, "partial_effect": partial_effect}
    return shocked(economy, shocks, own)
