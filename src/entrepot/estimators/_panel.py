"""A table's units and periods, and the lags that respect them."""

from functools import cached_property

import numpy as np
import pandas as pd

from entrepot.errors import EstimationError
from entrepot.estimators._columns import factor_columns, group_codes, require
from entrepot.estimators._comparisons import kind
from entrepot.estimators.spec import Panel

DECLARE = "`panel: {unit: COLUMN, time: COLUMN}`"


def periods(time: pd.Series, step: int | None = None) -> tuple[np.ndarray, str]:
    """Each row's period, counted from the first and NaN if blank, and one period's length.

    Without `step` a period is the longest span that divides every distance between two times.
    """
    codes, levels = pd.factorize(time)
    if not len(levels):
        raise EstimationError(f"The time '{time.name}' is blank in every row.")
    counts, unit = _counts(pd.Series(levels.tolist(), name=time.name))
    counts = counts - counts.min()
    step = step or int(np.gcd.reduce(counts)) or 1
    return np.where(codes < 0, np.nan, counts[codes] / step), f"{step}{unit}"


def _counts(times: pd.Series) -> tuple[np.ndarray, str]:
    """Distinct times as whole numbers, and the unit of those."""
    numbers = pd.to_numeric(times, errors="coerce") if kind(times) != "dates" else None
    if numbers is not None and (numbers % 1 == 0).all():
        whole = numbers.to_numpy(dtype=np.int64)
        year, month = np.divmod(whole, 100)
        if ((year >= 1800) & (year < 2200) & (month >= 1) & (month <= 12)).all():  # as 200312
            return 12 * year + month, " month(s)"
        return whole, ""
    text = times.astype(str).str.replace(r"^(\d{4})[mM](\d\d?)$", r"\1-\2", regex=True)
    for quarter, month in enumerate(("01", "04", "07", "10"), 1):
        text = text.str.replace(rf"^(\d{{4}})-?[qQ]{quarter}$", rf"\1-{month}", regex=True)
    readable = text.str.match(r"\d{4}-\d")
    if readable.all():
        dates = pd.DatetimeIndex(pd.to_datetime(text, format="mixed", errors="coerce", utc=True))
        readable = pd.Series(dates.notna() & (dates == dates.normalize()))
    if not readable.all():
        raise EstimationError(
            f"The time '{times.name}' must hold whole numbers or dates such as 2003, 2003q4, "
            f"2003-12 or 2003-12-31, but holds '{times[~readable].iloc[0]}'."
        )
    months = (12 * dates.year + dates.month).to_numpy(dtype=np.int64)
    if len(set(months)) == len(months) and (dates.day.nunique() == 1 or dates.day.min() >= 26):
        return months, " month(s)"
    return (dates - dates.min()).days.to_numpy(dtype=np.int64), " day(s)"


class Calendar:
    """Where each row of a table is in its panel."""

    def __init__(self, panel: Panel, data: pd.DataFrame) -> None:
        self.panel, self._data = panel, data
        self._units = [c for unit in panel.unit for c in factor_columns(unit, data, "`panel`")]
        require(data, [panel.time], "`panel`")
        self.columns = [*self._units, panel.time]
        self.period, self.length = periods(data[panel.time], panel.step)

    @cached_property
    def _cells(self) -> pd.Series:
        """The position of each row that has a unit and a time, by those."""
        rows = np.flatnonzero(self._data[self.columns].notna().all(axis=1))
        unit = group_codes(self._data, self._units)
        cells = pd.MultiIndex.from_arrays([unit[rows], self.period[rows].round(9)])
        if cells.has_duplicates:
            row = rows[cells.duplicated()][0]
            cell = ", ".join(f"{c} = {self._data[c].iloc[row]}" for c in self.columns)
            raise EstimationError(
                f"Several rows have {cell}, so a row has no single period before it. List in "
                "`panel` under `unit` all the columns that name a unit, as in [exporter, importer]."
            )
        return pd.Series(rows, cells)

    def earlier(self, lag: int) -> np.ndarray:
        """The position of the same unit's row so many periods before, or −1 if it has none."""
        cells, found = self._cells, np.full(len(self._data), -1)
        unit, period = (cells.index.get_level_values(level).to_numpy() for level in (0, 1))
        at = cells.index.get_indexer(pd.MultiIndex.from_arrays([unit, (period - lag).round(9)]))
        found[cells.to_numpy()] = np.where(at < 0, -1, cells.to_numpy()[at])
        return found

    def lag(self, values: pd.Series, lag: int) -> pd.Series:
        """A whole column, so many periods before."""
        return values.reindex(self.earlier(lag)).reset_index(drop=True)
