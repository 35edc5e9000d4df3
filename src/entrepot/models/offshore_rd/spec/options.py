"""The keys of the model's recipes, calibrations and simulator."""

from typing import Any, Literal, Self

from pydantic import Field, model_validator

from entrepot._strict import Strict
from entrepot.modeling.spec import CalibrationOptions, Needs
from entrepot.modeling.values import is_link
from entrepot.models.offshore_rd.spec.parameters import Parameters

Free = Literal["marketing_cost", "rd_fixed_cost", "z_high", "kappa_p", "alpha"]


class PanelOptions(Strict):
    last_early_year: int = 1996  # talent is measured up to it, and offshore R&D after it
    top: float = Field(0.01, gt=0, lt=1)  # the world's share of inventors, and firms, that is top
    broad: float = Field(0.10, gt=0, lt=1)  # the same for Table 2.3


class LogitOptions(CalibrationOptions):
    scores: str  # a table of firms' innovation and production scores
    top: float = Field(0.01, gt=0, lt=1)  # the share of firms counted as high draws

    def estimates(self) -> tuple[str, ...]:
        return ("logit_a", "logit_b")

    def needs(self) -> Needs:
        return Needs(economy=False, parameters=(), tables=(self.scores,))


class Search(Strict):
    bounds: tuple[float, float]
    start: float

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not 0 < self.bounds[0] < self.start < self.bounds[1]:
            raise ValueError("the bounds must be positive, with the start strictly between them")
        return self


class MomentOptions(CalibrationOptions):
    parameters: dict[Free, Search] = Field(min_length=1)
    moments: str  # a table of moment, value and, if known, std_error
    switchers: str | None = None  # the table from which the matching function is estimated
    bandwidth: float = Field(0.1, ge=0.02, le=1)  # in ranks of firms, which run from 0 to 1

    def estimates(self) -> tuple[str, ...]:
        return tuple(self.parameters)

    def needs(self) -> Needs:
        return Needs(tables=tuple(filter(None, [self.moments, self.switchers])))

    def check(self, study: Any) -> None:
        # Estimates that are still to come have no bearing on a bound, unless they set its limit.
        defaults = {
            name: value
            for name, value in Parameters()
            if is_link(study.parameters.get(name)) and name not in ("sigma", "gamma", "delta")
        }
        starts = {name: search.start for name, search in self.parameters.items()}
        if "kappa_p" not in starts:
            defaults.pop("kappa_p", None)
        for name, search in self.parameters.items():
            for bound in search.bounds:
                study.check_parameters(defaults | starts | {name: bound})


class SimulationOptions(Strict):
    seed: int = Field(0, ge=0)
    countries: int = Field(12, ge=3, le=200)
    firms: int = Field(100, ge=30, le=5000)  # in each country's patent data
    switchers: int = Field(6000, ge=200, le=1_000_000)
    # The intercept of the logit is set so that 1% of the surveyed firms have the high draw.
    parameters: Parameters = Parameters(
        alpha=0.5, marketing_cost=0.02, rd_fixed_cost=1.0, z_high=1.2, logit_b=0.06
    )
