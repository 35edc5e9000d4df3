"""Timing and memory for the benchmarks. Import this before NumPy: it sets BLAS to one thread."""

import ctypes
import os
import platform
import resource
import sys
import time

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

# glibc may hand freed arrays back to the system, by a rule that depends on what ran before. Code
# that makes many large ones then runs at half its speed in some runs. Keep the memory instead.
if platform.libc_ver()[0] == "glibc":
    TRIM_THRESHOLD, MMAP_THRESHOLD = -1, -3
    ctypes.CDLL(None).mallopt(TRIM_THRESHOLD, 2**30)
    ctypes.CDLL(None).mallopt(MMAP_THRESHOLD, 2**25)


def cpu_seconds(function, repeats=1):
    """The least CPU time of `repeats` calls, and the last call's result."""
    times = []
    for _ in range(repeats):
        began = time.process_time()
        result = function()
        times.append(time.process_time() - began)
    return min(times), result


def in_turns(*functions, turn, rounds=15):
    """Each function's mean CPU time per call in its best turn of at least `turn` seconds.

    On a shared machine a quick function finds a quiet moment more easily than a slow one does.
    Turns of like length take that advantage away.
    """

    def timed(function):
        calls, began = 0, time.process_time()
        while (spent := time.process_time() - began) < turn:
            function()
            calls += 1
        return spent / calls

    turns = [[timed(function) for function in functions] for _ in range(rounds)]
    return [min(times) for times in zip(*turns, strict=True)]


def peak_megabytes():
    """The most memory that this process has held."""
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e6 if sys.platform == "darwin" else 1e3)


def verdict(claims):
    """Print each claim with whether it holds, and exit with 1 unless all do."""
    for claim, holds in claims.items():
        print(f"{'holds' if holds else 'FAILS'}: {claim}")
    sys.exit(0 if all(claims.values()) else 1)
