"""Imports by name, so that a job loads only the code that it runs."""

from collections.abc import Callable, Iterator, Mapping
from importlib import import_module
from operator import attrgetter
from typing import Any, TypeVar

T = TypeVar("T")


def resolve(reference: str) -> Any:
    """The object that `package.module:name` refers to, or the module where no name follows."""
    path, _, name = reference.partition(":")
    module = import_module(path)
    return attrgetter(name)(module) if name else module


class Registry(Mapping[str, T]):
    """Objects by name, each imported from its reference when it is first asked for."""

    def __init__(self, references: Mapping[str, str]) -> None:
        self._references = references

    def __getitem__(self, name: str) -> T:
        return resolve(self._references[name])

    def __iter__(self) -> Iterator[str]:
        return iter(self._references)

    def __len__(self) -> int:
        return len(self._references)


def exports(package: str, modules: Mapping[str, str]) -> Callable[[str], Any]:
    """A package's `__getattr__` that imports each public name from its module on first use."""

    def __getattr__(name: str) -> Any:
        if name not in modules:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return resolve(f"{package}.{modules[name]}:{name}")

    return __getattr__
