"""How a run ended, from its jobs' logs and its records: the error, the answer, the warnings."""

import json
import re
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

from entrepot import errors
from entrepot.commands.text import say
from entrepot.errors import EntrepotError
from entrepot.stages.failures import KIND, MARK, WARNING, disk_full
from entrepot.study.project import SOURCES
from entrepot.workflow.stamps import BEGUN

_ENTRY = re.compile(f"^(?={WARNING}|{KIND}|{MARK})", re.MULTILINE)


class Logs:
    """The logs that jobs write in `out` from now on."""

    def __init__(self, out: Path, studies: Iterable[str]) -> None:
        self._folders = [out / name for name in (SOURCES, *studies)]
        self._before = self._times()

    def _times(self) -> dict[tuple[str, Path], int]:
        return {
            (folder.name, path): path.stat().st_mtime_ns
            for folder in self._folders
            for path in (*folder.glob("logs/**/*.log"), *folder.glob(f"{BEGUN}.log"))
        }

    def entries(self, start: str) -> list[tuple[str, str]]:
        """The folder and the text of each entry that has this `start`, oldest first."""
        new = sorted((t, *log) for log, t in self._times().items() if self._before.get(log) != t)
        return [
            (folder, entry.removeprefix(start).strip())
            for _, folder, path in new
            for entry in _ENTRY.split(path.read_text("utf-8", "replace"))
            if entry.startswith(start)
        ]

    def warnings(self) -> list[tuple[str, str]]:
        return list(dict.fromkeys(self.entries(WARNING)))


def failure(held: Sequence[str], logs: Logs) -> EntrepotError:
    """The error of the first job that failed, or else what Snakemake's `held` lines come to."""
    messages = [text for _, text in logs.entries(MARK)]
    kinds = [name for _, name in logs.entries(KIND) if name in errors.__all__]
    messages += [line.removeprefix(MARK) for line in held if line.startswith(MARK)]
    if messages:
        others = len(messages) - 1
        kind = getattr(errors, kinds[0]) if kinds else EntrepotError
        return kind(messages[0] + f"\n({others} more failed; see the logs folder.)" * bool(others))
    said = "\n".join(held)
    if "No space left on device" in said or "Disk quota exceeded" in said:
        return EntrepotError(disk_full("the results"))
    if "LockException" in said:
        return EntrepotError(
            "this folder is locked: Snakemake is running in it, or a run was killed. If none is "
            "running, finish with the same command and --resume."
        )
    say(said, sys.stderr)
    return EntrepotError("Snakemake stopped, for the reason above.")


def warn(warnings: Iterable[tuple[str, str]]) -> None:
    for folder, text in warnings:
        say(f"{WARNING}{'public data' if folder == SOURCES else folder}: {text}", sys.stderr, True)


def unreported(logged: Iterable[tuple[str, str]], folders: Sequence[Path]) -> list[tuple[str, str]]:
    """The warnings that the studies' reports do not have, such as those about the folders."""
    known = {folder.name: _record(folder)["warnings"] for folder in folders}
    known[SOURCES] = [text for texts in known.values() for text in texts]
    return [(name, text) for name, text in logged if not any(text in own for own in known[name])]


def announce(folders: Sequence[Path], logged: Sequence[tuple[str, str]]) -> None:
    """Each study's answer, its warnings and its report."""
    others = unreported(logged, folders)
    warn(warning for warning in others if warning[0] == SOURCES)
    for folder in folders:
        record = _record(folder)
        heading = record["study"]["title"] or record["study"]["name"]
        summary = (record["summary"][key] for key in ("answer", "basis"))
        say("\n".join(["", heading, "", *filter(None, summary), ""]), wrap=True)
        warn(warning for warning in others if warning[0] == folder.name)
        warn((folder.name, text) for text in dict.fromkeys(record["warnings"]))
        say(f"Report: {folder / 'report.html'}")


def _record(folder: Path) -> dict:
    return json.loads((folder / "provenance.json").read_text("utf-8"))
