"""From a shock as a study writes it to one that a model can apply."""

from collections.abc import Callable
from typing import Literal

import pandas as pd

from entrepot.errors import StudyError
from entrepot.modeling.shock_keys import ShockEntry
from entrepot.modeling.shocks import Shock
from entrepot.modeling.spec import ModelSpec
from entrepot.tables.schema import Code, Number, Schema

_MODES: tuple[Literal["factor", "value"], ...] = ("factor", "value")


def make_shock(
    spec: ModelSpec, entry: ShockEntry, read: Callable[[str, Schema], pd.DataFrame]
) -> Shock:
    kind = spec.shocks[entry.shock]
    table = None
    if entry.table:
        keys = tuple(Code(key, required=False) for key in kind.keys)
        amounts = (
            Number("factor", required=False, infinite=True),
            Number("value", required=False, infinite=True, fraction=True),
        )
        table = read(entry.table, Schema((*keys, *amounts), extra=True))
    given = [mode for mode in _MODES if getattr(entry, mode) is not None]
    given += [mode for mode in _MODES if table is not None and mode in table]
    label = f"shock '{entry.shock}' ({entry.table})"
    if len(given) != 1:
        raise StudyError(
            f"{label} needs one factor or one value, beside the table or as its column, "
            f"and has {' and '.join(given) or 'neither'}."
        )
    mode, amount = given[0], getattr(entry, given[0])
    if table is not None and amount is None:
        for position in (table[mode].argmin(), table[mode].argmax()):
            try:
                kind.check(entry.shock, mode, table[mode].iloc[position])
            except ValueError as error:
                raise StudyError(f"{label}, row {table.index[position]}: {error}.") from None
    named = {"amount": amount, "strength": entry.strength}
    return Shock(
        kind=entry.shock,
        mode=mode,
        amount=None if isinstance(amount, str) else amount,
        keys=entry.picks,
        table=table,
        strength=1.0 if isinstance(entry.strength, str) else entry.strength,
        source=entry.table or "",
        sizes={field: size[1:] for field, size in named.items() if isinstance(size, str)},
    )
