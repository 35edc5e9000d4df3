"""What the economy `world_offshore_rd` is built from, and the tables that it has."""

from typing import Literal

from entrepot._strict import Strict
from entrepot.models.offshore_rd.spec.exhibit_keys import PUBLISHED
from entrepot.sources.declarations import Builder


class Options(Strict):
    year: Literal[2005, 2007] = 2005
    industries: Literal["manufacturing", "all"] = "manufacturing"


def _needs(options: Options) -> tuple[str, ...]:
    return (f"wiod_trade_{options.year}", "amne_output", "pwt")


BUILDER = Builder(
    needs=_needs,
    function="entrepot.models.offshore_rd.data.build:build",
    tables=("countries", "trade", "production", "research", "moments", "provenance", "data_checks"),
    codes=(PUBLISHED,),
    options=Options,
    accepts=("research",),
)
