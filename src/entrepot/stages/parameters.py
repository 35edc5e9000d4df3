"""The table of a study's parameters."""

import pandas as pd

from entrepot.modeling.uncertainty import Quantity
from entrepot.modeling.values import FromCalibration
from entrepot.stages.workspace import Workspace
from entrepot.tables.schema import Code, Number, Schema

_TRUTH = Schema((Code("parameter"), Number("value")))


def parameter_table(work: Workspace) -> pd.DataFrame:
    """One row for each number that the scenarios use.

    An estimate that they do not use follows as `parameter@calibration`, blank where there is none.
    Choices in words, such as the numeraire, are in provenance.json, so that `value` is numeric.
    """
    study = work.study
    values = study.parameters | study.sizes
    given = work.quantities(values)
    checked = study.spec.parameters({name: given[name].value for name in study.parameters})
    rows = {name: Quantity(value, "the model's default") for name, value in checked} | given
    rows = {name: q for name, q in rows.items() if type(q.value) in (int, float)}
    estimate_of = {name: name for name in rows}
    used = {
        (value.calibration, value.parameter or name)
        for name, value in values.items()
        if isinstance(value, FromCalibration)
    }
    for name in study.calibrations:
        calibration = work.load("calibration", name)
        for parameter in study.calibration(name).estimates():
            if (name, parameter) not in used:
                failed = Quantity(None, f"no estimate. {calibration.failure}")
                rows[f"{parameter}@{name}"] = calibration.estimates.get(parameter, failed)
                estimate_of[f"{parameter}@{name}"] = parameter
    table = pd.DataFrame(
        {
            "parameter": list(rows),
            "value": pd.Series([q.value for q in rows.values()], dtype=float),
            "std_error": [q.std_error for q in rows.values()],
            "source": [q.source + " (weak instrument)" * q.weak for q in rows.values()],
        }
    )
    if (truth := work.optional_table("truth", _TRUTH)) is not None:
        known = truth.set_index("parameter")["value"]
        table["truth"] = table["parameter"].map(estimate_of).map(known)
    return table
