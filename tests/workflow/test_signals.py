"""However a command or one of its jobs ends, nothing hangs on and the next run completes."""

import os
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from threading import Thread

import psutil
import pytest
from support import ROOT
from workflow import tariff
from workflow.tariff import gives, run

from entrepot.workflow import warm

# Python imports this in every process. It stalls or kills the scenario's job as it saves.
TRAP = """
import os, signal, sys, time

def trap(event, arguments):
    if event == "open" and "staging-" in str(arguments[0]) and "scenario.py" in sys.argv[0]:
        print("trapped", file=sys.stderr, flush=True)
        {action}

sys.addaudithook(trap)
"""


def trapped(folder, action):
    (folder / "site").mkdir()
    (folder / "site" / "sitecustomize.py").write_text(TRAP.format(action=action))
    return os.environ | {"PYTHONPATH": str(folder / "site")}


def running(processes):
    return [p for p in processes if p.is_running() and p.status() != psutil.STATUS_ZOMBIE]


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL, signal.SIGINT])
def test_killing_the_command_alone_ends_the_run(tmp_path, number):
    tariff.write(tmp_path)
    with tariff.start(
        tmp_path,
        env=trapped(tmp_path, "time.sleep(600)"),
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert tariff.after(process, "trapped")
        started = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(number)
    assert process.returncode != 0
    run(tmp_path, "counterfactuals")
    assert gives(tmp_path / "results" / "s" / "counterfactuals.csv", 0.2)
    deadline = time.monotonic() + 60
    while running(started) and time.monotonic() < deadline:
        time.sleep(0.1)
    assert len(started) >= 3 and not running(started)


def test_a_crash_stays_within_its_job(tmp_path):
    tariff.write(tmp_path, more="grids: {g: {scenario: tariff, axes: {strength: [1]}}}\n")
    env = trapped(tmp_path, "os.kill(os.getpid(), signal.SIGKILL)")
    assert "scenario.py was killed" in run(tmp_path, "--keep-going", env=env, ok=False).stderr
    assert (tmp_path / "results" / "s" / "grids" / "g.parquet").is_file()


def test_jobs_run_as_plain_processes_where_no_server_can_start(tmp_path):
    """The path of a socket has a limit of about 100 characters."""
    (long := tmp_path / ("long" * 30)).mkdir()
    tariff.write(tmp_path)
    run(tmp_path, "counterfactuals", env=os.environ | {"TMPDIR": str(long)})
    assert gives(tmp_path / "results" / "s" / "counterfactuals.csv", 0.2)
    assert not list(long.glob("entrepot-*"))


def test_no_job_goes_to_a_server_that_is_older_than_its_code(tmp_path):
    tariff.write(tmp_path)
    asked = []

    def refuse(listener):
        with suppress(OSError):
            while True:
                asked.append(listener.accept()[0].close())

    with tempfile.TemporaryDirectory() as short, socket.socket(socket.AF_UNIX) as old:
        old.bind(f"{short}/jobs")
        old.listen()
        Thread(target=refuse, args=[old], daemon=True).start()
        env = os.environ | {warm.ADDRESS: f"{short}/jobs", warm.STARTED: "1"}
        command = [sys.executable, "-m", "snakemake", "-s", ROOT / "Snakefile", "--cores=1"]
        command += ["counterfactuals", "--config", "study=study.yaml"]
        subprocess.run(command, cwd=tmp_path, env=env, check=True)
    assert not asked
    assert gives(tmp_path / "results" / "s" / "counterfactuals.csv", 0.2)
