"""The solver's flat vector, and the changes that it stands for."""

from functools import cached_property
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from entrepot._arrays import Array, Index
from entrepot.input_output.economy.observed import Geography
from entrepot.input_output.equations import Nominal
from entrepot.modeling.unknowns import Packing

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
        self.packing = Packing(
            {"the wage of": [range(len(geo.market_region))]}
            | {part.label: [geo.sectors, range(len(part.nodes))] for part in self.parts}
        )
        self.size = self.packing.size

    @cached_property
    def nominal_region(self) -> Index:
        """The region of each wage, price and expenditure."""
        of_cells = np.tile(self.geo.region_of, 2 * len(self.geo.sectors))
        return np.concatenate([self.geo.market_region, of_cells])

    def split(self, x: Array) -> U:
        """Views into `x`."""
        return self.kind(*self.packing.split(x))

    def name(self, position: int) -> str:
        number, offset = self.packing.locate(position)
        if number == 0:
            return f"the wage of {self.geo.name_market(offset)}"
        label, nodes = self.parts[number - 1]
        sector, place = divmod(offset, len(nodes))
        return f"{label} {self.geo.name_cell(sector, nodes[place])}"
