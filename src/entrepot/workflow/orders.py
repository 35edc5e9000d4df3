"""What a run hands to its jobs: the study as it was read, and what each digest was taken from.

A job checks its order before and after its work. It so works from exactly what its digest names,
or fails, whatever is saved meanwhile.
"""

import os
import pickle
from dataclasses import dataclass, field
from pathlib import Path

from entrepot._files import digest_of, sha256
from entrepot.errors import StudyError
from entrepot.study.project import Project, Written
from entrepot.workflow.fingerprints import Fingerprint, Status, fingerprint, status
from entrepot.workflow.job import Job
from entrepot.workflow.stamps import current_stamp, stamp_place

ORDERS = "ENTREPOT_ORDERS"  # the variable that names a run's folder of them


@dataclass(frozen=True)
class Order:
    rule: str
    name: str
    assumption: str
    digest: str
    outputs: list[Path]  # one, or one for each shard
    declared: list[Path]  # with the rule's further outputs
    files: dict[Path, Fingerprint]
    code: dict[str, Status | None]  # by path, as text: each job loads thousands of them
    upstream: dict[Path, str]  # the digest that each must carry


def order_of(job: Job) -> Order:
    fetches = [maker for maker in job.makers if maker.rule == "fetch"]
    return Order(
        *(job.rule, job.name, job.assumption, job.digest, job.outputs),
        declared=[*job.outputs, *job.also],
        files={path: fingerprint(path) for path in job.files}
        | {fetch.output: Fingerprint(None, fetch.settings[0]) for fetch in fetches},
        code={str(path): fingerprint(path).status for path in job.all_code},
        upstream={
            path: maker.digest
            for maker in job.makers
            if maker not in fetches
            for path in maker.outputs
        },
    )


@dataclass(frozen=True)
class Orders:
    """Those of one study."""

    file: Path
    written: Written
    supplied: Path | None
    jobs: dict[tuple[str, str], Order]  # as in `Plan.jobs`
    shared: dict[str, frozenset[tuple[str, str]]]  # by assumption, as in `Project`

    def project(self, out: Path) -> Project:
        return Project.of(self.file, self.written, out, self.supplied)

    def save(self, folder: Path, results: Path) -> None:
        (folder / digest_of(str(results))).write_bytes(pickle.dumps(self))

    @staticmethod
    def given(results: Path) -> "Orders | None":
        """Those of the run that started this process, if one did."""
        folder = os.environ.get(ORDERS)
        path = Path(folder, digest_of(str(results))) if folder else None
        return pickle.loads(path.read_bytes()) if path and path.is_file() else None


@dataclass
class Watch:
    """The files that a job may read, as they stood when they were found to match its order."""

    code: dict[str, Status | None] = field(default_factory=dict)
    seen: dict[Path, Status | None] = field(default_factory=dict)
    failures: dict[Path, str] = field(default_factory=dict)  # of earlier jobs, by their outputs
    warnings: list[str] = field(default_factory=list)  # of earlier jobs, and then of this one

    @classmethod
    def start(cls, order: Order, out: Path) -> "Watch":
        # Code is imported before this check, so even an edit that was undone may be running.
        watch = cls(order.code)
        watch.check()
        for path, planned in order.files.items():
            watch.seen[path] = now = status(path)
            if now != planned.status and (now is None or sha256(path) != planned.sha256):
                if planned.status is None:
                    raise StudyError(f"{path} is not the published file. Delete it, and run again.")
                raise _changed(path)
        for output, digest in order.upstream.items():
            watch.seen[output] = status(output)
            if (stamp := current_stamp(out, output, digest)) is None:
                raise StudyError(
                    f"{output} is missing or out of date, and this job reads it. Run the study "
                    "again, or by hand the rule that makes it."
                )
            folder = stamp_place(out, output)[0]
            files = (folder / name for name in stamp.made)
            watch.seen = {file: status(file) for file in files} | watch.seen
            watch.warnings += stamp.warnings
            if stamp.failure:
                watch.failures[output] = stamp.failure
        return watch

    def allow(self, path: Path) -> None:
        if path not in self.seen and str(path) not in self.code:
            raise StudyError(
                f"{path} was not there when the run was planned, or lies among tables that "
                "Entrepot builds and is not one of them. Run again, or move it."
            )

    def check(self) -> None:
        for path, before in (self.code | {str(p): was for p, was in self.seen.items()}).items():
            if status(path) != before:
                raise _changed(path)


def _changed(path: Path | str) -> StudyError:
    return StudyError(f"{path} changed during the run, so this job kept nothing. Run again.")
