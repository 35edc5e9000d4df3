"""Where China's registered workers work in 2000, 2005 and 2010 (J. Macek, second-hand)."""

from pathlib import Path

import numpy as np
import pandas as pd

from entrepot.sources._formats import long_table
from entrepot.sources.codes import code_list

YEARS = (2000, 2005, 2010)
SECTORS = {"ag": "agriculture", "na": "non_agriculture"}


def _provinces() -> list[str]:
    return list(code_list("china_migration/regions").query("gb != ''")["name"])


def read_stocks(path: Path) -> pd.DataFrame:
    """Million workers: year, home, home_sector, province, sector, workers.

    `home` and `home_sector` are those of registration.
    """
    from scipy.io import loadmat

    content = loadmat(path, simplify_cells=True)
    provinces, sectors = _provinces(), list(SECTORS.values())
    axes = {"home": provinces, "home_sector": sectors, "province": provinces, "sector": sectors}
    tables = []
    for year in YEARS:
        registered = content["co_obj"][f"registered_lab_{year}"].reshape(-1, 1)
        workers = (registered * content["migf"][f"f{year}"]).reshape(2 * (len(provinces), 2))
        tables.append(long_table(workers[None], {"year": [year], **axes}, "workers"))
    return pd.concat(tables, ignore_index=True)


def read_trade_shares(path: Path) -> pd.DataFrame:
    """The share of a destination's spending in 2002 and 2007: year, destination, origin, share.

    Places are the 30 provinces and `ROW`. The file repeats one matrix for both of its sectors,
    and does not say how it was made.
    """
    from scipy.io import loadmat

    shares = loadmat(path, simplify_cells=True)["tradef"]
    years, places = [2002, 2007], [*_provinces(), "ROW"]
    values = np.stack([shares[f"na_{year}"] for year in years])
    return long_table(values, {"year": years, "destination": places, "origin": places}, "share")


def read_incomes(path: Path) -> pd.DataFrame:
    """Columns: year, province, sector, workers (millions), real_income, real_income_growth.

    `real_income` is real GDP per worker, rescaled in each year, so that only its ratios within a
    year have a meaning. `real_income_growth` is the file's five-year growth factor.
    Also: `nominal_gdp` and `capital`, which are indices, and `food_share` of spending.
    """
    provinces = _provinces()
    raw = pd.read_excel(path, engine="openpyxl").iloc[: len(provinces)]
    return pd.concat(
        [
            pd.DataFrame(
                {
                    "year": year,
                    "province": provinces,
                    "sector": sector,
                    "workers": raw[f"L_{code}_{year}"].astype(float),
                    "real_income": raw[f"rY_{code}_{year}"].astype(float),
                    "real_income_growth": raw[f"drY_{code}_{year}"].astype(float),
                    "nominal_gdp": raw[f"nomY_{code}_{year}"].astype(float),
                    "capital": raw[f"K_{code}_{year}"].astype(float),
                    "food_share": raw[f"agspend_{code}_{year}"].astype(float),
                }
            )
            for year in YEARS
            for code, sector in SECTORS.items()
        ],
        ignore_index=True,
    )
