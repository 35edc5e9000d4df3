"""Keeping a study's results in step with Snakemake's records, and with its last run.

Snakemake learns of a change from its records in `.snakemake`. Results that were made under other
records would pass as current, so both carry the same token.
"""

import shutil
import uuid
from collections.abc import Iterable
from pathlib import Path

from entrepot.study.project import Project


def _tokens(results: Path, home: Path) -> tuple[Path, Path]:
    return results / "work" / "records", home / ".snakemake" / "entrepot"


def in_step(results: Path, home: Path) -> bool:
    """Whether the records in `home` are those that `results` were made under, if any were made."""
    ours, theirs = _tokens(results, home)
    return not ours.is_file() or (theirs.is_file() and theirs.read_text() == ours.read_text())


def begin(project: Project, home: Path) -> None:
    """Before a run: drop what cannot be trusted, and mark the results with these records."""
    ours, theirs = _tokens(project.results, home)
    if not in_step(project.results, home):
        names = ("estimates", "parameters", "counterfactuals", "diagnostics", "attribution")
        made = [project.results / f"{name}.csv" for name in names]
        set_aside([*made, project.results / "report.html", *project.results.glob("grids/*")])
        for folder in ours.parent.iterdir():
            if folder.is_dir() and folder.name != "grid_store":  # that one is kept by content
                shutil.rmtree(folder)
    if not theirs.is_file():
        theirs.write_text(uuid.uuid4().hex)
    ours.parent.mkdir(parents=True, exist_ok=True)
    ours.write_text(theirs.read_text())


def set_aside(paths: Iterable[Path]) -> None:
    """Rename results that no longer follow from the study, so that none is taken for current."""
    for path in paths:
        if path.exists() and not path.name.startswith("outdated-"):
            target = path.with_name(f"outdated-{path.name}")
            if target.is_dir():
                shutil.rmtree(target)
            path.replace(target)


def forget_outdated(results: Path) -> None:
    for path in (*results.glob("outdated-*"), *results.glob("grids/outdated-*")):
        shutil.rmtree(path) if path.is_dir() else path.unlink()
