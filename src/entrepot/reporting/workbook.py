"""All of a report's tables as one workbook."""

import math
import re
from collections.abc import Sequence
from numbers import Real
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter
from pandas import isna

from entrepot._files import atomic
from entrepot.modeling.exhibits.table import Table


def write_workbook(tables: Sequence[Table], path: Path) -> None:
    """A sheet for each table, after one that lists them."""
    book = Workbook()
    contents = book.active
    contents.title = "Contents"
    listed = []
    for number, table in enumerate(tables, 1):
        name = f"{number} {re.sub(r'[^A-Za-z0-9_-]', '_', table.name)}"[:31]
        columns = table.frame.columns
        header = [list(columns.get_level_values(level)) for level in range(columns.nlevels)]
        body = [list(row) for row in table.frame.itertuples(index=False)]
        notes = [[note] for note in table.notes]
        _fill(book.create_sheet(name), [[table.title], *header, *body, [], *notes], 1 + len(header))
        listed.append([name, table.title])
    _fill(contents, [["Sheet", "Table"], *listed], 1)
    with atomic(path) as scratch:
        book.save(scratch)


def _fill(sheet: Any, rows: list[list[Any]], bold: int) -> None:
    widths: dict[int, int] = {}
    for i, row in enumerate(rows, 1):
        for j, value in enumerate(row, 1):
            if isna(value):
                continue
            cell = sheet.cell(i, j)
            if isinstance(value, Real) and math.isfinite(value):
                cell.value = float(value)
            else:
                cell.value = ILLEGAL_CHARACTERS_RE.sub("", str(value))
                cell.data_type = "s"  # text that starts with = stays text
                if len(row) > 1:
                    widths[j] = max(widths.get(j, 12), min(len(cell.value) + 2, 60))
            if i <= bold:
                cell.font = Font(bold=True)
    for j, width in widths.items():
        sheet.column_dimensions[get_column_letter(j)].width = width
