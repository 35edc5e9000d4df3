"""Regression tables and figures."""

import io

import numpy as np
import pytest

from entrepot.estimators import heckman, iv, ols, robinson
from entrepot.estimators._simulate import shift_share_economy
from entrepot.modeling.exhibits.regressions import regression_table
from entrepot.reporting.regression_figures import regression_figures


def lines(table):
    return [list(line) for line in table.frame.to_numpy()]


def test_specifications_stand_side_by_side_with_errors_below(panel):
    panel.loc[:2, "z1"] = np.nan
    plain = ols("y ~ x1 + w + C(state)", panel)
    instrumented = iv("y ~ [x1 ~ z1]", panel, absorb="firm", cluster="firm", weights="size")
    table = regression_table("t", "T", {"a": plain, "b": instrumented}, {"x1": "Cost", "b": "IV"})
    cells = lines(table)
    assert list(table.frame.columns) == ["", "(1) a", "(2) IV"]
    assert cells[2] == ["Cost", *(f"{r.coefficients['x1']:.3f}***" for r in (plain, instrumented))]
    assert cells[3] == ["", *(f"({r.std_errors['x1']:.3f})" for r in (plain, instrumented))]
    ((low, high),) = instrumented.anderson_rubin["x1"]
    for expected in [
        ["Anderson-Rubin 95% set: Cost", "", f"[{low:.3f}, {high:.3f}]"],
        ["Fixed effects: state", "Yes", "No"],
        ["Fixed effects: firm", "No", "Yes"],
        ["Observations", "600", "597"],
        ["First-stage F: Cost", "", f"{instrumented.first_stage_f['x1']:.1f}"],
    ]:
        assert expected in cells
    assert not any("C(state)" in line[0] for line in cells)
    assert "(2): Errors are clustered by firm." in table.notes
    assert "(2): Rows dropped: 3 with missing values." in table.notes


def test_an_unbounded_set_a_tiny_coefficient_and_a_warning_are_shown(panel):
    panel["huge"] = 1e7 * panel["w"]
    result = iv("y ~ huge + [x1 ~ z3]", panel)
    table = regression_table("t", "T", {"a": result})
    cells = {line[0]: line[1] for line in lines(table)}
    assert cells["Anderson-Rubin 95% set: x1"].startswith("(-∞, ")
    assert float(cells["huge"].strip("*")) == pytest.approx(result.coefficients["huge"], rel=0.01)
    assert table.notes[-1].startswith("Warning: The instruments for x1 are weak")


def test_a_selection_model_shows_both_equations(panel):
    result = heckman("y ~ w", panel, selection="chosen ~ w + z1")
    cells = {line[0]: line[1] for line in lines(regression_table("t", "T", {"a": result}))}
    assert {"Inverse Mills ratio", "rho", "Selection: z1"} <= set(cells)
    assert cells["Observations in selection"] == "600"


def test_figures_draw_the_results_and_take_any_name(panel):
    assert regression_figures("a", ols("y ~ w", panel)) == {}
    odd = r"$\nosuch_$"
    data, shares, _ = shift_share_economy(np.random.default_rng(0), 300, 20, 4)
    shares["sector"] = odd + shares["sector"].astype(str)
    shift_share = {"shares": shares, "keys": "region", "shock_keys": "sector"}
    result = iv("y ~ [x ~ z]", data, shift_share=shift_share)
    curved = robinson("y ~ x1", panel.rename(columns={"w": "$w_^$"}), smooth="$w_^$")
    figures = regression_figures("a", result) | regression_figures("b", curved)
    assert list(figures) == ["a_rotemberg", "b_curve"]
    points = np.vstack([c.get_offsets() for c in figures["a_rotemberg"].axes[0].collections])
    assert sorted(points[:, 1]) == sorted(result.details["rotemberg"]["estimate"])
    for figure in figures.values():
        figure.savefig(io.BytesIO(), format="svg")
