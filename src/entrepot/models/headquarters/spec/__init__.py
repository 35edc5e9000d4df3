"""What a study may say about `headquarters`."""

from entrepot.modeling.spec import Method, ModelSpec, Recipe, ShockKind, Simulator
from entrepot.models.headquarters.spec import tables as schemas
from entrepot.models.headquarters.spec.exhibit_keys import HeadquartersGravity
from entrepot.models.headquarters.spec.options import (
    Likelihood,
    PanelOptions,
    Sample,
    SimulationOptions,
    TwoStep,
)
from entrepot.models.headquarters.spec.parameters import Parameters

_HERE = "entrepot.models.headquarters"
_SALE = ("destination", "host", "home")
_FIRM_DATA = {"sales": schemas.SALES, "firms": schemas.FIRMS}

# Each shock's keys are in the order of its fundamental's axes.
SHOCKS = {
    "productivity": ShockKind(("region",), "level"),
    "labor": ShockKind(("region",), "level"),
    "trade_cost": ShockKind(("destination", "origin"), "cost"),
    "export_cost": ShockKind(("destination", "origin"), "cost"),
    "production_cost": ShockKind(("host", "home"), "cost"),
    "affiliate_cost": ShockKind(("host", "home"), "cost"),
    "marketing_cost": ShockKind(_SALE, "cost"),
    "fixed_marketing_cost": ShockKind(_SALE, "cost"),
    "iceberg_gravity": ShockKind(_SALE, "rate"),
    "fixed_gravity": ShockKind(_SALE, "rate"),
}

SPEC = ModelSpec(
    name="headquarters",
    module=f"{_HERE}.model",
    parameters_type=Parameters,
    shocks=SHOCKS,
    tables=tuple(schemas.ECONOMY),
    headline=("exports", "real_income"),
    recipes={
        "firm_exports": Recipe(
            f"{_HERE}.estimate.panels:firm_exports", _FIRM_DATA, optional=("firms",), options=Sample
        ),
        "export_panel": Recipe(
            f"{_HERE}.estimate.panels:export_panel",
            {**_FIRM_DATA, "pairs": schemas.PAIRS},
            optional=("firms",),
            options=PanelOptions,
        ),
    },
    methods={
        "two_step": Method(
            f"{_HERE}.estimate.calibration:calibrate",
            TwoStep,
            replicates=f"{_HERE}.estimate.calibration:replicate",
        ),
        "likelihood": Method(f"{_HERE}.estimate.calibration:by_likelihood", Likelihood),
    },
    simulator=Simulator(f"{_HERE}.simulate:simulate", SimulationOptions),
    exhibits=HeadquartersGravity,
    exhibit_sections="entrepot.models.headquarters.exhibits.showcase:showcase",
    guide=f"{_HERE}.exhibits.guide:guide",
)
