"""Simulated data with known coefficients, on which the estimators are tested and measured."""

from typing import NamedTuple

import numpy as np
import pandas as pd

SLOPE = 1.0  # the true coefficient of x in every design


def selected_sample(
    random: np.random.Generator, rows: int, groups: int = 20, clustered: float = 0.0
) -> pd.DataFrame:
    """y = 0.5 + x + 2e, seen where 0.3 + x + z + u > 0, with standard normal e and u and ρ = 0.7.

    The part `clustered` of the variance of x, z, e and u is common to a `group`. `y_effects` adds
    to y a fixed effect for each group that moves with the group's x and z.
    """
    group = random.integers(groups, size=rows)

    def draw() -> np.ndarray:
        common = random.normal(size=groups)[group]
        return np.sqrt(clustered) * common + np.sqrt(1 - clustered) * random.normal(size=rows)

    x, z, u, other = draw(), draw(), draw(), draw()
    index = 0.3 + x + z
    seen = index + u > 0
    y = np.where(seen, 0.5 + SLOPE * x + 2 * (0.7 * u + np.sqrt(1 - 0.7**2) * other), np.nan)
    effects = (np.bincount(group, index) / np.bincount(group).clip(1))[group]
    columns = {"y": y, "y_effects": y + 3 * effects, "x": x, "z": z, "index": index}
    return pd.DataFrame({**columns, "seen": seen, "group": group})


class ShiftShareData(NamedTuple):
    """Tables keyed by `region` and `sector`."""

    regions: pd.DataFrame
    shares: pd.DataFrame
    shocks: pd.DataFrame


def shift_share_economy(
    random: np.random.Generator, regions: int, sectors: int, per_region: int
) -> ShiftShareData:
    """y = x + error, with x instrumented by z, the sum of each region's shares times the shocks.

    The error is partly made of unobserved sectoral shocks, so regions with like shares have
    correlated errors, and robust standard errors are too small.
    """
    steps = random.integers(1, sectors // per_region + 1, size=(regions, per_region))
    sector = (random.integers(sectors, size=(regions, 1)) + steps.cumsum(axis=1)) % sectors
    share = random.dirichlet(np.ones(per_region), size=regions)
    shock, hidden = random.normal(size=(2, sectors))
    z = (share * shock[sector]).sum(axis=1)
    noise = random.normal(scale=0.3, size=(2, regions))
    error = (share * hidden[sector]).sum(axis=1) + noise[0]
    x = z + 0.5 * error + noise[1]
    region = np.arange(regions)
    long = {"region": region.repeat(per_region), "sector": sector.ravel(), "share": share.ravel()}
    return ShiftShareData(
        pd.DataFrame({"region": region, "y": SLOPE * x + error, "x": x, "z": z}),
        pd.DataFrame(long),
        pd.DataFrame({"sector": np.arange(sectors), "shock": shock}),
    )


def three_way_gravity(random: np.random.Generator, countries: int, years: int) -> pd.DataFrame:
    """Flows with mean exp(x + exporter-year, importer-year and pair effects), sorted by pair.

    The lognormal error has a variance of one whatever the mean, so small flows are the noisiest.
    """
    i, j, t = np.indices((countries, countries, years))
    exporter, importer = random.normal(scale=0.25, size=(2, countries, years))
    effects = exporter[i, t] + importer[j, t] + random.normal(scale=0.25, size=i.shape[:2])[i, j]
    x = effects + random.normal(scale=0.5, size=i.shape)
    mean = np.exp(SLOPE * x + effects)
    spread = np.log1p(mean**-2)
    trade = mean * np.exp(np.sqrt(spread) * random.normal(size=i.shape) - spread / 2)
    columns = {"exporter": i, "importer": j, "year": t, "x": x, "trade": trade}
    return pd.DataFrame({name: values[i != j] for name, values in columns.items()})
