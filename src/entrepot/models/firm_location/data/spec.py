"""What the economy `china_2007` is built from, and the tables that it has."""

from pathlib import Path

from entrepot.sources.declarations import Builder, code_lists

SECTORS_LIST = Path(__file__).with_name("sectors.csv")
BUILDER = Builder(
    needs=(
        "wiod_2007",
        "pwt",
        "caliendo_parro_tariffs",
        "china_customs",
        "china_firms",
        "china_provincial_io",
        "china_regional_io",
        "china_migration",
        "china_incomes",
        "china_tariffs",
        "china_prefectures",
    ),
    function="entrepot.models.firm_location.data.build:build",
    tables=(
        "regions",
        "trade",
        "inputs",
        "consumption",
        "workers",
        "workers_before",
        "real_wages",
        "import_tariffs_1993",
        "export_tariffs_1993",
        "firms",
        "exporters",
        "tariffs",
        "controls",
        "export_growth",
        "provenance",
        "data_checks",
    ),
    codes=(
        SECTORS_LIST,
        *code_lists("caliendo_parro", "sectors"),
        *code_lists("china_provincial_io", "regions"),
        *code_lists("china_regional_io", "regions", "sectors"),
    ),
)
