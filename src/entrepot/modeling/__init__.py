"""What a model is written with. docs/own_model.md leads from equations to a report.

The names in `__all__` are public. The modules here are private, and shared by the bundled models.
"""

from typing import TYPE_CHECKING

from entrepot._lazy import exports

if TYPE_CHECKING:
    from entrepot._arrays import ratio, shares
    from entrepot.modeling.own.building import builder
    from entrepot.modeling.own.declaration import Equal, Model
    from entrepot.sources._formats import long_table

__all__ = ["Equal", "Model", "builder", "long_table", "ratio", "shares"]

__getattr__ = exports(
    "entrepot",
    {
        "Equal": "modeling.own.declaration",
        "Model": "modeling.own.declaration",
        "builder": "modeling.own.building",
        "long_table": "sources._formats",
        "ratio": "_arrays",
        "shares": "_arrays",
    },
)
