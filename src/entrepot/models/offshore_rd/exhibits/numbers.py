"""The points of Fan's (2017) Table 1.5, and the regressions of Table 1.3."""

from dataclasses import replace

import numpy as np
import pandas as pd

from entrepot.analysis.calibration import Inputs
from entrepot.estimators.result import Estimate
from entrepot.estimators.run import estimate
from entrepot.estimators.spec import Specification
from entrepot.models.offshore_rd import model
from entrepot.models.offshore_rd.economy.distributions import Pareto
from entrepot.models.offshore_rd.economy.observed import Economy
from entrepot.models.offshore_rd.equations import Equilibrium
from entrepot.models.offshore_rd.spec.exhibit_keys import EXPERIMENTS, SWITCHES

_LARGEST_CUT = 0.3
_TERMS = ("home_efficiency", "host_talent", "home_efficiency + host_talent + interaction")


def determinant_points(economy: Economy) -> pd.DataFrame:
    """A grid's points: each experiment for each country."""
    rows = [
        {"focus": region, **{name: float(name in on) for name in SWITCHES}}
        for region in economy.regions
        for on in EXPERIMENTS.values()
    ]
    return pd.DataFrame(rows)


def complementarity(inputs: Inputs, weak_alpha: float, seed: int) -> dict[float, list[Estimate]]:
    """Offshore R&D before and after random cuts to the best talent or firms, by α (footnote 38).

    The weak case keeps the calibrated fundamentals.
    """
    baseline = next(iter(inputs.runs.values()))[0]
    p, known = baseline.setup.parameters, baseline.solution
    f = known.equilibrium.fundamentals
    rng, n = np.random.default_rng(seed), len(f.regions)
    third, cut = rng.permutation(n)[:, None] % 3, rng.uniform(0, _LARGEST_CUT, (n, 1))

    def shortened(pareto: Pareto, group: int) -> Pareto:
        high = np.exp(pareto.high) - (third == group) * cut * (
            np.exp(pareto.high) - np.exp(pareto.low)
        )
        return replace(pareto, high=np.log(high))

    shocked = replace(f, talent=shortened(f.talent, 0), management=shortened(f.management, 1))
    fits = {}
    for alpha in (p.alpha, weak_alpha):
        varied = p.model_copy(update={"alpha": alpha})
        before = model.move(varied, known, f, inputs.solver)
        after = model.move(varied, before, shocked, inputs.solver)
        panel = pd.concat(map(_pairs, (before.equilibrium, after.equilibrium)), ignore_index=True)
        fits[alpha] = [
            estimate(
                Specification(estimator="ols", formula=f"share ~ {terms}", absorb=("pair",)), panel
            )
            for terms in _TERMS
        ]
    return fits


def _pairs(e: Equilibrium) -> pd.DataFrame:
    """Each foreign owner's share of each host's R&D."""
    f, n = e.fundamentals, len(e.wage)
    efficiency = np.repeat(np.log(f.management.moment(1)), n)
    talent = np.tile(np.log(f.talent.moment(1))[:, 0], n)
    return pd.DataFrame(
        {
            "pair": np.arange(n * n),
            "share": e.shares()["research"].ravel(),
            "home_efficiency": efficiency,
            "host_talent": talent,
            "interaction": efficiency * talent,
        }
    )[np.eye(n).ravel() == 0]
