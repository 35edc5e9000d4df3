"""One year of a user's bilateral table, as the table `trade` of an economy without inputs."""

from collections.abc import Mapping

import pandas as pd

from entrepot.errors import DataError, suggest
from entrepot.input_output.spec import ECONOMY
from entrepot.tables.problems import Problems
from entrepot.tables.review import review

_NAMES = {"exporter": "origin", "importer": "destination", "trade": "value"}


def build(
    converted: Mapping[str, pd.DataFrame],
    year: int | None = None,
    flows: pd.DataFrame | None = None,
) -> dict[str, pd.DataFrame]:
    """`flows` has exporter, importer and trade, and may have year, sector and tariff."""
    if flows is None:
        raise DataError("the builder 'bilateral' needs your table. Add `tables: {flows: FILE}`.")
    for column in [*_NAMES, *["year"] * (year is not None)]:
        if column not in flows:
            raise DataError(
                f"the table of flows has no column '{column}'. {suggest(column, flows.columns)} "
                "The study's `files` key can rename columns."
            )
    if "year" in flows:
        years = flows["year"].astype(str)
        listed = ", ".join(sorted(years.unique()))
        if year is None and years.nunique() > 1:
            raise DataError(f"the table of flows covers {listed}. Choose one with the option year.")
        if year is not None:
            flows = flows[pd.to_numeric(flows["year"], errors="coerce") == year]
            if flows.empty:
                raise DataError(f"the table of flows covers {listed}, and not {year}.")
    if (blank := flows["trade"].isna()).any():
        raise DataError(
            f"the table of flows has no trade in row {flows.index[blank][0]}. Write 0 if there "
            "was none."
        )
    kept = [*_NAMES, *(column for column in ("sector", "tariff") if column in flows)]
    trade = flows[kept].rename(columns=_NAMES)
    # Here the rows still have the numbers of the user's file.
    if pd.api.types.is_numeric_dtype(trade["value"]) and trade.notna().all(axis=None):
        review(trade, ECONOMY["trade"], Problems("the table of flows"))
    method = "The study's table of flows" + (f", in {year}" if year else "")
    return {
        "trade": trade,
        "provenance": pd.DataFrame({"input": ["trade"], "status": "observed", "method": method}),
    }
