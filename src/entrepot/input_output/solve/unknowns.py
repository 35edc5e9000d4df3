"""The solver's flat vector, and the changes that it stands for."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from entrepot._arrays import Array, Index
from entrepot.input_output.economy.observed import Geography


@dataclass
class Nominal:
    """Log changes from the data, or anything else with one number for each.

    A model with more unknowns adds them as fields.
    """

    wage: Array  # [labour market]
    price: Array  # [sector, node]
    expenditure: Array  # [sector, node]

    def flat(self, *appended: Array) -> Array:
        return np.concatenate([*vars(self).values(), *appended], axis=None)


U = TypeVar("U", bound=Nominal)


class Part(NamedTuple):
    """Unknowns on the axes [sector, place]."""

    label: str  # for messages, before a cell's name
    nodes: Index  # of each place


class Layout(Generic[U]):
    """Where each unknown is: the nominal ones, and then a model's `further` parts."""

    def __init__(self, geo: Geography, kind: type[U], *further: Part) -> None:
        self.geo, self.kind = geo, kind
        nodes = np.arange(geo.nodes)
        self.parts = (Part("the price of", nodes), Part("expenditure on", nodes), *further)
        self.shapes = [geo.market_region.shape]
        self.shapes += [(len(geo.sectors), len(part.nodes)) for part in self.parts]
        self.bounds = [0, *accumulate(map(math.prod, self.shapes))]
        self.size = self.bounds[-1]
        self._places = list(zip(map(slice, self.bounds, self.bounds[1:]), self.shapes, strict=True))

    @cached_property
    def nominal_region(self) -> Index:
        """The region of each wage, price and expenditure."""
        of_cells = np.tile(self.geo.region_of, 2 * len(self.geo.sectors))
        return np.concatenate([self.geo.market_region, of_cells])

    def split(self, x: Array) -> U:
        """Views into `x`."""
        return self.kind(*[x[place].reshape(shape) for place, shape in self._places])

    def name(self, position: int) -> str:
        number = int(np.searchsorted(self.bounds, position, side="right")) - 1
        offset = position - self.bounds[number]
        if number == 0:
            return f"the wage of {self.geo.name_market(offset)}"
        label, nodes = self.parts[number - 1]
        sector, place = divmod(offset, len(nodes))
        return f"{label} {self.geo.name_cell(sector, nodes[place])}"
