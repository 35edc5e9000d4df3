"""How this model's results are to be read."""

from entrepot.analysis.results import Results
from entrepot.modeling.exhibits.guide import Guide, Wording

_SHOCKS = {
    "trade_cost": Wording("iceberg cost of trade"),
    "provincial_border": Wording("log cost of crossing a provincial border"),
    "rural_urban_cost": Wording("cost of moving from a rural to an urban region"),
    "hukou_reform": Wording("index of Hukou reform", "Adds {number} to the index of Hukou reform"),
}


def guide(results: Results) -> Guide:
    setup, study = results.baselines[""].baseline.setup, results.study
    geo, kinds = setup.economy.geography, {e.shock for s in study.scenarios.values() for e in s}
    limits = ["The model has four industries, two skills and one foreign region."]
    if results.bands and setup.parameters.port == "cheapest":
        limits.append("The choice of the cheapest port puts kinks in costs, so bands are rough.")
    cultures = [f"{prefix}_culture" for prefix in ("skilled", "unskilled", "trade")]
    return Guide(
        meanings={
            "welfare": "Welfare is expected utility by place of birth. A total is the mean of its "
            "people's changes.",
            "theil": "The Theil index leaves out differences within a region and skill.",
        },
        limits=limits,
        by_sector=("sales", "exports", "imports"),
        shocks=_SHOCKS,
        unused=["hukou_effect"] * ("hukou_reform" not in kinds)
        + cultures * (geo.minorities is None),
        provinces=dict.fromkeys(geo.cities, geo.country),
    )
