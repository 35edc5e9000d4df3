"""Seeded draws of estimates, carried through their calibrations."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from entrepot._arrays import Array
from entrepot.errors import EntrepotError
from entrepot.modeling.uncertainty import Quantity, covariance, degrees_of_freedom, square_root


@dataclass(frozen=True)
class Recalibration:
    """A calibration that is repeated in every draw."""

    moments: tuple[Quantity, ...]
    fixed: Mapping[str, Quantity]  # the uncertain parameters that it takes as given
    names: Mapping[str, str]  # for each of the study's values, the estimate that it takes
    run: Callable[[Mapping[str, float], Array], tuple[dict[str, float], bool]]


class Sampler:
    """Draws from the joint distribution of coefficients and moments: Student's t with clusters.

    A draw depends on the seed and its own number alone, so shards and later additions agree.
    """

    def __init__(
        self, direct: Mapping[str, Quantity], calibrations: list[Recalibration], seed: int
    ) -> None:
        self.direct, self.calibrations, self.seed = direct, calibrations, seed
        quantities = [*direct.values()]
        for calibration in calibrations:
            quantities += [*calibration.moments, *calibration.fixed.values()]
        self.root = square_root(covariance(quantities))
        self.dof = degrees_of_freedom(quantities)

    def draw(self, number: int) -> dict[str, Any]:
        """The values, whether a calibration ended on a bound, and the reason if one failed."""
        rng = np.random.default_rng([self.seed, number])
        spread = np.sqrt(self.dof / rng.chisquare(self.dof)) if np.isfinite(self.dof) else 1.0
        errors = iter(spread * self.root @ rng.standard_normal(len(self.root)))
        row: dict[str, Any] = {name: q.value + next(errors) for name, q in self.direct.items()}
        row |= {"bounded": False, "reason": None}
        for calibration in self.calibrations:
            shifts = np.array([next(errors) for _ in calibration.moments])
            fixed = {name: q.value + next(errors) for name, q in calibration.fixed.items()}
            try:
                values, met = calibration.run(fixed, shifts)
            except EntrepotError as error:
                return row | {"reason": str(error)}
            row |= {name: values[estimate] for name, estimate in calibration.names.items()}
            row["bounded"] |= not met
        return row
