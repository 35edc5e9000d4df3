"""First-stage statistics and Anderson-Rubin sets, against tests run one value at a time."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from linearmodels.iv import IV2SLS
from scipy import optimize, stats

from entrepot.estimators import iv


def instruments_test(data, outcome, instruments):
    """statsmodels' clustered F test that the instruments do not predict an outcome."""
    x = sm.add_constant(data[[*instruments]]).to_numpy()
    fit = sm.OLS(np.asarray(outcome), x).fit(
        cov_type="cluster", cov_kwds={"groups": data["firm"].to_numpy()}, use_t=True
    )
    return fit.f_test(np.eye(x.shape[1])[1:])


def holds(intervals, value):
    return any(low <= value <= high for low, high in intervals)


def test_first_stage_and_effective_f(panel):
    result = iv("y ~ [x1 ~ z1 + z2]", panel, cluster="firm")
    test = instruments_test(panel, panel["x1"], ["z1", "z2"])
    assert result.first_stage_f["x1"] == pytest.approx(test.fvalue)
    z = (panel[["z1", "z2"]] - panel[["z1", "z2"]].mean()).to_numpy()
    first = sm.OLS(panel["x1"].to_numpy(), sm.add_constant(z)).fit(
        cov_type="cluster", cov_kwds={"groups": panel["firm"]}
    )
    signal, noise = ((z @ first.params[1:]) ** 2).sum(), first.cov_params()[1:, 1:] @ z.T @ z
    assert result.statistics["effective_f"] == pytest.approx(signal / np.trace(noise))
    assert not result.weak


def test_conditional_f_sees_that_two_terms_share_one_strong_instrument(panel):
    panel["twin"] = panel["x1"] + np.random.default_rng(2).normal(size=len(panel))
    result = iv("y ~ [x1 + twin ~ z1 + z2 + z3]", panel, cluster="firm")
    names = ["z1", "z2", "z3"]
    left = IV2SLS.from_formula("twin ~ 1 + [x1 ~ z1 + z2 + z3]", panel).fit().resids
    expected = instruments_test(panel, left, names).fvalue * 3 / 2
    assert result.first_stage_f["twin"] == pytest.approx(expected)
    assert instruments_test(panel, panel["twin"], names).fvalue > 20
    assert result.weak


@given(seed=st.integers(0, 10_000), strength=st.sampled_from([0, 0.1, 1]), count=st.integers(1, 3))
def test_the_set_is_the_values_that_the_test_accepts(seed, strength, count):
    random, names = np.random.default_rng(seed), ["z1", "z2", "z3"][:count]
    data = pd.DataFrame(random.normal(size=(200, count + 2)), columns=[*names, "u", "v"])
    data["x"], data["firm"] = data.eval(f"{strength} * z1 + u + 0.3 * v"), np.arange(200) % 40
    data["y"] = data["x"] + data["u"] * (1 + data["z1"].abs())
    result = iv(f"y ~ [x ~ {'+'.join(names)}]", data, cluster="firm")
    intervals = result.anderson_rubin["x"]

    def p_value(value):
        return instruments_test(data, data["y"] - value * data["x"], names).pvalue

    for end in np.ravel(intervals):
        assert np.isinf(end) or p_value(end) == pytest.approx(0.05, rel=1e-6)
    for value in [-1e6, -3, 0, 1, 1.5, 2, 2.5, 4, 1e6]:
        assert holds(intervals, value) == (p_value(value) >= 0.05)
    rows = result.tidy().query("inference == 'anderson_rubin'")
    assert len(rows) == max(len(intervals), 1)
    assert rows["p_value"].iloc[0] == pytest.approx(p_value(0))


def test_sets_may_be_two_rays_the_whole_line_or_empty(panel):
    design = sm.add_constant(panel[["z3", "w"]])
    panel["noise"] = sm.OLS(panel["x1"], design).fit().resid + 0.001 * panel["z3"]
    panel["moved"] = panel["u"] + panel["z3"]
    rays = iv("moved ~ [noise ~ z3]", panel)
    (first, low), (high, last) = rays.anderson_rubin["noise"]
    assert (first, last) == (-np.inf, np.inf)
    assert low < 0 < high
    assert rays.weak
    panel["unmoved"] = sm.OLS(panel["u"], design).fit().resid
    assert iv("unmoved ~ [noise ~ z3]", panel).anderson_rubin["noise"] == ((-np.inf, np.inf),)
    invalid = iv("moved ~ [x1 ~ z1 + z3]", panel)
    assert invalid.anderson_rubin["x1"] == ()
    assert "empty" in invalid.warnings[-1]


@pytest.mark.parametrize("endogenous", [["x1", "x2"], ["x1", "x2", "x3"]])
def test_the_ends_of_a_projection_touch_the_joint_set(panel, endogenous):
    panel["x3"] = panel["z3"] + panel["u"] + panel["w"]
    names = ["z1", "z2", "z3"]
    result = iv(f"y ~ [{'+'.join(endogenous)} ~ z1 + z2 + z3]", panel, cluster="firm")
    term, *others = endogenous[::-1]

    def statistic(rest, value):
        left = panel["y"] - value * panel[term] - panel[others].to_numpy() @ rest
        return instruments_test(panel, left, names).fvalue

    ((low, high),) = result.anderson_rubin[term]
    for end in low, high:
        least = optimize.minimize(statistic, result.coefficients[others], args=(end,)).fun
        assert least == pytest.approx(stats.f.ppf(0.95, 3, 29), rel=1e-5)


def test_an_unidentified_term_has_an_unbounded_projection(panel):
    controls = sm.add_constant(panel[["z1", "z3", "x1"]])
    panel["noise"] = sm.OLS(panel["w"], controls).fit().resid + 0.001 * panel["z3"]
    result = iv("x1 ~ [x2 + noise ~ z1 + z3]", panel, cluster="firm")
    assert np.isinf(result.anderson_rubin["noise"]).any()


def test_a_perfect_fit_or_too_few_clusters_is_reported_without_a_set(panel):
    exact = iv("I(2 * z1) ~ [I(4 * z1) ~ z1]", panel)
    assert exact.coefficients["I(4 * z1)"] == pytest.approx(0.5)
    assert exact.first_stage_f == {"I(4 * z1)": np.inf}
    few = iv("y ~ [x1 ~ z1 + z2 + z3]", panel.assign(third=panel["firm"] % 3), cluster="third")
    assert np.isnan(few.first_stage_f["x1"])
    assert few.weak
    assert not few.anderson_rubin


def test_an_instrument_for_one_row_is_named_and_a_control_for_one_is_not(panel):
    panel["entrant"] = 1.0 * (panel.index == 7)
    found = iv("y ~ w + [x1 ~ z1 + entrant]", panel).warnings
    assert "entrant singles out row 7" in " ".join(found)
    assert "singles out" not in " ".join(iv("y ~ entrant + [x1 ~ z1]", panel).warnings)
    assert iv("y ~ [x1 ~ z3]", panel).warnings[0].endswith("Rely on the Anderson-Rubin set.")
