"""Write assumptions.csv: every outcome under each alternative assumption."""

from entrepot.stages.assumptions import assumption_table
from entrepot.stages.script import run
from entrepot.stages.workspace import Workspace
from entrepot.tables.write import write_table


def main(work: Workspace) -> None:
    write_table(assumption_table(work), work.output("assumptions.csv"))


if __name__ == "__main__":
    run(main)
