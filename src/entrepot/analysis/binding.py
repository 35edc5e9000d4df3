"""The binding function of indirect inference: from parameters to regressions on model output."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from entrepot._arrays import Array
from entrepot._lazy import resolve
from entrepot.analysis.calibration import Inputs
from entrepot.analysis.calibration_keys import IndirectInference, Target
from entrepot.analysis.experiment import sized
from entrepot.errors import CalibrationError, EntrepotError, SolverError
from entrepot.estimators.run import estimate
from entrepot.modeling.uncertainty import Quantity, coefficient


class Binding:
    """Each call solves the baseline and the targets' scenarios, starting from the last call's."""

    def __init__(self, options: IndirectInference, inputs: Inputs) -> None:
        self.options, self.inputs = options, inputs
        self.last_error: EntrepotError | None = None
        self.rows: dict[str, int] = {}
        self._starts: dict[str, Array] = {}
        self._known: dict[bytes, Array] = {}

    def __call__(self, x: Array) -> Array:
        """The targets' coefficients, or NaN where the model has no solution."""
        key = x.tobytes()
        if key not in self._known:
            try:
                values = [moment.value for moment in self.moments(self.named(x))]
            except SolverError as error:
                self.last_error, values = error, [np.nan] * len(self.options.targets)
            self._known[key] = np.array(values)
        return self._known[key]

    def named(self, x: Array) -> dict[str, float]:
        return dict(zip(self.options.parameters, map(float, x), strict=True))

    def moments(self, changes: Mapping[str, float]) -> list[Quantity]:
        inputs, model = self.inputs, self.inputs.spec.model
        parameters = inputs.checked(**changes)
        baseline = model.baseline(inputs.economy, parameters, inputs.solver, self._starts.get(""))
        self._starts[""] = baseline.solution.state
        solved = {}
        for name, shocks in inputs.shocks.items():
            shocks = sized(inputs.spec, shocks, dict(parameters))
            solved[name] = model.solve(baseline, shocks, inputs.solver, self._starts.get(name))
            self._starts[name] = solved[name].state
        return [
            self._regress(
                t, resolve(inputs.spec.observables[t.observable])(baseline, solved[t.scenario])
            )
            for t in self.options.targets
        ]

    def _regress(self, target: Target, simulated: pd.DataFrame) -> Quantity:
        """The study's regression, with the model's values in place of the observed ones."""
        repeat = self.inputs.repeats[target.regression]
        keys = list(simulated.select_dtypes(exclude="number"))
        values = [column for column in simulated if column not in keys]
        if absent := [column for column in simulated if column not in repeat.data]:
            raise CalibrationError(
                f"the data of regression '{target.regression}' have no column '{absent[0]}', which "
                f"the observable '{target.observable}' needs."
            )
        data = repeat.data.copy()
        cells = data[keys].astype(str).merge(simulated, how="left", on=keys)
        observed = data[values].notna().to_numpy()
        data[values] = np.where(observed, cells[values], np.nan)
        if data[values[0]].isna().all():
            raise CalibrationError(
                f"no row of regression '{target.regression}' has the {' and '.join(keys)} of a "
                "cell of the economy."
            )
        # Only the coefficient and its error are needed, and Anderson-Rubin sets are slow.
        quick = {"anderson_rubin": False} if repeat.spec.estimator == "iv" else {}
        fitted = estimate(repeat.spec.model_copy(update=quick), data, repeat.tables)
        self.rows[target.regression] = fitted.n
        sample = self.inputs.samples.get(target.regression, "")
        return coefficient(fitted, target.regression, target.term, sample)
