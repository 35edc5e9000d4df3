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
    seed: int = Field(0, ge=0, description="The random seed.")
    cities: int = Field(120, ge=2, le=999, description="How many to draw.")
    provinces: int = Field(30, ge=2, le=99, description="How many to draw.")
    parameters: Parameters = Field(Parameters(), description="The true parameters.")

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
        "trade_cost": ShockKind(
            ("origin", "destination", "sector"),
            "cost",
            about="Multiplies the iceberg cost of trade. Unless both ends are named, only "
            "foreign trade changes.",
        ),
        "provincial_border": ShockKind(
            ("origin", "destination"),
            "rate",
            about="Sets or multiplies `trade_other_province` between provinces.",
        ),
        "migration_cost": ShockKind(
            ("origin", "destination", "skill"),
            "cost",
            about="Multiplies the cost of moving between cities.",
        ),
        "rural_urban_cost": ShockKind(
            ("destination", "skill"),
            "cost",
            about="Multiplies the cost of moving from a rural to an urban area.",
        ),
        "hukou_reform": ShockKind(
            ("destination", "skill"),
            "rate",
            about="Adds `value` points to a city's index of reform, which makes it cheaper to "
            "enter.",
        ),
        "productivity": ShockKind(("region", "sector"), "level", about="Multiplies productivity."),
        "amenity": ShockKind(
            ("region", "area", "skill"), "level", about="Multiplies the amenities of a place."
        ),
    },
    tables=tuple(schemas.ECONOMY),
    headline=("welfare",),
    recipes={
        "hukou_panel": Recipe(
            f"{_HERE}.estimate.hukou:hukou_panel",
            {"reforms": schemas.REFORMS, "censuses": schemas.CENSUSES},
            about="Joins reforms to censuses, and adds x_change and the log x_growth for each "
            "other column x.",
        ),
        "regional_wages": Recipe(
            f"{_HERE}.economy.wages:regional_wages",
            {"earnings": schemas.EARNINGS},
            about="Estimates wages by place and skill from people's earnings.",
        ),
    },
    methods={
        "wage_draws": Method(
            f"{_HERE}.estimate.wage_draws:calibrate",
            options.WageDraws,
            about="Estimates the distribution of workers' productivity from wages.",
        ),
        "migration_costs": Method(
            f"{_HERE}.estimate.migration_costs:calibrate",
            options.MigrationFit,
            about="Estimates the terms of the cost of migration.",
        ),
        "trade_costs": Method(
            f"{_HERE}.estimate.trade_costs:calibrate",
            options.TradeFit,
            about="Estimates the terms of the cost of trade.",
        ),
    },
    simulator=Simulator(f"{_HERE}.simulate.data_folder:simulate", SimulationOptions),
    exhibits=options.GainsFromTrade,
    exhibit_sections="entrepot.models.internal_geography.exhibits.showcase:showcase",
    described=f"{_HERE}.description:DESCRIPTION",
    guide=f"{_HERE}.exhibits.guide:guide",
)
