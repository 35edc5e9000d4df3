"""The first job of a run. Imports nothing heavy."""

import shutil
from pathlib import Path

from entrepot.study.project import Project
from entrepot.workflow.orders import Orders
from entrepot.workflow.plan import Plan
from entrepot.workflow.stamps import BEGUN
from entrepot.workflow.survey import Survey


def begin(study: str, out: Path, supplied: Path | None) -> None:
    orders = Orders.given(out / study) or Plan(Project.open(study, out, supplied)).orders
    survey = Survey(orders.project(out), orders.jobs)
    survey.refuse_losses()
    survey.clear()
    for left in survey.folder.records.glob("staging-*"):  # by jobs that were killed
        shutil.rmtree(left, ignore_errors=True)
    if survey.outdated:
        from entrepot.reporting.index import write_index

        write_index(out)
    (survey.project.results / BEGUN).touch()
