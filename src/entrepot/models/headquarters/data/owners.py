"""Owners in AMNE whose output in a host is far above what their other affiliates suggest."""

import logging
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from entrepot.estimators import ppml
from entrepot.sources import world

TIMES_GRAVITY = 4.0
LEAST_SHARE = 0.0025  # of the world's foreign-owned output


def implausible(
    sources: Mapping[str, pd.DataFrame], regions: Sequence[str], year: int
) -> pd.DataFrame:
    """Columns owner, host, output and expected, for pairs of `regions`, the largest first.

    `expected` is from gravity among all of AMNE's countries, whatever the sample.
    """
    amne = sources["amne_output"]
    named = sorted(set(amne["host"].unique()) - {world.ROW})
    pairs = world.bilateral_production(amne, named, year)
    ties = world.bilateral_ties(sources["cepii_distances"], sources["pwt"], named, year)
    pairs = pairs.join(ties[["distance", "border", "language"]]).query("owner != host")
    fit = ppml("output ~ log(distance) + border + language", pairs, absorb=["owner", "host"])
    pairs = pairs.assign(expected=fit.fitted)
    floor = np.maximum(TIMES_GRAVITY * pairs["expected"], LEAST_SHARE * pairs["output"].sum())
    odd = (pairs["output"] > floor) & pairs[["owner", "host"]].isin(list(regions)).all(axis=1)
    return pairs.loc[odd, ["owner", "host", "output", "expected"]].nlargest(odd.sum(), "output")


def warn(odd: pd.DataFrame) -> None:
    if len(odd):
        shown = ", ".join(
            f"{row.owner} in {row.host} ({row.output / 1e3:.0f} bn USD against "
            f"{row.expected / 1e3:.0f})"
            for row in odd.head(5).itertuples()
        )
        logging.getLogger("entrepot").warning(
            f"In AMNE these owners make over {TIMES_GRAVITY:g} times what gravity predicts: "
            f"{shown}. Such cells may be artefacts of the OECD's estimation, and they decide "
            "which markets a host's affiliates are close to. The option `owners: capped` cuts them."
        )


def capped(production: pd.DataFrame, odd: pd.DataFrame) -> pd.DataFrame:
    """Those owners at their expected output. The host's other foreign owners share the rest."""
    expected = production[["owner", "host"]].merge(odd, how="left")["expected"]
    cut = (production["output"] - expected).fillna(0.0)
    others = production["output"] * (expected.isna() & (production["owner"] != production["host"]))
    freed, total = (part.groupby(production["host"]).transform("sum") for part in (cut, others))
    moved = (freed * others / total - cut).where(total > 0, 0.0)
    return production.assign(output=production["output"] + moved)
