"""The fits that statsmodels and linearmodels make. Each is imported when it is first needed."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from entrepot.estimators._algebra import net_of


def least_squares(y: np.ndarray, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """statsmodels' coefficients, and X (X'X)⁻¹ [row, term], for columns of full rank."""
    from statsmodels.regression.linear_model import OLS

    # The library judges rank by the largest column, so all are given one length.
    sizes = np.sqrt(np.einsum("ij,ij->j", x, x))
    model = OLS(y, x / sizes, hasconst=False)
    with warnings.catch_warnings(action="ignore"):
        return model.fit().params / sizes, model.pinv_wexog.T / sizes


def two_stage(y: np.ndarray, x: np.ndarray, endogenous: np.ndarray, z: np.ndarray) -> np.ndarray:
    """linearmodels' coefficients of the controls and then the endogenous terms.

    It solves normal equations, which lose half the digits of controls such as a year and its
    square. So it is given the other columns net of those, and in a common unit.
    """
    from linearmodels.iv import IV2SLS

    columns = net_of(np.column_stack([y, endogenous, z]), x)
    outcome, regressors, instruments = np.hsplit(columns, [1, 1 + endogenous.shape[1]])
    sizes = np.linalg.norm(regressors, axis=0)
    model = IV2SLS(outcome, None, regressors / sizes, np.linalg.qr(instruments)[0])
    with warnings.catch_warnings(action="ignore"):
        slopes = model.fit(cov_type="unadjusted").params.to_numpy() / sizes
    controls = least_squares(y - endogenous @ slopes, x)[0] if x.size else np.empty(0)
    return np.append(controls, slopes)


def likelihood_model(link: str, y: Any, x: Any, weights: np.ndarray, offset: np.ndarray) -> Any:
    """statsmodels' probit, or its Poisson regression if the link is `log`."""
    from statsmodels.discrete.discrete_model import Probit
    from statsmodels.genmod import families
    from statsmodels.genmod.generalized_linear_model import GLM

    if link == "probit" and np.ptp(weights) == 0:
        return Probit(y, x, offset=offset)
    family = families.Poisson() if link == "log" else families.Binomial(families.links.Probit())
    return GLM(y, x, family, offset=offset, var_weights=weights)


def maximum(
    link: str,
    y: np.ndarray,
    x: np.ndarray,
    weights: np.ndarray,
    offset: np.ndarray,
    start: np.ndarray,
) -> np.ndarray | None:
    """The coefficients at statsmodels' maximum of the likelihood, or None if it finds none."""
    sizes = np.abs(x).max(axis=0)
    model = likelihood_model(link, y, x / sizes, weights, offset)
    try:
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            found = model.fit(start * sizes, method="newton", maxiter=25, disp=False)
    except (np.linalg.LinAlgError, ValueError):
        return None
    converged = found.mle_retvals["converged"] and np.isfinite(found.params).all()
    return found.params / sizes if converged else None


def linear_result(
    columns: list[pd.DataFrame],
    weights: np.ndarray,
    clusters: list[np.ndarray],
    absorbed: int | None,
) -> Any:
    """The library's result for the outcome, controls, endogenous terms and instruments.

    `absorbed` counts the fixed effects' parameters, or is None for no small-sample correction.
    """
    y, x, endogenous, z = columns
    corrected = absorbed is not None
    keys: dict[str, Any]
    if endogenous.shape[1]:
        from linearmodels.iv import IV2SLS

        keys = {"cov_type": "clustered", "clusters": np.column_stack(clusters)} if clusters else {}
        model = IV2SLS(y, x if x.shape[1] else None, endogenous, z, weights=weights)
        return model.fit(debiased=corrected, **keys)
    from statsmodels.regression.linear_model import WLS

    model = WLS(y.iloc[:, 0], x, weights)
    model.df_resid = len(y) - x.shape[1] - (absorbed or 0)
    if not clusters:
        return model.fit("qr", "HC1" if corrected else "HC0", use_t=corrected)
    keys = {"groups": np.column_stack(clusters).squeeze(), "use_correction": corrected}
    return model.fit("qr", "cluster", keys, use_t=corrected)


def likelihood_result(
    model: Any, start: np.ndarray, clusters: list[np.ndarray], correction: float
) -> Any:
    """The library's result for a model from `likelihood_model`, with sandwich errors."""
    keys: dict[str, Any] = {"scaling_factor": correction}
    if clusters:
        keys |= {"groups": np.column_stack(clusters).squeeze(), "use_correction": False}
    kind = "cluster" if clusters else "HC0"
    return model.fit(start, method="newton", disp=False, cov_type=kind, cov_kwds=keys)
