"""A shock as a study writes it."""

import math
from typing import Annotated, Any

from pydantic import BeforeValidator, ConfigDict, PlainValidator

from entrepot._strict import Strict, require_known
from entrepot.modeling.spec import ModelSpec


def _amount(given: Any) -> float | str:
    if isinstance(given, str) and given.startswith("$"):
        return given
    if isinstance(given, bool) or not isinstance(given, int | float) or math.isnan(given):
        raise ValueError(f"{given!r} is not a number, .inf, or $name of one of the study's sizes")
    return float(given)


def _listed(given: Any) -> Any:
    return given if isinstance(given, list | tuple) else () if given is None else (given,)


Amount = Annotated[float | str, PlainValidator(_amount)]
Names = Annotated[tuple[str, ...], BeforeValidator(_listed)]


class ShockEntry(Strict):
    """One shock. Its other keys pick cells, and are the model's to name."""

    model_config = ConfigDict(extra="allow")

    shock: str
    table: str | None = None
    factor: Amount | None = None
    value: Amount | None = None
    strength: Amount = 1.0

    @property
    def picks(self) -> dict[str, tuple[str, ...]]:
        return {key: tuple(map(str, _listed(v))) for key, v in (self.model_extra or {}).items()}

    @property
    def sizes(self) -> list[str]:
        """The study's sizes that it uses."""
        return [a[1:] for a in (self.factor, self.value, self.strength) if isinstance(a, str)]

    def check(self, spec: ModelSpec) -> None:
        require_known([self.shock], spec.shocks, "shock")
        kind = spec.shocks[self.shock]
        require_known(self.picks, [*kind.keys, *type(self).model_fields], "key")
        if empty := [key for key, picked in self.picks.items() if not picked]:
            raise ValueError(f"'{empty[0]}' is empty. Leave it out to mean all")
        if self.factor is not None and self.value is not None:
            raise ValueError("a shock has a factor or a value, not both")
        if self.factor is None and self.value is None and self.table is None:
            raise ValueError("a shock needs a factor, a value or a table")
        for mode, amount in (("factor", self.factor), ("value", self.value)):
            if amount is not None:
                kind.check(self.shock, mode, None if isinstance(amount, str) else amount)


Scenario = Annotated[tuple[ShockEntry, ...], BeforeValidator(_listed)]
