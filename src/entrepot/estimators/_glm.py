"""Newton's method for a concave likelihood of one index, with absorbed fixed effects.

statsmodels absorbs none. Without them, this starts from that library's maximum, and its one step
confirms the maximum and gives each row's influence.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from entrepot.estimators._algebra import loadings
from entrepot.estimators._effects import Effect, absorb

# From each row's index to its log likelihood, that one's slope, and minus its second derivative.
Likelihood = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray, np.ndarray]]


class Step(NamedTuple):
    """A weighted regression on terms and fixed effects."""

    coefficients: np.ndarray
    residuals: np.ndarray
    within: np.ndarray  # the terms, net of the effects
    load: np.ndarray  # [row, term]: the coefficients are load.T @ (root of the weights × outcome)


class Maximum(NamedTuple):
    """Where Newton's method stopped."""

    converged: bool
    coefficients: np.ndarray
    predictor: np.ndarray  # each row's index, fixed effects included
    log_likelihood: float
    score: np.ndarray  # each row's slope, unweighted
    influence: np.ndarray  # [row, term]
    inverse_information: np.ndarray
    curvature: np.ndarray  # each row's, unweighted
    load: np.ndarray  # of the last step


def regress(
    outcome: np.ndarray, x: np.ndarray, effects: Sequence[Effect], weights: np.ndarray
) -> Step:
    """Weighted least squares of an outcome on full-rank terms and fixed effects."""
    root = np.sqrt(weights)
    absorbed = absorb(np.column_stack([outcome, x]), effects, weights)
    outcome, within = absorbed[:, 0], absorbed[:, 1:]
    load = loadings(within * root[:, None])
    coefficients = load.T @ (root * outcome)
    return Step(coefficients, outcome - within @ coefficients, within, load)


def maximise(
    likelihood: Likelihood,
    x: np.ndarray,
    effects: Sequence[Effect],
    weights: np.ndarray,
    start: tuple[np.ndarray, np.ndarray] | None = None,
    iterations: int = 100,
) -> Maximum:
    """Maximise from `start`, the coefficients and the index that they give, or else from zero.

    Each step regresses only the change in the index, so errors in absorbing do not accumulate.
    """
    coefficients, index = start or (np.zeros(x.shape[1]), np.zeros(len(x)))
    value, score, curvature = likelihood(index)
    for _ in range(iterations):
        # The floor keeps a step finite. It does not move the maximum, where the scores cancel.
        curvature = np.maximum(curvature, np.maximum(1e-8 * np.abs(score), 1e-30))
        step = regress(score / curvature, x, effects, weights * curvature)
        change = score / curvature - step.residuals
        gain, total = (weights * curvature) @ change**2, float(weights @ value)
        moved = np.abs(step.within @ step.coefficients).max(initial=0.0)
        if converged := bool(gain < 1e-16 * weights.sum() and moved < 1e-8):
            break
        length, rounding = 1.0, 1e-13 * (weights @ np.abs(value))
        while True:
            with np.errstate(over="ignore", invalid="ignore"):
                trial = likelihood(index + length * change)
                if weights @ trial[0] >= total - rounding or length < 1e-12:
                    break
            length /= 2
        index, coefficients = index + length * change, coefficients + length * step.coefficients
        value, score, curvature = trial
    if converged:
        coefficients = coefficients + step.coefficients
    curvature, load = np.maximum(curvature, 1e-30), step.load
    influence = load * (score * np.sqrt(weights / curvature))[:, None]
    return Maximum(
        converged, coefficients, index, total, score, influence, load.T @ load, curvature, load
    )
