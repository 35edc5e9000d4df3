"""Figures whose labels are crowded or long."""

import matplotlib
import numpy as np
import pandas as pd
import pytest
from reporting.reports import clashes

from entrepot.modeling.exhibits.names import Names
from entrepot.modeling.exhibits.points import named_points
from entrepot.modeling.exhibits.style import RC, grouped_bars, panels


@pytest.fixture(autouse=True)
def style():
    with matplotlib.rc_context(RC):
        yield


def test_the_check_sees_a_clash():
    figure, (axes,) = panels(1)
    axes.text(0.5, 0.5, "Austria")
    axes.text(0.52, 0.5, "Belgium")
    assert clashes(figure) == [("Austria", "Belgium")]


def test_crowded_points_are_named_where_there_is_room():
    x, y = (pd.Series(v) for v in np.random.default_rng(0).lognormal(size=(2, 50)))
    figure, (axes,) = panels(1)
    named_points(axes, x, y, Names({i: f"Country {i}" for i in x.index}))
    assert clashes(figure) == []
    shown = {label.get_text() for label in axes.texts if label.get_visible()}
    assert {f"Country {x.idxmax()}", f"Country {y.idxmax()}"} <= shown and 10 < len(shown) < 50


@pytest.mark.parametrize("count", [3, 8, 60])
def test_long_names_under_bars_keep_apart(count):
    values = pd.DataFrame({"a": 1.0}, [f"United Provinces {i}" for i in range(count)])
    figure, (axes,) = panels(1, height=4)
    grouped_bars(axes, values)
    assert clashes(figure) == []
