"""Indirect inference (Gouriéroux and Monfort 1996), as in Liu and Ma's Appendix D.

Parameters are chosen so that regressions on the model's output give the target coefficients.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from entrepot._arrays import Array
from entrepot.analysis.binding import Binding
from entrepot.analysis.calibration import Calibration, Inputs
from entrepot.analysis.calibration_keys import IndirectInference, Target
from entrepot.analysis.sensitivity import derivative
from entrepot.errors import SolverError
from entrepot.modeling.uncertainty import Quantity, cited, coefficient, combine
from entrepot.solvers.moments import MET, Match, match_moments, rematch


def calibrate(options: IndirectInference, inputs: Inputs) -> Calibration:
    targets = [_target(target, inputs) for target in options.targets]
    goal, scale = np.array([[t.value, t.std_error] for t in targets]).T
    binding = Binding(options, inputs)
    start = np.array([search.first for search in options.parameters.values()])
    try:
        match = match_moments(lambda x: (binding(x) - goal) / scale, start, *bounds(options))
    except SolverError as error:
        raise SolverError(f"{error} At the last one, {binding.last_error}") from None

    closest = binding.named(match.x)
    simulated = binding.moments(closest)
    # An own estimate and its simulated twin share their sample, so part of their errors cancels.
    # That can be measured only where the errors are known cluster by cluster or row by row.
    moments = tuple(
        replace(target, influence=combine([1, -1], [target, twin]))
        if entry.source is None and inputs.estimates[entry.regression].influence is not None
        else target
        for entry, target, twin in zip(options.targets, targets, simulated, strict=True)
    )
    fit = pd.DataFrame(
        {
            "regression": [t.regression for t in options.targets],
            "term": [t.term for t in options.targets],
            "target": goal,
            "std_error": scale,
            "model": [twin.value for twin in simulated],
            "rows_in_model": [binding.rows[t.regression] for t in options.targets],
            "source": [target.source for target in targets],
        }
    )
    result = Calibration(
        estimates={},
        closest=closest,
        tables={"Targets and the model's fit": fit},
        warnings=tuple(_warnings(options, inputs, targets, simulated)),
        moments=moments,
        memo=(match, scale),
    )
    if match.status != "matched":
        return replace(result, failure=_failure(options, match, fit))

    # Parameters that are held fixed here but estimated elsewhere move the simulated moments too.
    fixed = {name: q for name, q in inputs.parameters.items() if q.influence}
    slopes = [
        derivative(lambda v, name=name: _values(binding.moments(closest | {name: v})), q.value)  # type: ignore[misc]
        for name, q in fixed.items()
    ]
    weak = any(q.weak for q in (*targets, *simulated, *fixed.values()))
    estimates = {}
    for (name, value), row in zip(closest.items(), match.sensitivity / scale, strict=True):
        weights = [*row, *(-row @ slope for slope in slopes)]
        influence = combine(weights, [*moments, *fixed.values()])
        estimates[name] = Quantity(value, "indirect inference", influence, weak)
    return replace(result, estimates=estimates)


def redraw(
    options: IndirectInference, inputs: Inputs, calibration: Calibration, shifts: Array
) -> tuple[dict[str, float], bool]:
    """The parameters for shifted targets, and whether they meet them or are only the closest."""
    match, scale = calibration.memo
    binding, goal = Binding(options, inputs), _values(calibration.moments) + shifts
    if not np.isfinite(binding(match.x)).all():
        raise SolverError(str(binding.last_error))
    x, met = rematch(lambda x: (binding(x) - goal) / scale, match, *bounds(options))
    return binding.named(x), met


def bounds(options: IndirectInference) -> tuple[Array, Array]:
    low, high = np.array([search.bounds for search in options.parameters.values()]).T
    return low, high


def _values(quantities: "tuple[Quantity, ...] | list[Quantity]") -> Array:
    return np.array([quantity.value for quantity in quantities])


def _target(target: Target, inputs: Inputs) -> Quantity:
    if target.source is not None:
        return cited(
            target.value, target.source, target.std_error, f"{target.source} {target.term}"
        )
    name = target.regression
    return coefficient(inputs.estimates[name], name, target.term, inputs.samples.get(name, ""))


def _warnings(
    options: IndirectInference, inputs: Inputs, targets: list[Quantity], simulated: list[Quantity]
) -> Iterator[str]:
    for entry, target, twin in zip(options.targets, targets, simulated, strict=True):
        if target.weak:
            fitted = inputs.estimates[entry.regression]
            pieces = [f"[{a:.3g}, {b:.3g}]" for a, b in fitted.anderson_rubin.get(entry.term, ())]
            allowed = f" Its Anderson-Rubin set is {' and '.join(pieces)}." if pieces else ""
            yield (
                f"The instrument of regression '{entry.regression}' is weak (first-stage F "
                f"{min(fitted.first_stage_f.values()):.1f}), so the target '{entry.term}' and any "
                f"standard error that rests on it are unreliable.{allowed}"
            )
        elif twin.weak:
            yield (
                f"The instrument of regression '{entry.regression}' is weak on the model's output, "
                "so the simulated coefficient and the standard errors are unreliable."
            )


def _failure(options: IndirectInference, match: Match, fit: pd.DataFrame) -> str:
    names = np.array(list(options.parameters))
    if match.status == "unidentified":
        return f"The targets do not identify {' and '.join(names)}: the moments hardly respond."
    missed = [
        f"{row.model:.3g} for '{row.term}', against {row.target:.3g} (s.e. {row.std_error:.2g})"
        for row in fit[np.abs(match.gaps) > MET].itertuples()
    ]
    stuck = [
        f"{name} on its bound of {value:.3g}"
        for name, value in zip(names[match.at_bound], match.x[match.at_bound], strict=True)
    ]
    ended = (
        f" The search ends with {' and '.join(stuck)}, which is not an estimate." if stuck else ""
    )
    subject = "The target is" if len(fit) == 1 else "The targets, taken together, are"
    reach = (
        f"{subject} out of the model's reach. The closest fit is {', and '.join(missed)}."
        if missed
        else ""
    )
    return (reach + ended).strip()
