"""Written tables come back as they were, and are never left half written."""

import errno

import pandas as pd
import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st

from entrepot.tables.read import read_table
from entrepot.tables.schema import Code, Number, Schema
from entrepot.tables.write import write_table

TEXT = st.text("ab01 ,;|\t\n\"'=+-@#%.é广", min_size=1, max_size=8).map(str.strip).filter(bool)
ROWS = st.lists(
    st.tuples(TEXT, st.floats(allow_nan=False)),
    min_size=1,
    max_size=6,
    unique_by=lambda row: " ".join(row[0].split()),
)


@seed(0)
@settings(max_examples=150, deadline=None, database=None)
@given(rows=ROWS, suffix=st.sampled_from([".csv", ".tsv", ".csv.gz", ".parquet"]))
def test_text_and_floats_round_trip(tmp_path_factory, rows, suffix):
    path = tmp_path_factory.getbasetemp() / f"round_trip{suffix}"
    write_table(pd.DataFrame(rows, columns=["code", "value"]), path)
    frame = read_table(path, Schema((Code("code"), Number("value", infinite=True))))
    assert list(frame.itertuples(index=False, name=None)) == rows


def test_formulas_stay_text_and_numbers_are_untouched(tmp_path):
    frame = pd.DataFrame({"=name": ["=1+1", "@a", "'=b", "-2"], "v": [-1.5, 0.1, -3e-9, 2]})
    write_table(frame, tmp_path / "t.csv")
    lines = (tmp_path / "t.csv").read_text().splitlines()
    assert lines == ["'=name,v", "'=1+1,-1.5", "'@a,0.1", "''=b,-3e-09", "-2,2.0"]
    assert read_table(tmp_path / "t.csv").to_dict("list") == frame.to_dict("list")


@seed(0)
@settings(max_examples=60, deadline=None, database=None)
@given(rows=ROWS, plain=st.booleans(), suffix=st.sampled_from([".csv", ".tsv", ".csv.gz"]))
def test_a_long_table_is_read_as_a_short_one_is(tmp_path_factory, rows, plain, suffix):
    frame = pd.DataFrame([*rows, (None, None)], columns=["code", "value"]).assign(whole=2.0, n=3)
    if plain:
        frame["code"] = frame["code"].str.replace(r'[,"\t\n]', "", regex=True)
    found = []
    for copies in (1, 600):
        path = tmp_path_factory.getbasetemp() / f"long{suffix}"
        write_table(pd.concat([frame] * copies), path)
        text = pd.read_csv(path, sep="\t" if suffix == ".tsv" else ",", dtype=str, na_filter=False)
        assert len(text) == copies * len(frame)
        text["value"] = [cell and float(cell).hex() for cell in text["value"]]
        found.append(text.tail(len(frame)).to_dict("list"))
    assert found[0] == found[1]


def test_gzipped_files_are_reproducible(tmp_path):
    for name in ("a.csv.gz", "b.csv.gz"):
        write_table(pd.DataFrame({"v": [1]}), tmp_path / name)
    assert (tmp_path / "a.csv.gz").read_bytes() == (tmp_path / "b.csv.gz").read_bytes()


def test_a_full_disk_leaves_the_earlier_file(tmp_path, monkeypatch):
    def fill_disk(self, stream, **options):
        stream.write(b"v\n")
        raise OSError(errno.ENOSPC, "No space left on device")

    path = tmp_path / "t.csv"
    path.write_text("earlier")
    monkeypatch.setattr(pd.DataFrame, "to_csv", fill_disk)
    with pytest.raises(OSError, match=r"No space left.*t\.csv"):
        write_table(pd.DataFrame({"v": [1]}), path)
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_text() == "earlier"
