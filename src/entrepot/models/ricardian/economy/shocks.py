"""The shocks that this model adds to those of every input-output economy."""

from collections.abc import Sequence
from dataclasses import replace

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
        apply(shock, link_cells(economy, shock, duty), values)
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

    def retaliation(shock: Shock, new: Fundamentals) -> None:
        """Each importer adds a part of the rise in the tariff that its own goods have met."""
        met = (new.tariff - economy.tariff).clip(0)[:, :, geo.own_supplier].mT
        part = amounts(replace(shock, keys={"sector": geo.sectors} | dict(shock.keys)), duty=True)
        if shock.strength and part.any() and not met[part != 0].any():
            shock.warn("no earlier shock raises a tariff on these importers, so it does nothing.")
        shock.took_effect(met > 0)
        new.tariff[:] += np.multiply(part, met, out=np.zeros_like(met), where=part != 0)

    def export_tax(shock: Shock, new: Fundamentals) -> None:
        cells = link_cells(economy, shock, duty=True, processing=True)
        apply(shock, cells.where(geo.abroad[cells.positions[1:]]), tax)

    own = {f.__name__: f for f in (extra_tariff, partial_effect, retaliation, export_tax)}
    if all(shock.kind != "export_tax" for shock in shocks):
        return shocked(economy, shocks, own)
    tax = np.zeros_like(economy.trade)
    new = shocked(economy, shocks, own)
    if tax.min() <= -1:
        raise StudyError(
            "the shocks leave an export subsidy of 100% or more, where goods are free."
        )
    new.trade_cost[np.isinf(tax)] = np.inf
    return replace(new, export_tax=np.where(np.isinf(tax), 0.0, tax))
