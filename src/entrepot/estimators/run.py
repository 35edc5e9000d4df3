"""Running a specification, importing only the estimator that it names."""

from collections.abc import Mapping

import pandas as pd

from entrepot._lazy import resolve
from entrepot.errors import EstimationError
from entrepot.estimators.result import Estimate
from entrepot.estimators.spec import Specification

__all__ = ["estimate"]


def estimate(
    spec: Specification,
    data: pd.DataFrame,
    tables: Mapping[str, pd.DataFrame] | None = None,
    *,
    quick: bool = False,
) -> Estimate:
    """Estimate `spec` on `data`. `tables` holds a table for each role in `spec.tables()`.

    `quick` is for refitting in a loop: the same coefficients and errors, and no confidence sets.
    """
    if quick and spec.estimator == "iv":
        spec = spec.model_copy(update={"anderson_rubin": False})
    tables = tables or {}
    if absent := [role for role in spec.tables() if role not in tables]:
        raise EstimationError(f"The regression needs the table '{absent[0]}', and has none.")
    fit = resolve(f"{spec.modules()[0]}:fit")
    return fit(spec, data, **{role: tables[role] for role in spec.tables()})
