"""The columns of the economy's tables, and the keys of its shocks."""

from entrepot.modeling.spec import ShockKind
from entrepot.tables.schema import Code, Number, Schema


def _regime(name: str) -> Code:
    return Code(name, required=False, default="ordinary")


CELL = (Code("region"), Code("sector"))

WORKERS = Schema((Code("home"), *CELL, Number("workers", minimum=0)))
ECONOMY = {
    "regions": Schema((Code("region"), Code("country", key=False))),
    "trade": Schema(
        (
            *(Code("origin"), _regime("origin_regime")),
            *(Code("destination"), _regime("destination_regime")),
            Code("sector"),
            Number("value", minimum=0),
            Number("tariff", required=False, default=0.0, minimum=-0.99, fraction=True),
        )
    ),
    "inputs": Schema(
        (
            *(Code("region"), _regime("regime"), Code("sector"), Code("input")),
            Number("share", required=False, minimum=0),
            Number("value", required=False),  # money, in place of shares
        )
    ),
    "consumption": Schema(
        (*CELL, *(Number(name, required=False, minimum=0) for name in ("share", "value")))
    ),
    "workers": WORKERS,
    # `kind` is goods or services. A table of this name without it is the user's own business.
    "sectors": Schema(
        tuple(Code(name, required=False, key=False) for name in ("sector", "kind")), extra=True
    ),
}

LINK = ("origin", "origin_regime", "destination", "destination_regime", "sector")
SHOCKS = {
    "tariff": ShockKind(
        LINK,
        "rate",
        percent_from=1,
        about="Sets the tariff to `value`, or multiplies the rate by `factor`.",
    ),
    "trade_cost": ShockKind(LINK, "cost", about="Multiplies the iceberg cost of trade."),
    "migration_cost": ShockKind(
        ("home", "region", "sector"),
        "cost",
        about="Multiplies the cost of working away from home, so 0.8 makes moving easier.",
    ),
    "productivity": ShockKind(
        ("region", "regime", "sector"), "level", about="Multiplies productivity."
    ),
}
