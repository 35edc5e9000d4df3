"""Welfare and its parts, as the report's opening and a section of it."""

import numpy as np
import pandas as pd

from entrepot.analysis.results import Results
from entrepot.modeling.exhibits.section import Picture, Section, Showcase
from entrepot.modeling.exhibits.style import grouped_bars, panels, readable, shared_legend
from entrepot.modeling.exhibits.table import Table
from entrepot.modeling.outcomes import totals
from entrepot.models.ricardian.exhibits import tables

_MOST_NAMED = 4


def showcase(results: Results) -> Showcase:
    study, links = results.study, results.exhibits["by_link"]
    layout = tables.layout_of(results)
    runs = layout.runs(study)
    items: list[str | Table | Picture] = [
        "The parts of welfare are those of Caliendo and Parro (2015), in percent of baseline "
        "welfare. They are first-order terms, so they add up to the exact change only for small "
        "shocks. All are in tables/welfare_by_partner_and_sector.csv."
    ]
    if layout.beside_published:
        items.append(tables.beside_published(results, layout.beside_published))
    for run in runs:
        own = links[links["scenario"] == run]
        items += [tables.welfare(results, run), tables.accounts(results, run)]
        if (own["partner"] != own["region"]).any():
            items.append(tables.bilateral(results, own, run))
        if own["optimal"].any():
            items.append(tables.chosen_tariffs(own, run))
        if not totals(results.outcomes(run), "exports_partial").empty:
            items.append(tables.gravity(results, run))
        items += [tables.split(own, run, key) for key in tables.KEYS if own[key].nunique() > 1]
    return Showcase(
        _answer(results, runs[0]),
        _parts(results, runs[0]),
        [Section("Where the gains and losses come from", items)],
        {"welfare_by_partner_and_sector": links},
    )


def _answer(results: Results, run: str) -> str:
    regions = list(tables.layout_of(results).regions[:_MOST_NAMED])
    outcomes = results.outcomes(run)

    def listed(variable: str) -> str:
        return ", ".join(
            f"{row.change_pct:+#.3g}% in {row.Index}"
            + (f" ({row.ci_low:+#.3g} to {row.ci_high:+#.3g})" if np.isfinite(row.ci_low) else "")
            for row in totals(outcomes, variable).reindex(regions).itertuples()
        )

    answer = f"Under the scenario '{run}', welfare changes by {listed('welfare')}."
    if run in results.bands:
        answer += f" In brackets are {results.study.bands.level:.0%} bands."
    if tables.first_order(results, run):
        answer += (
            " That is Caliendo and Parro's first-order measure. Real expenditure, which it "
            f"approximates, changes by {listed('real_expenditure')}."
        )
    return answer


def _parts(results: Results, run: str) -> Picture:
    values: pd.DataFrame = tables.parts_of(results, run)
    welfare = totals(results.outcomes(run), "welfare").reindex(values.index)
    figure, (axes,) = panels(1, height=3.4)
    band = {"Welfare": (welfare["ci_low"], welfare["ci_high"])} if run in results.bands else None
    grouped_bars(axes, values.rename(columns=readable), band)
    axes.set_ylabel("Percent of baseline welfare")
    shared_legend(figure, axes)
    note = f"Whiskers are {results.study.bands.level:.0%} bands." if band else ""
    return Picture("welfare_parts", f"Welfare and its parts under '{run}'", figure, note)
