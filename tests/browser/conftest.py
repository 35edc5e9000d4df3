"""One browser and one study, whose every name is an attempt to be more than text."""

import os
import shutil

import pandas as pd
import pytest
from browser.pages import chromium
from browser.texts import GRID, REGIONS, SCENARIOS, SECTORS, TITLE
from support import edit_study, entrepot

from entrepot.cli import main


@pytest.fixture(scope="module")
def browser():
    if not shutil.which("chromium"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs chromium on the PATH")
    with chromium() as started:
        yield started


@pytest.fixture(scope="session")
def results(tmp_path_factory):
    """The study's folder of results. It has bands, and two grids, one with failed points."""
    folder = tmp_path_factory.mktemp("browser") / "hostile"
    assert main(["init", str(folder), "--model", "ricardian"]) == 0
    codes = dict(zip(["C01", "C02", "C03", "C04", "C05"], REGIONS, strict=True))
    codes |= dict(zip(["farming", "materials", "machinery"], SECTORS, strict=True))
    for path in (folder / "economy").glob("*.csv"):
        pd.read_csv(path, dtype=str).replace(codes).to_csv(path, index=False)
    (folder / "points.csv").write_text("rate,theta\n0.1,4\n0.2,4\n0.3,6\n0.1,8\n")
    tariff = {"shock": "extra_tariff", "destination": REGIONS[0], "value": "$rate"}
    reply = {"shock": "extra_tariff", "origin": REGIONS[0], "value": 0.2}
    axes = {"rate": [-2, 0.1, 0.2, 0.4], "theta": [3, 5]}
    study = edit_study(
        folder / "study.yaml",
        title=TITLE,
        question=TITLE,
        parameters={"theta": {"value": 4, "std_error": 0.5, "source": TITLE}},
        sizes={"rate": 0.2},
        scenarios=dict(zip(SCENARIOS, [[tariff], [tariff, reply]], strict=True)),
        grids={
            GRID: {"scenario": SCENARIOS[0], "axes": axes, "outcomes": [{"variable": "welfare"}]},
            "listed": {"scenario": SCENARIOS[0], "points": "points.csv"},
        },
    )
    entrepot("run", study, "--out", folder / "results", "--cores", "1")
    return folder / "results" / "hostile"
