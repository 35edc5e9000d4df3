"""Two-way fixed effects on a million rows, against pyfixest in the same run.

python benchmarks/estimators_effects.py

Times are the least CPU time of three clustered regressions with two terms.
"""

import warnings
from functools import partial

from measure import cpu_seconds, verdict  # isort: skip

import numpy as np
import pandas as pd
import pyfixest

from entrepot.estimators import ols

FORMULA = "y ~ x + w | unit + other"


def panel(rows: int, others: int, moving: float) -> pd.DataFrame:
    """Ten rows for each unit. The part `moving` of them is away from the unit's own `other`."""
    random = np.random.default_rng(0)
    unit = np.arange(rows) // 10
    home, away = random.integers(others, size=(2, rows))
    other = np.where(random.uniform(size=rows) < moving, away, home[unit])
    effects = random.normal(size=rows)[unit] + random.normal(size=others)[other]
    x, w, error = random.normal(size=(3, rows))
    columns = {"unit": unit, "other": other, "x": x + effects, "w": w}
    return pd.DataFrame(columns | {"y": x - w + 2 * effects + error})


def main() -> None:
    warnings.simplefilter("ignore")
    designs = {
        "100,000 units, 20 years": (20, 1.0),
        "100,000 units, 1,000 markets": (1000, 1.0),
        "100,000 workers, 10,000 firms, few moves": (10_000, 0.1),
    }
    claims = {}
    print(f"{'':42}{'ours, s':>9}{'pyfixest':>10}{'ratio':>7}{'ours / a tenth':>16}")
    for name, (others, moving) in designs.items():
        tenth = panel(100_000, others // 10 if moving < 1 else others, moving)
        data = panel(1_000_000, others, moving)
        small, _ = cpu_seconds(partial(ols, FORMULA, tenth, cluster="unit"), 3)
        ours, result = cpu_seconds(partial(ols, FORMULA, data, cluster="unit"), 3)
        theirs, other = cpu_seconds(partial(pyfixest.feols, FORMULA, data, {"CRV1": "unit"}), 3)
        print(f"{name:42}{ours:9.2f}{theirs:10.2f}{ours / theirs:7.2f}{ours / small:16.1f}")
        claims[f"{name}: the same estimates"] = np.allclose(result.coefficients, other.coef())
        claims[f"{name}: within 1.5 times pyfixest's time"] = ours < 1.5 * theirs
    verdict(claims)


if __name__ == "__main__":
    main()
