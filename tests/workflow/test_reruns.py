"""After a finished run, exactly the jobs that a change can affect run again.

The tests share one study and one copy of the code, and each leaves its change in place.
"""

import os
import shutil

import pytest
from support import ROOT, edit_study, entrepot, read
from workflow import chain

SUMMARIES = {"gather_counterfactuals", "write_report"}
SOLVES = {"baseline/_", "scenario/migration", "scenario/tariffs", *SUMMARIES}
CALIBRATED = {"calibration/fit", "identification/fit", "gather_parameters", *SOLVES}


class Bench:
    def __init__(self, folder):
        self.folder, self.code = folder, folder / "code"
        for part in ("src", "rules", "scripts", "config"):
            shutil.copytree(ROOT / part, self.code / part)
        shutil.copy(ROOT / "Snakefile", self.code)
        self.study = chain.write_study(folder / "study", bands={"method": "none"})
        self.results = folder / "out" / "chain"

    def run(self, *words):
        """The jobs that ran, by the logs that they wrote."""
        before = self._logs()
        env = os.environ | {"PYTHONPATH": str(self.code / "src")}
        entrepot("run", self.study, "--out", self.results.parent, "--", *words, env=env)
        return {job for job, time in self._logs().items() if before.get(job) != time}

    def _logs(self):
        logs = self.results / "logs"
        return {
            str(path.relative_to(logs).with_suffix("")): path.stat().st_mtime_ns
            for path in logs.rglob("*.log")
        }


def append(path, text):
    path.write_text(path.read_text("utf-8") + text, "utf-8")


@pytest.fixture(scope="module")
def bench(tmp_path_factory):
    bench = Bench(tmp_path_factory.mktemp("reruns"))
    stages = [bench.run(stage) for stage in ("estimate", "calibrate", "counterfactuals", "report")]
    assert stages == [
        {"regression/firms", "regression/other", "gather_estimates"},
        {"calibration/fit", "gather_parameters"},
        SOLVES - {"write_report"},
        {"identification/fit", "write_report"},
    ]
    return bench


def test_a_touch_or_a_comment_reruns_nothing(bench):
    append(bench.study, "# a comment\n")
    for path in [*bench.study.parent.rglob("*.csv"), *bench.code.rglob("*.py")]:
        path.touch()
    assert bench.run() == set()


def test_a_scenario_reruns_alone(bench):
    before = read(bench.results / "counterfactuals.csv").query("scenario == 'tariffs'")
    edited = {"tariffs": [chain.SCENARIOS["tariffs"][0] | {"value": 0.3}]}
    edit_study(bench.study, scenarios=chain.SCENARIOS | edited | {"added": []})
    assert bench.run() == {"scenario/tariffs", "scenario/added", *SUMMARIES}
    after = read(bench.results / "counterfactuals.csv").query("scenario == 'tariffs'")
    assert after["change_pct"].iloc[0] < before["change_pct"].iloc[0] - 1
    edit_study(bench.study, scenarios=chain.SCENARIOS | edited)
    assert bench.run() == SUMMARIES


def test_a_parameter_reruns_no_regression(bench):
    edit_study(bench.study, parameters={"gamma": {"calibration": "fit"}, "kappa": 1.52})
    assert bench.run() == CALIBRATED


def test_a_regression_reruns_what_rests_on_it_and_no_more(bench):
    chain.panel(noise=0.002).to_csv(bench.study.parent / "panel.csv", index=False)
    assert bench.run() == {"regression/firms", "gather_estimates", *CALIBRATED}
    other = chain.REGRESSION | {"data": "other.csv", "formula": "firm_growth ~ 1"}
    edit_study(
        bench.study, regressions={"firms": chain.REGRESSION | {"data": "panel.csv"}, "other": other}
    )
    assert bench.run() == {"regression/other", "gather_estimates", "write_report"}


def test_a_module_reruns_the_rules_that_use_it_however_indirectly(bench):
    library = bench.code / "src" / "entrepot"
    append(library / "modeling" / "exhibits" / "style.py", "CHANGED = True\n")
    assert bench.run() == {"write_report"}
    append(library / "solvers" / "newton.py", "CHANGED = True\n")
    assert bench.run() == CALIBRATED
