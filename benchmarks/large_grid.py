"""What a grid of 100,000 points costs: NAFTA's tariff cuts at 1,000 sizes and 100 elasticities.

Usage: large_grid.py MIRROR [CORES], where MIRROR is the folder of public data. Every job starts as
a plain process, as on a cluster. It measures CPU time, which a busy machine disturbs less.
"""

import logging
import os
import resource
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

from measure import verdict

# isort: split
import pandas as pd
import yaml

import entrepot
from entrepot._files import WORKFLOW

PARAMETERS = {"deficits": "removed", "numeraire": "world"}
AXES = {
    "theta": {"start": 3, "stop": 8, "points": 100},
    "strength": {"start": 0.001, "stop": 1, "points": 1000},
}
STUDY = {
    "name": "sweep",
    "model": "ricardian",
    "data": {"build": "nafta_1993"},
    "parameters": PARAMETERS,
    "scenarios": {"nafta": [{"shock": "tariff", "table": "data:nafta_tariffs"}]},
    "grids": {"g": {"scenario": "nafta", "axes": AXES}},
}


def cost(folder, what, *words):
    """Runs Python, and prints its CPU time and the largest memory of any process so far."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    env = os.environ | {"ENTREPOT_COLD": "1"}
    subprocess.run([sys.executable, *map(str, words)], cwd=folder, env=env, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    print(
        f"{what}: {seconds:.0f} CPU seconds, peak so far {after.ru_maxrss / 1e3:.0f} MB", flush=True
    )


def gap(results, rows):
    """From a point's rows to the same counterfactual solved afresh, in points of welfare."""
    theta, strength = rows[["theta", "strength"]].iloc[0]
    world = entrepot.solve_baseline("ricardian", results / "data", theta=theta, **PARAMETERS)
    (table,) = results.glob("data/nafta_tariffs.*")
    afresh = world.counterfactual({"shock": "tariff", "table": table, "strength": strength})
    both = rows.merge(afresh, on=["variable", "region", "regime", "sector"])
    return (both["change_pct_x"] - both["change_pct_y"]).abs().max()


def main(folder, mirror, cores):
    (folder / "study.yaml").write_text(yaml.safe_dump(STUDY))
    run = ["-m", "entrepot", "run", "study.yaml", f"--data-mirror={mirror}", f"--cores={cores}"]
    cost(folder, "the economy", *run, "--", "calibrate")
    cost(folder, "the grid", *run, "--", "grids")
    gather = WORKFLOW / "scripts" / "gather_grid.py"
    cost(folder, "of which gathering", gather, "--study=study.yaml", "--name=g")

    results = folder / "results" / "sweep"
    for place in ("grids", "work/grid_store"):
        sizes = [path.stat().st_size for path in (results / place).rglob("*.parquet")]
        print(f"{place}: {sum(sizes) / 1e6:.0f} MB in {len(sizes)} files")
    table = pd.read_parquet(results / "grids" / "g.parquet")
    points = table.drop_duplicates("point")
    shards = len(list(results.glob("work/grid_shard/g/*")))
    print(f"{len(table):,} rows, {shards} shards, {points['evaluations'].mean():.1f} evaluations")
    tried = points["point"].sample(10, random_state=0)
    worst = max(gap(results, table[table["point"] == point]) for point in tried)
    verdict(
        {
            "all 100,000 points are solved": (points["status"] == "solved").sum() == 100_000,
            f"ten of them agree with fresh solves within 1e-6 points ({worst:.0e})": worst < 1e-6,
        }
    )


if __name__ == "__main__":
    logging.disable()  # the reader's doubts about the published tables, at each fresh solve
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as name:
        main(
            Path(name), Path(sys.argv[1]).resolve(), sys.argv[2] if sys.argv[2:] else os.cpu_count()
        )
