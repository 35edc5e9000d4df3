"""The report's scorecard against the model's paper."""

from entrepot.modeling.exhibits.names import Names
from entrepot.modeling.exhibits.scorecard import scorecard, summary
from entrepot.modeling.exhibits.section import Section, Showcase
from entrepot.modeling.exhibits.style import readable
from entrepot.modeling.exhibits.table import Table

_NOTE = (
    "A figure agrees if it has the paper's sign and is within a factor of two. It is near zero in "
    "both if neither exceeds a tenth of the median size of the paper's figures in that table."
)


def against_the_paper(showcase: Showcase, names: Names) -> tuple[str, Section]:
    """A few sentences for the top of the report, and the table. Both are empty without figures."""
    card, title = scorecard(showcase.compared), "Scorecard"
    card["label"] = [", ".join(map(names.region, label.split(", "))) for label in card["label"]]
    if card.empty:
        return "", Section(title, [])
    frame = card.rename(columns={"label": "figure"}).rename(columns=readable)
    table = Table("scorecard", "Our figures against the paper's, the worst first", frame, (_NOTE,))
    return summary(card), Section(title, [table])
