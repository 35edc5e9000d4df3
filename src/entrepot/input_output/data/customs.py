"""American customs data on a table's own regions and sectors: products, and the rises of 2025."""

from collections.abc import Mapping

import pandas as pd

from entrepot.errors import StudyError
from entrepot.input_output.data.outline import Plan
from entrepot.modeling.shock_countries import labels_of
from entrepot.sources.industries import FIRST_SERVICE, divisions


def us_customs(converted: Mapping[str, pd.DataFrame], plan: Plan) -> dict[str, pd.DataFrame]:
    """The tables `products` and `us_tariffs_2025`."""
    region = {code: name for name, codes in plan.regions.members.items() for code in codes}
    chapters = converted["us_imports"].dropna(subset="increase")
    place = {
        country: region[label]
        for country in ("USA", *chapters["origin"].unique())
        for label in labels_of(country, list(region))
    }
    if "USA" not in place or plan.provinces:
        raise StudyError("the option us_customs needs a table of countries that has the USA.")
    sectors = _sectors(plan, list(chapters["sector"].unique()))

    def regrouped(table: pd.DataFrame) -> pd.DataFrame:
        return table.rename(columns={"sector": "source"}).merge(sectors).drop(columns="source")

    rows = regrouped(chapters).assign(duty=lambda t: t["imports"] * t["increase"])
    sums = rows.groupby([rows["origin"].map(place), "sector"])[["duty", "imports"]].sum()
    partners = pd.Index(
        [name for name in plan.regions.names if name != place["USA"]], name="origin"
    )
    rates = (sums["duty"] / sums["imports"]).unstack().reindex(partners)
    rates = rates.fillna(rates.median()).stack().dropna().reset_index(name="value")
    tables = {"products": regrouped(converted["us_products"]), "us_tariffs_2025": rates}
    return {name: table.assign(destination=place["USA"]) for name, table in tables.items()}


def _sectors(plan: Plan, sources: list[str]) -> pd.DataFrame:
    """Columns source and sector: where the goods of each of the OECD's industries belong."""
    codes, ours = plan.sectors.codes, divisions(plan.sectors.codes)
    if ours is None:
        raise StudyError(
            "the option us_customs needs sectors with the codes of ISIC Rev. 4 or ADB."
        )
    pairs = [
        (source, plan.sectors.names[group])
        for source, theirs in zip(sources, divisions(sources) or (), strict=True)
        for code, own, group in zip(codes, ours, plan.sectors.of, strict=True)
        if min(theirs) < FIRST_SERVICE and (code == source if source in codes else own & theirs)
    ]
    return pd.DataFrame(pairs, columns=["source", "sector"]).drop_duplicates()
