"""A job's libraries use the threads that Snakemake gave it, whatever the user's shell says."""

import json
import os

from support import ROOT, copy_case, entrepot

# Python imports this in every process. At the end of a job it asks the libraries themselves.
PROBE = """
import atexit, json, os, pathlib, sys

@atexit.register
def record():
    script = pathlib.Path(sys.argv[0])
    if script.parent.name == "scripts":
        import pyarrow, threadpoolctl

        pools = [pool["num_threads"] for pool in threadpoolctl.threadpool_info()]
        seen = {"blas": pools, "arrow": pyarrow.cpu_count()}
        seen["cores"] = os.environ.get("ENTREPOT_CORES")
        seen["rayon"] = int(os.environ["RAYON_NUM_THREADS"])
        pathlib.Path(__file__).with_name(script.stem + ".json").write_text(json.dumps(seen))
"""


def test_each_job_keeps_to_its_threads(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(PROBE)
    study = copy_case("firm_location", tmp_path / "study")
    users = {f"{name}_NUM_THREADS": "7" for name in ("OPENBLAS", "OMP", "MKL", "RAYON")}
    entrepot(
        *("run", study, "--out", tmp_path / "out", "--cores=2", "--"),
        "firm_location/work/scenario/tariffs.pkl",
        *("--set-threads", "scenario=2", "--profile", ROOT / "envs" / "local"),
        env=os.environ | users | {"PYTHONPATH": str(tmp_path)},
    )
    for rule, threads in {"baseline": 1, "scenario": 2}.items():
        seen = json.loads((tmp_path / f"{rule}.json").read_text())
        assert seen["arrow"] == seen["rayon"] == threads
        assert seen["blas"]
        assert max(seen["blas"]) <= threads  # it also keeps to the machine's cores


def test_a_job_that_forks_has_its_cores_as_processes(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(PROBE)
    study = copy_case("firm_location", tmp_path / "study")
    env = os.environ | {"PYTHONPATH": str(tmp_path)}
    entrepot("run", study, "--out", tmp_path / "out", "--cores=2", env=env)
    seen = json.loads((tmp_path / "write_report.json").read_text())
    assert (seen["cores"], seen["arrow"], max(seen["blas"])) == ("2", 1, 1)
