"""How often a true null is rejected with 10 clusters, and the bias of three-way gravity.

python benchmarks/estimators_size.py [DRAWS]

With 1,000 draws, a rate of 5% has a simulation error of 0.7 points.
"""

import sys

from measure import verdict  # isort: skip

import numpy as np
import pandas as pd

from entrepot.estimators import iv, ols, ppml
from entrepot.estimators._simulate import SLOPE, three_way_gravity

GRAVITY = "trade ~ x | exporter^year + importer^year + exporter^importer"


def ten_clusters(random: np.random.Generator) -> pd.DataFrame:
    """Clusters of 10 to 100 rows, which share half of each variable's variance. y is noise."""
    group = np.repeat(np.arange(10), np.arange(10, 101, 10))
    z, error, other = random.normal(size=(3, 10))[:, group] + random.normal(size=(3, len(group)))
    return pd.DataFrame({"group": group, "z": z, "x": z + (error + other) / 2, "y": error})


def main() -> None:
    draws = int(sys.argv[1]) if len(sys.argv) > 1 else 1000
    random, claims, found = np.random.default_rng(0), {}, []
    keys = {"cluster": "group", "bootstrap": 1024}
    for _ in range(draws):
        data = ten_clusters(random)
        results = ols("y ~ z", data, **keys), iv("y ~ [x ~ z]", data, anderson_rubin=False, **keys)
        found += [result.tidy().assign(estimator=result.estimator) for result in results]
    rows = pd.concat(found).query("equation == 'outcome' and term != 'Intercept'")
    sizes = (rows["p_value"] <= 0.05).groupby([rows["estimator"], rows["inference"]]).mean()
    print(f"Rejections at 5% with 10 clusters, %\n{(100 * sizes).unstack().round(1)}\n")
    for name in "ols", "iv":
        gap = abs(sizes[name, "wild_bootstrap"] - 0.05)
        claims[f"the wild bootstrap's size for {name} is within 2.5 points of 5%"] = gap < 0.025

    gravity = (three_way_gravity(random, 20, 5) for _ in range(draws))
    rows = pd.concat(ppml(GRAVITY, data, bias_correction=True).tidy() for data in gravity)
    errors = (rows["estimate"] - SLOPE).groupby(rows["inference"].replace("robust", "corrected"))
    table = errors.agg(bias="mean", simulation_error="sem", spread="std")
    print(f"Three-way PPML, 20 countries in 5 years\n{table.round(4)}\n")
    bias = table["bias"].abs()
    claims["the correction removes over half the bias"] = (
        bias["corrected"] < bias["uncorrected"] / 2
    )
    verdict(claims)


if __name__ == "__main__":
    main()
