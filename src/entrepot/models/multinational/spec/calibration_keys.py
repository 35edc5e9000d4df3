"""The keys of the model's calibrations."""

from typing import Literal, Self

from pydantic import Field, model_validator

from entrepot._strict import Strict
from entrepot.modeling.spec import CalibrationOptions, Needs


class Elasticity(Strict):
    """A coefficient on the log of the gross tariff: the study's own, or a published one."""

    regression: str | None = None
    term: str = "log_tariff"
    value: float | None = None
    std_error: float | None = Field(None, gt=0)
    source: str | None = None

    @model_validator(mode="after")
    def _own_or_cited(self) -> Self:
        cited = sum(key is not None for key in (self.value, self.std_error, self.source))
        if cited != (0 if self.regression else 3):
            raise ValueError("give a 'regression', or else 'value', 'std_error' and 'source'")
        return self


class _RhoSearch(CalibrationOptions):
    highest_rho: float = Field(0.9, gt=0, lt=1)


class Gravity(_RhoSearch):
    """θ and ρ from the restricted and the unrestricted elasticity."""

    restricted: Elasticity
    unrestricted: Elasticity
    match: Literal["costs", "tariffs"] = "costs"
    estimator: Literal["ols", "ppml"] = "ols"  # of (B.26), for `match: costs`
    home: str | None = None  # whose firms the restricted regression covers, for `match: tariffs`

    @model_validator(mode="after")
    def _can_be_repeated(self) -> Self:
        if self.match == "tariffs" and not (self.home and self.restricted.regression):
            raise ValueError("`match: tariffs` needs 'home' and a restricted 'regression'")
        return self

    def estimates(self) -> tuple[str, ...]:
        return "theta", "rho"

    def needs(self) -> Needs:
        own = tuple(e.regression for e in (self.restricted, self.unrestricted) if e.regression)
        return Needs(
            parameters=(),
            regressions=own,
            repeats=own[:1] if self.match == "tariffs" else (),
        )


class HomeSales(_RhoSearch):
    """ρ from one country's affiliates' sales back home."""

    sales: str
    home: str
    # The two bilateral tables of the year of `sales`, where that is not the economy's.
    trade: str | None = None
    production: str | None = None

    @model_validator(mode="after")
    def _both_tables(self) -> Self:
        if (self.trade is None) != (self.production is None):
            raise ValueError("give both 'trade' and 'production', or neither")
        return self

    def estimates(self) -> tuple[str, ...]:
        return ("rho",)

    def needs(self) -> Needs:
        tables = tuple(filter(None, (self.sales, self.trade, self.production)))
        return Needs(economy=self.trade is None, parameters=(), tables=tables)


class Scale(CalibrationOptions):
    """The scale elasticity from a regression on the table of the recipe `scale_panel`."""

    regression: str

    def estimates(self) -> tuple[str, ...]:
        return ("scale_elasticity",)

    def needs(self) -> Needs:
        own = (self.regression,)
        return Needs(economy=False, parameters=("theta", "rho"), regressions=own, repeats=own)
