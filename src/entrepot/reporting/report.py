"""One self-contained HTML page, and each of its tables and figures as files."""

import base64
import logging
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import matplotlib
from markupsafe import Markup
from matplotlib.figure import Figure

from entrepot import __version__
from entrepot._files import atomic, slug
from entrepot._lazy import resolve
from entrepot.analysis.results import Results
from entrepot.modeling.exhibits.section import Picture, Section, Showcase
from entrepot.modeling.exhibits.style import RC
from entrepot.modeling.exhibits.table import Table
from entrepot.reporting import fonts, render
from entrepot.reporting.assumptions import Ranges
from entrepot.reporting.calibration import calibration_section
from entrepot.reporting.checks import basis, inputs_section, solver_section
from entrepot.reporting.counterfactuals import counterfactuals_section, opening
from entrepot.reporting.drawing import Easel
from entrepot.reporting.estimates import estimates_section, first_estimate
from entrepot.reporting.grids import grids_section
from entrepot.reporting.pages import PAGES
from entrepot.reporting.scorecard import against_the_paper
from entrepot.reporting.warnings import study_warnings
from entrepot.reporting.workbook import write_workbook
from entrepot.tables.write import write_table


def write_report(results: Results, folder: Path, easel: Easel | None = None) -> dict[str, str]:
    """Returns the answer and what it rests on, each in a sentence."""
    with (
        matplotlib.rc_context(RC),
        atomic(folder / "report.html") as page,
        atomic(folder / "tables") as tables,
        atomic(folder / "figures") as figures,
    ):
        tables.mkdir()
        figures.mkdir()
        showcase = _showcase(results)
        ranges = Ranges(results, showcase.headlines)
        score, scorecard = against_the_paper(showcase)
        sections = [
            estimates_section(results),
            calibration_section(results),
            counterfactuals_section(results),
            ranges.section(),
            *showcase.sections,
            scorecard,
            grids_section(results),
            inputs_section(results),
            solver_section(results),
        ]
        _write_details(results, tables)
        for name, table in showcase.details.items():
            write_table(table, tables / f"{name}.csv")
        writer = _Writer(tables, figures, "Simulated data." if results.simulated else "")
        writer.draw([showcase.picture, *(i for s in sections for i in s.items)], easel or Easel())
        lead = writer.item(showcase.picture) if showcase.picture else ""
        body = writer.sections(sections)
        if writer.missing:
            logging.getLogger("entrepot").warning(fonts.font_warning(writer.missing))
        html = PAGES.get_template("report.html").render(
            study=results.study,
            answer=showcase.answer,
            score=score,
            ranges=ranges.opening(),
            lead=lead,
            basis=basis(results),
            warnings=study_warnings(results),
            sections=body,
            version=__version__,
        )
        write_workbook(writer.written, tables / "all_tables.xlsx")
        page.write_text(html, encoding="utf-8")
    return {"answer": showcase.answer, "basis": basis(results)}


def _showcase(results: Results) -> Showcase:
    study = results.study
    if study.exhibits is not None and study.spec.exhibit_sections:
        return resolve(study.spec.exhibit_sections)(results)
    if study.runs:
        return opening(results)
    return Showcase(first_estimate(results) if results.estimates else "The baseline is solved.")


def _write_details(results: Results, folder: Path) -> None:
    """Tables that are too long to print."""
    for name, estimate in results.estimates.items():
        for detail, table in estimate.details.items():
            write_table(table, folder / f"regression_{slug(name)}_{detail}.csv")
    for name, traced in results.identification.items():
        for detail, table in traced.items():
            write_table(table, folder / f"identification_{slug(name)}_{detail}.csv")
    if results.baselines:
        moved = results.baselines[""].review.moved
        moved = moved.rename(columns={"baseline": "data", "counterfactual": "baseline"})
        write_table(moved, folder / "baseline_against_data.csv")


class _Writer:
    """Saves each item's files and returns its HTML. A table carries `mark` wherever it goes."""

    def __init__(self, tables: Path, figures: Path, mark: str) -> None:
        self.tables, self.figures, self.mark = tables, figures, mark
        self.written: list[Table] = []
        self.missing: set[str] = set()  # characters that no font has
        self.drawn: dict[Figure, str] = {}  # the stem of each one's files

    def draw(self, items: Sequence[object], easel: Easel) -> None:
        for item in items:
            if isinstance(item, Picture) and item.figure not in self.drawn:
                self.drawn[item.figure] = _unused(
                    item.name, lambda stem: stem in self.drawn.values()
                )
        self.missing = easel.draw({name: f for f, name in self.drawn.items()}, self.figures)

    def sections(self, sections: Sequence[Section]) -> list[tuple[str, list[Markup]]]:
        return [(s.title, [self.item(item) for item in s.items]) for s in sections if s.items]

    def item(self, item: str | Table | Picture) -> Markup:
        if isinstance(item, str):
            return Markup("<p>{}</p>").format(item)
        if isinstance(item, Table):
            name = _unused(item.name, lambda stem: (self.tables / f"{stem}.csv").exists())
            marked = replace(item, name=name, notes=(*item.notes, *filter(None, [self.mark])))
            render.write(marked, self.tables)
            self.written.append(marked)
            return Markup(render.to_html(marked))
        png = self.figures / f"{self.drawn[item.figure]}.png"
        image = base64.b64encode(png.read_bytes()).decode()
        note = f"{item.note} {self.mark}".strip()
        return Markup(PAGES.get_template("picture.html").render(item=item, image=image, note=note))


def _unused(name: str, taken: Callable[[str], bool]) -> str:
    """A study may give its own table the name of a built-in one."""
    return _unused(f"{name}_", taken) if taken(name) else name
