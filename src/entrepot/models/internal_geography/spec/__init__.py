"""What a study may say about `internal_geography`."""

from typing import Self

from pydantic import Field, model_validator

from entrepot._strict import Strict
from entrepot.modeling.spec import Method, ModelSpec, Recipe, ShockKind, Simulator
from entrepot.models.internal_geography.spec import options
from entrepot.models.internal_geography.spec import tables as schemas
from entrepot.models.internal_geography.spec.parameters import Parameters

_HERE = "entrepot.models.internal_geography"


class SimulationOptions(Strict):
    seed: int = Field(0, ge=0)
    cities: int = Field(120, ge=2, le=999)
    provinces: int = Field(30, ge=2, le=99)
    parameters: Parameters = Parameters()

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.provinces > self.cities:
            raise ValueError("'provinces' cannot exceed 'cities'")
        if self.parameters.mobility == "none" or self.parameters.wages != "per_worker":
            raise ValueError("the simulator draws migrants, and reports wages per worker")
        return self


SPEC = ModelSpec(
    name="internal_geography",
    module=f"{_HERE}.model",
    parameters_type=Parameters,
    shocks={
        "trade_cost": ShockKind(("origin", "destination", "sector"), "cost"),
        "provincial_border": ShockKind(("origin", "destination"), "rate"),
        "migration_cost": ShockKind(("origin", "destination", "skill"), "cost"),
        "rural_urban_cost": ShockKind(("destination", "skill"), "cost"),
        "hukou_reform": ShockKind(("destination", "skill"), "rate"),
        "productivity": ShockKind(("region", "sector"), "level"),
        "amenity": ShockKind(("region", "area", "skill"), "level"),
    },
    tables=tuple(schemas.ECONOMY),
    headline=("welfare",),
    recipes={
        "hukou_panel": Recipe(
            f"{_HERE}.estimate.hukou:hukou_panel",
            {"reforms": schemas.REFORMS, "censuses": schemas.CENSUSES},
        ),
        "regional_wages": Recipe(
            f"{_HERE}.economy.wages:regional_wages", {"earnings": schemas.EARNINGS}
        ),
    },
    methods={
        "wage_draws": Method(f"{_HERE}.estimate.wage_draws:calibrate", options.WageDraws),
        "migration_costs": Method(
            f"{_HERE}.estimate.migration_costs:calibrate", options.MigrationFit
        ),
        "trade_costs": Method(f"{_HERE}.estimate.trade_costs:calibrate", options.TradeFit),
    },
    simulator=Simulator(f"{_HERE}.simulate.data_folder:simulate", SimulationOptions),
    exhibits=options.GainsFromTrade,
    exhibit_sections="entrepot.models.internal_geography.exhibits.showcase:showcase",
    guide=f"{_HERE}.exhibits.guide:guide",
)
