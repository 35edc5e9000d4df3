"""The numbers behind Table 4, Figures 6 and 7, and the margins of (17)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from entrepot._arrays import Array, ratio
from entrepot.analysis.calibration import Inputs
from entrepot.errors import StudyError, suggest
from entrepot.estimators.result import Estimate
from entrepot.estimators.run import estimate
from entrepot.estimators.spec import Specification
from entrepot.input_output.economy.observed import REGIMES
from entrepot.models.firm_location import model
from entrepot.models.firm_location.economy.base_year import Setup
from entrepot.models.firm_location.economy.margins import trade_margins
from entrepot.models.firm_location.equations import Equilibrium
from entrepot.models.firm_location.estimate.growth import davis_haltiwanger
from entrepot.models.firm_location.estimate.observables import cell_table, exporters


@dataclass(frozen=True)
class Relocation:
    country: str
    margins: pd.DataFrame  # (17), averaged over exports, by region and regime
    probability: pd.DataFrame  # Figure 6: policy, region, regime, change
    origins: pd.Series  # Figure 7a: each country's loss of firms over the home country's gain
    sectors: pd.Series  # Figure 7b: the percentage change in the home country's firms


def relocation(inputs: Inputs, regions: Sequence[str], smallest_flow: float) -> Relocation:
    """How firms move with each policy, and with all together. Changes run forward in time."""
    baseline = next(iter(inputs.runs.values()))[0]
    setup, later = baseline.setup, baseline.solution.equilibrium
    geo = setup.economy.geography
    provinces = geo.regions[: geo.provinces]
    for name in regions:
        if name not in provinces:
            raise StudyError(
                f"exhibits.regions: unknown province '{name}'. {suggest(name, provinces)}"
            )
    nodes = {
        (name, regime): provinces.index(name) + i * geo.provinces
        for name in regions
        for i, regime in enumerate(REGIMES)
    }

    exports = later.trade[:, geo.home, geo.foreign]
    large = (exports > 0) & (exports.sum(1, keepdims=True) > smallest_flow)
    changes = []
    for policy, (_, solution) in inputs.runs.items():
        change = ratio(exporters(setup, later), exporters(setup, solution.equilibrium), np.inf)
        for (region, regime), node in nodes.items():
            values = pd.DataFrame({"change": change[:, node][large[:, node]]})
            changes.append(values.assign(policy=policy, region=region, regime=regime))

    shocks = [shock for part in inputs.shocks.values() for shock in part]
    earlier = model.solve(baseline, shocks, inputs.solver).equilibrium
    # Firms are not counted in the data, so each market counts by its size. Growth is that of the
    # sum: a mean of markets' own rates would explode where the home country had next to no firms.
    now, then = (
        np.einsum("sod,sd->so", s.location_share, later.purchases) for s in (later, earlier)
    )
    gain = (now - then).sum(0)
    growth = ratio(now[:, geo.home].sum(1), then[:, geo.home].sum(1), np.nan) - 1
    by_sector = pd.Series(100 * growth, geo.sectors)
    lost = ratio(-gain[geo.foreign], gain[geo.home].sum(keepdims=True), np.nan)
    return Relocation(
        country=geo.countries[0],
        margins=_margins(setup, later, nodes),
        probability=pd.concat(changes, ignore_index=True),
        origins=pd.Series(100 * lost, geo.regions[geo.provinces :]),
        sectors=by_sector[later.trade[:, geo.home, geo.foreign].any((1, 2))],
    )


def _margins(setup: Setup, state: Equilibrium, nodes: dict[tuple[str, str], int]) -> pd.DataFrame:
    geo = setup.economy.geography
    margins = trade_margins(geo, setup.parameters, state.location_share)
    country = geo.countries[0]
    origins = {(country, "ordinary"): geo.ordinary, (country, "processing"): geo.processing}
    rows = {}
    for label, origin in (origins | nodes).items():
        cells = np.s_[:, origin, geo.foreign]
        if (weights := state.trade[cells]).any():
            parts = {**margins._asdict(), "total": margins.total}
            rows[label] = {
                name: np.average(np.broadcast_to(part, state.trade.shape)[cells], weights=weights)
                for name, part in parts.items()
            }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis(["region", "regime"])


def employment_fit(inputs: Inputs) -> dict[tuple[str, str], Estimate]:
    """The model's columns of Table 4, by kind of tariff and regime.

    Exporters' employment is the labour in their exports. A sector's import tariff is weighted by
    ordinary imports, and its export tariff is the plain mean over the links that have trade.
    """
    baseline, solution = next(iter(inputs.runs.values()))
    setup, later, earlier = baseline.setup, baseline.solution.equilibrium, solution.equilibrium
    geo = setup.economy.geography

    def employment(state: Equilibrium) -> Array:
        workers = state.workers.sum(0)
        wage = ratio(state.wage_bill[geo.local_markets].reshape(workers.shape), workers)
        paid = setup.economy.labor_share[:, geo.home] * state.trade[:, geo.home, geo.foreign].sum(2)
        return ratio(paid, np.tile(wage, 2))

    def mean_change(cells: tuple[slice, ...], weights: Array) -> Array:
        change = (1 + later.fundamentals.tariff[cells]) / (1 + earlier.fundamentals.tariff[cells])
        mean = ratio((weights * change).sum((1, 2)), weights.sum((1, 2)), np.nan)
        return np.repeat(mean[:, None], 2 * geo.provinces, axis=1)

    imports, exports = np.s_[:, geo.foreign, geo.ordinary], np.s_[:, geo.home, geo.foreign]
    cells = cell_table(
        geo,
        employment_before=employment(earlier),
        employment_growth=davis_haltiwanger(employment(earlier), employment(later)),
        import_tariff=mean_change(imports, later.trade[imports]),
        export_tariff=mean_change(exports, 1.0 * (later.trade[exports] > 0)),
    )
    # The paper's manufacturing sectors are those in which both regimes export.
    both = cells.loc[(cells["regime"] == "processing") & (cells["employment_before"] > 0), "sector"]
    cells = cells[(cells["employment_before"] > 0) & (cells["sector"].isin(both) | both.empty)]
    return {
        (tariff, str(regime)): estimate(
            Specification(
                estimator="ols",
                formula=f"employment_growth ~ {tariff}",
                weights="employment_before",
                cluster=("region",),
            ),
            rows,
        )
        for tariff in ("import_tariff", "export_tariff")
        for regime, rows in cells.groupby("regime")
    }
