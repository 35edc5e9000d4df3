"""A table as HTML, as LaTeX and as files."""

import html
import math
import re
from itertools import groupby
from numbers import Integral, Real
from pathlib import Path

import pandas as pd

from entrepot._files import atomic
from entrepot.modeling.exhibits.table import Table
from entrepot.reporting.latex import FALLBACK, escape
from entrepot.tables.write import write_table

# Numbers that arrive as text: an estimate with stars, an error in brackets, an interval.
_FORMATTED = re.compile(r"(?!0\d)[-−+<>≤≥(\[ ]*[\d∞][-−+\d∞.,e%*()\[\]∪ ]*")
LONG = 30  # rows; a longer table is folded


def _text(cell: object, digits: int) -> str:
    if isinstance(cell, str):
        return cell
    if pd.isna(cell) is True:
        return ""
    if isinstance(cell, bool) or not isinstance(cell, Real):
        return str(cell)
    if isinstance(cell, Integral):
        return str(cell).replace("-", "−")
    if math.isinf(cell):
        return "−∞" if cell < 0 else "∞"
    return f"{float(cell):z.{digits}f}".replace("-", "−")


def _is_number(cell: object) -> bool:
    if isinstance(cell, str):
        return bool(_FORMATTED.fullmatch(cell))
    return isinstance(cell, Real) and not isinstance(cell, bool)


def _body(table: Table) -> tuple[list[list[str]], list[bool]]:
    """The text of each row, and whether each column is mostly numbers, to be aligned right."""
    columns = [cells.tolist() for _, cells in table.frame.items()]
    texts = [[_text(cell, table.digits) for cell in column] for column in columns]
    numeric = []
    for column, text in zip(columns, texts, strict=True):
        kinds = [_is_number(cell) for cell, shown in zip(column, text, strict=True) if shown]
        numeric.append(2 * sum(kinds) >= len(kinds))
    return [list(row) for row in zip(*texts, strict=True)], numeric


def _header(table: Table) -> tuple[list[list[tuple[str, int]]], list[str]]:
    """The upper rows of the header as (text, columns spanned), and its last row."""
    columns = table.frame.columns
    labels = [label if columns.nlevels > 1 else (label,) for label in columns]
    names = [["" if pd.isna(part) else str(part) for part in label] for label in labels]
    upper = [
        [(key[-1], len(list(run))) for key, run in groupby(name[:level] for name in names)]
        for level in range(1, columns.nlevels)
    ]
    return upper, [name[-1] for name in names]


def to_html(table: Table) -> str:
    """A `<figure>` with the title, the table and its notes. It has classes but no styles."""
    body, numeric = _body(table)
    upper, names = _header(table)
    classes = [' class="number"' if number else "" for number in numeric]

    def cells(tag: str, row: list[str], scope: str = "") -> str:
        pairs = zip(row, classes, strict=True)
        return "".join(f"<{tag}{scope}{kind}>{html.escape(text)}</{tag}>" for text, kind in pairs)

    lines = ['<figure class="table">', f"<figcaption>{html.escape(table.title)}</figcaption>"]
    lines += ['<div class="scroll">', "<table>", "<thead>"]
    for groups in upper:
        spans = (
            f'<th colspan="{span}" class="group">{html.escape(text)}</th>'
            if text
            else f'<th colspan="{span}"></th>'
            for text, span in groups
        )
        lines.append(f"<tr>{''.join(spans)}</tr>")
    lines += ["<tr>" + cells("th", names, ' scope="col"') + "</tr>", "</thead>", "<tbody>"]
    for i, row in enumerate(body):
        start = '<tr class="rule">' if i in table.rules else "<tr>"
        lines.append(f"{start}{cells('td', row)}</tr>")
    lines += ["</tbody>", "</table>", "</div>"]
    lines += [f'<p class="note">{html.escape(note)}</p>' for note in table.notes]
    figure = "\n".join([*lines, "</figure>", ""])
    if table.folded or (table.folded is None and len(body) > LONG):
        size = f'<span class="size">{len(body):,} row{"s" * (len(body) != 1)}</span>'
        return f"<details><summary>{html.escape(table.title)} {size}</summary>{figure}</details>"
    return figure


def to_latex(table: Table) -> str:
    r"""A `table` float to `\input` in a document that loads booktabs."""
    body, numeric = _body(table)
    upper, names = _header(table)
    label = re.sub(r"[^A-Za-z0-9_.-]+", "-", table.name)
    lines = [
        r"\centering",
        rf"\caption{{{escape(table.title)}}}",
        rf"\label{{tab:{label}}}",
        rf"\begin{{tabular}}{{{''.join('r' if number else 'l' for number in numeric) or 'l'}}}",
        r"\toprule",
    ]
    for groups in upper:
        spans, rules, end = [], [], 0
        for text, span in groups:
            spans.append(rf"\multicolumn{{{span}}}{{c}}{{{escape(text)}}}")
            if text:
                rules.append(rf"\cmidrule(lr){{{end + 1}-{end + span}}}")
            end += span
        lines.append(" & ".join(spans) + r" \\ " + " ".join(rules))
    lines += [" & ".join(map(escape, names)) + r" \\", r"\midrule"]
    for i, row in enumerate(body):
        if i in table.rules and i > 0:
            lines.append(r"\midrule")
        lines.append(" & ".join(map(escape, row)) + r" \\")
    lines += [r"\bottomrule", r"\end{tabular}"]
    if table.notes:
        lines += [r"\par\smallskip", r"\begin{minipage}{\linewidth}\footnotesize"]
        lines += [rf"{escape(note)}\par" for note in table.notes]
        lines.append(r"\end{minipage}")
    source = "\n".join([r"\begin{table}[htbp]", *lines, r"\end{table}", ""])
    return f"{FALLBACK}\n{source}" if r"\entrepotchar" in source else source


def write(table: Table, folder: Path) -> None:
    """Write NAME.csv, with every digit, and NAME.tex into `folder`, each whole or not at all."""
    with atomic(folder / f"{table.name}.tex") as scratch:
        scratch.write_text(to_latex(table), encoding="utf-8", newline="\n")
        write_table(table.frame, folder / f"{table.name}.csv")
