"""What the economy `wiod` is built from, its options, and the tables that it has."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from entrepot._strict import Strict
from entrepot.sources.declarations import Builder, code_lists

SECTORS_LIST = Path(__file__).with_name("sectors.csv")


def _words(given: Any) -> Any:
    return given.split() if isinstance(given, str) else given


Members = Annotated[tuple[str, ...], BeforeValidator(_words), Field(min_length=1)]


class Options(Strict):
    year: Literal[2000, 2001, 2005, 2007, 2011] = 2011
    regions: dict[str, Members] = Field(default_factory=dict)  # each group's countries
    other_regions: str | None = None  # the group of all the rest, which otherwise stay apart
    sectors: dict[str, Members] = Field(default_factory=dict)  # each group's industries
    other_sectors: str | None = None
    tariffs: Literal["none", "icio"] = "none"
    elasticities: Literal["none", "caliendo_parro"] = "none"


def _needs(options: Options) -> tuple[str, ...]:
    tariffs = ("icio_2011",) * (options.tariffs == "icio")
    elasticities = ("caliendo_parro_nafta",) * (options.elasticities == "caliendo_parro")
    return (f"wiod_{options.year}", *tariffs, *elasticities)


BUILDER = Builder(
    needs=_needs,
    function="entrepot.models.ricardian.data.wiod.build:build",
    tables=(
        "regions",
        "trade",
        "inputs",
        "consumption",
        "elasticities",
        "provenance",
        "data_checks",
    ),
    codes=(SECTORS_LIST, *code_lists("caliendo_parro", "sectors")),
    options=Options,
    accepts=("own_tariffs",),
)
