"""Starting the tests' many runs from one process that has already imported the libraries.

Most of a small run goes on importing Snakemake, pandas and Matplotlib, in three processes. So each
test process keeps one of the package's own servers, and the command, its Snakemake and its jobs are
all forks of that. A test that gives an environment, or starts the command itself, starts cold.

Run as `preloaded.py MODULE ARGUMENTS` in such a fork, this file stands for `python -m MODULE`.
"""

import os
import runpy
import subprocess
import sys
import time
from functools import cache
from unittest import mock

from entrepot.workflow import warm

_ONE_THREAD = {"OMP_NUM_THREADS": "1"}  # without which the client does not use the server


@cache
def _server():
    with mock.patch.dict(os.environ):
        warm.start_server()
        return {key: os.environ[key] for key in (warm.ADDRESS,) if key in os.environ}


def _command(module):
    return [sys.executable, "-S", str(warm.CLIENT), __file__, module]


def run(module, words, env=None, **options):
    """`subprocess.run` of `python -m module words`, with its output as text."""
    command = [sys.executable, "-m", module]
    if env is None and _server():
        command, env = _command(module), os.environ | _server() | _ONE_THREAD
    options |= {"env": env, "capture_output": True, "text": True, "check": False}
    return subprocess.run([*command, *map(str, words)], **options)


class _Popen(subprocess.Popen):
    def __init__(self, command, *arguments, **options):
        if command[-2:] == ["-m", "entrepot.commands.engine"]:
            command = _command(command[-1])
        super().__init__(command, *arguments, **options)


if __name__ == "__main__":
    del sys.path[0], sys.argv[0]
    warm.start_server = lambda: None
    os.environ[warm.STARTED] = str(time.time_ns() + 10**12)  # it holds no code that a test edits
    subprocess.Popen = _Popen
    runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
