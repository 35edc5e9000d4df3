"""Write estimates.csv."""

import pandas as pd

from entrepot.stages.script import run
from entrepot.stages.workspace import Workspace
from entrepot.tables.write import write_table


def main(work: Workspace) -> None:
    tables = {name: work.load("regression", name).tidy() for name in work.study.regressions}
    table = pd.concat(tables, names=["regression"]).reset_index(level=0)
    write_table(table, work.output("estimates.csv"))


if __name__ == "__main__":
    run(main)
