"""What the economy `nafta_1993` is built from, and the tables that it has."""

from entrepot.sources.declarations import Builder

BUILDER = Builder(
    needs=("caliendo_parro_nafta",),
    function="entrepot.models.ricardian.data.nafta_1993.build:build",
    tables=(
        "regions",
        "trade",
        "inputs",
        "consumption",
        "elasticities",
        "nafta_tariffs",
        "provenance",
        "data_checks",
    ),
)
