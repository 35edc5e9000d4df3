"""A small world solved in levels, and the same world as a researcher would calibrate it."""

from types import SimpleNamespace

import numpy as np
import pytest

from entrepot.models.offshore_rd import model
from entrepot.models.offshore_rd.economy.observed import from_tables
from entrepot.models.offshore_rd.simulate.world import draw_world, economy_tables
from entrepot.models.offshore_rd.spec.options import SimulationOptions


@pytest.fixture(scope="session")
def small():
    p = SimulationOptions().parameters.model_copy(update={"logit_a": -4.0, "rd_fixed_cost": 1.5})
    world = draw_world(np.random.default_rng(0), 5, p)
    solution = model.equilibrium(p, world.fundamentals)
    tables = economy_tables(world, solution.equilibrium)
    economy = from_tables(tables)
    return SimpleNamespace(
        p=p,
        f=world.fundamentals,
        solution=solution,
        e=solution.equilibrium,
        tables=tables,
        economy=economy,
        baseline=model.baseline(economy, p),
    )
