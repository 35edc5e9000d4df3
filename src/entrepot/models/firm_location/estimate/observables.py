"""The model's counterparts of the two regressions' data (Appendix D).

The scenario stands for the earlier year and the baseline for the later one, as in the paper.
"""

import numpy as np
import pandas as pd

from entrepot._arrays import Array, ratio
from entrepot.input_output.economy.observed import REGIMES, Geography
from entrepot.input_output.solve.outcomes import migrants
from entrepot.modeling.protocol import Baseline, Solution
from entrepot.models.firm_location.economy.base_year import Setup
from entrepot.models.firm_location.equations import Equilibrium
from entrepot.models.firm_location.estimate.growth import davis_haltiwanger


def firm_growth(baseline: Baseline[Setup, Equilibrium], solution: Solution) -> pd.DataFrame:
    """The growth in firms, and the change in migrants over mean employment, of (18)."""
    later, earlier = baseline.solution.equilibrium, solution.equilibrium
    employment = (later.workers.sum(0) + earlier.workers.sum(0)) / 2
    firms = firms_ratio(baseline.setup, later, earlier)
    return cell_table(
        baseline.setup.economy.geography,
        firm_growth=davis_haltiwanger(firms, np.ones_like(firms)),
        migrant_change=ratio(migrants(later.workers - earlier.workers), employment, np.nan),
    )


def exporter_growth(baseline: Baseline[Setup, Equilibrium], solution: Solution) -> pd.DataFrame:
    """The growth in each regime's exporters, of (20)."""
    exporters = exporters_ratio(baseline.setup, baseline.solution.equilibrium, solution.equilibrium)
    growth = davis_haltiwanger(exporters, np.ones_like(exporters))
    return cell_table(baseline.setup.economy.geography, exporter_growth=growth)


def firms_ratio(setup: Setup, base: Equilibrium, other: Equilibrium) -> Array:
    """Firms in `other` over those in `base`: [sector, province].

    It is the change in P(Y = province), averaged over destinations by the sales in `base`.
    """
    geo = setup.economy.geography
    if setup.parameters.free_entry:
        return ratio(other.firms, base.firms, np.nan)[:, geo.ordinary]
    old, new, sales = (
        _provinces(geo, values)
        for values in (base.location_share, other.location_share, base.trade)
    )
    return ratio((sales * ratio(new, old)).sum(2), sales.sum(2), np.nan)


def exporters_ratio(setup: Setup, base: Equilibrium, other: Equilibrium) -> Array:
    """The same for each regime, over foreign destinations alone: [sector, home node]."""
    geo = setup.economy.geography
    sales = base.trade[:, geo.home, geo.foreign]
    change = ratio(exporters(setup, other), exporters(setup, base))
    return ratio((sales * change).sum(2), sales.sum(2), np.nan)


def exporters(setup: Setup, state: Equilibrium) -> Array:
    """P(Y = node), or with free entry its firms: [sector, home node, foreign country]."""
    geo = setup.economy.geography
    share = state.location_share[:, geo.home, geo.foreign]
    if not setup.parameters.free_entry:
        return share
    of_province = ratio(share, np.tile(_provinces(geo, share), (1, 2, 1)))
    return of_province * state.firms[:, geo.region_of[geo.home], None]


def cell_table(geo: Geography, **values: Array) -> pd.DataFrame:
    """Arrays on [sector, province] or [sector, home node] as a tidy table."""
    places = next(iter(values.values())).shape[1]
    sector, node = np.divmod(np.arange(len(geo.sectors) * places), places)
    keys = {"region": np.array(geo.regions)[geo.region_of[node]]}
    if places > geo.provinces:
        keys["regime"] = np.array(REGIMES)[node // geo.provinces]
    keys["sector"] = np.array(geo.sectors)[sector]
    return pd.DataFrame(keys | {name: array.ravel() for name, array in values.items()})


def _provinces(geo: Geography, by_origin: Array) -> Array:
    return by_origin[:, geo.ordinary] + by_origin[:, geo.processing]
