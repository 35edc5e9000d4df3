"""The solver in changes against the same model solved in levels, on economies with zeros."""

import copy
import tempfile
from pathlib import Path

import numpy as np
import pytest
from firm_location.levels import changes, draw_world, observe, solve
from hypothesis import given, settings
from hypothesis import strategies as st
from support import largest_gap

import entrepot

DEFAULTS = {"theta": 4.0, "sigma": 4.0, "rho": 0.5, "gamma": 0.0, "delta": 0.0, "kappa": 1.5}
DEFAULTS |= {"alpha": 0.0, "entry": "free", "market_size": "province"}


def shock_everything(world):
    """Shocks of each kind, and the world after them."""
    after = copy.deepcopy(world)
    home = world.region < 3
    after.tariff[0][np.ix_(~home, home & ~world.processing)] = 0.3
    after.iceberg[np.ix_(range(3), world.region == 0, world.region == 4)] *= 0.9
    after.iceberg[np.ix_([1], world.region == 3, world.region == 4)] = np.inf
    after.efficiency[1, world.region == 0] = 1.05
    after.tau[[1, 2], :, 0] /= 0.6
    return after, [
        {"shock": "tariff", "destination": "H", "sector": "s1", "value": 0.3},
        {"shock": "trade_cost", "origin": "A", "destination": "Y", "factor": 0.9},
        {
            "shock": "trade_cost",
            "origin": "X",
            "destination": "Y",
            "sector": "s2",
            "factor": np.inf,
        },
        {"shock": "productivity", "region": "A", "sector": "s2", "factor": 1.05},
        {"shock": "migration_cost", "region": "A", "factor": 0.6},
    ]


def compare(world, after, shocks, parameters, **more):
    before, then = solve(world, **parameters), solve(after, **parameters)
    with tempfile.TemporaryDirectory() as folder:
        observe(world, before, Path(folder))
        baseline = entrepot.solve_baseline(
            "firm_location", folder, numeraire="X", **parameters, **more
        )
    assert baseline.moved["change_pct"].abs().max() < 1e-7
    results = baseline.counterfactual(*shocks)
    expected = changes(world, before, then)
    assert expected["change_pct"].abs().max() > 1
    assert largest_gap(results, expected) < 1e-6
    return results, then


@settings(max_examples=12)
@given(
    seed=st.integers(0, 10_000),
    theta=st.floats(3.2, 5),
    rho=st.floats(0, 0.7),
    gamma=st.floats(0, 0.6),
    delta=st.floats(0, 0.6),
    kappa=st.floats(0.5, 3),
    alpha=st.sampled_from([0, 0.05]),
    market_size=st.sampled_from(["province", "regime"]),
    deficits=st.sampled_from(["removed", "world_share"]),
)
def test_relocation_matches_levels(seed, deficits, **parameters):
    world = draw_world(seed, deficits=deficits == "world_share")
    if parameters["market_size"] == "regime":  # at high ρ it is unstable, and iteration runs away
        parameters["rho"] /= 2
    parameters = DEFAULTS | parameters | {"entry": "relocation"}
    compare(world, *shock_everything(world), parameters, deficits=deficits)


@pytest.mark.parametrize("delta", [0.3, 0.1])
def test_tariffs_that_differ_by_province_and_regime_match_levels(delta):
    """One matrix serves a block of links only while its origins pay the same rates."""
    world = draw_world(2)
    after = copy.deepcopy(world)
    a, b, x = (world.region == region for region in (0, 1, 3))
    after.tariff[:, a & world.processing, x] = 0.4
    after.tariff[:, a & ~world.processing, b & ~world.processing] = 0.2
    after.tariff[:, 1, 1] = 0.1
    shocks = [
        {"origin": "A", "origin_regime": "processing", "destination": "X", "value": 0.4},
        {"origin": "A", "origin_regime": "ordinary", "destination": "B", "value": 0.2},
        {"origin": "B", "origin_regime": "ordinary", "destination": "B", "value": 0.1},
    ]
    parameters = DEFAULTS | {"entry": "relocation", "gamma": 0.3, "delta": delta}
    compare(world, after, [{"shock": "tariff", **shock} for shock in shocks], parameters)


@pytest.mark.parametrize("alpha", [0, 0.05])
def test_free_entry_matches_levels(alpha):
    world = draw_world(1, free_entry=True)
    compare(world, *shock_everything(world), DEFAULTS | {"alpha": alpha})


def test_free_entry_shuts_a_sector_exactly():
    world = draw_world(1, free_entry=True)
    after = copy.deepcopy(world)
    after.efficiency[0, 4] = 0.2
    shock = {"shock": "productivity", "region": "Y", "sector": "s1", "factor": 0.2}
    results, levels = compare(world, after, [shock], DEFAULTS)
    assert levels["firms"][0, 4] < 1e-13
    firms = results.query("variable == 'firms'").set_index(["region", "sector"])["counterfactual"]
    assert firms["Y", "s1"] == 0
    assert (firms.drop(("Y", "s1")) > 0).all()
