"""Write attribution.csv."""

import pandas as pd

from entrepot.stages.script import run
from entrepot.stages.workspace import Workspace
from entrepot.tables.write import write_table


def main(work: Workspace) -> None:
    tables = {name: work.load("attribution", name).tidy() for name in work.study.attributions}
    table = pd.concat(tables, names=["attribution"]).reset_index(level=0)
    write_table(table, work.output("attribution.csv"))


if __name__ == "__main__":
    run(main)
