"""However a table was saved, it gives the values of the clean file."""

import gzip
import subprocess
import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest

from entrepot.errors import DataError
from entrepot.tables.read import read_table
from entrepot.tables.schema import Code, Number, Schema

TRADE = Schema(
    (Code("origin"), Code("destination"), Number("value", minimum=0)),
    matrix=("origin", "destination"),
)
CLEAN = "origin,destination,value\nNA,01,1234.5\nNA,02,0.007\nUS,01,2000000\n"
VALUES = {"origin": ["NA", "NA", "US"], "destination": ["01", "02", "01"]}
VALUES["value"] = [1234.5, 0.007, 2e6]
FORMS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16 tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "unmarked utf-16": CLEAN.encode("utf-16-be"),
    "gzip": gzip.compress(CLEAN.encode()),
    "windows": CLEAN.replace("\n", "\r\n"),
    "old mac": CLEAN.replace("\n", "\r"),
    "declared": "sep=|\n" + CLEAN.replace(",", "|"),
    "semicolons": "origin;destination;value\nNA;01;1.234,5\nNA;02;0,007\nUS;01;2.000.000\n",
    "thousands": CLEAN.replace("1234.5", '"1,234.5"').replace("2000000", "2\xa0000\xa0000"),
    "percent": CLEAN.replace("0.007", "0.7%"),
    "full width": CLEAN.replace("1234.5", "１２３４．５"),
    "currency": CLEAN.replace("1234.5", '"$1,234.50"'),
    "spaces": CLEAN.replace(",", " , ").replace("NA", ' "NA"'),
    "title and notes": f"Trade, 2007\n\n{CLEAN}\nSource: customs, 2007\nIn dollars\n",
    "padded title and notes": f"Trade,,\n,,\n{CLEAN},,\nCompiled by the authors,,\n",
    "empty rows": CLEAN.replace("\n", "\n\n"),
    "trailing delimiter": CLEAN.replace("\n", ",\n").replace("value,", "value"),
}


@pytest.fixture
def read(tmp_path):
    def read(content, schema=None, **options):
        path = tmp_path / "table.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, schema, **options)

    return read


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for i, row in enumerate(rows, 1):
            for j, cell in enumerate(row, 1):
                value, shown = cell if isinstance(cell, tuple) else (cell, "General")
                sheet.cell(i, j, value).number_format = shown
    book.save(path)
    return path


@pytest.mark.parametrize("schema", [TRADE, None], ids=["schema", "inferred"])
@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_values(read, form, schema):
    assert read(FORMS[form], schema).to_dict("list") == VALUES


def test_rows_keep_their_numbers_and_skips_are_logged(read, caplog):
    frame = read("Title\n\nk,v\na,1\n\nb,2\nNote: provisional\n")
    assert frame.index.tolist() == [4, 6]
    for told in ("row 1 above the header", "empty row 5", "row 7 below the table"):
        assert told in caplog.text


def test_a_clean_file_logs_nothing(read, caplog):
    assert read(CLEAN, TRADE).index.tolist() == [2, 3, 4]
    assert caplog.text == ""


@pytest.mark.parametrize(
    ("name", "encoding", "told"),
    [
        ("广东", "gbk", "GBK"),
        ("京", "gbk", "GBK"),
        ("Côte d’Ivoire", "cp1252", "Windows-1252"),
        ("Conceição", "cp1252", "Windows-1252"),
        ("Zürich", "cp1252", "Windows-1252"),
    ],
)
def test_legacy_encodings_are_told_apart(read, caplog, name, encoding, told):
    assert read(f"region,v\n{name},1\n".encode(encoding))["region"].tolist() == [name]
    assert told in caplog.text


def test_other_encodings_need_the_option(read):
    content = "region,v\nКазахстан,1\n".encode("cp1251")
    with pytest.raises(DataError, match=r"row 2 .*encoding:"):
        read(content)
    assert read(content, encoding="cp1251")["region"].tolist() == ["Казахстан"]


@pytest.mark.parametrize(
    ("content", "point", "comma"),
    [
        ("k;v\na;1.234\n", 1.234, 1234),
        ("k;v\na;1,234\n", 1234, 1.234),
        ('k,v\na,"1,234"', 1234, 1.234),
    ],
)
def test_an_ambiguous_separator_needs_the_option(read, content, point, comma):
    with pytest.raises(DataError, match=r"column 'v', row 2 .*decimal:"):
        read(content)
    assert read(content, decimal=".")["v"].item() == point
    assert read(content, decimal=",")["v"].item() == comma


def test_other_columns_settle_the_decimal_mark(read):
    assert read("v;w\n1.234;0,5\n").iloc[0].tolist() == [1234, 0.5]
    assert read('v,w\n"1,234",0.5\n').iloc[0].tolist() == [1234, 0.5]
    assert read("v\tw\n1.234\t2\n").iloc[0].tolist() == [1.234, 2]


def test_headings_are_matched_mapped_and_selected(read, caplog):
    content = " Flow ,remark,DESTINATION,Exporter\n1,x,b,Ab\n2,y,c,AB\n3,z,d,AB\n"
    frame = read(content, TRADE, columns={"exporter": "origin", "flow": "value"})
    assert frame.columns.tolist() == ["origin", "destination", "value"]
    assert frame["origin"].tolist() == ["AB"] * 3
    assert "left out 'remark'" in caplog.text
    assert "'Ab' as 'AB'" in caplog.text


def test_columns_can_be_swapped(read):
    frame = read(CLEAN, TRADE, columns={"origin": "destination", "destination": "origin"})
    assert frame["origin"].tolist() == VALUES["destination"]


def test_defaults_and_extra_columns(read):
    columns = (
        Code("k"),
        Code("regime", False, "ordinary"),
        Number("t", False, 0),
        Code("s", False),
    )
    frame = read("k,year\n1,2007\n", Schema(columns, extra=True))
    assert frame.to_dict("records") == [{"k": "1", "year": 2007, "regime": "ordinary", "t": 0.0}]


@pytest.mark.parametrize(
    "content",
    [
        ",NA,US\nNA,1,2\nUS,3,4\n",
        "Trade in 2007\norigin\\destination,NA,US\nNA,1,2\nUS,3,4\n",
        "Destination,NA,US\nNA,1,3\nUS,2,4\n",
    ],
)
def test_a_matrix_is_unfolded_the_right_way_round(read, content):
    flows = read(content, TRADE).set_index(["origin", "destination"])["value"].to_dict()
    assert flows == {("NA", "NA"): 1, ("NA", "US"): 2, ("US", "NA"): 3, ("US", "US"): 4}


def test_types_are_inferred_from_an_r_export(read):
    frame = read(
        '"","n","X","x","ok","iso","id"\n'
        '"1",1,NA,-Inf,TRUE,"NA",9007199254740993\n'
        '"2",2,.,1e-3,FALSE,"US",9007199254740992\n'
        '"3",3,2.5,1,TRUE,"US",1\n'
    )
    assert frame.columns.tolist() == ["column_1", "n", "X", "x", "ok", "iso", "id"]
    assert (frame["n"].dtype, frame["ok"].dtype) == ("int64", bool)
    np.testing.assert_array_equal(frame["X"], [np.nan, np.nan, 2.5])
    assert frame["x"].tolist() == [-np.inf, 0.001, 1]
    assert frame["iso"].tolist() == ["NA", "US", "US"]
    assert frame["id"].tolist() == [2**53 + 1, 2**53, 1]


def test_whole_numbers_among_text_are_codes_with_a_warning(read, caplog):
    assert read("sic,v\n20,1\n21,2\n2X,3\n")["sic"].tolist() == ["20", "21", "2X"]
    assert "row 4 ('2X')" in caplog.text


def test_a_last_row_with_missing_values_is_not_a_note(read):
    assert read("country,v\nChad,1\nPapua New Guinea,\n").index.tolist() == [2, 3]


def test_a_workbook_keeps_what_its_cells_show(tmp_path):
    rows = [["Trade"], [], ["Origin", "destination", "value"], ["NA", (1, "00"), 1234.5]]
    rows += [["NA", "02", "0,007"], ["US", (1, "00"), 2000000], [], ["Source: customs"]]
    path = workbook(tmp_path / "t.xlsx", About=[["Read me"]], Data=rows)
    frame = read_table(path, TRADE)
    assert frame.to_dict("list") == VALUES
    assert frame.index.tolist() == [4, 5, 6]


def test_a_percent_format_confirms_a_high_rate(tmp_path):
    path = workbook(tmp_path / "t.xlsx", a=[["t"], [(5, "0%")], [(12.5, "0%")]])
    assert read_table(path, Schema((Number("t", fraction=True),)))["t"].tolist() == [5, 12.5]


def test_workbooks_that_would_lose_data_are_refused(tmp_path):
    rows = [["k", "v"], ["a", 1]]
    with pytest.raises(DataError, match="sheets 'old', 'new'"):
        read_table(workbook(tmp_path / "t.xlsx", old=rows, new=rows))
    with pytest.raises(DataError, match="formulas in B3"):
        read_table(workbook(tmp_path / "t.xlsx", a=[*rows, ["b", "=B2*2"]]))


def test_stata_labels_are_codes_and_small_integers_are_widened(tmp_path):
    frame = pd.DataFrame({"origin": np.int8([1, 100]), "destination": [7.0, 8], "value": [1, 2]})
    labels = {"origin": {1: "NA", 100: "US"}}
    frame.to_stata(tmp_path / "t.dta", write_index=False, value_labels=labels)
    assert read_table(tmp_path / "t.dta", TRADE).to_numpy().tolist() == [
        ["NA", "7", 1],
        ["US", "8", 2],
    ]
    assert (read_table(tmp_path / "t.dta")["origin"] ** 2).to_dict() == {1: 1, 2: 10000}


@pytest.mark.parametrize("schema", [TRADE, None])
def test_parquet_keeps_a_named_index(tmp_path, schema):
    frame = pd.DataFrame(VALUES).astype({"destination": "category"})
    frame.set_index("origin").to_parquet(tmp_path / "t.parquet")
    assert read_table(tmp_path / "t.parquet", schema).to_dict("list") == VALUES


def test_imports_stay_light():
    code = (
        "import sys, entrepot.tables.schema; assert 'numpy' not in sys.modules;"
        "import entrepot.tables.read; assert not {'openpyxl', 'scipy'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_free_text_may_be_blank_throughout(read):
    schema = Schema((Code("k"), Code("remark", key=False), Number("v")))
    frame = read("k,remark,v\na,,1\nb,,2\n", schema)
    assert frame["remark"].isna().all()
    assert frame["k"].dtype == pd.Series(["a"]).dtype


def test_stata_years_stay_numbers_and_value_labels_are_handed_over(tmp_path):
    days = pd.to_datetime(["2000-01-01", "2001-01-01"])
    frame = pd.DataFrame({"year": days, "day": days, "kind": [1, 2], "twice": [1, 2]})
    labels = {"kind": {1: "Food", 2: "Fuel"}, "twice": {1: "Same", 2: "Same"}}
    dates = {"year": "ty", "day": "td"}
    frame.to_stata(tmp_path / "t.dta", convert_dates=dates, value_labels=labels, write_index=False)
    found = read_table(tmp_path / "t.dta", columns={"kind": "sector"})
    assert found["year"].tolist() == [2000, 2001]
    assert found["day"].tolist() == days.tolist()
    assert found.attrs == {"labels": {"sector": {1: "Food", 2: "Fuel"}}}
