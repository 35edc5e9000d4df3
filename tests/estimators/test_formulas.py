"""Formulas and conditions in the spellings of Python, R and Stata."""

import numpy as np
import pandas as pd
import pyfixest
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from entrepot.errors import EstimationError
from entrepot.estimators import iv, ols, ppml

PANEL = {"unit": "id", "time": "year"}


def balanced(seed=0):
    """30 units in 8 years."""
    random = np.random.default_rng(seed)
    data = pd.DataFrame({"id": np.arange(240) // 8, "year": 2000 + np.arange(240) % 8})
    data[["y", "x", "w"]] = random.normal(size=(240, 3))
    data[["a", "b"]] = random.integers(2, size=(240, 2))
    data["gdp.pc"], data["lambda"] = random.uniform(1, 9, (2, 240))
    data["treat"], data["hs"] = 1 * (data["id"] < 14), (data["id"] % 5 * 9).map("{:02}".format)
    data["name"] = np.where(data["a"] == 1, "Fuel", "Food")
    return data.assign(day=pd.to_datetime(data["year"].astype(str)), count=random.poisson(3, 240))


@pytest.fixture
def data():
    return balanced()


def by_hand(data, *columns):
    x = np.column_stack([np.ones(len(data)), *columns]).astype(float)
    used = np.isfinite(x).all(axis=1)
    return np.linalg.lstsq(x[used], data["y"][used])[0]


@pytest.mark.parametrize(
    ("terms", "columns"),
    [
        ("x + x^2 + x ** 3", lambda d: [d.x, d.x**2, d.x**3]),
        ("log(gdp.pc)^2 + gdp.pc^-1", lambda d: [np.log(d["gdp.pc"]) ** 2, 1 / d["gdp.pc"]]),
        ("(x - 2)^2 + w:x^2", lambda d: [(d.x - 2) ** 2, d.w * d.x**2]),
        ("(x + x^2):w + (w / 10)", lambda d: [d.w / 10, d.x * d.w, d.x**2 * d.w]),
        ("(1 + x)^2 + log(lambda, 10)", lambda d: [(1 + d.x) ** 2, np.log10(d["lambda"])]),
        ("x %in% a", lambda d: [d.a, d.a * d.x]),
        ("I(2*x^2 + 1) + {w^2}", lambda d: [2 * d.x**2 + 1, d.w**2]),
        ("sqrt(lambda) + asinh(x)", lambda d: [d["lambda"] ** 0.5, np.arcsinh(d.x)]),
        ("I((a > 0) + (b > 0) + (x > 0))", lambda d: [d.a + d.b + (d.x > 0)]),
        ("I((a > 0) - (b > 0))", lambda d: [d.a - d.b]),
        ("I((a > 0) + (b > 0) == 2)", lambda d: [d.a * d.b]),
        ("np.add(a > 0, b > 0)", lambda d: [d.a + d.b]),
        ("(a == 1) + (x > 0 & !b)", lambda d: [d.a, (d.x > 0) & (d.b == 0)]),
        ("I(hs == '09') + I(hs == 27)", lambda d: [d.hs == "09", d.hs == "27"]),
        ("factor(a) + i.b + c.x", lambda d: [d.a, d.b, d.x]),
        ("ifelse(a == 1, x, 0) + pmax(w, 0)", lambda d: [d.a * d.x, d.w.clip(0)]),
        ("trend(day) + center(x)", lambda d: [d.year - 2000, d.x - d.x.mean()]),
        ("Q('gdp.pc') + `lambda`", lambda d: [d["gdp.pc"], d["lambda"]]),
        ("i(a) + i(b, ref=1)", lambda d: [d.a, 1 - d.b]),
    ],
)
def test_terms_mean_their_arithmetic(data, terms, columns):
    result = ols(f"y ~ {terms}", data)
    assert_allclose(result.coefficients, by_hand(data, *columns(data)), rtol=1e-8)
    assert not result.warnings


@pytest.mark.parametrize(
    ("where", "kept"),
    [
        ("hs != 9", lambda d: d.hs != "09"),
        ("hs in [0, 27]", lambda d: d.hs.isin(["00", "27"])),
        ("~hs.isin([9])", lambda d: d.hs != "09"),
        ("10 < hs <= 27", lambda d: d.hs.isin(["18", "27"])),
        ("year != '2003'", lambda d: d.year != 2003),
        ("!(year %in% c(2001, 2002)) && a == 1", lambda d: ~d.year.isin([2001, 2002]) & (d.a == 1)),
        ("inlist(name, 'Fuel') | inrange(x, 0, 1)", lambda d: (d.a == 1) | d.x.between(0, 1)),
        ("(a == 1) + (b == 1) >= 2", lambda d: d.a + d.b == 2),
        ("(a == 1) + (b == 1)", lambda d: d.a + d.b > 0),
        (
            "hs.str.startswith('0') and day >= '2002-01-01'",
            lambda d: (d.hs < "1") & (d.year > 2001),
        ),
        ("b not in ['Low'] and gdp.pc > 2", lambda d: (d.b == 1) & (d["gdp.pc"] > 2)),
    ],
)
def test_conditions_keep_the_rows_that_they_say(data, where, kept):
    data.attrs["labels"] = {"b": {0: "Low", 1: "High"}}
    result = ols("y ~ x", data, where=where)
    assert list(result.fitted.index) == list(data.index[kept(data)])
    assert not result.warnings


@pytest.mark.parametrize(
    ("formula", "keys", "message"),
    [
        ("y ~ x", {"where": "name != 'fuel'"}, "never is. Did you mean 'Fuel'?"),
        ("y ~ x", {"where": "year not in [2001, 1999]"}, "year is compared with 1999"),
        ("y ~ x", {"where": "x != np.nan"}, "missing(x)"),
        ("y ~ x", {"where": "~hs.str.startswith('7')"}, "true in no row"),
        ("y ~ x + x*x", {}, "I(x**2)"),
        ("y ~ x*(w + x)", {}, "I(x**2)"),
        ("y ~ (x + w)^2", {}, "I((x + w)^2)"),
        ("y ~ x/w", {}, "I(a / b)"),
        ("y ~ x - w", {}, "I(a - w)"),
        ("y ~ day", {}, "trend(day)"),
        ("y ~ x.diff()", {}, "Add `panel:"),
        ("y - lag(y) ~ x", {}, "Add `panel:"),
        ("y ~ x", {"where": "x.shift(1) > 0"}, "Add `panel:"),
        ("y ~ x.cumsum()", {"panel": PANEL}, "table's order"),
        ("y ~ C(year, contr.treatment(2003)):treat", {}, "though it is the base"),
        ("y ~ C(year):treat | id + year", {}, "Choose the base"),
        ("y ~ I(id < 2):I(year > 2003) | id + year", {"cluster": "id"}, "about 2 clusters of 30"),
        ("y ~ I(id > 0):I(year > 2003) | id + year", {"cluster": "id"}, "one cluster of 30"),
        ("y ~ x + I(id == 3)", {"cluster": ["year", "id"]}, "one cluster of 30"),
    ],
)
def test_what_may_not_be_meant_gets_a_warning(data, formula, keys, message):
    assert message in " ".join(ols(formula, data, **keys).warnings)


@pytest.mark.parametrize(
    ("formula", "keys", "message"),
    [
        ("y ~ x", {"where": "name != 3"}, "name holds text"),
        ("y ~ x", {"where": "a != 'Fuel'"}, "a holds numbers"),
        ("y ~ x", {"where": "day != 2003"}, "day.dt.year"),
        ("y ~ x", {"where": "name != id"}, "name holds text"),
        ("y ~ x", {"where": "year == 2001 | 2002"}, "must be a condition"),
        ("y ~ x", {"where": "year = 2001"}, "=="),
        ("y ~ x", {"where": "x != ."}, "missing"),
        ("y ~ x", {"absorb": "id*year"}, "write a:b"),
        ("y ~ x", {"cluster": "id + year"}, r"List several as \[a, b\]"),
        ("y ~ x^w", {}, "a:b for an interaction"),
        ("y ~ c.x#c.x", {}, r"x\^2"),
        ("y ~ log(gdp.p)", {}, "Did you mean 'gdp.pc'"),
        ("y ~ sqr(x)", {}, "no function 'sqr'.*sqrt"),
        ("y ~ L.x", {}, "Add `panel:"),
        ("y ~ lag(x)", {"panel": {"unit": "treat", "time": "year"}}, "Several rows have treat = 1"),
        ("y ~ lag(x)", {"panel": {"unit": "id", "time": "name"}}, "whole numbers or dates"),
        ("y ~ i(year, treat, ref=1990)", {}, "no level 1990"),
        ("y ~ x + offset(w)", {}, "subtract it"),
    ],
)
def test_what_cannot_be_meant_is_refused_with_the_spelling(data, formula, keys, message):
    with pytest.raises(EstimationError, match=message):
        ols(formula, data, **keys)


@given(seed=st.integers(0, 1000), step=st.sampled_from([1, 4]))
def test_lags_respect_units_and_gaps_in_any_order(seed, step):
    data = balanced(seed).sample(frac=0.8, random_state=seed)
    data["year"] *= step
    data.loc[data.index[:5], "x"] = np.nan

    def at(column, lag):
        cells = data.set_index(["id", "year"])[column]
        return cells.reindex(zip(data["id"], data["year"] - lag * step, strict=True)).to_numpy()

    # A row that `where` leaves out still gives the next its lag.
    result = ols("y ~ lag(x) + lead(w, 2) + D.w", data, panel=PANEL, where="id > 3 | a == 1")
    kept = np.where((data["id"] > 3) | (data["a"] == 1), 1, np.nan)
    expected = by_hand(data, kept * at("x", 1), at("w", -2), data["w"] - at("w", 1))
    assert_allclose(result.coefficients, expected, rtol=1e-8)


@pytest.mark.parametrize(
    "spell",
    [
        lambda t: pd.Timestamp(2000 + t // 4, t % 4 * 3 + 1, 1),
        lambda t: f"{2000 + t // 4}q{t % 4 + 1}",
        lambda t: 100 * (2000 + (t + 8) // 12) + (t + 8) % 12 + 1,
        lambda t: str(pd.Timestamp(2000, 1, 3) + pd.Timedelta(weeks=t))[:10],
    ],
)
def test_periods_may_be_dates(data, spell):
    expected = ols("y ~ L2.x + diff(w)", data, panel=PANEL).coefficients
    data["year"] = (data["year"] - 2000).map(spell)
    assert_allclose(ols("y ~ x.shift(2) + w.diff()", data, panel=PANEL).coefficients, expected)


@pytest.mark.parametrize(
    "terms",
    [
        "i(year, treat, ref=2003) | id + year",
        "C(year, contr.treatment(base=2003)):treat | id + year",
        "treat:C(year, Treatment(2003)) | id + year",
        "ib2003.year:treat + C(id) + C(year)",
        "C(year, ref='2003'):treat + treat + C(year)",
    ],
)
def test_an_event_study_keeps_its_base(data, terms):
    means = data.groupby(["treat", "year"])["y"].mean()
    gaps = means[1] - means[0]
    result = ols(f"y ~ {terms}", data)
    assert_allclose(result.coefficients.filter(like=":"), (gaps - gaps[2003]).drop(2003))
    assert not result.warnings


@pytest.mark.filterwarnings("ignore")
def test_fixests_forms_give_pyfixests_results(panel):
    formula = "y ~ w + i(state, z3, ref=0) | firm + year^chosen | x1 ~ z1 + z2"
    theirs = pyfixest.feols(formula, panel, vcov="hetero")
    ours = iv(formula, panel, small_sample=True)
    assert_allclose(ours.coefficients[theirs.coef().index], theirs.coef(), rtol=1e-5)
    assert_allclose(ours.std_errors[theirs.se().index], theirs.se(), rtol=1e-5)


@pytest.mark.parametrize("run", [ols, ppml])
@pytest.mark.parametrize(
    ("effects", "dummies"),
    [
        ("id[year] + year", "C(id) + C(id):I(year - 2000) + C(year)"),
        ("treat^a[w, year]", "C(2*treat + a) * (w + I(year - 2000))"),
        ("id[[w]]", "C(id):w"),
    ],
)
def test_slopes_equal_their_dummies(data, run, effects, dummies):
    absorbed = run(f"count ~ x | {effects}", data, weights="lambda")
    explicit = run(f"count ~ x + {dummies}", data, weights="lambda")
    assert absorbed.coefficients["x"] == pytest.approx(explicit.coefficients["x"], rel=1e-8)
    assert absorbed.std_errors["x"] == pytest.approx(explicit.std_errors["x"], rel=1e-7)
    assert_allclose(absorbed.fitted, explicit.fitted, rtol=1e-6)


def test_several_outcomes_are_each_estimated_on_their_own_rows(data):
    data.loc[:9, "w"] = np.nan
    found = ols("c(y, w) ~ x | id", data)
    assert list(found) == ["y", "w"]
    for name, result in found.items():
        assert_allclose(result.covariance, ols(f"{name} ~ x", data, absorb="id").covariance)
