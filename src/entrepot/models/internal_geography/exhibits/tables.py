"""Tables 3.7 to 3.12, each with the paper's figures beside it where the study asks."""

from pathlib import Path

import numpy as np
import pandas as pd

from entrepot.modeling.exhibits.published import printed
from entrepot.modeling.exhibits.style import readable
from entrepot.modeling.exhibits.table import Table
from entrepot.models.internal_geography.exhibits.numbers import Gains, Opening
from entrepot.models.internal_geography.spec.options import FOREIGN, PUBLISHED
from entrepot.models.internal_geography.spec.parameters import (
    AREAS,
    MIGRATION_TERMS,
    SKILLS,
    TRADE_TERMS,
    Parameters,
)

_LABELS = {
    "other_city": "Other city of the province",
    "other_province": "Other province of the region",
    "other_region": "Other large region",
    "neighbour": "Shared provincial border",
    "rural_urban": "Rural to urban",
    "distance_city": "Distance within a province",
    "distance_province": "Distance within a region",
    "distance_region": "Distance across regions",
    "culture": "Cultural distance",
}
_LABELS |= {f"trade_{term}": label for term, label in _LABELS.items()}
_COSTS = (
    "Log points, and log points per 1,000 km. The table of parameters says which are estimated "
    "and which are taken as given."
)
_THEIL = (
    "The Theil index is that of mean real pay by region and skill. Between and within are the "
    "parts' contributions to its increase. Its part between regions rests on each city's price of "
    "services, which is assumed and not estimated."
)


class Tables:
    def __init__(self, beside_paper: bool) -> None:
        self.beside_paper = beside_paper

    def costs(self, parameters: pd.DataFrame, culture: bool) -> list[Table]:
        known = parameters.set_index("parameter")[["value", "std_error"]]
        if not culture:
            known.loc[known.index.str.endswith("_culture")] = np.nan
        migration = pd.DataFrame(
            {
                f"{skill}{suffix}": known.loc[
                    [f"{skill}_{t}" for t in MIGRATION_TERMS], column
                ].values
                for skill in SKILLS
                for suffix, column in (("", "value"), ("_error", "std_error"))
            },
            MIGRATION_TERMS,
        )
        trade = known.loc[[*(f"trade_{term}" for term in TRADE_TERMS), *FOREIGN]]
        return [
            self._table("3.7", "Migration costs", migration, _COSTS, 3),
            self._table(
                "3.8", "Trade costs", trade.rename(columns={"std_error": "error"}), _COSTS, 3
            ),
        ]

    def untargeted(self, gains: Gains) -> Table:
        note = (
            "A city's openness is its foreign trade over its labour income. The last four rows "
            "are its correlation across cities with each group's wage."
        )
        frame = pd.DataFrame({"model": gains.untargeted})
        return self._table("3.9", "Moments that are not targets", frame, note)

    def gains(self, trade: Opening) -> list[Table]:
        groups = _groups(trade).agg(["mean", "std"]).T
        groups[["5%", "95%"]] = _groups(trade).quantile([0.05, 0.95]).T.to_numpy()
        groups.loc["national_average", "mean"] = trade.average_gain
        index = trade.theil[["between", "within", "whole"]].copy()
        rise = index.loc["open"] - index.loc["autarky"]
        index.loc["increase_%"] = 100 * rise / index.loc["autarky"]
        index.loc["contribution_%"] = 100 * rise / rise["whole"]
        note = "Groups are by place of birth. Only the national average weights cities by people."
        return [
            self._table("3.10A", "Gains from trade across cities, in percent", groups, note),
            self._table("3.10B", "The Theil index between and within regions", index, _THEIL, 3),
        ]

    def reforms(self, gains: Gains) -> Table:
        columns = {}
        for name, trade in gains.reforms.items():
            spread = _groups(trade).agg(["mean", "std"]).unstack()
            whole, between = (trade.theil[part].to_numpy() for part in ("whole", "between"))
            columns[name] = dict(zip(spread.index.map("_".join), spread, strict=True))
            columns[name] |= _summary(trade.average_gain, trade.openness, whole, between)
        note = f"Each column opens to trade after its reform. {_THEIL}"
        title = "Gains from trade under lower domestic frictions, in percent"
        return self._table("3.11", title, pd.DataFrame(columns), note)

    def sensitivity(self, grid: Path, country: str) -> Table:
        solved = pd.read_parquet(grid, filters=[("region", "==", country)])
        solved = solved[(solved["regime"] == "all") & (solved["sector"] == "all")]
        axes = sorted(solved.columns[1 : solved.columns.get_loc("variable")])
        defaults, rows = dict(Parameters()), {}
        for _, point in solved.groupby("point"):
            values = {name: point[name].iloc[0] for name in axes}
            label = " ".join(
                f"{name}={value:g}" if isinstance(value, float) else f"{name}={value}"
                for name, value in values.items()
                if value != defaults.get(name)
            )
            levels = point.set_index("variable")[["baseline", "counterfactual"]].T
            gain, openness = levels["baseline_gain"].iloc[1] - 1, levels["openness"].iloc[0]
            rows[label or "benchmark"] = _summary(
                100 * gain, 100 * openness, levels["theil"].values, levels["theil_between"].values
            )
        note = (
            "Each row is inverted again at the same costs, and names the values that differ from "
            f"the paper's. {_THEIL}"
        )
        title = "Sensitivity of the effects of trade, in percent"
        return self._table("3.12", title, pd.DataFrame(rows).T, note, named=False)

    def _table(
        self,
        number: str,
        title: str,
        ours: pd.DataFrame,
        note: str,
        digits: int = 2,
        named: bool = True,
    ) -> Table:
        labels = [_LABELS.get(row, readable(row)) if named else row for row in ours.index]
        frame = ours.rename(columns=readable)
        if not self.beside_paper:
            frame.insert(0, "Row", labels)
        else:
            theirs = printed(PUBLISHED, number)
            theirs = theirs.reindex(ours.index)[list(dict.fromkeys([*ours, *theirs]))]
            frame = pd.concat(
                {"Here": frame, "Fan (2017)": theirs.rename(columns=readable)}, axis=1
            )
            frame.insert(0, ("", "Row"), labels)
        name = f"table_{number.replace('.', '_').lower()}"
        return Table(name, f"Table {number}. {title}", frame, (note,), digits)


def _groups(trade: Opening) -> pd.DataFrame:
    """Each city's gain, with a column for each group."""
    return pd.DataFrame(
        {
            f"{area}_{skill}": trade.gain[e, a]
            for a, area in enumerate(AREAS)
            for e, skill in enumerate(SKILLS)
        }
    )


def _summary(
    gain: float, openness: float, whole: np.ndarray, between: np.ndarray
) -> dict[str, float]:
    """`whole` and `between` are the Theil index with trade, and then in autarky."""
    share = 100 * (between[0] - between[1]) / (whole[0] - whole[1])
    return {
        "average_gain": gain,
        "openness": openness,
        "inequality_increase": 100 * (whole[0] / whole[1] - 1),
        "between": share,
        "within": 100 - share,
    }
