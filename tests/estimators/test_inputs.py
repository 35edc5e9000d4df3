"""Which rows and terms a regression uses, and what it says about bad input."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from entrepot.errors import EstimationError
from entrepot.estimators import Specification, estimate, heckman, iv, ols, ppml, probit, robinson


def test_every_dropped_row_is_counted_once_with_its_reason(panel):
    panel["level"] = np.exp(panel["y"])
    panel.loc[:1, "w"] = np.nan
    panel.loc[2, "year"] = np.nan
    panel.loc[3:6, "size"] = 0
    panel.loc[7:11, "level"] = 0
    # Row 12 is alone in its firm; without it, row 13 is alone in its year.
    panel.loc[12, "firm"], panel.loc[12:13, "year"] = 99, 99
    panel["keep"] = panel.index < 590
    keys = {"absorb": ["firm", "year"], "weights": "size"}
    result = ols("log(level) ~ w", panel, where="keep", **keys)
    expected = {"where": 10, "missing": 3, "zero weight": 4, "not finite": 5, "singleton": 2}
    assert result.dropped == expected
    assert list(result.influence.index) == list(range(14, 590))
    assert "log(level)" in result.warnings[0]
    clean = ols("y ~ w", panel[14:590], **keys)
    assert_allclose(result.covariance, clean.covariance)
    assert ols("log(level) ~ w", panel, where="keep", singletons="keep", **keys).n == result.n + 2


def test_collinear_terms_are_named_and_change_nothing(panel):
    panel["sum"] = panel["w"] + panel["x1"]
    result = ols("y ~ w + x1 + sum + state", panel, absorb="firm")
    assert result.collinear == ("sum", "state")
    assert "sum, state" in result.warnings[0]
    assert_allclose(result.covariance, ols("y ~ w + x1", panel, absorb="firm").covariance)


def test_terms_keep_the_spelling_of_the_formula(panel):
    panel["kind"] = np.where(panel["u"] > 0, "a", "b")
    panel["my var"], panel["a.b"], panel["exp"] = panel["z1"], panel["z2"], panel["z3"]
    terms = ["I(w**2)", "log(size)", 'I(kind=="a")', "np.abs(x1)", "a.b", "exp", "w:I(x2 >0)"]
    result = ols(f"y ~ `my var` + {' + '.join(terms)}", panel)
    assert list(result.coefficients.index) == ["Intercept", "my var", *terms]


def test_the_left_side_is_arithmetic_and_the_intercept_can_be_dropped(panel):
    expected = np.linalg.lstsq(panel[["w"]], panel["y"] - panel["x1"])[0]
    assert_allclose(ols("y - x1 ~ w - 1", panel).coefficients, expected)
    for formula in "y ~ 0 + [x1 ~ z1]", "y ~ [x1 ~ z1] - 1":
        ratio = panel["z1"] @ panel["y"] / (panel["z1"] @ panel["x1"])
        assert_allclose(iv(formula, panel).coefficients, [ratio])


@pytest.mark.parametrize("dtype", ["int8", "Int64", "Float64", "str", "object", "float32"])
def test_a_number_is_a_number_in_any_type(panel, dtype):
    expected = ols("y ~ firm + I(firm**2)", panel).coefficients
    stored = panel.astype({"firm": dtype})
    assert_allclose(ols("y ~ firm + I(firm**2)", stored).coefficients, expected)


@pytest.mark.parametrize("dtype", ["str", "object", "category"])
def test_text_is_categorical_in_any_type(panel, dtype):
    panel["name"] = ("s" + panel["state"].astype(str)).astype(dtype)
    result = ols("y ~ w + name", panel, where="name != 's0'")
    expected = ols("y ~ w", panel[panel["state"] > 0], absorb="state")
    assert result.coefficients["w"] == pytest.approx(expected.coefficients["w"])
    assert not result.collinear


@pytest.mark.parametrize(
    ("run", "formula", "keys", "message"),
    [
        (ols, "y ~ sise", {}, "No column 'sise' for the formula. Did you mean 'size'"),
        (ols, "y ~ w", {"cluster": "frim"}, "'frim' for cluster. Did you mean 'firm'"),
        (ols, "y ~ w", {"absorb": "firm:yaer"}, "Did you mean 'year'"),
        (ols, "y ~ w", {"where": "yaer > 1"}, "Did you mean 'year'"),
        (ols, "y ~ w", {"where": "year + 1"}, "must be true or false"),
        (ols, "y ~ w", {"where": "year >"}, "Cannot evaluate 'year >'"),
        (ols, "y ~ w", {"where": "year > 99"}, "No rows are left.*where: 600"),
        (ols, "y ~ w", {"where": "rank < 2"}, "2 rows are too few for 2 parameters"),
        (ols, "y ~ w", {"weights": "u"}, "not negative, but 'u' is"),
        (ols, "y ~ w", {"cluster": "one"}, "'one' has one cluster"),
        (ols, "y ~ w", {"cluster": ["firm", "year", "state"]}, "at most 2"),
        (ols, "y ~ w", {"clustre": "firm"}, "Did you mean 'cluster'"),
        (ols, "y ~ w", {"selection": "chosen ~ w"}, "'selection' is for heckman, robinson"),
        (ols, "y ~ w | firm | year", {}, "Cannot read the formula"),
        (ols, "y = w", {}, "Cannot read the formula"),
        (ols, "y ~ w +* x1", {}, "Cannot evaluate"),
        (ols, "y ~ lg(w)", {}, "lg"),
        (ols, "y ~ blank", {}, "'blank' is blank in every row"),
        (ols, "y ~ log(-size)", {}, r"log\(-size\) is infinite or undefined"),
        (ols, "y ~ dotted", {}, r"row 7 holds '\.'"),
        (ols, "y ~ state", {"absorb": "firm"}, "No term is left.*state"),
        (ols, "y ~ [x1 ~ z1]", {}, "use the estimator iv"),
        (iv, "y ~ x1", {}, "needs a part"),
        (iv, "y ~ w * [x1 ~ z1]", {}, "Cannot read the formula"),
        (iv, "y ~ [x1 + x2 ~ z1]", {}, r"fewer instruments \(1\)"),
        (iv, "y ~ z1 + [x1 ~ z1]", {}, "'z1' has two roles"),
        (iv, "y ~ [x1 ~ state]", {"absorb": "firm"}, "fewer instruments.*state"),
        (iv, "y ~ [state ~ z1]", {"absorb": "firm"}, "no variation.*state"),
        (probit, "count ~ w", {}, "must be 0 or 1"),
        (probit, "one ~ w", {}, "is 1 in every row"),
        (ppml, "y ~ w", {}, "not negative"),
        (ppml, "one - 1 ~ w", {}, "zero in every row"),
        (heckman, "y ~ w", {"selection": "chosen ~ z1", "absorb": "firm"}, r"Put C\(column\)"),
        (heckman, "y ~ w", {"selection": "chosen ~ z1", "seed": 1}, "'seed' is for 'bootstrap'"),
        (heckman, "y ~ w", {"selection": "chosen ~ 1"}, "Mills ratio is collinear"),
        (robinson, "y ~ w", {}, "one of 'smooth' and 'selection'"),
        (robinson, "y ~ w", {"smooth": "chosen"}, "three distinct values"),
        (robinson, "y ~ w", {"smooth": "state", "absorb": "firm"}, "effects absorb state"),
        (robinson, "y ~ w", {"selection": "chosen ~ w"}, "exclusion restriction"),
    ],
)
def test_bad_input_is_refused_with_its_cause(panel, run, formula, keys, message):
    dotted = panel["w"].astype(str).mask(panel.index == 7, ".")
    data = panel.assign(one=1, blank=np.nan, rank=panel.index, dotted=dotted)
    with pytest.raises(EstimationError, match=message):
        run(formula, data, **keys)


def test_a_specification_names_its_further_tables(panel):
    keys = {"shares": "a.csv", "shocks": "data:b", "shock_keys": "sector"}
    spec = Specification(estimator="iv", formula="y ~ [x1 ~ z1]", shift_share=keys)
    assert spec.tables() == {"shares": "a.csv", "shocks": "data:b"}
    with pytest.raises(EstimationError, match="needs the table 'shocks'"):
        estimate(spec, panel, {"shares": pd.DataFrame()})
