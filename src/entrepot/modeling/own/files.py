"""Running a user's Python file, with the modules beside it that it imports.

They become a private package whose name is a hash of their text. So two projects can use the same
file names in one process, a pickle outlives a move of the folder, and no edit is missed: the text
is compiled each time, and no bytecode is kept.
"""

import ast
import builtins
import hashlib
import sys
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from importlib.machinery import ModuleSpec, SourceFileLoader
from importlib.util import find_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any

from entrepot._files import PACKAGE
from entrepot.errors import EntrepotError, ModelError, suggest

_PREFIX = "entrepot_own_"


def load_file(path: Path) -> tuple[ModuleType, tuple[Path, ...]]:
    """The module in `path`, and every file of its folder that it imports, however indirectly."""
    path = path.absolute()
    if not path.is_file():
        hint = suggest(path.name, [file.name for file in path.parent.glob("*.py")])
        raise ModelError(f"the file {path} does not exist. {hint.replace('There are none.', '')}")
    with authors_code():
        files = _reached(path)
        text = [(file.relative_to(path.parent).as_posix(), file.read_bytes()) for file in files]
        package = _Package(_PREFIX + hashlib.sha256(repr(text).encode()).hexdigest()[:16], path)
        main = f"{package.name}.{package.main}"
        if getattr(sys.modules.get(main), "__file__", None) == str(path):
            return sys.modules[main], files  # running it again would make its classes new ones
        for name in [name for name in sys.modules if name.startswith(package.name)]:
            del sys.modules[name]
        others = [finder for finder in sys.meta_path if getattr(finder, "name", "") != package.name]
        sys.meta_path[:] = [package, *others]
        return import_module(main), files


@contextmanager
def authors_code(note: str = "") -> Iterator[None]:
    """Turn a failure in a user's code into a message that shows the line."""
    try:
        yield
    except SyntaxError as error:
        raise ModelError(f"{error.filename}, line {error.lineno}: {error.msg}.") from None
    except MemoryError:
        raise
    except Exception as error:
        if isinstance(error, EntrepotError) and not isinstance(error, ModelError):
            raise
        frames = [
            (frame.f_globals.get("__name__", ""), frame.f_code.co_filename, line)
            for frame, line in traceback.walk_tb(error.__traceback__)
            if not frame.f_code.co_filename.startswith((str(PACKAGE), "<frozen"))
            and frame.f_globals.get("__name__") != "contextlib"
        ]
        own = [frame for frame in frames if frame[0].startswith(_PREFIX)] or frames[:1]
        place = f"{own[-1][1]}, line {own[-1][2]}: " if own else ""
        kind = "" if isinstance(error, ModelError) else f"{type(error).__name__}: "
        raise ModelError(f"{place}{kind}{str(error).strip()}{note}") from error


def _is_beside(folder: Path, name: str) -> bool:
    """Whether a script in `folder` would import `name` from there."""
    if (folder / f"{name}.py").is_file() or (folder / name / "__init__.py").is_file():
        return True
    if not name or not (folder / name).is_dir():
        return False
    installed = find_spec(name)  # a folder without `__init__.py` yields to an installed module
    return installed is None or installed.origin is None


def _reached(main: Path) -> tuple[Path, ...]:
    folder, files = main.parent, [main]
    for file in files:  # it grows
        for parts in _imported(file, folder):
            for depth in range(1, len(parts) + 1):
                place = folder.joinpath(*parts[:depth])
                found = [place / "__init__.py", place.with_name(f"{place.name}.py")]
                files += [path for path in found if path.is_file() and path not in files]
    return tuple(files)


def _imported(file: Path, folder: Path) -> Iterator[Sequence[str]]:
    """The dotted names, from `folder`, of what the file's import statements may refer to."""
    for node in ast.walk(ast.parse(file.read_bytes(), file)):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            package = file.relative_to(folder).parts[: -node.level] if node.level else ()
            module = node.module.split(".") if node.module else ()
            yield from ((*package, *module, alias.name) for alias in node.names)


class _Package:
    """Finds the modules of one folder, and gives them an `import` that looks there first."""

    def __init__(self, name: str, path: Path) -> None:
        self.name, self.path, self.main = name, path, path.stem.replace(".", "_")

    def find_spec(self, name: str, *_: Any, **__: Any) -> ModuleSpec | None:
        top, *parts = name.split(".")
        if top != self.name:
            return None
        place = self.path.parent.joinpath(*parts)
        files = [place / "__init__.py", Path(f"{place}.py")] if parts else []
        for file in [self.path] if parts == [self.main] else files:
            if file.is_file():
                return spec_from_file_location(name, file, loader=_Loader(name, file, self))
        return ModuleSpec(name, None, is_package=True) if place.is_dir() else None

    def import_(
        self, name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
    ) -> ModuleType:
        top = name.partition(".")[0]
        if level or not _is_beside(self.path.parent, top):
            return builtins.__import__(name, globals, locals, fromlist, level)
        module = builtins.__import__(f"{self.name}.{name}", fromlist=fromlist)
        return module if fromlist else sys.modules[f"{self.name}.{top}"]


class _Loader(SourceFileLoader):
    def __init__(self, name: str, file: Path, package: _Package) -> None:
        super().__init__(name, str(file))
        self.package = package

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__builtins__"] = vars(builtins) | {"__import__": self.package.import_}
        exec(self.source_to_code(self.get_data(self.path), self.path), vars(module))
