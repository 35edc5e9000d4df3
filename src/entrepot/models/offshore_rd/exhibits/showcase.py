"""The paper's exhibits, as sections of the report."""

from entrepot.analysis.results import Results
from entrepot.modeling.exhibits.section import Picture, Section, Showcase
from entrepot.modeling.exhibits.table import Table
from entrepot.models.offshore_rd.exhibits import figures, tables
from entrepot.models.offshore_rd.exhibits.gains import Gains


def showcase(results: Results) -> Showcase:
    gains = Gains(results)
    layout = gains.layout
    items: list[str | Table | Picture] = ["Tables and figures are numbered as in Fan (2017)."]
    if layout.differences is not None:
        items += ["This is not a replication. It departs from the paper as follows."]
        items += layout.differences
    items += [tables.share_fit(gains), *tables.table_1_2(gains), *figures.figure_1_4(gains)]
    if layout.weak_alpha is not None:
        items += tables.table_1_3(gains)
    if layout.determinants:
        items.append(tables.table_1_5(gains))
    items += [tables.table_1_6(gains), figures.figure_1_9(gains)]
    if layout.restricted:
        items.append(figures.figure_1_10(gains))
    if layout.policies:
        items.append(tables.table_1_7(gains))
    title = "Offshore R&D" if layout.differences is None else "Offshore R&D, beside the paper's"
    sections = [Section(title, items)]
    if layout.patents:
        sections.append(Section("Further evidence from patents", list(tables.evidence(gains))))

    own = gains.channels["offshore_rd"]
    answer = (
        f"Offshore R&D changes the median country's real income by {own.median():+.1f}%, from "
        f"{own.min():+.1f}% in {own.idxmin()} to {own.max():+.1f}% in {own.idxmax()}. The median "
        f"gain from all three kinds of openness is {gains.channels['openness'].median():.1f}%."
    )
    return Showcase(answer, figures.figure_1_8(gains), sections)
