"""The keys of the model's calibrations and exhibits."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from entrepot._strict import require_known
from entrepot.modeling.spec import BesidePaper, CalibrationOptions, Needs, Stage
from entrepot.models.internal_geography.spec.parameters import (
    MIGRATION_TERMS,
    SKILLS,
    TRADE_TERMS,
    TRADED,
)

PUBLISHED = Path(__file__).parents[1] / "exhibits" / "fan_2017_geography.csv"
SHAPES = tuple(f"{skill}_shape" for skill in SKILLS)
FOREIGN = tuple(f"foreign_{sector}" for sector in TRADED)
_MIGRATION = (
    *("rho", "mobility", *SHAPES),
    *(f"{skill}_{term}" for skill in SKILLS for term in MIGRATION_TERMS),
)
_TRADE = (
    *("theta", "remittances", "wages", "port", *FOREIGN),
    *(f"trade_{term}" for term in TRADE_TERMS),
)


class WageDraws(CalibrationOptions):
    """The shapes of workers' draws from stayers' wages, and their correlation from a panel."""

    earnings: str | None = Field(
        None, description="A table of people's wages, which gives the two shapes."
    )
    panel: str | None = Field(
        None, description="The same with a column `person` and several waves, which gives `rho`."
    )
    moment: Literal["variation", "log_variance"] = Field(
        "variation",
        description="The paper's `variation` overstates shapes under 4, and `log_variance` does "
        "not.",
    )

    @model_validator(mode="after")
    def _has_data(self) -> Self:
        if not (self.earnings or self.panel):
            raise ValueError("give 'earnings', 'panel' or both")
        return self

    def estimates(self) -> tuple[str, ...]:
        return (*(SHAPES if self.earnings else ()), *(["rho"] if self.panel else ()))

    def needs(self) -> Needs:
        tables = tuple(filter(None, [self.earnings, self.panel]))
        return Needs(economy=False, parameters=(), tables=tables)


class Gravity(CalibrationOptions):
    """What the two fits to flows share. The terms left out keep the study's values."""

    flows: str = Field(description="The table of flows to fit.")
    terms: tuple[str, ...] = Field(description="The terms to estimate. By default, all.")
    loss: Literal["log", "poisson"] = Field(
        "log",
        description="`log` is the paper's least squares, which drops zeros. `poisson` keeps them.",
    )
    errors: Literal["clustered", "robust"] = Field(
        "clustered", description="Jackknife standard errors, `clustered` by province or `robust`."
    )

    @field_validator("terms")
    @classmethod
    def _known_terms(cls, terms: tuple[str, ...]) -> tuple[str, ...]:
        require_known(terms, cls.model_fields["terms"].default, "term")
        return tuple(dict.fromkeys(terms))


class MigrationFit(Gravity):
    """Migration costs by nested least squares (B.3.2)."""

    terms: tuple[str, ...] = Field(
        MIGRATION_TERMS, min_length=1, description="The terms to estimate. By default, all."
    )

    def estimates(self) -> tuple[str, ...]:
        return tuple(f"{skill}_{term}" for skill in SKILLS for term in self.terms)

    def needs(self) -> Needs:
        return Needs(parameters=_MIGRATION, tables=(self.flows,))


class TradeFit(Gravity):
    """Trade costs jointly with productivity (B.3.3)."""

    terms: tuple[str, ...] = Field(
        TRADE_TERMS, min_length=1, description="The terms to estimate. By default, all."
    )
    openness: str | None = Field(
        None,
        description="A table of sector and openness (exports plus imports over production), which "
        "gives the foreign costs.",
    )
    shares_of: Literal["origin", "destination"] = Field(
        "origin", description="The end whose total turns flows into shares."
    )
    services: bool = Field(False, description="Whether a place's flow to itself includes services.")

    def estimates(self) -> tuple[str, ...]:
        return (*(f"trade_{term}" for term in self.terms), *(FOREIGN if self.openness else ()))

    def needs(self) -> Needs:
        tables = tuple(filter(None, [self.flows, self.openness]))
        return Needs(parameters=(*_MIGRATION, *_TRADE), tables=tables)


class GainsFromTrade(BesidePaper):
    """The tables and figures of Fan's section 3.6. Each key names a part of the study."""

    PUBLISHED = PUBLISHED
    autarky: str = Field(description="The scenario that stands for this.")
    trade_reform: str | None = Field(None, description="The scenario that stands for this.")
    hukou_reform: str | None = Field(None, description="The scenario that stands for this.")
    sensitivity: str | None = Field(None, description="A grid of the autarky scenario.")
    shapes: str | None = Field(
        None, description="A table of city and shape (a WKT polygon), for the maps."
    )
    low_border: float | None = Field(
        None,
        ge=0,
        allow_inf_nan=False,
        description="A lower cost of provincial borders, for Table B.4.",
    )

    def check(self, study: Any) -> None:
        require_known([self.autarky, *self.reforms()], study.scenarios, "scenario")
        require_known(filter(None, [self.sensitivity]), study.grids, "grid")
        if self.sensitivity:
            grid = study.grids[self.sensitivity]
            kept = {selection.variable for selection in grid.outcomes}
            if grid.scenario != self.autarky or not kept >= set(SENSITIVITY):
                raise ValueError(
                    f"the grid '{self.sensitivity}' must solve '{self.autarky}' and keep the "
                    f"outcomes {', '.join(SENSITIVITY)}"
                )
        for shock in study.scenarios.get(self.hukou_reform, ()):
            if "skill" not in study.spec.shocks[shock.shock].keys or "skill" in shock.picks:
                raise ValueError(
                    f"'{self.hukou_reform}' is run for each skill alone, so its shocks must be on "
                    "migration and name no skill"
                )
        super().check(study)

    def reforms(self) -> tuple[str, ...]:
        return tuple(filter(None, [self.trade_reform, self.hukou_reform]))

    def references(self) -> tuple[str, ...]:
        return (self.shapes,) if self.shapes else ()

    def stages(self, study: Any) -> Mapping[str, Stage]:
        needs = Needs(
            parameters=(), scenarios=(self.autarky, *self.reforms()), runs=(self.autarky,)
        )
        names = self.model_dump(include={"autarky", "trade_reform", "hukou_reform", "low_border"})
        return {
            "gains": Stage(
                "entrepot.models.internal_geography.exhibits.numbers:gains", needs, names
            )
        }


SENSITIVITY = ("baseline_gain", "openness", "theil", "theil_between")
