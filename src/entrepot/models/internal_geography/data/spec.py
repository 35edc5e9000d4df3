"""What the economy `china_geography` is built from, and the tables that it has."""

from pathlib import Path
from typing import Literal

from pydantic import Field

from entrepot._strict import Strict
from entrepot.models.internal_geography.spec.options import PUBLISHED
from entrepot.sources.declarations import Builder, Outline
from entrepot.sources.industries import listed_codes

REGIONS_LIST = Path(__file__).with_name("regions.csv")
SECTORS_LIST = Path(__file__).with_name("sectors.csv")


class Options(Strict):
    ports: Literal["all", "larger"] = "all"  # `larger` drops the harbours rated very small
    buildings: Literal["included", "removed"] = "included"  # in urban capital shares
    rural_wages: float = Field(1.0, gt=0, allow_inf_nan=False)  # a factor on the imputed ones
    price_levels: Literal["none", "equal", "provincial"] = "none"


def outline(options: object) -> Outline:
    sectors = tuple(listed_codes(SECTORS_LIST, "sector"))
    return Outline(sectors=sectors, goods=sectors[:-1])


BUILDER = Builder(
    needs=(
        *("china_prefectures", "china_census", "china_yearbooks", "china_shapes"),
        *("china_adjacency", "china_ports", "china_migration", "china_incomes"),
        *("china_trade_shares", "china_provincial_io", "china_customs", "pwt"),
    ),
    function="entrepot.models.internal_geography.data.build:build",
    tables=(
        *("countries", "cities", "workers", "inputs", "consumption", "neighbours"),
        *("migration", "trade", "openness", "shapes", "provenance", "data_checks"),
    ),
    codes=(
        REGIONS_LIST,
        SECTORS_LIST,
        PUBLISHED,
    ),
    options=Options,
    accepts=("prices",),
    outline=f"{__name__}:outline",
)
