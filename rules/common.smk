# What every rule shares. The library works out each job's inputs: see `entrepot.workflow.plan`.

import os
import shlex
import sys

from snakemake.exceptions import WorkflowError

from entrepot._files import WORKFLOW
from entrepot.errors import EntrepotError
from entrepot.workflow.demand import demand
from entrepot.study.project import SOURCES
from entrepot.workflow.studies import Studies

try:
    STUDIES = Studies(config)
except EntrepotError as error:
    raise WorkflowError(str(error)) from None

RESULTS = str(STUDIES.out / "{study}")
WORK = f"{RESULTS}/work"
LOGS = f"{RESULTS}/logs"
SHARED = str(STUDIES.out / SOURCES)

# Commands take these from the environment, so that a new path alone reruns nothing.
os.environ["ENTREPOT_PYTHON"] = sys.executable
os.environ["ENTREPOT_SCRIPTS"] = str(WORKFLOW / "scripts")
os.environ["ENTREPOT_MIRROR"] = STUDIES.mirror
os.environ["ENTREPOT_TABLES"] = str(STUDIES.supplied or "")
PYTHON = '"$ENTREPOT_PYTHON" "$ENTREPOT_SCRIPTS"'

# Snakemake holds BLAS and OpenMP to a job's threads, and Arrow follows OpenMP. Rayon, which the
# regressions use to absorb fixed effects, has a variable of its own.
shell.prefix("set -euo pipefail; export RAYON_NUM_THREADS=$OMP_NUM_THREADS; ")


wildcard_constraints:
    study=r"[^/_][^/]*",
    shard=r"\d+",


def inputs(rule):
    """The study and the user's files count by their content, through `digest`, not by their age."""

    def named(wildcards):
        job = STUDIES.job(rule, wildcards)
        return {
            "study": ancient(STUDIES.file(wildcards)),
            "files": [ancient(str(path)) for path in dict.fromkeys(job.files)],
            "upstream": [str(path) for path in dict.fromkeys(job.upstream)],
        }

    return unpack(named)


def digest(rule):
    """A hash of the job's settings, files and code. The job runs again when it changes."""
    return lambda wildcards: STUDIES.job(rule, wildcards).digest


def shards(rule):
    return lambda wildcards: len(STUDIES.job(rule, wildcards).shards)


def script(rule, named=True, sharded=False):
    command = f"{PYTHON}/{rule}.py --study={{input.study:q}} --out={shlex.quote(str(STUDIES.out))}"
    command += ' --tables="$ENTREPOT_TABLES" --log={log:q}' + " --name={wildcards.name:q}" * named
    return command + " --shard={wildcards.shard} --shards={params.shards}" * sharded


def asked(rule, wildcards, attempt):
    """What the job asks of a cluster: see `entrepot.workflow.demand`."""
    plan = STUDIES.plans.get(wildcards.get("study"))
    return demand(STUDIES.job(rule, wildcards), plan).on_attempt(attempt)


def memory(rule):
    return lambda wildcards, attempt: asked(rule, wildcards, attempt).megabytes


def minutes(rule):
    return lambda wildcards, attempt: asked(rule, wildcards, attempt).minutes
