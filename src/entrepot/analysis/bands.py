"""Error bands on counterfactuals, by the delta method or from draws."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtri, stdtrit

from entrepot._arrays import Array
from entrepot.analysis.experiment import Experiment
from entrepot.analysis.sensitivity import derivative
from entrepot.modeling.protocol import OUTCOME_KEYS
from entrepot.modeling.uncertainty import Quantity, covariance, degrees_of_freedom


@dataclass(frozen=True)
class Band:
    table: pd.DataFrame  # the outcome keys, ci_low and ci_high, in percent like change_pct
    carried: tuple[str, ...]  # the values whose error it shows
    warnings: tuple[str, ...]


def delta_band(
    experiment: Experiment, outcomes: pd.DataFrame, uncertain: Mapping[str, Quantity], level: float
) -> Band:
    """First-order errors. They are taken on the log of the ratio, so no band passes −100%."""
    rows = pd.MultiIndex.from_frame(outcomes[OUTCOME_KEYS])

    def change(name: str, value: float) -> Array:
        table = experiment.model.outcomes(*experiment.solve({name: value}))
        return table.set_index(OUTCOME_KEYS)["change_pct"].reindex(rows).to_numpy()

    slopes = np.array(
        [derivative(lambda v, n=n: change(n, v), q.value) for n, q in uncertain.items()]  # type: ignore[misc]
    )
    quantities = list(uncertain.values())
    variance = np.einsum("io,ij,jo->o", slopes, covariance(quantities), slopes)
    dof, tail = degrees_of_freedom(quantities), (1 + level) / 2
    half = (stdtrit(dof, tail) if np.isfinite(dof) else ndtri(tail)) * np.sqrt(variance.clip(0))
    ratio = 100 + outcomes["change_pct"].to_numpy()
    with np.errstate(all="ignore"):
        low, high = (
            np.where(ratio > 0, ratio * np.exp(side * half / ratio), ratio + side * half) - 100
            for side in (-1, 1)
        )
    table = outcomes[OUTCOME_KEYS].assign(ci_low=low, ci_high=high)
    return Band(table, tuple(uncertain), _weak(uncertain))


def band_from_draws(
    solved: pd.DataFrame, draws: pd.DataFrame, uncertain: Mapping[str, Quantity], level: float
) -> Band:
    """Quantiles over `solved`, the grid of the `draws` that have values."""
    good = solved[solved["status"] == "solved"]
    tails = [(1 - level) / 2, (1 + level) / 2]
    table = good.groupby(OUTCOME_KEYS)["change_pct"].quantile(tails).unstack()
    table = table.reindex(columns=tails).set_axis(["ci_low", "ci_high"], axis=1).reset_index()
    warnings = list(_weak(uncertain))
    if failed := len(draws) - good["point"].nunique():
        reason = pd.concat([draws["reason"], solved["reason"]]).dropna().iloc[0]
        warnings.append(
            f"{failed} of {len(draws)} draws have no result, so the bands leave them out and are "
            f"too narrow. The first: {reason}"
        )
    if bounded := int(draws["bounded"].sum()):
        warnings.append(
            f"In {bounded} of {len(draws)} draws the targets are out of the model's reach, and "
            "the closest parameters stand in. The bands then depend on the calibration's bounds."
        )
    return Band(table, tuple(uncertain), tuple(warnings))


def _weak(uncertain: Mapping[str, Quantity]) -> tuple[str, ...]:
    if weak := [name for name, quantity in uncertain.items() if quantity.weak]:
        return (f"The bands are unreliable: a weak instrument is behind {' and '.join(weak)}.",)
    return ()
