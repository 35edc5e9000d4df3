"""What the economy `world_offshore_rd` is built from, and the tables that it has."""

from typing import Literal

from pydantic import Field

from entrepot._strict import Strict
from entrepot.models.offshore_rd.spec.exhibit_keys import PUBLISHED
from entrepot.sources.declarations import Builder, Outline
from entrepot.sources.industries import listed_codes


class Options(Strict):
    year: Literal[2005, 2007] = 2005
    industries: Literal["manufacturing", "all"] = "manufacturing"
    # Who owns the foreign R&D in each host: see `ownership.owner_weights`.
    owners: Literal["affiliates", "size", "USA"] = "affiliates"
    rest_foreign_share: float | None = Field(None, ge=0, lt=1)  # of ROW's R&D; else predicted


def _needs(options: Options) -> tuple[str, ...]:
    return (f"wiod_trade_{options.year}", "amne_output", "pwt")


def outline(options: Options) -> Outline:
    rows = zip(*(listed_codes(PUBLISHED, key) for key in ("table", "row")), strict=True)
    return Outline((*dict.fromkeys(row for table, row in rows if table == "A.1"), "ROW"))


BUILDER = Builder(
    needs=_needs,
    function="entrepot.models.offshore_rd.data.build:build",
    tables=("countries", "trade", "production", "research", "moments", "provenance", "data_checks"),
    codes=(PUBLISHED,),
    options=Options,
    accepts=("research",),
    outline=f"{__name__}:outline",
)
