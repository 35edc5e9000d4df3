"""What a file held when a plan was made, and whether it has been written to since."""

import os
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from entrepot._files import sha256
from entrepot.errors import StudyError

# The inode's own time of change moves with every write, even one that is undone or backdated.
Status = tuple[int, int, int]


@dataclass(frozen=True)
class Fingerprint:
    status: Status | None
    sha256: str


def status(path: Path | str) -> Status | None:
    try:
        found = os.stat(path)  # noqa: PTH116
    except FileNotFoundError:
        return None
    return found.st_size, found.st_mtime_ns, found.st_ctime_ns


@cache
def fingerprint(path: Path) -> Fingerprint:
    """The first look at a file stands for a whole plan, so that all its digests agree."""
    try:
        return Fingerprint(status(path), sha256(path))
    except OSError as error:
        raise StudyError(f"cannot read {path}: {error.strerror}.") from None
