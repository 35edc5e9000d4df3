"""The prefectures that every source covers, with their ports and outlines."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from entrepot.models.internal_geography.data.spec import REGIONS_LIST
from entrepot.sources.codes import code_list, members

WAGE_YEAR = 2004
SANSHA = 460300  # islets far to the south, too small to draw
# Far up the Yangtze, or an oil terminal out at sea
NOT_SEAPORTS = ("Hankow", "Wu Hu", "Lon Shui Terminal")


def prefectures(sources: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """By code: city, province, region, longitude, latitude, port, wage, and the census's counts."""
    census = sources["china_census"].query("level == 'prefecture'")
    wages = sources["china_yearbooks"].query(f"year == {WAGE_YEAR}").dropna(subset="wage")
    table = (
        sources["china_prefectures"][["code", "name", "longitude", "latitude"]]
        .set_index("code")
        .join(census.astype({"prefecture": int}).set_index("prefecture"), how="inner")
        .join(wages.set_index("prefecture")["wage"], how="inner")
        .sort_index()
    )
    regions = members(code_list(REGIONS_LIST), "region", "province_gb")
    # Jilin is a province, and also one of its cities.
    namesake = table["name"].isin(table["province"]) & table["province"].duplicated(keep=False)
    return table.assign(
        city=table["name"].mask(namesake, table["name"] + " City"),
        region=(table.index // 100).astype(str).map(regions),
        port=_has_port(table, sources["china_ports"]),
    )


def _has_port(table: pd.DataFrame, ports: pd.DataFrame) -> np.ndarray:
    """One for the prefecture whose centre is nearest to each seaport."""
    ports = ports[
        ports["size"].isin(["Large", "Medium", "Small"]) & ~ports["name"].isin(NOT_SEAPORTS)
    ]
    east, north = (
        np.subtract.outer(table[axis].to_numpy(), ports[axis].to_numpy())
        for axis in ("longitude", "latitude")
    )
    nearest = np.hypot(east * np.cos(np.radians(ports["latitude"].to_numpy())), north).argmin(0)
    return np.isin(np.arange(len(table)), nearest).astype(int)


def outlines(shapes: pd.DataFrame, table: pd.DataFrame) -> pd.DataFrame:
    """Columns: city, shape, to about a kilometre. Places outside the economy keep their codes."""
    shapes = shapes[shapes["code"] != SANSHA]
    names = shapes["prefecture"].map(table["city"])
    return pd.DataFrame(
        {
            "city": names.mask(names.duplicated()).fillna(shapes["code"].astype(str)),
            "shape": [re.sub(r"(\.\d\d)\d+", r"\1", shape) for shape in shapes["shape"]],
        }
    )
