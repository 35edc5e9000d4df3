"""The paper's exhibits, as a section of the report."""

import numpy as np

from entrepot.analysis.results import Results
from entrepot.modeling.exhibits.section import Picture, Section, Showcase
from entrepot.modeling.exhibits.table import Table
from entrepot.models.firm_location.exhibits import figures, tables
from entrepot.models.firm_location.exhibits.growth import Growth


def showcase(results: Results) -> Showcase:
    growth = Growth(results)
    layout = growth.layout
    items: list[str | Table | Picture] = [
        "Tables and figures are numbered as in Liu and Ma (2020)."
    ]
    if layout.differences is not None:
        items += [
            "This is not a replication. It differs from the paper as follows.",
            *layout.differences,
        ]
    items += [tables.table_5(growth), tables.table_5_shapley(growth), tables.table_6(growth)]
    items.append(tables.elasticity_table(growth))
    if layout.margins:
        items += [tables.table_7(growth), tables.table_11(growth), figures.figure_5(growth)]
    if layout.free_entry:
        items.append(tables.table_10(growth))
    items += [figures.figure_6(growth), figures.figure_7(growth)]
    if layout.employment_fit:
        items.append(tables.table_4(growth))
    title = "Export growth" if layout.differences is None else "Export growth, beside the paper's"
    return Showcase(_answer(growth), figures.lead(growth), [Section(title, items)])


def _answer(growth: Growth) -> str:
    joint, observed = growth.shapley().loc[growth.country].sum(), growth.observed()[growth.country]
    answer = (
        f"Together the policies added {joint:.1f} percentage points a year to the export growth of "
        f"{growth.country} over {growth.layout.years:g} years"
    )
    return answer + (
        f", against observed growth of {observed:.1f}%." if np.isfinite(observed) else "."
    )
