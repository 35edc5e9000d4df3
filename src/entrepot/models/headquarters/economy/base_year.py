"""An economy inverted to fundamentals, and how its deficits and numeraires carry over."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from entrepot._arrays import Array, Index
from entrepot.models.headquarters.economy.observed import Economy
from entrepot.models.headquarters.economy.primitives import Fundamentals, anchors
from entrepot.models.headquarters.spec.parameters import Parameters


class Levels(NamedTuple):
    """Logs of what an equilibrium determines."""

    wage: Array  # [region]
    price: Array  # [region]
    absorption: Array  # [region]
    cutoff: Array  # (1−σ) log ĉ of (1.19), −∞ with no fixed cost [host, home]


@dataclass(frozen=True)
class Setup:
    """An economy inverted to fundamentals, with the equilibrium that the inversion implies."""

    economy: Economy
    parameters: Parameters
    numeraire: int
    fundamentals: Fundamentals
    levels: Levels
    affiliate_share: Array  # the target for J_nni / J_iii, NaN where there is none [host, home]
    ambiguous: int = 0  # the counts that a lower fixed cost would also give


def anchors_of(setup: Setup, fundamentals: Fundamentals) -> Index:
    sold = fundamentals.open
    return anchors(sold.sum(2) + sold.sum(0) > 0, setup.numeraire)


def deficits(setup: Setup, fundamentals: Fundamentals, anchor: Index, absorption: Array) -> Array:
    """Deficits move with the absorption of their part of the world, whatever the numeraire."""
    now, then = (
        np.bincount(anchor, x)[anchor] for x in (absorption, np.exp(setup.levels.absorption))
    )
    return fundamentals.deficit * now / then
