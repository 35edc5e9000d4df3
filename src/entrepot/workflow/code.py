"""The code that a job runs: our files, found from import statements, and libraries' versions."""

import ast
import platform
from collections.abc import Iterable, Iterator
from functools import cache
from importlib import metadata
from pathlib import Path

from entrepot import __version__
from entrepot._files import PACKAGE

# A new version of any of these can move a number, so it reruns everything.
COMPUTING = (
    *("numpy", "scipy", "pandas", "statsmodels", "linearmodels", "pyfixest", "formulaic"),
    *("pyarrow", "openpyxl", "xlrd", "rdata", "h5py"),
)
# These rerun the report alone.
PRESENTING = ("matplotlib", "jinja2", "snakemake")


@cache
def versions(libraries: tuple[str, ...] = COMPUTING) -> dict[str, str]:
    found = {"entrepot": __version__, "python": platform.python_version()}
    for name in libraries:
        # Only the head of the file, which also holds the library's whole README.
        head = metadata.distribution(name).read_text("METADATA") or ""
        listed = head[:2000].partition("\nVersion: ")[2].partition("\n")[0]
        found[name] = listed or metadata.version(name)
    return found


def code_files(references: Iterable[str | Path]) -> list[Path]:
    """The files, the modules of the `module:name` references, and all that they import."""
    pending: list[Path] = []
    for name in references:
        pending += [name] if isinstance(name, Path) else _files(name.partition(":")[0])
    reached: set[Path] = set()
    while pending:
        if (path := pending.pop()) not in reached:
            reached.add(path)
            pending += _imports(path)
    return sorted(reached)


@cache
def _files(module: str) -> tuple[Path, ...]:
    """The files that importing `module` runs: its own and its packages'."""
    top, *parts = module.split(".")
    if top != PACKAGE.name:
        return ()
    places = [PACKAGE.joinpath(*parts[:depth]) for depth in range(len(parts) + 1)]
    files = [*(place / "__init__.py" for place in places), places[-1].with_suffix(".py")]
    return tuple(file for file in files if file.is_file())


@cache
def _imports(path: Path) -> tuple[Path, ...]:
    if path.suffix != ".py":
        return ()
    try:
        names = list(_imported(ast.parse(path.read_bytes()).body))
    except SyntaxError:
        return ()  # the job that imports it says where
    return tuple(file for name in names for file in (*_files(name), *_lazily(name)))


@cache
def _lazily(name: str) -> tuple[Path, ...]:
    """What using `name` may import later, by a name that no import statement shows.

    A package can export names lazily, and `estimate` imports the estimator that it is asked for.
    Either counts as the whole package.
    """
    package, _, last = name.rpartition(".")
    if name == "entrepot.estimators.run":
        return _whole(package)
    if _exports(name):
        return _whole(name)
    if _exports(package) and _files(name) == _files(package) and last != "__version__":
        return _whole(package)
    return ()


@cache
def _exports(package: str) -> bool:
    files = _files(package)
    own = files and len(files) == package.count(".") + 1 and files[-1].name == "__init__.py"
    return bool(own) and "__getattr__" in files[-1].read_text("utf-8")


@cache
def _whole(package: str) -> tuple[Path, ...]:
    return tuple(_files(package)[-1].parent.rglob("*.py"))


def _imported(statements: list[ast.stmt]) -> Iterator[str]:
    for node in statements:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
            if node.module and not _exports(node.module):
                yield node.module
        elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
            for block in ("body", "orelse", "finalbody", "handlers", "cases"):
                yield from _imported(getattr(node, block, []))
