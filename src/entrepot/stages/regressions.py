"""Writing what a regression found."""

import logging

from entrepot._files import atomic
from entrepot.errors import EstimationError
from entrepot.estimators.result import Estimate
from entrepot.stages.workspace import Workspace
from entrepot.tables.write import write_table

_MOST_ROWS = 200_000  # whose fitted values are written unasked


def write_fitted_data(work: Workspace, name: str, result: Estimate) -> None:
    """The table `fitted:NAME`, if the study uses it."""
    if name not in work.study.fitted:
        return
    write_table(result.fitted_data(), work.output(work.project.locate(f"fitted:{name}")))
    left = sum(
        result.dropped.get(why, 0) for why in ("missing", "not finite", "zero weight", "where")
    )
    if left:
        logging.getLogger("entrepot").warning(
            f"fitted:{name} has no fitted value in the {left:,} rows that the regression leaves "
            "out, where it holds the data as they are."
        )


def write_files(work: Workspace, name: str, result: Estimate) -> None:
    """The regression's own folder in the results."""
    if work.project.assumption:
        return
    folder = work.project.results / "regressions" / work.project.key("regression", name)
    asked = work.study.regressions[name].fitted
    try:
        tables = result.tables(rows=result.n <= _MOST_ROWS if asked is None else asked)
    except EstimationError as error:
        logging.getLogger("entrepot").warning(f"regression '{name}' has no fitted.csv. {error}")
        tables = result.tables(rows=False)
    for stem, table in tables.items():
        write_table(table, work.output(folder / f"{stem}.csv"))
    with atomic(work.output(folder / "summary.txt")) as scratch:
        scratch.write_text(f"{result.summary()}\n", "utf-8")
