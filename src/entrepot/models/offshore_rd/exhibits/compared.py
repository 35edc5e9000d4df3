"""Our results against the paper's, for the scorecard. Inputs and targets do not count."""

from collections.abc import Iterator

import pandas as pd

from entrepot.modeling.exhibits.scorecard import Compared, compare
from entrepot.modeling.exhibits.style import readable
from entrepot.models.offshore_rd.exhibits.gains import Gains
from entrepot.models.offshore_rd.exhibits.tables import published_parameters


def compared(gains: Gains) -> Iterator[Compared]:
    layout, results, table_1_2 = gains.layout, gains.results, gains.paper("1.2")
    if table_1_2 is None:
        return
    paper = published_parameters(table_1_2)
    for calibration in results.calibrations.values():
        for name in paper.index.intersection(list(calibration.estimates)):
            ours = calibration.estimates[name].value
            yield Compared(f"Table 1.2, {name}", "estimate", ours, paper[name])

    tables = {"1.6": gains.channels}
    if layout.weak_alpha is not None:
        fits = [fit for group in results.exhibits["complementarity"].values() for fit in group]
        tables["1.3"] = pd.DataFrame({str(i): fit.coefficients for i, fit in enumerate(fits, 1)})
    if layout.determinants:
        tables["1.5"] = gains.determinants().drop(columns="benchmark")
    if layout.policies:
        tables["1.7"] = gains.policies()
    for number, table in tables.items():
        printed = gains.paper(number)
        assert printed is not None
        sides = (side.rename(index=readable, columns=readable) for side in (table, printed))
        yield from compare(f"Table {number}", *sides)
