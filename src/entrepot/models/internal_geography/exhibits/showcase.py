"""The paper's exhibits, as a section of the report."""

from entrepot.analysis.results import Results
from entrepot.modeling.exhibits.section import Picture, Section, Showcase
from entrepot.modeling.exhibits.table import Table
from entrepot.models.internal_geography.exhibits import figures, maps
from entrepot.models.internal_geography.exhibits.tables import Tables
from entrepot.models.internal_geography.spec.options import GainsFromTrade
from entrepot.models.internal_geography.spec.tables import SHAPES


def showcase(results: Results) -> Showcase:
    layout, gains = results.study.layout, results.exhibits["gains"]
    assert isinstance(layout, GainsFromTrade)
    economy = results.baselines[""].baseline.setup.economy
    geo, trade = economy.geography, gains.reforms["benchmark"]
    tables = Tables(beside_paper=layout.differences is not None)
    outlines = maps.outlines(results.read(layout.shapes, SHAPES), geo) if layout.shapes else None

    items: list[str | Table | Picture] = [
        "Tables and figures are numbered as in Fan (2017). They show the move from autarky to "
        f"trade, the reverse of the scenario '{layout.autarky}'. The inverted economy gives the "
        f"data's employment to {gains.fit[0]:.0e} and its wages to {gains.fit[1]:.0e}, and the "
        f"largest residual of the further solves in this section is {gains.residual:.0e}."
    ]
    if layout.differences is not None:
        items += [
            "This is not a replication. The data differ from the paper's.",
            *layout.differences,
        ]
    if results.parameters is not None:
        items += tables.costs(results.parameters, geo.minorities is not None)
    items += [tables.untargeted(gains), *tables.gains(trade)]
    items += [figures.gains(economy, trade), figures.skill_premia(economy, trade)]
    items += [maps.skill_premia(geo, trade, outlines), figures.reallocation(economy, trade)]
    items.append(figures.channels(economy, gains))
    if len(gains.reforms) > 1:
        items.append(tables.reforms(gains))
    if layout.sensitivity:
        items.append(tables.sensitivity(results.grids[layout.sensitivity], geo.country))

    rise = 100 * (trade.theil.loc["open", "whole"] / trade.theil.loc["autarky", "whole"] - 1)
    answer = (
        f"Against autarky, trade changes the welfare of the average worker of {geo.country} by "
        f"{trade.average_gain:+.1f}%, and the Theil index of real wages by {rise:+.1f}%. The "
        "second figure depends on the assumed prices of services, and the first does not."
    )
    return Showcase(
        answer, maps.gains(economy, trade, outlines), [Section("Who gains from trade", items)]
    )
