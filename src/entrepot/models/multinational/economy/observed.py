"""The economy as observed: two bilateral matrices, read from tidy tables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from entrepot._arrays import Array, Mask, relative_error, shares
from entrepot.errors import DataError, StudyError, suggest
from entrepot.modeling.limits import refuse_size
from entrepot.modeling.protocol import Reader
from entrepot.models.multinational.economy.imputation import impute
from entrepot.models.multinational.spec.tables import ECONOMY
from entrepot.tables.check import positions, refuse
from entrepot.tables.read import read_table
from entrepot.tables.schema import find_table

_ROUNDING = 1e-6  # a smaller gap between the two tables' outputs goes unmentioned


@dataclass(frozen=True)
class Economy:
    regions: tuple[str, ...]
    trade: Array  # [host, market]
    production: Array  # [home, host]; each host's total is its total in `trade`
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def position(self, region: str, key: str) -> int:
        """Where the region is that the study names under `key`."""
        if region not in self.regions:
            raise StudyError(f"{key}: unknown region '{region}'. {suggest(region, self.regions)}")
        return self.regions.index(region)


def load(folder: Path, read: Reader = read_table) -> Economy:
    """Read an economy from its folder. The table `pairs` is read only to impute."""

    def table(name: str, reason: str = "") -> tuple[pd.DataFrame, Path]:
        if (path := find_table(Path(folder), name)) is None:
            raise DataError(f"{folder} has no table '{name}' (such as {name}.csv).{reason}")
        return read(path, ECONOMY[name]), path

    (trade, trade_path), (production, production_path) = table("trade"), table("production")
    warnings: tuple[str, ...] = ()
    if blanks := int(production["value"].isna().sum()):
        reason = (
            f" It is needed to impute the {blanks} blank values of 'production'. Write 0 where "
            "there are no sales."
        )
        production = impute(production, table("pairs", reason)[0])
        warnings = (
            f"{blanks} blank values of 'production' are imputed by gravity on distance, borders "
            "and language (Appendix A). Zeros stay zero.",
        )
    return from_tables(trade, production, (trade_path, production_path), warnings)


def from_tables(
    trade: pd.DataFrame,
    production: pd.DataFrame,
    files: Sequence[str | Path] = ("trade", "production"),
    warnings: tuple[str, ...] = (),
) -> Economy:
    """As in section 4, `trade` gives each host's output and `production` its owners' shares."""
    named = set(trade["destination"].astype(str).str.casefold())
    markets = dict.fromkeys(trade["destination"].astype(str))
    origins = [code for code in trade["origin"].astype(str) if code.casefold() not in named]
    regions = tuple(markets | dict.fromkeys(origins))
    refuse_size(files[0], 2 * len(regions), 2 * len(regions))  # the derivative in `stability`
    flows = matrix(trade, ("origin", "destination"), regions, files[0])
    owned = matrix(production, ("home", "host"), regions, files[1])
    output, reported = flows.sum(1), owned.sum(0)

    def forbid(mask: Mask, file: str | Path, problem: str) -> None:
        if mask.any():
            raise DataError(f"{file}: {listed(regions, mask)} {problem}.")

    forbid(flows.sum(0) == 0, files[0], "buys nothing, not even from itself")
    if len(regions) > 1 and not flows.diagonal().any():
        raise DataError(f"{files[0]}: no country sells to itself. Add the domestic sales.")
    if len(regions) > 1 and not owned.diagonal().any():
        raise DataError(
            f"{files[1]}: no country's firms produce at home. Add the rows whose home is the host."
        )
    forbid((output > 0) & (reported == 0), files[1], "has sales in 'trade', and no producer here")
    forbid((output == 0) & (reported > 0), files[1], "has producers here, and no sales in 'trade'")
    forbid((output == 0) & ~owned.any(1), files[1], "neither produces nor owns firms")

    notes: tuple[str, ...] = ()
    if (gap := relative_error(output, reported)).max() > _ROUNDING:
        far = gap.argmax()
        notes = (
            "The table 'production' is used as shares of each host's output in 'trade'. The two "
            f"differ most for {regions[far]}: {reported[far]:,.7g} against {output[far]:,.7g}.",
        )
    return Economy(regions, flows, shares(owned, 0) * output, notes, warnings)


def matrix(
    table: pd.DataFrame,
    keys: tuple[str, str],
    regions: Sequence[str],
    file: str | Path,
    column: str = "value",
) -> Array:
    """A bilateral table as a square array. A row that is left out is zero."""
    rows, columns = (positions(table, key, regions, file, "the table 'trade'") for key in keys)
    twice = pd.Series(rows * len(regions) + columns).duplicated(keep=False)
    refuse(file, table, twice, column, "these rows name the same pair. Keep one of each")
    refuse(file, table, table[column].isna(), column, "is blank. Impute it, or write 0")
    values = np.zeros((len(regions), len(regions)))
    values[rows, columns] = table[column].to_numpy(float)
    return values


def tidy(
    regions: Sequence[str], keys: tuple[str, str], columns: Mapping[str, Array]
) -> pd.DataFrame:
    """Square arrays as a table with a row for every pair."""
    pairs = pd.MultiIndex.from_product([regions, regions], names=keys).to_frame(index=False)
    return pairs.assign(**{name: values.ravel() for name, values in columns.items()})


def listed(regions: Sequence[str], mask: Mask) -> str:
    """The first few regions that `mask` picks."""
    names = [region for region, picked in zip(regions, mask, strict=True) if picked]
    return ", ".join(names[:8]) + (f" and {len(names) - 8} more" if len(names) > 8 else "")
