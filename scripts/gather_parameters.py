"""Write parameters.csv: the values that the scenarios use, and what other calibrations imply."""

from entrepot.stages.parameters import parameter_table
from entrepot.stages.script import run
from entrepot.stages.workspace import Workspace
from entrepot.tables.write import write_table


def main(work: Workspace) -> None:
    write_table(parameter_table(work), work.output("parameters.csv"))


if __name__ == "__main__":
    run(main)
