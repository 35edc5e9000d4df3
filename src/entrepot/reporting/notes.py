"""What stands beside a result so that it is read rightly: names, meanings and caveats."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from entrepot.modeling.exhibits.names import Names
from entrepot.modeling.exhibits.section import Points
from entrepot.modeling.exhibits.style import spoken
from entrepot.modeling.exhibits.table import Table
from entrepot.modeling.exhibits.words import joined
from entrepot.reporting.focus import Focus
from entrepot.reporting.opening import numeraire

_REGIONS = ("Region", "Country", "Partner", "Furthest", "Host", "Home")


def named(table: Table, names: Names) -> Table:
    """The table with names in its columns of regions and sectors."""
    frame = table.frame
    for position, heading in enumerate(frame.columns.get_level_values(-1)):
        known = (
            names.regions if heading in _REGIONS else names.sectors if heading == "Sector" else {}
        )
        if known:
            frame = frame.copy() if frame is table.frame else frame
            frame.isetitem(position, [known.get(cell, cell) for cell in frame.iloc[:, position]])
    return replace(table, frame=frame)


def notes_on(focus: Focus, variables: Sequence[str], runs: Sequence[str]) -> Iterator[str]:
    """For a table or a figure of these outcomes under these runs."""
    results = focus.results
    guide = results.guide
    said = [guide.meanings[variable] for variable in variables if variable in guide.meanings]
    if nominal := [spoken(v, results.names) for v in variables if v in guide.nominal]:
        said.append(f"The values of {joined(nominal)} hold {numeraire(results)} fixed.")
    if said:
        yield " ".join(said)
    if undoing := [f"'{run}'" for run in runs if focus.undone(run)]:
        verb = "undo policies" if len(undoing) > 1 else "undoes a policy"
        yield f"{joined(undoing)} {verb}, whose own effects have the opposite signs."


def caveats(focus: Focus) -> Points:
    """Those on every result: the study's own, and then its model's."""
    results = focus.results
    meaning = results.guide.meanings.get(focus.variable) if results.study.runs else None
    limits = results.guide.limits if results.study.runs else ()
    found = [*results.study.caveats.get("all", ()), *filter(None, [meaning]), *limits]
    return Points("What to keep in mind", found)
