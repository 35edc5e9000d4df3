"""Studies through the Slurm profile, against the same on one machine. run.sh starts the Slurm.

Usage: checks.py FOLDER, an empty one to work in. These are not pytest's to collect.
"""

import os
import re
import signal
import subprocess
import sys
import time
import traceback
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import yaml
from support import KEYS, ROOT, copy_case, edit_study, entrepot, largest_gap, read

from entrepot.study.project import Project
from entrepot.workflow.demand import LEAST_MEGABYTES, demand
from entrepot.workflow.plan import Plan

# Relative to where the commands run, and awkward for a shell.
STUDY, OUT = Path("my $tudies, é", "study.yaml"), Path("on slurm")
NAME = "two words"
SCENARIOS = {
    "cut": [{"shock": "tariff", "destination": "HOME", "value": "$rate"}],
    "distant": [{"shock": "trade_cost", "origin": "HOME", "destination": "F1", "factor": 1.2}],
}
AXES = {"rho": [0.3, 0.6], "rate": {"start": 0, "stop": 0.3, "points": 40}}


def write_studies():
    copy_case(
        "firm_location",
        STUDY.parent,
        name=NAME,
        sizes={"rate": 0.1},
        scenarios=SCENARIOS,
        grids={"sweep": {"scenario": "cut", "axes": AXES, "shard_size": 40}},
    )
    grids = {"sweep": {"scenario": "tariffs", "axes": {"strength": [0.5, 1, 1.5]}}}
    copy_case("firm_location", Path("killed"), name="killed", grids=grids)
    copy_case("firm_location", Path("plain"), name="plain")
    copy_case("firm_location", Path("broken"), name="broken", parameters={"numeraire": "Atlantis"})
    entrepot("init", "own", "--own-model")
    edit_study(Path("own", "study.yaml"), assumptions={"steep": {"parameters": {"theta": 8}}})


def write_profile():
    """The bundled profile, adapted to a cluster with no accounting that can be asked often."""
    profile = yaml.safe_load((ROOT / "envs" / "slurm" / "config.yaml").read_text("utf-8"))
    profile |= {"slurm-status-command": "squeue", "slurm-init-seconds-before-status-checks": 2}
    profile["default-resources"]["slurm_partition"] = "debug"
    Path("my profile").mkdir()
    Path("my profile", "config.yaml").write_text(yaml.safe_dump(profile), "utf-8")


def kill_and_resume():
    """Kill the submitting process while its shard is with Slurm, let that end, and resume."""
    out = Path("killed", "out")
    words = ["run", "killed", "--out", out, "--resume", "--", "grids", "--profile", "my profile"]
    command = [sys.executable, "-m", "entrepot", *words]
    # If these checks are stopped first, timeout passes the signal on.
    process = subprocess.Popen(
        ["setpriv", "--pdeathsig=TERM", "timeout", "1800", *command],
        start_new_session=True,
        stderr=subprocess.DEVNULL,
    )
    while not submitted(out):
        assert process.poll() is None
        time.sleep(1)
    os.killpg(process.pid, signal.SIGKILL)
    process.wait()
    while submitted(out)[0]["JobState"] in ("PENDING", "RUNNING", "COMPLETING"):
        time.sleep(1)
    saved = set(out.rglob("part-*.parquet"))
    entrepot(*words)
    return saved, set(out.rglob("part-*.parquet"))


def start_runs(pool):
    """All at once, since most of their time is spent waiting for Slurm."""
    slurm = ["--", "--profile", "my profile"]
    snakemake = [sys.executable, "-m", "snakemake", "--snakefile", ROOT / "Snakefile"]
    snakemake += ["plain results/plain/work/baseline/_.pkl", "--profile", ROOT / "envs" / "slurm"]
    snakemake += ["--slurm-status-command=squeue", "--slurm-init-seconds-before-status-checks=2"]
    snakemake += ["--config", "study=study.yaml", "out=plain results"]
    local = ["--", "counterfactuals", "grids", "--profile", ROOT / "envs" / "local"]
    return {
        "slurm": pool.submit(entrepot, "run", STUDY, "--out", OUT, "--cores=1", *slurm),
        "broken": pool.submit(entrepot, "run", "broken", "--out", "broken/out", *slurm, ok=False),
        "own": pool.submit(entrepot, "run", "own", "--out", "own/out", *slurm),
        "killed": pool.submit(kill_and_resume),
        "plain": pool.submit(
            subprocess.run, snakemake, cwd="plain", capture_output=True, text=True, check=False
        ),
        "local": pool.submit(entrepot, "run", STUDY, "--out", "here", "--cores=1", *local),
    }


def submitted(folder, kind=""):
    """Slurm's own records of the jobs run in `folder` whose rule or group starts with `kind`."""
    text = subprocess.check_output(["scontrol", "show", "jobs"], text=True)
    jobs = []
    for record in text.strip().split("\n\n"):
        job = dict(re.findall(r"(\S+?)=(\S*)", record))
        if f"WorkDir={folder.resolve()}\n" in record and job["Comment"].startswith(f"rule_{kind}"):
            hours, minutes, _ = map(int, job["TimeLimit"].split(":"))
            megabytes = (
                int(job["MinMemoryNode"][:-1]) * {"M": 1, "G": 1024}[job["MinMemoryNode"][-1]]
            )
            jobs.append(job | {"asked": (int(job["NumCPUs"]), megabytes, 60 * hours + minutes)})
    return sorted(jobs, key=lambda job: int(job["JobId"]))


def needed(rule, name):
    plan = Plan(Project.open(STUDY, OUT))
    return demand(plan.jobs[rule, name], plan)


def check_the_study_runs_to_its_report(runs):
    runs["slurm"].result()
    assert (OUT / NAME / "report.html").is_file()


def check_scenarios_match_the_local_run(runs):
    runs["local"].result()
    there, here = (read(Path(out, NAME, "counterfactuals.csv")) for out in (OUT, "here"))
    assert len(there) == len(here) and set(there["scenario"]) == set(SCENARIOS)
    assert largest_gap(there, here) < 1e-6


def check_the_grid_matches_the_local_run(runs):
    files = (Path(out, NAME, "grids", "sweep.parquet") for out in (OUT, "here"))
    there, here = (pd.read_parquet(file).set_index(["point", *KEYS]) for file in files)
    assert len(there.index.unique("point")) == 80 and (there["status"] == "solved").all()
    assert (there["change_pct"] - here["change_pct"]).abs().max(skipna=False) < 1e-6


def check_every_solve_went_through_slurm_once(runs):
    counts = [len(submitted(OUT, kind)) for kind in ("baseline", "scenario", "grid_shard")]
    states = [job["JobState"] for job in submitted(OUT)]
    assert counts == [1, 1, 2] and states == ["COMPLETED"] * 4, (counts, states)


def check_each_shard_asked_for_its_demand(runs):
    shard = needed("grid_shard", "sweep")
    asked = [job["asked"] for job in submitted(OUT, "grid_shard")]
    assert asked == [(1, shard.megabytes, shard.minutes)] * 2, (asked, shard)


def check_shards_do_not_wait_for_each_other(runs):
    first, second = submitted(OUT, "grid_shard")
    assert second["SubmitTime"] < first["EndTime"], (first, second)


def check_scenarios_were_grouped_and_sized_by_a_baseline_made_in_the_run(runs):
    (group,) = submitted(OUT, "scenarios")
    parts = [needed("scenario", name) for name in SCENARIOS]
    expected = (1, max(part.megabytes for part in parts), sum(part.minutes for part in parts))
    assert group["asked"] == expected, (group["asked"], expected)
    assert expected[1] > LEAST_MEGABYTES  # which is what they need until the baseline exists


def check_a_second_run_has_nothing_to_do(runs):
    done = entrepot("run", STUDY, "--out", OUT, "--", "--profile", "my profile", "--dry-run")
    assert "Nothing to be done" in done.stdout + done.stderr, done.stdout + done.stderr


def check_a_users_model_and_an_assumption_run_on_the_nodes(runs):
    runs["own"].result()
    assert {job["JobState"] for job in submitted(Path("own", "out"))} == {"COMPLETED"}
    table = read(Path("own", "out", "own", "assumptions.csv"))
    assert (table["change_pct"] - table["main_pct"]).abs().max() > 0.1


def check_a_failed_job_gives_its_own_message(runs):
    said = runs["broken"].result().stderr
    last = said.splitlines()[-1]
    assert last.startswith("entrepot: error: broken, baseline") and "Atlantis" in last, said


def check_each_retry_asks_for_twice_as_much(runs):
    asked = [job["asked"] for job in submitted(Path("broken", "out"))]
    _, megabytes, minutes = asked[0]
    assert asked == [(1, megabytes * n, minutes * n) for n in (1, 2, 4)], asked


def check_a_killed_run_resumes_and_solves_no_point_again(runs):
    before, after = runs["killed"].result()
    assert before and after == before
    table = pd.read_parquet("killed/out/killed/grids/sweep.parquet")
    assert table["point"].nunique() == 3 and (table["status"] == "solved").all()


def check_snakemake_takes_the_bundled_profile(runs):
    done = runs["plain"].result()
    assert done.returncode == 0, done.stderr
    assert [job["JobState"] for job in submitted(Path("plain"))] == ["COMPLETED"]
    assert Path("plain", "plain results", "plain", "work", "baseline", "_.pkl").is_file()


def main(folder):
    os.chdir(folder)
    write_studies()
    write_profile()
    with ThreadPoolExecutor(6) as pool:
        runs = start_runs(pool)
    checks = {name: check for name, check in globals().items() if name.startswith("check_")}
    failed = 0
    for name, check in checks.items():
        try:
            check(runs)
            verdict = "ok"
        except Exception:
            traceback.print_exc(file=sys.stdout)
            verdict, failed = "FAILED", failed + 1
        print(f"{verdict}: {name.removeprefix('check_').replace('_', ' ')}", flush=True)
    print(f"{len(checks) - failed} passed, {failed} failed")
    return 3 if failed else 0  # run.sh tells this from a crash


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
