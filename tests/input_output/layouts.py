"""One made-up table, written as each publisher lays out its own."""

import struct
import zipfile

import numpy as np
import openpyxl
import pandas as pd

REGIONS = ["AUS", "CHN", "ROW"]
SECTORS = ["A01_02", "C10T12", "C29", "G"]
NODES = [(region, sector) for region in REGIONS for sector in SECTORS]
_random = np.random.default_rng(3)
Z = _random.uniform(1, 9, (12, 12)).round(3)
FINAL = _random.uniform(20, 90, (12, 3, 2)).round(3)  # two uses in each region
STOCKS = _random.uniform(-2, 2, (12, 3)).round(3)
OUTPUT = Z.sum(1) + FINAL.sum((1, 2)) + STOCKS.sum(1)
TAXES = 0.02 * OUTPUT
ADDED = OUTPUT - Z.sum(0) - TAXES


def frame(uses, stocks, closing, output=None, sectors=SECTORS):
    """Rows and columns are (region, code). `closing` maps the last rows' labels to their values."""
    nodes = [(region, sector) for region in REGIONS for sector in sectors]
    finals = np.dstack([FINAL, STOCKS]).reshape(12, -1)
    columns = nodes + [(region, use) for region in REGIONS for use in (*uses, stocks)]
    values = np.hstack([Z, finals, *([OUTPUT[:, None]] if output else [])])
    below = [np.pad(row, (0, values.shape[1] - 12)) for row in closing.values()]
    return pd.DataFrame(
        np.vstack([values, *below]),
        pd.MultiIndex.from_tuples([*nodes, *closing]),
        pd.MultiIndex.from_tuples(columns + [output] * bool(output)),
    )


def joined(table, mark="_"):
    def label(pair):
        return mark.join(filter(None, pair))

    return table.set_axis(map(label, table.index)).set_axis(map(label, table.columns), axis=1)


def icio():
    closing = {("", "TLS"): TAXES, ("", "VA"): ADDED, ("", "OUT"): OUTPUT}
    return joined(frame(["HFCE", "GFCF"], "INVNT", closing, ("", "OUT"))).rename_axis("V1")


def figaro():
    closing = {("W2", "D21X31"): TAXES, ("W2", "OP_RES"): 0 * TAXES}
    closing |= {("W2", "D1"): 0.6 * ADDED, ("W2", "B2A3G"): 0.4 * ADDED}
    return joined(frame(["P3_S14", "P51G"], "P5M", closing)).rename_axis("rowLabels")


def wiod_2016():
    closing = {"II_fob": Z.sum(0), "TXSP": TAXES, "PURR": 0 * TAXES, "VA": ADDED, "GO": OUTPUT}
    closing = {("TOT", name): row for name, row in closing.items()}
    table = frame(["CONS_h", "GFCF"], "INVEN", closing, ("TOT", "GO"))
    regions, codes = zip(*table.columns, strict=True)
    head = [codes, [f"Name of {code}" for code in codes], regions]
    head.append([f"c{i % 4 + 1}" for i in range(len(codes))])
    rows = [["World Input-Output Table"], ["in current prices"], *([None] * 4 + [*h] for h in head)]
    for i, ((region, code), values) in enumerate(table.iterrows()):
        rows.append([code, f"Name of {code}", region, f"r{i % 4 + 1}", *values])
    return rows


def adb():
    closing = {"r60": Z.sum(0), "r99": TAXES, "r64": ADDED, "trs": 0 * TAXES, "r69": OUTPUT}
    closing = {("ToT", name): row for name, row in closing.items()}
    table = frame(["F1", "F4"], "F5", closing, ("ToT", "ToT"), ["c1", "c3", "c15", "c20"])
    regions, codes = zip(*table.columns, strict=True)
    head = [[f"Name of {code}" for code in codes], regions, codes]
    rows = [["ADB MRIO"], [], ["Millions of USD"], [], *([None] * 4 + [*h] for h in head)]
    return rows + [[None, f"Name of {c}", r, c, *values] for (r, c), values in table.iterrows()]


def save_xlsx(path, **sheets):
    book = openpyxl.Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)


def save_xlsb(path, name, rows):
    """The few records of the binary format (MS-XLSB) that hold a sheet of text and numbers."""

    def record(kind, body=b""):
        def number(n):
            return bytes([n]) if n < 128 else bytes([n & 127 | 128]) + number(n >> 7)

        return number(kind) + number(len(body)) + body

    def text(words):
        return struct.pack("<I", len(words)) + words.encode("utf-16-le")

    size = struct.pack("<4I", 0, len(rows) - 1, 0, max(map(len, rows)) - 1)
    sheet = bytearray(record(129) + record(148, size) + record(145))
    for i, row in enumerate(rows):
        sheet += record(0, struct.pack("<I", i) + bytes(13))
        for j, cell in enumerate(row):
            at = struct.pack("<2I", j, 0)
            if isinstance(cell, str):
                sheet += record(6, at + text(cell))
            elif cell is not None:
                sheet += record(5, at + struct.pack("<d", cell))
    entry = record(156, struct.pack("<2I", 0, 1) + text("rId1") + text(name))
    link = '<Relationships><Relationship Id="rId1" Type="{}" Target="{}"/></Relationships>'
    kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("_rels/.rels", link.format(f"{kinds}/officeDocument", "xl/workbook.bin"))
        archive.writestr("xl/workbook.bin", record(143) + entry + record(144) + record(132))
        archive.writestr(
            "xl/_rels/workbook.bin.rels", link.format(f"{kinds}/worksheet", "worksheets/sheet1.bin")
        )
        archive.writestr("xl/worksheets/sheet1.bin", sheet + record(146) + record(130))
