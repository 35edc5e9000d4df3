"""What a user waits for, now and in the last release, on that release's own study files.

Usage: release.py MIRROR, the folder of public data. It unpacks the release from this checkout's
history and runs both with the same libraries, in turns. It measures wall time, so it needs two
idle cores.
"""

import compileall
import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

from measure import verdict

# isort: split
import pandas as pd
import yaml

from entrepot.models.ricardian.simulate import simulate
from entrepot.models.ricardian.spec import SimulationOptions
from entrepot.tables.write import write_table

RELEASE = "e2c6859"
ROOT = Path(__file__).resolve().parents[1]
KEYS = ["variable", "region", "regime", "sector"]

NOTEBOOK = """
import time, entrepot, pandas as pd
world = entrepot.solve_baseline("ricardian", "../world", theta=4, deficits="removed")
rates = [(f"C{o:02}", "C01", f"s{s}", 0.1 + s / 200) for o in range(2, 82) for s in range(49)]
table = pd.DataFrame(rates, columns=["origin", "destination", "sector", "value"])
times = []
for _ in range(15):
    began = time.perf_counter()
    result = world.counterfactual({"shock": "tariff", "table": table})
    times.append(time.perf_counter() - began)
result.to_csv("notebook.csv", index=False)
print(min(times))
"""


class Side:
    """One version of the code, with a folder to work in."""

    def __init__(self, code, folder, mirror):
        self.folder, self.mirror = folder, mirror
        self.env = os.environ | {"PYTHONPATH": str(code / "src")}
        folder.mkdir()
        compileall.compile_dir(code / "src", quiet=1)

    def python(self, *words):
        options = {"cwd": self.folder, "env": self.env, "capture_output": True, "text": True}
        done = subprocess.run([sys.executable, *words], check=False, **options)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def run(self, study, *words):
        (self.folder / "study.yaml").write_text(yaml.safe_dump(study, sort_keys=False))
        began = time.perf_counter()
        self.python("-m", "entrepot", "run", "study.yaml", f"--data-mirror={self.mirror}", *words)
        return time.perf_counter() - began


def gap(sides, file, keys):
    read = pd.read_parquet if file.endswith(".parquet") else pd.read_csv
    old, new = (read(side.folder / file).set_index(keys)["change_pct"].dropna() for side in sides)
    return (new.reindex(old.index) - old).abs().max(skipna=False)


def with_grid(china, points):
    """ρ by γ, so that each point has a baseline of its own."""
    ends = {"rho": (0.65, 0.85), "gamma": (0.4, 0.7)}
    axes = {
        name: {"start": start, "stop": stop, "points": count}
        for (name, (start, stop)), count in zip(ends.items(), points, strict=True)
    }
    return china | {"grids": {"g": {"scenario": "import_tariff", "axes": axes, "shard_size": 500}}}


def main(mirror, scratch):
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(scratch / "code", filter="data")
    sides = [Side(scratch / "code", scratch / "old", mirror), Side(ROOT, scratch / "new", mirror)]
    demo, china = (
        yaml.safe_load((scratch / "code" / "config" / "studies" / f"{name}.yaml").read_text())
        for name in ("demo_exports", "china_exports")
    )

    def compare(what, measure, turns=1):
        old, new = map(min, zip(*(list(map(measure, sides)) for _ in range(turns)), strict=True))
        print(f"{what}: {old:.3g} s, now {new:.3g} s, {old / new:.2f} times as fast", flush=True)

    compare("demo_exports from nothing", lambda side: side.run(demo))
    compare("nothing to do", lambda side: side.run(demo))
    demo["scenarios"]["added"] = [{"shock": "trade_cost", "factor": 1.05}]
    compare("one scenario added", lambda side: side.run(demo))

    world = simulate(SimulationOptions(countries=81, theta={f"s{i}": 3 + i % 6 for i in range(49)}))
    for name in ("regions", "trade", "inputs", "consumption"):
        write_table(world[name], scratch / "world" / f"{name}.parquet")
    compare("a counterfactual at 81 by 50", lambda side: float(side.python("-c", NOTEBOOK)), 4)

    for side in sides:
        side.run(with_grid(china, (1, 1)), "--", "grids")  # builds the economy
    compare("1,000 points", lambda side: side.run(with_grid(china, (20, 50)), "--", "grids"))

    gaps = {
        "demo_exports": gap(sides, "results/demo_exports/counterfactuals.csv", ["scenario", *KEYS]),
        "the counterfactual": gap(sides, "notebook.csv", KEYS),
        "the grid": gap(sides, "results/china_exports/grids/g.parquet", ["point", *KEYS]),
    }
    verdict({f"{k} agrees within 1e-5 points ({v:.1e})": v < 1e-5 for k, v in gaps.items()})


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(sys.argv[1]).resolve(), Path(name))
