"""The library code that a job runs, found from import statements without importing anything.

Snakemake notices no change in a script or in the modules that it imports, so each job carries
their hash as a parameter.
"""

import ast
import hashlib
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

from entrepot._files import PACKAGE, sha256


def code_digest(script: Path | None, references: Iterable[str] = ()) -> str:
    """A hash of `script`, the `module:name` references, and all that they import, however deep."""
    pending = [file for name in references for file in _files(name.partition(":")[0])]
    pending += [script] if script else []
    reached: set[Path] = set()
    while pending:
        if (path := pending.pop()) not in reached:
            reached.add(path)
            pending += _imports(path)
    return hashlib.sha256("".join(sorted(map(_hash, reached))).encode()).hexdigest()


_hash = cache(sha256)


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
    names = _imported(ast.parse(path.read_bytes()).body)
    return tuple(file for name in names for file in _files(name))


def _imported(statements: list[ast.stmt]) -> Iterator[str]:
    for node in statements:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
            yield node.module or ""
        elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
            for block in ("body", "orelse", "finalbody", "handlers", "cases"):
                yield from _imported(getattr(node, block, []))
