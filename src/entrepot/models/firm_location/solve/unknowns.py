"""The unknowns that this model adds to wages, prices and expenditure."""

from dataclasses import dataclass

import numpy as np

from entrepot._arrays import Array
from entrepot.input_output.economy.observed import Geography
from entrepot.input_output.solve.unknowns import Layout, Nominal, Part

# Below this log mass of firms the unknown turns linear, so that the mass can reach zero exactly.
_LINEAR_BELOW = -1.0


@dataclass
class Unknowns(Nominal):
    employment: Array  # [sector, home node], for agglomeration
    entry: Array  # [sector, region]; see `firms_and_loss`


def make_layout(geo: Geography, free_entry: bool) -> Layout[Unknowns]:
    """Entry comes last, and only where it is free."""
    employment = Part("employment in", np.arange(geo.home.stop))
    entry = Part("entry into", geo.consumer_node[: None if free_entry else 0])
    return Layout(geo, Unknowns, employment, entry)


def firms_and_loss(entry: Array) -> tuple[Array, Array]:
    """The change in the mass of firms, and the log of profit over the entry cost.

    One is zero wherever the other is not, so (39) holds with complementary slackness.
    """
    past_zero = entry - _LINEAR_BELOW + 1
    tangent = np.exp(_LINEAR_BELOW) * np.maximum(past_zero, 0)
    return np.where(entry > _LINEAR_BELOW, np.exp(entry), tangent), np.minimum(past_zero, 0)
