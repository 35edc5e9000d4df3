"""One self-contained HTML page, and each of its tables and figures as files."""

import logging
from pathlib import Path

import matplotlib

from entrepot import __version__
from entrepot._files import atomic, slug
from entrepot._lazy import resolve
from entrepot.analysis.results import Results
from entrepot.modeling.exhibits.section import Showcase
from entrepot.modeling.exhibits.style import RC
from entrepot.reporting import fonts
from entrepot.reporting.assumptions import Ranges
from entrepot.reporting.calibration import calibration_section
from entrepot.reporting.checks import basis, inputs_section, solver_section
from entrepot.reporting.counterfactuals import counterfactuals_section, opening
from entrepot.reporting.drawing import Easel
from entrepot.reporting.estimates import estimates_section, first_estimate
from entrepot.reporting.grids import grids_section
from entrepot.reporting.scorecard import against_the_paper
from entrepot.reporting.warnings import study_warnings
from entrepot.reporting.workbook import write_workbook
from entrepot.reporting.writer import Writer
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
        writer = Writer(tables, figures, "Simulated data." if results.simulated else "")
        writer.draw([showcase.picture, *(i for s in sections for i in s.items)], easel or Easel())
        lead = [writer.item(showcase.picture)] if showcase.picture else []
        body = writer.sections(sections)
        if writer.missing:
            logging.getLogger("entrepot").warning(fonts.font_warning(writer.missing))
        html = writer.page(
            results,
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
