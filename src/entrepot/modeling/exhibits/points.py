"""Labels on the points of a figure, placed so that none hides another."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox

from entrepot.modeling.exhibits.names import Names
from entrepot.modeling.exhibits.style import COLOURS, text

_AROUND = ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (1, -1), (-1, 1), (-1, -1))
_MOST_LABELS = 60


def named_points(axes: Axes, x: pd.Series, y: pd.Series, names: Names) -> None:
    """A dot for each region, named where there is room. The outermost are served first."""
    points = pd.DataFrame({"x": x, "y": y}).replace([np.inf, -np.inf], np.nan).dropna()
    axes.plot(points["x"], points["y"], "o", color=COLOURS[0], ms=3)
    axes.margins(0.08)
    distance = ((points - points.mean()) / points.std()).pow(2).sum(axis=1)
    first = points.loc[distance.nlargest(_MOST_LABELS).index]
    label_points(axes, [(names.region(code), x, y) for code, x, y in first.itertuples()], size=7)


def label_points(
    axes: Axes, labels: Sequence[tuple[str, float, float]], centred: bool = False, **look: Any
) -> None:
    """Each label goes beside its point, or if `centred` on it. One that finds no room stays out."""
    notes = [
        axes.annotate(
            text(words), (x, y), (0, 0), textcoords="offset points", in_layout=False, **look
        )
        for words, x, y in labels
    ]
    if notes:
        axes.add_artist(_Placer(notes, centred))


class _Placer(Artist):
    """Moves the labels as the figure is drawn, since only then is its layout known."""

    def __init__(self, labels: list[Annotation], centred: bool) -> None:
        super().__init__()
        self.labels, self.centred = labels, centred
        self.set(zorder=-1, in_layout=False)  # so it comes before them

    def draw(self, renderer: Any) -> None:
        axes: Any = self.axes
        point = renderer.points_to_pixels(1)
        places = axes.transData.transform([label.xy for label in self.labels])
        dots = [Bbox([place - 2 * point, place + 2 * point]) for place in places]
        taken, room = [] if self.centred else dots, axes.bbox.padded(4 * point)
        for label, place in zip(self.labels, places, strict=True):
            label.set(visible=True, position=(0, 0))
            box = label.get_window_extent(renderer)
            label.set_visible(False)
            size = np.array(box.size)
            reach = size * (1 if self.centred else 0.5) + 2.6 * point
            for side in ((0, 0),) * self.centred + _AROUND:
                corner = place + side * reach - size / 2
                wanted = Bbox([corner, corner + size])
                inside = all(room.contains(*end) for end in wanted.get_points())
                if inside and not wanted.count_overlaps(taken):
                    label.set(visible=True, position=(corner - box.p0) / point)
                    taken.append(wanted)
                    break
