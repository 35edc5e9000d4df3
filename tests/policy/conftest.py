"""The economy of the case `square_table`: six regions, three goods and two services."""

import pytest
from support import CASES

import entrepot
from entrepot.stages.data import write_data
from entrepot.stages.workspace import Workspace
from entrepot.study.project import Project


@pytest.fixture(scope="session")
def square(tmp_path_factory):
    """The case's study, with its data built."""
    work = Workspace(Project.open(CASES / "square_table", tmp_path_factory.mktemp("out")))
    write_data(work)
    return work


@pytest.fixture(scope="session")
def solved(square):
    """A function from parameters to the baseline."""
    return lambda **given: entrepot.solve_baseline(
        "ricardian", square.project.data, **(square.study.parameters | given)
    )


@pytest.fixture(scope="session")
def world(solved):
    return solved()
