"""A study's folder of results, in which Entrepot replaces only what it wrote itself.

Every file written for readers is entered in a ledger, by its path and hash, before it takes its
place. Any other file is the user's. The folder `work` is private, and has no entries.
"""

import json
import logging
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from itertools import chain, count
from pathlib import Path

from entrepot._files import atomic, digest_of, sha256
from entrepot.errors import StudyError
from entrepot.workflow.stamps import RECORDS

SUBFOLDERS = ("tables", "figures", "grids", "data", "regressions")
OUTDATED = "outdated-"


class Folder:
    def __init__(self, path: Path) -> None:
        self.path, self.records = path, path / RECORDS

    def name(self, file: Path) -> str:
        return file.relative_to(self.path).as_posix()

    def files(self, prefix: str = "") -> Iterator[Path]:
        """All files in the places where results go, or with `OUTDATED` where they are put aside."""
        places = [self.path / f"{prefix}{name}" for name in SUBFOLDERS]
        listed = chain(self.path.glob("*"), *(place.rglob("*") for place in places))
        yield from sorted(file for file in listed if file.is_file())

    @cached_property
    def _ledger(self) -> dict[str, set[str]]:
        entries: dict[str, set[str]] = {}
        for page in (self.records / "written").glob("*.json"):
            with suppress(ValueError):
                for name, found in json.loads(page.read_bytes()).items():
                    entries.setdefault(name, set()).add(found)
        return entries

    def enter(self, hashes: Mapping[str, str]) -> None:
        """Pages are never rewritten, so jobs at once, or a copy put back, lose no entry."""
        if hashes:
            text = json.dumps(hashes)
            page = self.records / "written" / f"{digest_of(text)}.json"
            with atomic(page) as scratch:
                scratch.write_text(text, "utf-8")
            vars(self).pop("_ledger", None)

    def wrote(self, file: Path) -> bool:
        known = self._ledger.get(self.name(file))
        return known is not None and sha256(file) in known

    def publish(self, staging: Path, inherited: Mapping[str, str]) -> dict[str, str]:
        """Move a job's files from `staging` to their places. Returns their hashes by name."""
        moves = {
            self._place(file.relative_to(staging).as_posix(), inherited): file
            for file in sorted(staging.rglob("*"))
            if file.is_file()
        }
        hashes = {name: sha256(file) for name, file in moves.items()}
        self.enter({name: found for name, found in hashes.items() if not is_private(name)})
        for name, file in moves.items():
            _move(file, self.path / name)
        return hashes

    def _place(self, name: str, inherited: Mapping[str, str]) -> str:
        target, top = self.path / name, name.partition("/")[0]
        assert top in (name, "work", *SUBFOLDERS), f"no survey would find {name} out of date"
        if is_private(name) or not target.exists():
            return name
        if target.is_file() and (self.wrote(target) or inherited.get(name) == sha256(target)):
            return name
        if top not in ("tables", "figures", "regressions"):  # the others are found by name
            raise in_the_way(target)
        other = self._place(self.name(target.with_stem(f"{target.stem}_")), inherited)
        logging.getLogger("entrepot").warning("%s is your own file, so ours is %s", target, other)
        return other

    def set_aside(self, files: Iterable[Path]) -> None:
        """Rename results that no longer follow from the study, so that none passes for current."""
        places = {file: self._free(self.path / f"{OUTDATED}{self.name(file)}") for file in files}
        self.enter({self.name(place): sha256(file) for file, place in places.items()})
        for file, place in places.items():
            _move(file, place)
            if file.parent.parent.name == "regressions":
                _remove_if_empty(file.parent)

    def keep_edited(self, file: Path) -> Path:
        """Move a result that its user has changed out of the way of the next one, for good."""
        place = self._free(file.with_name(f"edited-{file.name}"))
        _move(file, place)
        return place

    def _free(self, wanted: Path) -> Path:
        numbered = (wanted.with_stem(f"{wanted.stem}-{number}") for number in count(2))
        return next(
            place
            for place in chain([wanted], numbered)
            if not place.exists() or (place.is_file() and self.wrote(place))
        )

    def forget_outdated(self) -> None:
        for file in list(self.files(OUTDATED)):
            if self.name(file).startswith(OUTDATED) and self.wrote(file):
                file.unlink()
                for place in file.relative_to(self.path).parents[:-1]:
                    _remove_if_empty(self.path / place)


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()


def is_private(name: str) -> bool:
    return name.startswith("work/")


def in_the_way(path: Path) -> StudyError:
    return StudyError(
        f"{path} was not written by Entrepot, and the study's results would replace it. Move it, "
        "or give the study another name or another --out."
    )


def _move(file: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        file.replace(target)
    except OSError:  # a folder of the results is a link to another disk
        with atomic(target) as scratch:
            shutil.copyfile(file, scratch)
        file.unlink()
