"""The model's parameters."""

import math
from typing import Literal, Self

from pydantic import ConfigDict, Field, model_validator

from entrepot._strict import Strict, require_known
from entrepot.modeling.shock_keys import Names

BY_SECTOR = "theta."


class Parameters(Strict):
    """`theta.SECTOR` comes before `theta`, and that before the economy's `elasticities`."""

    model_config = ConfigDict(extra="allow")

    theta: float | None = Field(None, gt=0, description="trade elasticity of every sector")
    kappa: float = Field(1.5, ge=0, description="migration elasticity")
    deficits: Literal["removed", "additive", "multiplicative", "world_share"] = "removed"
    labor_market: Literal["mobile", "fixed"] = "mobile"
    numeraire: str | None = None
    welfare: Literal["exact", "caliendo_parro"] = "exact"
    gravity_effects: bool = Field(False, description="also report partial and conditional effects")
    partners: Names = Field((), description="those with whom every region's trade is reported")

    @model_validator(mode="after")
    def _elasticities(self) -> Self:
        for name, value in (self.model_extra or {}).items():
            if not name.startswith(BY_SECTOR):
                require_known([name], type(self).model_fields, "key")
            if isinstance(value, bool) or not isinstance(value, int | float):
                raise ValueError(f"{name}: {value!r} is not a number")
            if not 0 < value < math.inf:
                raise ValueError(f"{name}: a trade elasticity must be positive, not {value:g}")
        return self

    @property
    def sector_theta(self) -> dict[str, float]:
        return {k.removeprefix(BY_SECTOR): float(v) for k, v in (self.model_extra or {}).items()}
