"""What a study may say about `offshore_rd`."""

from entrepot.modeling.spec import Method, ModelSpec, Recipe, ShockKind, Simulator
from entrepot.models.offshore_rd.spec import options
from entrepot.models.offshore_rd.spec import tables as schemas
from entrepot.models.offshore_rd.spec.exhibit_keys import TalentAndGeography
from entrepot.models.offshore_rd.spec.parameters import Parameters

_HERE = "entrepot.models.offshore_rd"
_OWNERSHIP = ShockKind(("home", "host"), "cost")
_DISTRIBUTION = ShockKind(("region", "like"), "level")

SPEC = ModelSpec(
    name="offshore_rd",
    module=f"{_HERE}.model",
    parameters_type=Parameters,
    shocks={
        "trade_cost": ShockKind(("origin", "destination"), "cost"),
        "production_cost": _OWNERSHIP,
        "rd_cost": _OWNERSHIP,
        "rd_fixed_cost": ShockKind(("host",), "level"),
        "marketing_cost": ShockKind(("destination",), "level"),
        "productivity": ShockKind(("region",), "level"),
        "management": _DISTRIBUTION,
        "talent": _DISTRIBUTION,
    },
    tables=tuple(schemas.ECONOMY),
    headline=("real_income", "foreign_rd_share"),
    recipes={
        "offshore_panel": Recipe(
            f"{_HERE}.estimate.patents:offshore_panel",
            {"patents": schemas.PATENTS, "hosts": schemas.HOSTS, "pairs": schemas.PAIRS},
            optional=("hosts", "pairs"),
            options=options.PanelOptions,
        ),
        "job_switchers": Recipe(
            f"{_HERE}.estimate.switchers:job_switchers", {"patents": schemas.PATENTS}
        ),
        "determinants": Recipe(f"{_HERE}.exhibits.numbers:determinant_points", {}, economy=True),
    },
    methods={
        "logit": Method(f"{_HERE}.estimate.management:logit", options.LogitOptions),
        "firm_moments": Method(f"{_HERE}.estimate.calibration:calibrate", options.MomentOptions),
    },
    simulator=Simulator(f"{_HERE}.simulate.world:simulate", options.SimulationOptions),
    exhibits=TalentAndGeography,
    exhibit_sections="entrepot.models.offshore_rd.exhibits.showcase:showcase",
    guide=f"{_HERE}.exhibits.guide:guide",
)
