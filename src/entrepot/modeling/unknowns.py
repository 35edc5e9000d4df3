"""Named arrays of unknowns as the solver's one flat vector."""

import math
from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from entrepot._arrays import Array

Labels = Sequence[Sequence[Any]]  # the codes along each axis of an array


class Packing:
    """Arrays laid end to end. Each is given by what a message calls it, and its axes' codes."""

    def __init__(self, arrays: Mapping[str, Labels]) -> None:
        self.arrays = arrays
        self.shapes = [tuple(map(len, labels)) for labels in arrays.values()]
        ends = [0, *accumulate(map(math.prod, self.shapes))]
        self.slices = dict(zip(arrays, map(slice, ends, ends[1:]), strict=False))
        self.size = ends[-1]

    def split(self, x: Array) -> list[Array]:
        parts = zip(self.slices.values(), self.shapes, strict=True)
        return [x[part].reshape(shape) for part, shape in parts]

    def locate(self, position: int) -> tuple[int, int]:
        """The number of the array that holds a position, and the position within it."""
        parts = list(self.slices.values())
        number = sum(position >= part.stop for part in parts)
        return number, position - parts[number].start

    def name(self, position: int) -> str:
        number, within = self.locate(position)
        what, labels = list(self.arrays.items())[number]
        return what + cell_name(labels, within)


def join(*arrays: Array) -> Array:
    return np.concatenate([np.ravel(array) for array in arrays])


def cell_name(labels: Labels, position: int) -> str:
    """' at (Food, USA)' for a flat position, and nothing for an array without axes."""
    if not labels:
        return ""
    index = np.unravel_index(position, tuple(map(len, labels)))
    return f" at ({', '.join(str(codes[int(i)]) for codes, i in zip(labels, index, strict=True))})"
