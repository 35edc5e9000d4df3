"""Shapley values, and the order in which a grid is solved."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import CASES, largest_gap
from workflow import chain

import entrepot
from entrepot.analysis.experiment import Experiment
from entrepot.analysis.grid import corners, identify, product, walk
from entrepot.analysis.shapley import shapley
from entrepot.modeling.shocks import Shock
from entrepot.models import model_spec
from entrepot.solvers.settings import DEFAULT_SOLVER


@given(st.integers(1, 5), st.integers(0, 1000))
def test_shapley_values_are_the_mean_contribution_over_all_orders(parts, seed):
    worth = np.random.default_rng(seed).normal(size=(2**parts, 3))
    orders, expected = list(permutations(range(parts))), np.zeros((parts, 3))
    for order in orders:
        subset = 0
        for part in order:
            expected[part] += (worth[subset + 2**part] - worth[subset]) / len(orders)
            subset += 2**part
    np.testing.assert_allclose(shapley(worth), expected, atol=1e-12)


def test_an_attribution_sums_to_the_joint_scenario_and_gives_a_null_part_nothing():
    baseline = entrepot.solve_baseline("firm_location", CASES / "firm_location" / "economy")
    tariff = {"shock": "tariff", "destination": "HOME", "value": 0.3}
    migration = {"shock": "migration_cost", "factor": 2}
    table = baseline.attribution({"tariff": [tariff], "migration": [migration], "null": []})
    total = table.groupby(["variable", "region", "regime", "sector"])["shapley_pct"].sum()
    joint = baseline.counterfactual(tariff, migration)
    assert largest_gap(total.reset_index(name="change_pct"), joint) < 1e-9
    assert table.query("part == 'null'")["shapley_pct"].abs().max() < 1e-9
    assert (table["alone_pct"] - table["shapley_pct"]).abs().max() > 0.5


@given(st.lists(st.integers(1, 5), min_size=1, max_size=4))
def test_each_point_of_a_product_follows_a_neighbour(sides):
    points = identify(product({f"axis{i}": range(side) for i, side in enumerate(sides)}))
    slow = f"axis{len(sides) - 1}"
    walked = walk(points, slow=[slow])
    assert sorted(walked["key"]) == sorted(set(points["key"]))
    assert (walked.drop(columns="key").diff().abs().sum(axis=1).iloc[1:] == 1).all()
    assert walked[slow].is_monotonic_increasing


def test_a_point_keeps_its_key_however_it_is_written():
    first, second = product({"a": [0.3], "b": [1]}), product({"b": [1.0], "a": [0.1 + 0.2]})
    assert identify(first)["key"].item() == identify(second)["key"].item()


def tariffs(economy, **values):
    shock = Shock("tariff", "value", 0.3, {"destination": ["HOME"]})
    return Experiment(model_spec("firm_location"), economy, [shock], values, DEFAULT_SOLVER)


@pytest.mark.parametrize("axis", ["rho", "strength"])
def test_an_extrapolated_start_saves_evaluations_and_changes_no_answer(axis):
    walked = tariffs(chain.economy())
    for value in np.linspace(0.5, 0.55, 6):
        last = walked.solve({axis: value})
    neighbour = walked.afresh()
    neighbour.solve({axis: 0.54})
    plain = neighbour.solve({axis: 0.55})
    assert last[1].diagnostics.evaluations < 0.7 * plain[1].diagnostics.evaluations
    assert largest_gap(walked.model.outcomes(*last), walked.model.outcomes(*plain)) < 1e-6


def test_the_corners_of_a_product_and_the_extremes_of_a_table():
    points = identify(product({"a": [1, 2, 3], "b": [5, 6, 7], "c": ["x"]}))
    assert corners(points)[["a", "b"]].to_numpy().tolist() == [[1, 5], [1, 7], [3, 5], [3, 7]]
    scattered = identify(pd.DataFrame({"a": [1, 2, 3, 4, 2.5], "b": [6, 5, 8, 7, 6.5]}))
    assert sorted(corners(scattered)["a"]) == [1, 2, 3, 4]
