"""The one rule of freshness: an output is current only if its stamp matches the plan.

A stamp holds the digest of the job that made some files, and the hash of each. The hashes tie it
to those very bytes, so a stamp vouches for nothing that was replaced, restored or half written.
"""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

from entrepot._files import atomic, sha256

RECORDS = ".entrepot"  # in a study's results
BEGUN = f"{RECORDS}/begun"  # the output of a study's first job, which every other job waits for


@dataclass(frozen=True)
class Stamp:
    digest: str
    files: dict[str, str]  # hashes by path from the folder; blank for a file that never changes
    failure: str = ""  # why a job under an alternative assumption has no result
    warnings: Sequence[str] = ()  # those that it and the jobs before it logged

    @classmethod
    def read(cls, path: Path) -> "Stamp | None":
        try:
            return cls(**json.loads(path.read_bytes()))
        except (OSError, ValueError, TypeError):
            return None

    def write(self, path: Path) -> None:
        with atomic(path) as scratch:
            scratch.write_text(json.dumps(asdict(self)), "utf-8")

    @property
    def made(self) -> list[str]:
        """The files that the job wrote for itself alone."""
        return [name for name, found in self.files.items() if found]

    def holds(self, folder: Path, digest: str) -> bool:
        """Whether the files in `folder` are those that a job with `digest` made."""
        return self.digest == digest and all(
            (folder / name).is_file() and (not expected or sha256(folder / name) == expected)
            for name, expected in self.files.items()
        )


def stamp_place(out: Path, output: Path) -> tuple[Path, Path]:
    """The folder in `out` that `output` belongs to, and the file of its stamp."""
    first, *rest = output.relative_to(out).parts
    if first.startswith("_"):  # converted public data, whose stamps go with them into a cache
        return out / first, output.with_suffix(".stamp")
    return out / first, out.joinpath(first, RECORDS, "stamps", *rest[:-1], f"{rest[-1]}.json")


def current_stamp(out: Path, output: Path, digest: str) -> Stamp | None:
    folder, path = stamp_place(out, output)
    stamp = Stamp.read(path)
    return stamp if stamp and stamp.holds(folder, digest) else None
