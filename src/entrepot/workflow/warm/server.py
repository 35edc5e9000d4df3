"""Imports what jobs need, and forks for each one. It computes nothing itself.

Usage: server LISTENER FOLDER, a socket's descriptor and the folder that holds it. Standard input
is a pipe from the run, and the server ends when that closes.
"""

import atexit
import gc
import marshal
import os
import runpy
import select
import shutil
import signal
import socket
import sys
import threading
import traceback
from collections import deque
from contextlib import suppress
from importlib import import_module
from itertools import islice
from pathlib import Path

from entrepot.workflow.code import COMPUTING, PRESENTING
from entrepot.workflow.warm import LAST, expect

FIRST = ("entrepot.stages.script", "entrepot.stages.beginning")
# What one job imports, the server imports for the next: but never what a user's model brings.
_KNOWN = {*COMPUTING, *PRESENTING, "entrepot"}


def serve(listener: socket.socket) -> None:
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # a job tells its client how it ended
    lessons = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)  # what `expect` names
    with suppress(OSError):  # its path may be too long
        lessons.bind(f"{listener.getsockname()}.in")
    gc.disable()  # importing makes many objects and no garbage
    for name in FIRST:
        import_module(name)
    # The tests ask which of our modules a job imports, and one that is loaded already would hide.
    audited = "ENTREPOT_AUDIT_IMPORTS" in os.environ
    wanted: deque[str] = deque()
    later = [] if audited else list(LAST)  # a run with nothing to do needs none of them
    while True:
        watched = [0, listener.fileno(), lessons.fileno()]
        ready = select.select(watched, [], [], 0 if wanted else None)[0]
        if 0 in ready:
            return
        if listener.fileno() in ready:
            with listener.accept()[0] as client:
                if os.fork() == 0:
                    listener.close()
                    _job(client)
            wanted.extend(later)
            later.clear()
        elif lessons.fileno() in ready:
            names = lessons.recv(1 << 18).decode().split()
            wanted.extend(n for n in names if not (audited and n.startswith("entrepot")))
        else:
            with suppress(Exception):  # a job that needs it will meet the same error, and show it
                import_module(wanted.popleft())


def _job(client: socket.socket) -> None:
    """In the fork: become the client's process, run its script, and exit."""
    status = 1
    try:
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        for number, descriptor in enumerate(socket.recv_fds(client, 1, 3)[1]):
            os.dup2(descriptor, number)
            os.close(descriptor)
        sys.argv, folder, environment = marshal.load(client.makefile("rb"))
        os.chdir(folder)
        os.environ.clear()
        os.environ.update(environment)
        sys.path.insert(0, str(Path(sys.argv[0]).parent))
        client.sendall(b".")
        threading.Thread(target=_end_with, args=[client], daemon=True).start()
        gc.freeze()
        gc.enable()
        loaded = len(sys.modules)  # to touch each name would make the fork copy a thousand pages
        status = _run(sys.argv[0])
        atexit._run_exitfuncs()  # as an exit would, which also spends 0.1 s unloading modules
        sys.stdout.flush()
        sys.stderr.flush()
        client.sendall(bytes([status % 256]))
        new = list(islice(reversed(sys.modules), max(len(sys.modules) - loaded, 0)))
        expect(name for name in reversed(new) if name.split(".")[0] in _KNOWN)
    finally:
        os._exit(status)


def _run(script: str) -> int:
    try:
        runpy.run_path(script, run_name="__main__")
    except SystemExit as stop:
        if isinstance(stop.code, str):
            print(stop.code, file=sys.stderr)
            return 1
        return stop.code or 0
    except BaseException:
        traceback.print_exc()
        return 1
    return 0


def _end_with(client: socket.socket) -> None:
    with suppress(OSError):
        client.recv(1)
    os._exit(1)


if __name__ == "__main__":
    try:
        serve(socket.socket(fileno=int(sys.argv[1])))
    finally:
        shutil.rmtree(sys.argv[2], ignore_errors=True)
