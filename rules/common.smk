# What all rules share. The library works out each job's inputs: see `entrepot.workflow.plan`,
# and `entrepot.workflow.studies` for how a job comes to run again.

import os
import shlex
import sys

from snakemake.exceptions import WorkflowError

from entrepot._files import WORKFLOW
from entrepot._forks import CORES, MOST_PROCESSES
from entrepot.errors import EntrepotError
from entrepot.workflow import warm
from entrepot.workflow.demand import demand
from entrepot.study.project import SOURCES
from entrepot.workflow.stamps import BEGUN, stamp_place
from entrepot.workflow.studies import CLOCK, Studies

try:
    STUDIES = Studies(config)
    STUDIES.start(deciding=workflow.is_main_process)
except EntrepotError as error:
    raise WorkflowError(str(error)) from None

RESULTS = str(STUDIES.out / "{study}")
WORK = f"{RESULTS}/work"
LOGS = f"{RESULTS}/logs"
SHARED = str(STUDIES.out / SOURCES)

# Commands take these from the environment, so that a new path alone reruns nothing.
os.environ.update(
    ENTREPOT_PYTHON=sys.executable,
    ENTREPOT_CLIENT=str(warm.CLIENT),
    ENTREPOT_SCRIPTS=str(WORKFLOW / "scripts"),
    ENTREPOT_MIRROR=STUDIES.mirror,
)
PYTHON = '"$ENTREPOT_PYTHON" -S "$ENTREPOT_CLIENT" "$ENTREPOT_SCRIPTS"'

# Snakemake holds BLAS and OpenMP to a job's threads, and Arrow follows OpenMP. Rayon, which the
# regressions use to absorb fixed effects, has a variable of its own.
shell.prefix("set -euo pipefail; export RAYON_NUM_THREADS=$OMP_NUM_THREADS; ")
FORKING = f"{CORES}={{threads}} "  # before the command of a rule whose jobs may fork
FORKING += "".join(f"{name}={{resources.library_threads}} " for name in warm.ONE_THREAD)


wildcard_constraints:
    study=r"[^/_][^/]*",
    shard=r"\d+",


def marked(paths, output):
    """Inputs count for nothing by their age where `output` is current."""
    names = [str(path) for path in dict.fromkeys(paths)]
    return [ancient(name) for name in names] if STUDIES.is_current(output) else names


def clock(wildcards):
    return marked([CLOCK], STUDIES.out / wildcards.study / BEGUN)


def inputs(rule):
    """The study, the user's files and the code are no inputs: they count through the digest."""

    def listed(wildcards):
        job = STUDIES.job(rule, wildcards)
        output = job.outputs[int(wildcards.get("shard", 0))]
        converted = [maker.output for maker in job.makers if maker.rule == "convert"]
        stamps = [stamp_place(STUDIES.out, table)[1] for table in converted]
        return marked([STUDIES.out / wildcards.study / BEGUN, *job.upstream, *stamps], output)

    return listed


def script(rule, named=True, sharded=False):
    command = f"{PYTHON}/{rule}.py --study={{wildcards.study:q}} --log={{log:q}}"
    command += f" --out={shlex.quote(str(STUDIES.out))}"
    return command + " --name={wildcards.name:q}" * named + " --shard={wildcards.shard}" * sharded


def share_of_cores(rule):
    """Jobs that fork divide the cores. Much of each is serial, so they run side by side."""
    share = (workflow.resource_settings.cores or 1) // max(STUDIES.count_forking(rule), 1)
    most = min(max(share, 1), MOST_PROCESSES)
    return lambda wildcards: most if STUDIES.job(rule, wildcards).forks else 1


def library_threads(rule):
    """It has them as processes, of one thread each. Any other job has them as threads."""
    return lambda wildcards, threads: 1 if STUDIES.job(rule, wildcards).forks else threads


def asked(rule, wildcards, attempt, threads=1):
    """What the job asks of a cluster: see `entrepot.workflow.demand`."""
    plan = STUDIES.plans.get(wildcards.get("study"))
    return demand(STUDIES.job(rule, wildcards), plan, threads).on_attempt(attempt)


def memory(rule):
    return lambda wildcards, attempt, threads: asked(rule, wildcards, attempt, threads).megabytes


def minutes(rule):
    return lambda wildcards, attempt: asked(rule, wildcards, attempt).minutes
