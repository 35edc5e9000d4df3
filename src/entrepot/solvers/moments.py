"""Choosing parameters within bounds so that moments meet their targets."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from typing import Literal

import numpy as np
from scipy.special import chdtri

from entrepot._arrays import Array, Mask
from entrepot.errors import SolverError

# Maps parameters to the gaps between moments and targets, each in units of its standard error.
# It returns NaN where the moments cannot be computed.
Gaps = Callable[[Array], Array]

MET = 1e-4  # in standard errors
_STEP = 1e-5  # of the width of the bounds


@dataclass(frozen=True)
class Match:
    x: Array
    gaps: Array
    jacobian: Array  # [moment, parameter]
    at_bound: Mask
    status: Literal["matched", "out_of_reach", "unidentified"]

    @property
    def sensitivity(self) -> Array:
        """How the parameters move with the targets: [parameter, moment]."""
        return np.linalg.pinv(self.jacobian)


def match_moments(gaps: Gaps, start: Array, low: Array, high: Array) -> Match:
    """Least squares from `start`. Short of a match, it tries other starts before it gives up."""
    width = high - low
    corners = product((0.15, 0.85), repeat=len(start)) if len(start) <= 3 else ()
    best: Match | None = None
    for first in (start, *(low + width * np.array(corner) for corner in corners)):
        if not np.isfinite(gaps(first)).all():
            continue
        found = _search(gaps, first, low, high)
        if found.status == "matched":
            return found
        if best is None or np.linalg.norm(found.gaps) < np.linalg.norm(best.gaps) - MET:
            best = found
    if best is None:
        raise SolverError("the moments cannot be computed at any starting point.")
    return best


def rematch(gaps: Gaps, known: Match, low: Array, high: Array) -> tuple[Array, bool]:
    """The parameters for targets near those of `known`, and whether they meet them.

    Broyden's method from the known derivative needs a third of the evaluations of a new search.
    """
    x, jacobian, gap = known.x, known.jacobian.copy(), gaps(known.x)
    for _ in range(8 if len(gap) == len(x) else 0):
        if np.abs(gap).max() < 10 * MET:
            return x, True
        step = np.clip(x - np.linalg.lstsq(jacobian, gap)[0], low, high) - x
        new = gaps(x + step)
        if not (step.any() and np.isfinite(new).all()):
            break
        jacobian += np.outer(new - gap - jacobian @ step, step) / (step @ step)
        x, gap = x + step, new
    found = _search(gaps, x, low, high)
    return found.x, found.status == "matched"


def _search(gaps: Gaps, start: Array, low: Array, high: Array) -> Match:
    from scipy.optimize import least_squares  # slow to import, and many jobs only load a `Match`

    width = high - low

    def jacobian(x: Array) -> Array:
        here, columns = gaps(x), []
        for i, unit in enumerate(np.eye(len(x))):
            step = _STEP * width[i] * (1 if x[i] < low[i] + width[i] / 2 else -1)
            columns.append(np.nan_to_num((gaps(x + step * unit) - here) / step))
        return np.column_stack(columns)

    fit = least_squares(
        gaps, start, jacobian, (low, high), "dogbox", ftol=1e-7, xtol=1e-7, gtol=1e-9, x_scale=width
    )
    at_bound = np.minimum(fit.x - low, high - fit.x) < _STEP * width
    # With moments to spare, the gaps are too large if chance gives them under once in a thousand.
    spare = len(fit.fun) - len(start)
    missed = fit.fun @ fit.fun > chdtri(spare, 0.001) if spare else np.abs(fit.fun).max() > MET
    # Flat: crossing the whole range in some direction moves no moment by 1% of its error.
    flat = np.linalg.svd(fit.jac * width, compute_uv=False).min() < 0.01
    if missed or (at_bound.any() and not flat):
        return Match(fit.x, fit.fun, fit.jac, at_bound, "out_of_reach")
    return Match(fit.x, fit.fun, fit.jac, at_bound, "unidentified" if flat else "matched")
