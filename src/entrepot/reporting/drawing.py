"""Saving a report's figures: only those that have changed, and several at once."""

import hashlib
import io
import multiprocessing
import pickle
import shutil
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.transforms import TransformNode

from entrepot._files import atomic, sha256
from entrepot.reporting import fonts

FORMATS = ("png", "pdf")


@dataclass(frozen=True)
class Easel:
    cache: Path | None = None  # holds the last report's figures, by their content
    processes: int = 1  # above 1 it forks

    def draw(self, figures: Mapping[str, Figure], folder: Path) -> set[str]:
        """Write each figure under its name. Returns the characters that no font has."""
        keys = {name: _key(figure) for name, figure in figures.items()} if self.cache else {}
        stems = {name: self.cache / key for name, key in keys.items() if key and self.cache}
        todo = list({stems[n]: figures[n] for n in stems if not _kept(stems[n])}.items())
        count = min(self.processes, len(todo))
        if count > 1:
            fork = multiprocessing.get_context("fork").Process
            workers = [
                fork(target=_keep, args=todo[i::count], daemon=True) for i in range(1, count)
            ]
            for worker in workers:
                worker.start()
            _keep(*todo[::count])
            for worker in workers:
                worker.join()
        else:
            _keep(*todo)
        missing: set[str] = set()
        for name, figure in figures.items():
            files = [folder / f"{name}.{suffix}" for suffix in FORMATS]
            if name in stems and _kept(stems[name]):
                for file in files:
                    shutil.copyfile(stems[name].with_suffix(file.suffix), file)
            else:
                missing |= fonts.save(figure, *files)
        for file in self.cache.glob(f"{'[0-9a-f]' * 64}.p*") if self.cache else ():
            if file.stem not in keys.values():
                file.unlink()
        return missing


def _kept(stem: Path) -> bool:
    return all(stem.with_suffix(f".{suffix}").is_file() for suffix in FORMATS)


def _keep(*figures: tuple[Path, Figure]) -> None:
    """One that lacks a font is not kept, since the user may yet install it."""
    for stem, figure in figures:
        with tempfile.TemporaryDirectory() as scratch:
            files = [Path(scratch, f"figure.{suffix}") for suffix in FORMATS]
            for file in [] if fonts.save(figure, *files) else files:
                with atomic(stem.with_suffix(file.suffix)) as kept:
                    shutil.copyfile(file, kept)


class _Contents(pickle.Pickler):
    """A figure's whole state, less the memory addresses by which its transforms are linked."""

    def reducer_override(self, item: Any) -> Any:
        if isinstance(item, TransformNode):
            state = {name: value for name, value in vars(item).items() if name != "_parents"}
            return type(item), (), state
        return NotImplemented


def _key(figure: Figure) -> str:
    """Equal only for figures that look the same. Blank for one that cannot be told."""
    stream = io.BytesIO()
    # The backend is left out, as asking for it would choose one.
    settings = [f"{k}: {matplotlib.rcParams[k]}" for k in matplotlib.rcParams if k != "backend"]
    try:
        _Contents(stream).dump([figure, settings, sha256(Path(fonts.__file__))])
    except (pickle.PicklingError, AttributeError, TypeError):
        return ""
    return hashlib.sha256(stream.getbuffer()).hexdigest()
