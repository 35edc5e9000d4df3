"""The keys of a study that say what to solve: variants, attributions, grids and bands."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import (
    Discriminator,
    Field,
    Tag,
    model_validator,
)

from entrepot._strict import Strict
from entrepot.modeling.shock_keys import Names
from entrepot.modeling.values import Value

MOST_POINTS = 2_000_000
# A grid runs as at most this many jobs, so that planning it takes no longer as it grows.
MOST_SHARDS = 200


def count_shards(points: int, size: int) -> int:
    return max(1, min(math.ceil(points / size), MOST_SHARDS))


class Variant(Strict):
    """The same scenarios under other parameters, each against its own baseline."""

    parameters: dict[str, Value]
    scenarios: Names | None = None  # None means all
    bands: bool = True


class Attribution(Strict):
    """Splits the joint effect of scenarios among them."""

    parts: tuple[str, ...] = Field(min_length=2, max_length=10)


class Range(Strict):
    start: float
    stop: float
    points: int = Field(ge=1)

    def __len__(self) -> int:
        return min(self.points, MOST_POINTS + 1)


GridAxis = Annotated[
    Annotated[Range, Tag("<range>")]
    | Annotated[tuple[Any, ...], Field(min_length=1), Tag("<list>")],
    Discriminator(lambda given: "<range>" if isinstance(given, dict | Range) else "<list>"),
]


class Selection(Strict):
    """Rows of the outcomes. A region left out means every region."""

    variable: str
    region: Names = ()
    regime: Names = ("all",)
    sector: Names = ("all",)


class Grid(Strict):
    """One scenario at many values of parameters, sizes and its overall `strength`."""

    scenario: str
    axes: dict[str, GridAxis] = Field(default_factory=dict)
    points: str | None = None
    outcomes: tuple[Selection, ...] = ()
    shard_size: int = Field(250, ge=1)

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if bool(self.axes) == bool(self.points):
            raise ValueError("a grid has either 'axes', for a product, or a table of 'points'")
        if self.size > MOST_POINTS:
            raise ValueError(f"a grid has at most {MOST_POINTS:,} points. Split this one")
        return self

    @property
    def size(self) -> int:
        """The number of points in the product."""
        return math.prod(len(axis) for axis in self.axes.values())


class Bands(Strict):
    """How the sampling error of estimates reaches the counterfactuals."""

    method: Literal["delta", "draws", "none"] = "delta"
    level: float = Field(0.95, gt=0, lt=1)
    draws: int = Field(200, ge=20, le=MOST_POINTS)
    seed: int = Field(0, ge=0)
    shard_size: int = Field(100, ge=1)

    @property
    def shards(self) -> int:
        return count_shards(self.draws, self.shard_size)
