"""The codes and the outcomes of this model, for `entrepot describe`."""

from entrepot.modeling.description import Codes, Description
from entrepot.models.internal_geography.economy.observed import Economy
from entrepot.models.internal_geography.spec.parameters import AREAS, SECTORS, SKILLS

_FIXED = {"Skills": SKILLS, "Areas": AREAS}


def _codes(economy: Economy) -> Codes:
    geo = economy.geography
    others = {"Provinces": geo.provinces, "Divided countries": (geo.country,)}
    return Codes((*geo.cities, geo.world), SECTORS, None, geo.cities, others | _FIXED)


DESCRIPTION = Description(
    _codes,
    {
        "welfare": "Expected utility by place of birth; also by area and skill",
        "baseline_gain": "The same, for the move from the scenario to the baseline",
        "real_wage": "Real pay per worker by place of work; also by area and skill",
        "wage": "Pay per worker by place of work; also by area and skill",
        "employment": "Workers by place of work; also by area and skill",
        "migrants": "Those who work outside their city of birth, by that city",
        "skill_premium": "The ratio of the wages of an efficiency unit, by area",
        "price_index": "Consumer prices",
        "sales": "All sales; also by sector",
        "exports": "Sales abroad; also by sector",
        "imports": "Purchases from abroad; also by sector",
        "theil": "The inequality of mean real pay among places and skills",
        "theil_between": "Its part between places",
        "theil_within": "Its part within places",
        "openness": "Exports plus imports over labour income",
    },
    fixed=_FIXED,
)
