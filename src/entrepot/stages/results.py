"""Collecting what a study's jobs made, for its report."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from entrepot._files import slug
from entrepot.analysis.results import Results
from entrepot.stages.parameters import parameter_table
from entrepot.stages.workspace import Workspace
from entrepot.tables.schema import Code, Schema
from entrepot.workflow.records import forget_outdated

_PROVENANCE = Schema((Code("input"), Code("status", key=False), Code("method", key=False)))
_AS_SUPPLIED = "Supplied with the study. Its `provenance` key can mark it otherwise."


def collect(work: Workspace) -> Results:
    study = work.study

    def each(rule: str, names: Iterable[str]) -> dict[str, Any]:
        return {name: work.load(rule, name) for name in names}

    modelled = study.model is not None
    return Results(
        study=study,
        inputs=_inputs(work),
        data_checks=work.optional_table("data_checks"),
        estimates=each("regression", study.regressions),
        calibrations=each("calibration", study.calibrations),
        identification=each(
            "identification", [name for name in study.calibrations if study.method(name).explore]
        ),
        parameters=parameter_table(work) if modelled else None,
        baselines=each("baseline", ["", *study.variants] if modelled else []),
        scenarios=each("scenario", study.runs),
        bands=each("band", study.banded),
        attributions=each("attribution", study.attributions),
        exhibits=each("exhibit", study.stages),
        grids={name: work.project.grid(name) for name in study.grids},
        read=work.table,
    )


def remove_outdated(work: Workspace) -> None:
    """Delete the results of stages that the study no longer has, which no rule would replace."""
    study, folder = work.study, work.project.results
    forget_outdated(folder)
    stages = {
        "estimates": study.regressions,
        "parameters": study.model,
        "counterfactuals": study.runs,
        "diagnostics": study.runs,
        "attribution": study.attributions,
    }
    for name, present in stages.items():
        if not present:
            (folder / f"{name}.csv").unlink(missing_ok=True)
    for path in (folder / "grids").glob("*.parquet"):
        if path.stem not in map(slug, study.grids):
            path.unlink()


def _inputs(work: Workspace) -> pd.DataFrame:
    """Every input with its status: the study's marks, the folder's, or else `observed`."""
    study = work.study
    marks: dict[str, tuple[str, str]] = {}
    listed = work.optional_table("provenance", _PROVENANCE)
    if listed is not None:
        marks = {row.input: (row.status, row.method) for row in listed.itertuples()}
    elif study.data is not None:
        marks[study.data.folder or "data"] = ("observed", _AS_SUPPLIED)
    for reference in study.references():
        if reference.partition(":")[0] not in ("data", "table"):
            marks[reference] = ("observed", _AS_SUPPLIED)
    marks |= {name: (mark.status, mark.method) for name, mark in study.provenance.items()}
    rows = [(name, *mark) for name, mark in marks.items()]
    return pd.DataFrame(rows, columns=["input", "status", "method"])
