"""One look for every figure: plain, and legible in grey."""

from collections.abc import Iterator, Mapping
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

# From dark to light, so that they stay apart without colour.
COLOURS = ("#12355b", "#c8553d", "#6fb1b8", "#f2d492", "#8d8d8d")
HATCHES = ("", "///", "...", "", "xx")
DASHES = ("-", "--", "-.", ":")
MARKERS = ("o", "s", "^", "D", "v")
RC: Any = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "pdf.fonttype": 42,
}


def panels(
    count: int, columns: int = 2, height: float = 3.0, **shared: Any
) -> tuple[Figure, list[Axes]]:
    columns = min(count, columns)
    rows = -(-count // columns)
    figure = Figure(figsize=(8, height * rows), layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False, **shared).ravel())
    for spare in axes[count:]:
        spare.remove()
    return figure, axes[:count]


def text(words: object) -> str:
    """A user's words, which Matplotlib must not read as mathematics or skip in a legend."""
    escaped = str(words).replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped


def readable(name: str) -> str:
    """A key such as `import_tariff` as a heading."""
    return (name[:1].upper() + name[1:]).replace("_", " ")


def lines() -> Iterator[dict[str, Any]]:
    for colour, dash in zip(cycle(COLOURS[:3]), cycle(DASHES)):
        yield {"color": colour, "linestyle": dash}


def grouped_bars(
    axes: Axes, values: pd.DataFrame, bands: Mapping[Any, tuple[pd.Series, pd.Series]] | None = None
) -> None:
    """A group for each row and a bar for each column, with whiskers for the columns in `bands`.

    Where bars would be too thin to tell apart, markers stand in for them.
    """
    width = 0.8 / len(values.columns)
    looks = zip(values.columns, cycle(COLOURS), cycle(HATCHES))
    for i, (column, colour, hatch) in enumerate(looks):
        x = np.arange(len(values)) - 0.4 + (i + 0.5) * width
        if values.size > 70:
            marker = MARKERS[i % len(MARKERS)]
            axes.plot(
                x, values[column], marker, label=text(column), c=colour, ms=4, mec="k", mew=0.4
            )
            if bands and column in bands:
                axes.vlines(x, *bands[column], color="0.45", lw=0.6)
            continue
        axes.bar(
            x, values[column], width, label=text(column), fc=colour, hatch=hatch, ec="0.15", lw=0.5
        )
        if bands and column in bands:
            axes.vlines(x, *bands[column], color="white", lw=2.6)
            axes.vlines(x, *bands[column], color="black", lw=1.2)
    upright = len(values) > 8
    axes.set_xticks(range(len(values)), map(text, values.index), rotation=90 if upright else 0)
    axes.axhline(0, color="black", lw=0.6)


def shared_legend(figure: Figure, axes: Axes) -> None:
    handles, labels = axes.get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=min(len(labels), 4))
