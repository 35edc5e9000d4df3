"""Estimate one regression."""

from entrepot.estimators.run import estimate
from entrepot.stages.regressions import write_files, write_fitted_data
from entrepot.stages.script import run
from entrepot.stages.workspace import Workspace


def main(work: Workspace) -> None:
    regression = work.repeatable(work.name)
    result = estimate(regression.spec, regression.data, regression.tables)
    write_fitted_data(work, work.name, result)
    write_files(work, work.name, result)
    work.save(result)


if __name__ == "__main__":
    run(main, lambda study: study.regressions)
