"""How strong the instruments are, and inference that holds when they are weak."""

from dataclasses import replace

import numpy as np
from scipy import special

from entrepot.estimators._algebra import is_definite, loadings, net_of
from entrepot.estimators._anderson_rubin import ReducedForm, exact_set, projected_set
from entrepot.estimators._inference import LEVEL, Sandwich, set_rows, wald_rows
from entrepot.estimators._sample import Sample
from entrepot.estimators.result import Estimate

WEAK_BELOW = 10.0  # Staiger and Stock's (1997) rule, on the effective or conditional F
_RELY = " Rely on the Anderson-Rubin set."


def diagnose(result: Estimate, sample: Sample, columns: np.ndarray, errors: Sandwich) -> Estimate:
    """Add first stages, F statistics and Anderson-Rubin sets to an IV estimate.

    `columns` holds the outcome, the endogenous terms and the instruments, net of the controls.
    """
    endogenous, instruments = (sample.blocks[name].terms for name in ("endogenous", "instruments"))
    p, q = len(endogenous), len(instruments)
    sides, z = np.hsplit(columns, [1 + p])
    load = loadings(z)
    slopes = sides.T @ load  # [outcome or endogenous, instrument]
    residuals = sides - slopes.dot(z.T).T
    variance = errors((residuals[:, :, None] * load[:, None, :]).reshape(len(z), -1))
    form = ReducedForm(slopes, variance.matrix.reshape(1 + p, q, 1 + p, q))

    rows, f_statistics, statistics = list(result._rows), {}, dict(result.statistics)
    fitted = z @ slopes[1:].T
    for j, term in enumerate(endogenous):
        scores = load * residuals[:, [1 + j]]
        # An interaction with a dummy is fitted exactly outside its group. A slope and its error
        # are then both rounding, and their ratio is no test.
        size = (np.abs(slopes[1 + j]) + np.linalg.norm(scores, axis=0)) * np.linalg.norm(z, axis=0)
        real = size > 1e-12 * np.linalg.norm(sides[:, 1 + j])
        shown, own = np.where(real, slopes[1 + j], 0.0), errors(scores * real)
        rows += wald_rows("first_stage", term, instruments, shown, own, sample.n)
        # Sanderson and Windmeijer (2016): the part of this term that the others do not explain.
        mix = np.insert(-loadings(np.delete(fitted, j, axis=1)).T @ fitted[:, j], j, 1.0)
        slope, left = mix @ slopes[1:], residuals[:, 1:] @ mix
        covariance = errors(load * left[:, None]).matrix
        if np.linalg.norm(left) <= 1e-12 * np.linalg.norm(z @ slope):
            f_statistics[term] = np.inf
        elif errors.freedom >= q:
            f_statistics[term] = _wald(slope, covariance, z) / (q - p + 1)
        else:
            f_statistics[term] = np.nan
    strength = dict(f_statistics)
    if p == 1:  # Montiel Olea and Pflueger (2013)
        noise = np.trace(covariance @ z.T @ z)
        effective = float((fitted**2).sum() / noise) if noise > 0 else f_statistics[endogenous[0]]
        strength[endogenous[0]] = statistics["effective_f"] = effective

    if q > p:
        structural = sides @ np.append(1.0, -result.coefficients[list(endogenous)])
        statistics |= _hansen(slopes, errors(load * structural[:, None]).matrix / errors.correction)

    alone = _singled_out(sample, z, load, sides, residuals)
    warnings = [
        f"The instruments for {term} are weak (F = {value:.3g}): its estimate may be biased and "
        f"its standard error misleading.{'' if alone else _RELY}"
        for term, value in strength.items()
        if value < WEAK_BELOW
    ]
    if undefined := np.isnan(list(f_statistics.values())).any():
        warnings.append("There are too few clusters to judge this many instruments.")
    result = replace(
        result,
        first_stage_f=f_statistics,
        weak=bool(warnings),
        statistics=statistics,
        warnings=(*result.warnings, *warnings, *alone),
        _rows=tuple(rows),
    )
    if undefined or sample.spec.anderson_rubin is False or sample.spec.quick:
        return result
    return _with_sets(result, form, errors.freedom)


def _singled_out(
    sample: Sample, z: np.ndarray, load: np.ndarray, sides: np.ndarray, residuals: np.ndarray
) -> list[str]:
    """A warning if the instruments give a row a leverage of one, and so no residual at all."""
    exact = (np.abs(residuals) <= 1e-10 * np.abs(sides).max(axis=0)).all(axis=1)
    rows = np.flatnonzero(exact & (np.einsum("ij,ij->i", z, load) > 1e-3))
    if not 0 < len(rows) <= z.shape[1]:
        return []
    name = sample.blocks["instruments"].terms[np.argmax(z[rows[0]] * load[rows[0]])]
    return [
        f"The instrument {name} singles out row {sample.data.index[sample.rows[rows[0]]]}, whose "
        "leverage is one. The errors, the first-stage F and the Anderson-Rubin set ignore that "
        "row's noise, and cannot be trusted."
    ]


def _hansen(slopes: np.ndarray, covariance: np.ndarray) -> dict[str, float]:
    """Hansen's (1982) J: the least value of the two-step GMM criterion, where that exists."""
    if not is_definite(covariance):
        return {}
    whitened = np.linalg.solve(np.linalg.cholesky(covariance), slopes.T)
    left = net_of(whitened[:, 0], whitened[:, 1:])
    spare = len(left) - len(slopes) + 1
    return {"hansen_j": float(left @ left), "hansen_p": float(special.chdtrc(spare, left @ left))}


def _wald(slope: np.ndarray, covariance: np.ndarray, z: np.ndarray) -> float:
    """The Wald statistic, or NaN where the covariance is not one.

    With a term and its interaction with a dummy, the first stage fits one group exactly and the
    covariance is singular. The slope then has no part in that direction, which is left out.
    """
    if is_definite(covariance):
        return float(slope @ np.linalg.solve(covariance, slope))
    size = np.linalg.norm(z, axis=0)
    values, vectors = np.linalg.eigh(covariance * np.outer(size, size))
    parts, varies = vectors.T @ (slope * size), values > 1e-10 * values[-1]
    if values[0] < -1e-10 * values[-1] or np.abs(parts[~varies]).sum() > 1e-6 * np.abs(parts).sum():
        return np.nan
    return float((parts[varies] ** 2 / values[varies]).sum())


def _with_sets(result: Estimate, form: ReducedForm, freedom: float) -> Estimate:
    terms, q = list(result.first_stage_f), form.slopes.shape[1]
    estimates = result.coefficients[terms].to_numpy()
    covariance = result.covariance.loc[terms, terms].to_numpy()
    if not is_definite(covariance) or not is_definite(form.variance(np.append(1, -estimates))):
        text = "There is no Anderson-Rubin set, because the residuals' covariance is singular."
        return replace(result, warnings=(*result.warnings, text))
    bound = q * float(special.fdtri(q, freedom, LEVEL))
    sets, rows, warnings = {}, list(result._rows), list(result.warnings)
    for j, term in enumerate(terms):
        if len(terms) == 1:
            sets[term] = exact_set(form, bound, estimates[0], np.sqrt(covariance[0, 0]))
            at_zero = float(form.statistic(np.array([1.0, 0.0])))
        else:
            sets[term], at_zero = projected_set(form, bound, estimates, covariance, j)
        main = next(row for row in rows if row.term == term)
        p_value = float(special.fdtrc(q, freedom, at_zero / q))
        rows += set_rows(main, "anderson_rubin", sets[term], p_value)
        if not sets[term]:
            warnings.append(f"The Anderson-Rubin set of {term} is empty: the instruments disagree.")
        elif not any(low <= estimates[j] <= high for low, high in sets[term]):
            warnings = [text.removesuffix(_RELY) for text in warnings]
            warnings.append(
                f"The Anderson-Rubin set of {term} excludes its estimate: the instruments "
                "disagree, or one has high leverage."
            )
    notes = result.notes
    if len(terms) > 1:
        notes += (
            "Each first-stage F is conditional on the other endogenous terms (Sanderson-Windmeijer)"
            ". Anderson-Rubin sets are projections of the joint set, and so conservative.",
        )
    return replace(
        result, anderson_rubin=sets, warnings=tuple(warnings), notes=notes, _rows=tuple(rows)
    )
