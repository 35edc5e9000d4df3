"""What a study may say about `multinational`."""

from pydantic import Field

from entrepot._strict import Strict
from entrepot.modeling.spec import Method, ModelSpec, Recipe, ShockKind, Simulator
from entrepot.models.multinational.spec import tables as schemas
from entrepot.models.multinational.spec.calibration_keys import Gravity, HomeSales, Scale
from entrepot.models.multinational.spec.exhibit_keys import Globalisation
from entrepot.models.multinational.spec.parameters import Parameters

_HERE = "entrepot.models.multinational"
_TWO_PERIODS = {
    f"{table}_{period}": schemas.ECONOMY[table]
    for period in ("before", "after")
    for table in ("trade", "production")
}


class ScaleOptions(Strict):
    reference: str
    entrant: str


class WorldOptions(Strict):
    seed: int = Field(0, ge=0)
    countries: int = Field(40, ge=4, le=400)
    parameters: Parameters = Parameters(theta=4.5, rho=0.55, scale_elasticity=0.08)


SPEC = ModelSpec(
    name="multinational",
    module=f"{_HERE}.model",
    parameters_type=Parameters,
    shocks={
        "trade_cost": ShockKind(("origin", "destination"), "cost"),
        "production_cost": ShockKind(("home", "host"), "cost"),
        "productivity": ShockKind(("region",), "level"),
        "innovation_productivity": ShockKind(("region",), "level"),
        "labor": ShockKind(("region",), "level"),
    },
    tables=("trade", "production", "pairs"),
    headline=("real_income", "innovation_share"),
    recipes={
        "gravity_panel": Recipe(
            f"{_HERE}.economy.geography:gravity_panel",
            {
                "trade": schemas.TRADE,
                "tariffs": schemas.TARIFFS,
                "pairs": schemas.PAIRS,
                "firm_sales": schemas.FIRM_SALES,
            },
            optional=("firm_sales",),
        ),
        "affiliate_panel": Recipe(
            f"{_HERE}.economy.imputation:affiliate_panel",
            {"production": schemas.PRODUCTION, "pairs": schemas.PAIRS},
        ),
        "scale_panel": Recipe(
            f"{_HERE}.estimate.scale_data:scale_panel",
            {**_TWO_PERIODS, "wages": schemas.WAGES, "pairs": schemas.PAIRS},
            parameters=("theta", "rho"),
            options=ScaleOptions,
        ),
    },
    methods={
        "gravity": Method(f"{_HERE}.estimate.gravity_calibration:calibrate", Gravity),
        "home_sales": Method(f"{_HERE}.estimate.home_sales:calibrate", HomeSales),
        "scale": Method(f"{_HERE}.estimate.scale_calibration:calibrate", Scale),
    },
    simulator=Simulator(f"{_HERE}.simulate.world:simulate", WorldOptions),
    exhibits=Globalisation,
    exhibit_sections="entrepot.models.multinational.exhibits.showcase:showcase",
    guide=f"{_HERE}.exhibits.guide:guide",
)
