"""How the simulated coefficients respond to the parameters (Liu and Ma's Figures 3 and 4)."""

import numpy as np
import pandas as pd

from entrepot._arrays import Array
from entrepot.analysis.binding import Binding
from entrepot.analysis.calibration import Calibration, Inputs
from entrepot.analysis.calibration_keys import IndirectInference
from entrepot.analysis.indirect_inference import bounds


def explore(
    options: IndirectInference, inputs: Inputs, calibration: Calibration
) -> dict[str, pd.DataFrame]:
    """`profiles` vary one parameter at a time, and `surface` both where there are two.

    Each has the parameters and a column `target_<i>` for each target, blank where no equilibrium
    was found.
    """
    if options.plot_points < 2:
        return {}
    binding, names = Binding(options, inputs), list(options.parameters)
    centre, (low, high) = np.array(list(calibration.closest.values())), bounds(options)

    def table(points: Array) -> pd.DataFrame:
        columns = [*names, *(f"target_{i + 1}" for i in range(len(options.targets)))]
        return pd.DataFrame([[*point, *binding(point)] for point in points], columns=columns)

    profiles = []
    for i, name in enumerate(names):
        points = np.tile(centre, (2 * options.plot_points - 1, 1))
        points[:, i] = np.linspace(low[i], high[i], len(points))
        profiles.append(table(points).assign(varied=name))
    found = {"profiles": pd.concat(profiles, ignore_index=True)}
    if len(names) == 2:
        first, second = np.linspace(low, high, options.plot_points).T
        snake = [(a, b) for i, a in enumerate(first) for b in (second[::-1] if i % 2 else second)]
        found["surface"] = table(np.array(snake))
    return found
