"""Tables that are wrong or incomplete, shocks that cannot work, and unstable economies."""

import shutil
import warnings

import numpy as np
import pandas as pd
import pytest
from support import CASES, largest_gap

import entrepot
from entrepot.analysis.experiment import Experiment
from entrepot.analysis.grid import unstable
from entrepot.errors import DataError, SolverError, StudyError
from entrepot.models import model_spec
from entrepot.solvers.settings import DEFAULT_SOLVER

TARIFF = {"shock": "tariff", "destination": "HOME", "value": 0.2}


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(CASES / "firm_location" / "economy", tmp_path / "economy")


@pytest.fixture(scope="module")
def baseline():
    return entrepot.solve_baseline("firm_location", CASES / "firm_location" / "economy")


def change(folder, name, edit):
    edit(pd.read_csv(folder / f"{name}.csv")).to_csv(folder / f"{name}.csv", index=False)


@pytest.mark.parametrize(
    ("name", "edit", "message"),
    [
        ("trade", lambda t: t.replace({"origin": {"F3": "F33"}}), "'F33'.*Did you mean 'F3'"),
        ("trade", lambda t: t.assign(value=-t["value"]), "column 'value'"),
        ("trade", lambda t: t.assign(tariff=100 * t["tariff"]), "percent"),
        ("trade", lambda t: pd.concat([t, t.head(1)]), "rows 2"),
        ("trade", lambda t: t.query("origin != 'F3'"), "F3 sells nothing"),
        ("trade", lambda t: t.query("origin != 'F1' or destination != 'F1'"), "F1"),
        (
            "trade",
            lambda t: pd.concat([t, t.head(1).assign(origin_regime="processing")]),
            "sell only abroad",
        ),
        ("inputs", lambda t: t.query("input != 'labor'"), "must sum to 1"),
        ("inputs", lambda t: t.query("region != 'F2'"), "without cost shares.*s1 in F2"),
        ("consumption", lambda t: t.query("region != 'P2'"), "no shares for P2"),
        ("workers", lambda t: t.query("region != 'P1' or sector != 's2'"), "s2 in P1"),
        ("regions", lambda t: t.replace({"country": {"F2": "F", "F3": "F"}}), "one country with"),
    ],
)
def test_a_wrong_table_is_refused_with_its_cause(folder, name, edit, message):
    change(folder, name, edit)
    with pytest.raises(DataError, match=f"(?s){message}"):
        entrepot.solve_baseline("firm_location", folder)


def test_the_order_of_rows_and_the_case_of_file_names_do_not_matter(folder, baseline):
    for path in folder.iterdir():
        change(folder, path.stem, lambda t: t.sample(frac=1, random_state=0))
    (folder / "workers.csv").rename(folder / "Workers.CSV")
    shuffled = entrepot.solve_baseline("firm_location", folder)
    assert largest_gap(shuffled.counterfactual(TARIFF), baseline.counterfactual(TARIFF)) < 1e-6


@pytest.mark.parametrize("theta", [3, 4])
def test_a_province_may_lack_a_sector_altogether(folder, theta):
    change(folder, "trade", lambda t: t.query("origin != 'P2' or sector != 's1'"))
    for name in ("inputs", "workers"):
        change(folder, name, lambda t: t.query("region != 'P2' or sector != 's1'"))
    results = entrepot.solve_baseline("firm_location", folder, theta=theta).counterfactual(TARIFF)
    assert results["change_pct"].notna().all()
    assert results.query("region == 'P2' and sector == 's1'").empty


@pytest.mark.parametrize(
    ("shock", "error", "message"),
    [
        ({"shock": "tariff", "origin": "F11", "value": 0.1}, StudyError, "region 'F11'.*'F1'"),
        ({"shock": "tariff", "sector": "s9", "value": 0.1}, StudyError, "sector 's9'"),
        ({"shock": "tariff", "orign": "F1", "value": 0.1}, StudyError, "Did you mean 'origin'"),
        ({"shock": "trade_cost", "value": 1.1}, StudyError, "give a factor"),
        ({"shock": "trade_cost", "factor": 0}, StudyError, "must be positive"),
        ({"shock": "productivity", "factor": np.inf}, StudyError, "finite"),
        ({"shock": "trade_cost", "origin": "F1", "factor": np.inf}, SolverError, "F1 buys from"),
        (
            {"shock": "trade_cost", "origin": "F1", "destination": "F1", "factor": np.inf},
            SolverError,
            "s4 in F1 is needed",
        ),
        (
            {"shock": "tariff", "table": pd.DataFrame({"exporter": ["F1"], "value": [0.1]})},
            StudyError,
            "'exporter' is not a key",
        ),
        (
            {"shock": "tariff", "table": pd.DataFrame({"origin": ["HOME", "P1"], "value": 0.1})},
            StudyError,
            "rows 0 and 1 pick the same cell",
        ),
    ],
)
def test_an_impossible_shock_is_refused_with_its_cause(baseline, shock, error, message):
    with pytest.raises(error, match=message):
        baseline.counterfactual(shock)


def test_a_country_stands_for_its_provinces_and_borders_leave_home_alone(baseline):
    provinces = ["P1", "P2", "P3", "P4"]
    links = pd.DataFrame([(o, d) for o in ("F1", "F2", "F3") for d in provinces])
    table = links.set_axis(["origin", "destination"], axis=1).assign(destination_regime="ordinary")
    listed = baseline.counterfactual({"shock": "tariff", "table": table, "value": 0.2})
    assert largest_gap(baseline.counterfactual(TARIFF), listed) < 1e-9

    def cost(**keys):
        return {"shock": "trade_cost", "factor": 0.9, **keys}

    both = baseline.counterfactual(cost(origin=["F1", "F2"], destination=["F1", "F2"]))
    each = [cost(origin="F1", destination="F2"), cost(origin="F2", destination="F1")]
    assert largest_gap(both, baseline.counterfactual(*each)) < 1e-9


def test_an_unstable_baseline_is_reported_as_such(folder):
    """With inputs at 80% of processing's cost, (12) as printed feeds its growth back over one."""

    def more_inputs(table):
        labor, processing = table["input"] == "labor", table["regime"] == "processing"
        table.loc[labor & processing, "share"] *= 0.35
        total = table.groupby(["region", "regime", "sector"])["share"].transform("sum")
        return table.assign(share=table["share"] / total)

    change(folder, "inputs", more_inputs)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        entrepot.solve_baseline("firm_location", folder, rho=0.9, market_size="province")
    with pytest.warns(UserWarning, match="baseline is unstable.*processing.*market_size: province"):
        entrepot.solve_baseline("firm_location", folder, rho=0.9, market_size="regime")

    spec = model_spec("firm_location")
    sweep = Experiment(spec, spec.model.load(folder), [], {"market_size": "regime"}, DEFAULT_SOLVER)
    assert list(unstable(sweep, pd.DataFrame({"rho": [0.1, 0.9]}))) == ["rho = 0.9"]
