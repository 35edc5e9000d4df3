"""A small file cannot take much memory: it is read without its padding, or refused."""

import gzip
import tracemalloc
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from entrepot.errors import DataError, StudyError
from entrepot.study import yaml_file
from entrepot.tables import decode, delimited
from entrepot.tables.read import read_table


def workbook(path, cells):
    book = openpyxl.Workbook()
    for row in (["k", "v"], ["a", 1], ["b", 2]):
        book.active.append(row)
    for row, column in cells:
        book.active.cell(row, column, "x")
    book.save(path)
    return path


def test_a_stray_cell_in_the_last_corner_is_skipped(tmp_path, caplog):
    frame = read_table(workbook(tmp_path / "t.xlsx", [(1048576, 16384)]))
    assert frame.to_dict("list") == {"k": ["a", "b"], "v": [1, 2]}
    assert "skipped XFD1048576, far from the table" in caplog.text


def test_a_sheet_of_scattered_cells_is_refused(tmp_path):
    with pytest.raises(DataError, match="nearly all blank"):
        read_table(workbook(tmp_path / "t.xlsx", [(9 + i, 16384) for i in range(2000)]))


def test_one_endless_row_does_not_widen_all_others(tmp_path):
    (tmp_path / "t.csv").write_text("k,v\n" + "a,1\n" * 10_000 + "," * 500_000 + "\n")
    with pytest.raises(DataError, match="column 500,001 of row 10002"):
        read_table(tmp_path / "t.csv")


def test_a_gzip_of_five_gibibytes_is_refused_from_its_start(tmp_path):
    (tmp_path / "t.csv.gz").write_bytes(gzip.compress(b"1,2\n" * 2**20) * 1280)
    tracemalloc.start()
    with pytest.raises(DataError, match="above the limit"):
        read_table(tmp_path / "t.csv.gz")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 200e6


def test_a_large_gzip_of_real_numbers_is_read(tmp_path, monkeypatch):
    monkeypatch.setattr(decode, "TRUSTED_BYTES", 1000)
    table = pd.DataFrame({"v": np.random.default_rng(0).random(5000)})
    table.to_csv(tmp_path / "t.csv.gz", index=False)
    assert read_table(tmp_path / "t.csv.gz")["v"].tolist() == table["v"].tolist()


@pytest.mark.parametrize("name", ["text.parquet", "zeros.parquet", "text.dta", "padded.xlsx"])
def test_other_formats_that_expand_without_bound_are_refused(tmp_path, monkeypatch, name):
    monkeypatch.setattr(decode, "TRUSTED_BYTES", 10**6)
    path = tmp_path / name
    if name == "text.parquet":
        text = pa.DictionaryArray.from_arrays(np.zeros(10**5, "int32"), ["x" * 10**5])
        pq.write_table(pa.table({"k": text}), path, store_schema=False)
    elif name == "zeros.parquet":
        pq.write_table(pa.table({"v": np.zeros(10**6)}), path, compression="zstd")
    elif name == "text.dta":
        frame = pd.DataFrame({"k": pd.Series(["x" * 10**5] * 2000, dtype=object)})
        frame.to_stata(path, version=118, write_index=False)
    else:
        with zipfile.ZipFile(workbook(path, []), "a", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("xl/worksheets/sheet2.xml", b" " * 10**7)
    with pytest.raises(DataError, match="above the limit"):
        read_table(path)


def test_a_lack_of_memory_is_a_message(tmp_path, monkeypatch):
    (tmp_path / "t.csv").write_text("k,v\na,1\n")
    monkeypatch.setattr(delimited, "split", lambda *_: np.empty(2**55))
    with pytest.raises(DataError, match="does not fit in the memory"):
        read_table(tmp_path / "t.csv")


def test_a_long_study_is_refused_for_its_values_and_not_for_aliases(tmp_path, monkeypatch):
    monkeypatch.setattr(yaml_file, "MOST_VALUES", 30_000)
    path = tmp_path / "study.yaml"
    assert yaml_file.read_yaml(path, b"a: [" + b"NO, " * 20_000 + b"]") == {"a": ["NO"] * 20_000}
    with pytest.raises(StudyError, match="holds over 30,000 values"):
        yaml_file.read_yaml(path, b"a: [" + b"1," * 40_000 + b"]")
    with pytest.raises(StudyError, match="nest"):
        yaml_file.read_yaml(path, b"[" * 100_000)
