"""The codes and the outcomes that the models of this economy share."""

from entrepot.input_output.economy.observed import REGIMES, Economy
from entrepot.modeling.description import Codes

OUTCOMES = {
    "exports": "Sales to other countries, net of tariffs; also by sector",
    "imports": "Purchases from other countries, net of tariffs; also by sector",
    "output": "All sales; also by sector",
    "real_income": "Wages and the revenue from trade, over the price index",
    "labor_income": "The wage bill",
    "tariff_revenue": "Duties on imports",
    "price_index": "Consumer prices",
    "wage": "The mean wage",
    "real_wage": "The mean wage over the price index",
}
OF_PROVINCES = {
    "employment": "Workers in a province; also by sector",
    "migrants": "Workers who are registered in another province",
}


def codes(economy: Economy) -> Codes:
    geo = economy.geography
    others = {"Divided countries": tuple(geo.divided), "Regimes": REGIMES * bool(geo.provinces)}
    parts = [geo.regions[i] for members in geo.divided.values() for i in members]
    return Codes(geo.regions, geo.sectors, economy.goods, parts, others)
