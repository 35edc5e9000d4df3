"""The report's section on scenarios, for any model."""

import numpy as np
import pandas as pd

from entrepot._files import slug
from entrepot.analysis.results import Results
from entrepot.modeling.exhibits.section import Picture, Section, Showcase
from entrepot.modeling.exhibits.style import grouped_bars, panels, readable, shared_legend, text
from entrepot.modeling.exhibits.table import Table
from entrepot.modeling.outcomes import totals

_MOST_BARS = 4  # scenarios in one picture
_MOST_REGIONS = 60


def opening(results: Results) -> Showcase:
    """The first scenario's effect on the first headline outcome."""
    study = results.study
    run, variable = next(iter(study.runs)), study.spec.headline[0]
    rows = totals(results.outcomes(run), variable)
    if rows.empty:
        return Showcase(f"The scenario '{run}' is solved.")
    row = rows.iloc[0]
    band = ""
    if np.isfinite(row["ci_low"]):
        band = f" ({study.bands.level:.0%} band {row['ci_low']:+.2f}% to {row['ci_high']:+.2f}%)"
    answer = (
        f"Under the scenario '{run}', the change in {variable.replace('_', ' ')} of {row.name} is "
        f"{row['change_pct']:+.2f}%{band}."
    )
    return Showcase(answer, _picture(results, variable, [run], "opening"))


def counterfactuals_section(results: Results) -> Section:
    study = results.study
    if not study.runs:
        return Section("Counterfactuals", [])
    items: list[str | Table | Picture] = [
        "Each scenario is measured against its baseline. Every outcome is in counterfactuals.csv."
    ]
    if results.bands:
        items.append(_about_bands(results))
    items.append(_summary(results))
    scenarios = list(study.scenarios)
    for variable in study.spec.headline:
        for i in range(0, min(len(scenarios), 3 * _MOST_BARS), _MOST_BARS):
            stem = slug(variable) + (f"_{i // _MOST_BARS + 1}" if i else "")
            items.append(_picture(results, variable, scenarios[i : i + _MOST_BARS], stem))
    items += [_attribution(results, name) for name in results.attributions]
    return Section("Counterfactuals", items)


def _about_bands(results: Results) -> str:
    bands = results.study.bands
    carried = dict.fromkeys(name for band in results.bands.values() for name in band.carried)
    method = (
        "the delta method"
        if bands.method == "delta"
        else f"{bands.draws} draws (seed {bands.seed})"
    )
    robust = dict.fromkeys(name for band in results.bands.values() for name in band.robust)
    caution = "They are unreliable where an instrument is weak or an estimate is near a bound."
    if robust:
        others = f", and for the rest by {method}" if len(robust) < len(carried) else ""
        method = f"each outcome's range over the robust set of {' and '.join(robust)}{others}"
        caution = "A range over a joint set errs on the wide side."
    return (
        f"The {bands.level:.0%} bands carry the sampling error of {', '.join(carried)}, by "
        f"{method}. They leave out errors in the other parameters, in the economy's tables, in the "
        f"tables of shocks and in the model itself. {caution}"
    )


def _featured(results: Results, table: pd.DataFrame) -> list[str]:
    """The first regions of the study's `headlines` that the table has, or else its own first."""
    named = dict.fromkeys(row.region for row in results.study.headlines)
    return [region for region in named if region in table.index][:2] or list(table.index[:1])


def _summary(results: Results) -> Table:
    rows = []
    for run in results.study.runs:
        outcomes = results.outcomes(run)
        for variable in results.study.spec.headline:
            table = totals(outcomes, variable)
            rows += [
                (run, readable(variable), row.Index, row.change_pct, row.ci_low, row.ci_high)
                for row in table.loc[_featured(results, table)].itertuples()
            ]
    frame = pd.DataFrame(
        rows, columns=["Scenario", "Outcome", "Region", "Change, %", "Low", "High"]
    )
    frame = frame if results.bands else frame.drop(columns=["Low", "High"])
    return Table("headline", "Headline effects of every scenario", frame, digits=2)


def _picture(results: Results, variable: str, runs: list[str], stem: str) -> Picture:
    tables = {run: totals(results.outcomes(run), variable) for run in runs}
    change = pd.DataFrame({run: table["change_pct"] for run, table in tables.items()})
    shown = tables[runs[0]].index
    note = ""
    if len(shown) > _MOST_REGIONS:
        shown = shown[shown.isin(change.abs().max(axis=1).nlargest(_MOST_REGIONS).index)]
        note = f"The {_MOST_REGIONS} regions with the largest changes. "
    bands = {
        run: (table["ci_low"].reindex(shown), table["ci_high"].reindex(shown))
        for run, table in tables.items()
        if run in results.bands
    }
    figure, (axes,) = panels(1, height=3.8)
    grouped_bars(axes, change.reindex(shown), bands)
    axes.set_ylabel(text(f"{readable(variable)}, change in %"))
    axes.margins(x=0.01)
    shared_legend(figure, axes)
    note += f"Whiskers are {results.study.bands.level:.0%} bands." if bands else ""
    return Picture(stem, f"{readable(variable)} by region", figure, note)


def _attribution(results: Results, name: str) -> Table:
    tidy = results.attributions[name].tidy()
    rows: list[tuple[object, ...]] = []
    for variable in results.study.spec.headline:
        parts = totals(tidy, variable)
        for region in _featured(results, parts):
            own = parts.loc[[region]]
            label = (readable(variable), region)
            rows += [(*label, r.part, r.alone_pct, r.shapley_pct) for r in own.itertuples()]
            rows.append((*label, "Sum", own["alone_pct"].sum(), own["shapley_pct"].sum()))
            rows.append((*label, "All together", *[own["joint_pct"].iloc[0]] * 2))
    frame = pd.DataFrame(rows, columns=["Outcome", "Region", "Part", "Alone, %", "Shapley, %"])
    note = (
        "A Shapley value is a part's added effect, averaged over every order of adding the parts. "
        "These sum to the joint effect, and the effects alone need not. All are in attribution.csv."
    )
    step = len(results.attributions[name].parts) + 2
    rules = tuple(range(step, len(frame), step))
    return Table(f"attribution_{slug(name)}", f"Attribution '{name}'", frame, (note,), 2, rules)
