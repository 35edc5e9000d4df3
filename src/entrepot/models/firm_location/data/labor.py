"""Workers by home, province and sector in 2000 and 2005, and their real wages.

The stocks of 2005 stand for the base year. Those of 2010 are not used, even to interpolate: in
them Shanghai's registered workers fall from 5.0 to 1.1 million.
"""

import numpy as np
import pandas as pd

from entrepot.models.firm_location.data.labels import Labels, summed
from entrepot.sources._formats import long_table

BROAD_SECTORS = ["agriculture", "non_agriculture"]


def labor_tables(
    stocks: pd.DataFrame, incomes: pd.DataFrame, cells: pd.DataFrame, labels: Labels
) -> dict[str, pd.DataFrame]:
    """`workers`, `workers_before` (in persons) and `real_wages`.

    In both years and for every home, a province's non-agricultural workers are divided among
    sectors by the 2007 labour pay in `cells`, its input-output table.
    """
    provinces, sectors = labels.provinces, labels.sectors
    broad = np.array([int(sector != BROAD_SECTORS[0]) for sector in sectors])
    pay = summed(cells[cells["row"] == "labor"], "value", region=provinces, column=sectors)
    split = pay / (pay @ np.eye(2)[broad])[:, broad]

    counted = summed(
        stocks,
        "workers",
        year=[2000, 2005],
        home=provinces,
        province=provinces,
        sector=BROAD_SECTORS,
    )
    before, after = 1e6 * counted[..., broad] * split
    growth = summed(
        incomes, "real_income_growth", year=[2005], province=provinces, sector=BROAD_SECTORS
    )
    factor = growth[0][:, broad]
    axes = {"region": provinces, "sector": sectors}
    return {
        "workers": long_table(after, {"home": provinces, **axes}, "workers"),
        "workers_before": long_table(before, {"home": provinces, **axes}, "workers"),
        "real_wages": long_table(factor, axes, "factor"),
    }
