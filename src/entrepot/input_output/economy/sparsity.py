"""Where trade can be above zero. A sector that is not traded needs no matrix of flows."""

from typing import Any, NamedTuple

import numpy as np

from entrepot._arrays import Index
from entrepot.input_output.economy.observed import Economy, Geography

Sectors = slice | Index
BLOCK_CELLS = 2**16  # so that arithmetic on a block stays in the cache, and takes little memory


class Block(NamedTuple):
    """Indices that take some sectors' flows as [sector, origin, destination]."""

    sectors: Sectors
    cells: Any  # from the axes of trade
    sellers: Any  # from [sector, node]


class Sparsity(NamedTuple):
    traded: Sectors  # those in which any node buys from another region
    blocks: tuple[Block, ...]  # these in groups, then the rest, where a buyer has one seller


def find_sparsity(economy: Economy) -> Sparsity:
    geo = economy.geography
    elsewhere = economy.trade != 0
    elsewhere[geo.own_cells] = False
    is_traded = elsewhere.any((1, 2))
    traded, rest = np.flatnonzero(is_traded), np.flatnonzero(~is_traded)
    groups = (compact(traded[some]) for some in few_at_a_time(geo) if some.start < traded.size)
    blocks = [Block(group, group, np.s_[group, :, None]) for group in groups]
    if rest.size:
        column, (_, seller, buyer) = rest[:, None, None], geo.own_cells
        blocks.append(Block(compact(rest), (column, seller, buyer), (column, seller)))
    return Sparsity(compact(traded), tuple(blocks))


def few_at_a_time(geo: Geography) -> list[slice]:
    """All the sectors, in blocks."""
    together = max(BLOCK_CELLS // geo.nodes**2, 1)
    return [slice(first, first + together) for first in range(0, len(geo.sectors), together)]


def compact(sectors: Index) -> Sectors:
    """Neighbours as a slice, which takes them from an array without a copy."""
    if not sectors.size:
        return slice(0, 0)
    first, last = sectors[[0, -1]].tolist()
    return slice(first, last + 1) if last - first + 1 == sectors.size else sectors
