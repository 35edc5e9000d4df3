"""The report's section on parameters and their calibration."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from entrepot._files import slug
from entrepot.analysis.calibration import Calibration
from entrepot.analysis.results import Results
from entrepot.analysis.robust_set import LEVEL, describe
from entrepot.modeling.exhibits.section import Picture, Section
from entrepot.modeling.exhibits.style import COLOURS, panels, readable, shared_legend, text
from entrepot.modeling.exhibits.table import Table
from entrepot.reporting.parameters import parameter_items

_MOST_IN_WORDS = 4  # estimates


def calibration_section(results: Results) -> Section:
    items: list[str | Table | Picture] = [*parameter_items(results)]
    for name, calibration in results.calibrations.items():
        found = [
            f"{k} = {q.value:.3g}" + (f" ({q.std_error:.2g})" if q.influence else "")
            for k, q in calibration.estimates.items()
        ]
        first = f"calibration_{slug(name)}"
        if long := len(found) > _MOST_IN_WORDS:
            rows = [(k, q.value, q.std_error) for k, q in calibration.estimates.items()]
            frame = pd.DataFrame(rows, columns=["Parameter", "Estimate", "Std error"])
        sampled = any(q.influence for q in calibration.estimates.values())
        errors = "standard errors in brackets" if sampled else "no standard errors"
        verdict = f"gives {', '.join(found)}, with {errors}."
        if long:
            verdict = f"gives {len(found)} estimates" + ", with no standard errors" * (not sampled)
            verdict += "."
        if calibration.failure:
            some = f"{verdict} It gives " if found else "gives "
            verdict = f"{some}{calibration.shortfall()}. {calibration.failure}"
        sentences = [f"Calibration '{name}' {verdict}", *_robust(calibration)]
        items.append(" ".join([*sentences, *calibration.warnings]))
        if long:
            items.append(
                Table(f"{first}_estimates", f"The estimates of '{name}'", frame, folded=True)
            )
        for i, (title, table) in enumerate(calibration.tables.items(), 1):
            frame = table.rename(columns=readable)
            items.append(Table(f"{first}_{i}", f"{title}: '{name}'", frame))
        if traced := results.identification.get(name):
            items += _identification(name, results.study.calibration(name), calibration, traced)
    return Section("Parameters", items)


def _robust(calibration: Calibration) -> Iterator[str]:
    if calibration.robust_set:
        yield describe(calibration.robust_set)
    if any(q.robust for q in calibration.estimates.values()):
        yield "The standard errors are a poor guide here, so quote the set instead."


def _identification(
    name: str, options: Any, calibration: Calibration, traced: Mapping[str, pd.DataFrame]
) -> Iterator[Picture]:
    """Liu and Ma's Figures 3 and 4. A panel pairs each target with the parameter in its place."""
    names, goals = list(calibration.closest), [moment.value for moment in calibration.moments]
    point = "Closest point, not an estimate" if calibration.failure else "Estimate"
    figure, axes = panels(len(goals))
    for i, (panel, target) in enumerate(zip(axes, options.targets, strict=True)):
        varied = names[min(i, len(names) - 1)]
        line = traced["profiles"][traced["profiles"]["varied"] == varied]
        panel.plot(line[varied], line[f"target_{i + 1}"], color=COLOURS[0], label="Model")
        panel.axhline(goals[i], color=COLOURS[1], ls="--", label="Target")
        panel.axvline(calibration.closest[varied], color="0.3", ls=":", label=point)
        panel.set(xlabel=text(varied), title=_title(target.term, line[f"first_stage_f_{i + 1}"]))
    shared_legend(figure, axes[0])
    yield Picture(
        f"identification_{slug(name)}_profiles",
        f"The regressions on model output, one parameter at a time: '{name}'",
        figure,
        "The other parameters stay where the search ended. A gap is a point with no equilibrium.",
    )
    if "surface" not in traced:
        return
    figure, axes = panels(len(goals), height=3.4)
    for i, (panel, target) in enumerate(zip(axes, options.targets, strict=True)):
        surface = traced["surface"].pivot(
            index=names[1], columns=names[0], values=f"target_{i + 1}"
        )
        _contours(panel, surface, goals[i])
        if (found := calibration.robust_set) and len(found.points(LEVEL)):
            inside = np.nan_to_num(found.p_value).T
            panel.contourf(*found.axes.values(), inside, [1 - LEVEL, 2], colors="0.9", zorder=0)
            panel.fill([], [], color="0.9", label=f"{LEVEL:.0%} robust set")
        panel.plot(*calibration.closest.values(), "k*", ms=9, label=point, clip_on=False)
        panel.set(
            xlabel=text(names[0]),
            ylabel=text(names[1]),
            title=_title(target.term, traced["surface"][f"first_stage_f_{i + 1}"]),
        )
    shared_legend(figure, axes[0])
    yield Picture(
        f"identification_{slug(name)}_surface",
        f"The regressions on model output, over both parameters: '{name}'",
        figure,
        "A parameter is identified by a regression whose contours cross its axis steeply.",
    )


def _title(term: str, first_stage_f: pd.Series) -> str:
    ends = dict.fromkeys(f"{f:.1f}" for f in (first_stage_f.min(), first_stage_f.max()))
    strength = f"\nFirst-stage F {' to '.join(ends)}"
    return text(f"Coefficient on {term}" + (strength if first_stage_f.notna().any() else ""))


def _contours(panel: Axes, surface: pd.DataFrame, goal: float) -> None:
    values = np.ma.masked_invalid(surface.to_numpy())
    panel.plot([], [], color=COLOURS[1], ls="--", label="Target")
    if values.count() and values.min() < values.max():
        grid = surface.columns, surface.index, values
        panel.clabel(panel.contour(*grid, 7, colors=COLOURS[0], linewidths=0.8, linestyles="-"))
        if values.min() < goal < values.max():
            panel.contour(*grid, [goal], colors=COLOURS[1], linestyles="--")
