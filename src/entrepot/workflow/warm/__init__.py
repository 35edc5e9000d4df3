"""Starting local jobs from a process that has already imported their libraries.

Imports take a job about a second, and most jobs take far less. So a run keeps one `server`, which
forks for each job, and a rule's command is the small `client`, which stands for that fork. Where
there is no server, as on a cluster's nodes, the client becomes a plain Python process.
"""

import atexit
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

CLIENT = Path(__file__).with_name("client.py")
ADDRESS = "ENTREPOT_SERVER"  # the client reads it by this name too
STARTED = "ENTREPOT_SERVER_STARTED"
COLD = "ENTREPOT_COLD"  # set by a user who wants a plain process for every job

_POOLS = ("OMP", "GOTO", "OPENBLAS", "MKL", "NUMEXPR", "RAYON")
ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in _POOLS} | {"VECLIB_MAXIMUM_THREADS": "1"}

# glibc would hand each large array back to the system, and fault the next one in page by page.
_KEEP_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(32 << 20), "MALLOC_TRIM_THRESHOLD_": str(128 << 20)}
FITTING = ("statsmodels.regression.linear_model",)
INSTRUMENTING = (*FITTING, "linearmodels.iv")
# Every whole run ends with these, and they are imported while the earlier jobs work.
# A job cannot start during an import, so the largest of their parts come one by one.
LAST = (
    *("entrepot.tables.read", "scipy.special", "matplotlib", "matplotlib.axes", "openpyxl"),
    *("entrepot.reporting.report", "entrepot.stages.results", "entrepot.stages.provenance"),
    *("matplotlib.backends.backend_agg", "matplotlib.backends.backend_pdf", "babel.core"),
    *("entrepot.reporting.index", "contourpy", "iso3166"),
)


def start_server() -> None:
    """Start a server that ends with this process, and name it in the environment."""
    forget_server()
    if sys.platform != "linux" or os.environ.get(COLD):  # elsewhere a fork is unsafe or unknown
        return
    started = time.time_ns()
    try:
        folder = tempfile.mkdtemp(prefix="entrepot-")  # which only this user can enter
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        with socket.socket(socket.AF_UNIX) as listener:
            listener.bind(address := f"{folder}/jobs")
            listener.listen(1024)
            server = subprocess.Popen(
                [sys.executable, "-P", "-m", f"{__name__}.server", str(listener.fileno()), folder],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                pass_fds=[listener.fileno()],
                env=_KEEP_MEMORY | os.environ | ONE_THREAD,
            )
    except OSError:
        return
    atexit.register(_stop, server)
    os.environ |= {ADDRESS: address, STARTED: str(started)}


def serves(newest_code: int) -> bool:
    """Whether there is a server that began after the last change, in ns, to any job's code."""
    tick = 20_000_000  # files are dated by a coarser clock
    return ADDRESS in os.environ and newest_code + tick < int(os.environ.get(STARTED, 0))


def expect(modules: Iterable[str]) -> None:
    """Have the server import these while Snakemake starts, and not in each job that needs them."""
    if ADDRESS not in os.environ:
        return
    with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as server:
        server.sendto(" ".join(modules).encode(), socket.MSG_DONTWAIT, f"{os.environ[ADDRESS]}.in")


def forget_server() -> None:
    os.environ.pop(ADDRESS, None)


def _stop(server: subprocess.Popen) -> None:
    server.kill()
    server.communicate()
