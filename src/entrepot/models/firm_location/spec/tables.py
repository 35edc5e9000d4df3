"""The columns of the tables behind the two regressions."""

from entrepot.input_output.spec import CELL
from entrepot.tables.schema import Code, Number, Schema

_COUNTS = (Number("before", minimum=0), Number("after", minimum=0))

FIRMS = Schema((*CELL, *_COUNTS))
EXPORTERS = Schema((Code("region"), Code("regime"), Code("sector"), *_COUNTS))
CONTROLS = Schema(CELL, extra=True)
REAL_WAGES = Schema((*CELL, Number("factor", minimum=1e-9)))
TARIFFS = Schema(
    (
        Code("sector"),
        *(Number(name, minimum=0, fraction=True) for name in ("before", "after")),
        *(
            Number(name, required=False, minimum=0, fraction=True)
            for name in ("bound_before", "bound_after")
        ),
    )
)
EXPORT_GROWTH = Schema((Code("region"), Number("growth")))
