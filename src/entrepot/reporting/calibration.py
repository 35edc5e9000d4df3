"""The report's section on parameters and their calibration."""

from collections.abc import Iterator

import pandas as pd

from entrepot._files import slug
from entrepot.analysis.calibration import Calibration
from entrepot.analysis.results import Results
from entrepot.analysis.robust_set import describe
from entrepot.modeling.exhibits.section import Picture, Section
from entrepot.modeling.exhibits.style import readable
from entrepot.modeling.exhibits.table import Table
from entrepot.reporting.identification import identification
from entrepot.reporting.parameters import parameter_items

_MOST_IN_WORDS = 4  # estimates


def calibration_section(results: Results) -> Section:
    items: list[str | Table | Picture] = [*parameter_items(results)]
    for name, calibration in results.calibrations.items():
        found = [
            f"{k} = {q.value:.3g}" + (f" ({q.std_error:.2g})" if q.influence else "")
            for k, q in calibration.estimates.items()
        ]
        first = f"calibration_{slug(name)}"
        if long := len(found) > _MOST_IN_WORDS:
            rows = [(k, q.value, q.std_error) for k, q in calibration.estimates.items()]
            frame = pd.DataFrame(rows, columns=["Parameter", "Estimate", "Std error"])
        sampled = any(q.influence for q in calibration.estimates.values())
        errors = "standard errors in brackets" if sampled else "no standard errors"
        verdict = f"gives {', '.join(found)}, with {errors}."
        if long:
            verdict = f"gives {len(found)} estimates" + ", with no standard errors" * (not sampled)
            verdict += "."
        if calibration.failure:
            some = f"{verdict} It gives " if found else "gives "
            verdict = f"{some}{calibration.shortfall()}. {calibration.failure}"
        sentences = [f"Calibration '{name}' {verdict}", *_robust(calibration)]
        items.append(" ".join([*sentences, *calibration.warnings]))
        if long:
            items.append(
                Table(f"{first}_estimates", f"The estimates of '{name}'", frame, folded=True)
            )
        for i, (title, table) in enumerate(calibration.tables.items(), 1):
            frame = table.rename(columns=readable)
            items.append(Table(f"{first}_{i}", f"{title}: '{name}'", frame))
        if traced := results.identification.get(name):
            items += identification(name, results.study.calibration(name), calibration, traced)
    return Section("Parameters", items)


def _robust(calibration: Calibration) -> Iterator[str]:
    if calibration.robust_set:
        yield describe(calibration.robust_set)
    if any(q.robust for q in calibration.estimates.values()):
        yield "The standard errors are a poor guide here, so quote the set instead."
