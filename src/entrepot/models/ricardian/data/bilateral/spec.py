"""What the builder `bilateral` takes, and the tables that it makes."""

from entrepot._strict import Strict
from entrepot.sources.declarations import Builder


class Options(Strict):
    year: int | None = None  # needed where the table has several


BUILDER = Builder(
    needs=(),
    function="entrepot.models.ricardian.data.bilateral.build:build",
    tables=("trade", "provenance"),
    options=Options,
    accepts=("flows",),
)
