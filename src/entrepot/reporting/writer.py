"""A report's paragraphs, tables and pictures as files, and as parts of its page."""

import base64
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from markupsafe import Markup
from matplotlib.figure import Figure

from entrepot.modeling.exhibits.section import Picture, Section
from entrepot.modeling.exhibits.table import Table
from entrepot.reporting import render
from entrepot.reporting.drawing import Easel
from entrepot.reporting.pages import PAGES


class Writer:
    """Saves each item's files and returns its HTML. A table carries `mark` wherever it goes."""

    def __init__(self, tables: Path, figures: Path, mark: str) -> None:
        self.tables, self.figures, self.mark = tables, figures, mark
        self.written: list[Table] = []
        self.missing: set[str] = set()  # characters that no font has
        self.drawn: dict[Figure, str] = {}  # the stem of each one's files

    def draw(self, items: Sequence[object], easel: Easel) -> None:
        for item in items:
            if isinstance(item, Picture) and item.figure not in self.drawn:
                self.drawn[item.figure] = _unused(
                    item.name, lambda stem: stem in self.drawn.values()
                )
        self.missing = easel.draw({name: f for f, name in self.drawn.items()}, self.figures)

    def sections(self, sections: Sequence[Section]) -> list[tuple[Section, list[Markup]]]:
        return [(s, [self.item(item) for item in s.items]) for s in sections if s.items]

    def item(self, item: str | Table | Picture) -> Markup:
        if isinstance(item, str):
            return Markup("<p>{}</p>").format(item)
        if isinstance(item, Table):
            name = _unused(item.name, lambda stem: (self.tables / f"{stem}.csv").exists())
            marked = replace(item, name=name, notes=(*item.notes, *filter(None, [self.mark])))
            render.write(marked, self.tables)
            self.written.append(marked)
            return Markup(render.to_html(marked))
        png = self.figures / f"{self.drawn[item.figure]}.png"
        image = base64.b64encode(png.read_bytes()).decode()
        note = f"{item.note} {self.mark}".strip()
        return Markup(PAGES.get_template("picture.html").render(item=item, image=image, note=note))


def _unused(name: str, taken: Callable[[str], bool]) -> str:
    """A study may give its own table the name of a built-in one."""
    return _unused(f"{name}_", taken) if taken(name) else name
