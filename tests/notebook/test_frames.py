"""DataFrames and builders in the place of an economy's folder."""

import tempfile
from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal
from support import CASES, largest_gap, read

import entrepot
from entrepot.cli import main
from entrepot.errors import DataError, EntrepotError, SourceError, StudyError
from entrepot.models import MODELS
from entrepot.study.yaml_file import read_yaml
from entrepot.tables.read import read_table
from entrepot.tables.schema import Code, Frame, Number, Schema

CODES = ["NA", "01", "CHN"]
FLOWS = np.array([[50.0, 7, 3], [4, 80, 9], [6, 2, 30]])
PAIR = ["origin", "destination"]
SHOCK = {"shock": "trade_cost", "factor": 1.2}


def trade(codes=CODES):
    rows = [(o, d, FLOWS[i, j]) for i, o in enumerate(codes) for j, d in enumerate(codes)]
    return pd.DataFrame(rows, columns=[*PAIR, "value"])


def solve(frame, **more):
    return entrepot.solve_baseline("ricardian", {"trade": frame, **more}, theta=4)


def changes(world, *shocks):
    table = world.counterfactual(*shocks).set_index(["variable", "region", "sector"])
    return table["change_pct"].sort_index()


@pytest.fixture(scope="module")
def world():
    return solve(trade())


@pytest.fixture(scope="module")
def from_file(tmp_path_factory):
    folder = tmp_path_factory.mktemp("economy")
    trade().to_csv(folder / "trade.csv", index=False)
    return changes(entrepot.solve_baseline("ricardian", folder, theta=4), SHOCK)


FORMS = {
    "plain": lambda t: t,
    "keys in the index": lambda t: t.set_index(PAIR),
    "keys in both": lambda t: t.set_index(PAIR, drop=False),
    "a Series": lambda t: t.groupby(PAIR)["value"].sum(),
    "repeated index": lambda t: pd.concat([t[:4], t[4:].reset_index(drop=True)]),
    "pivoted": lambda t: t.pivot(index="origin", columns="destination", values="value"),
    "transposed": lambda t: t.pivot(index="destination", columns="origin", values="value"),
    "bare matrix": lambda t: pd.DataFrame(FLOWS, CODES, CODES),
    "categories": lambda t: t.astype({"origin": pd.CategoricalDtype([*CODES, "?"])}),
    "categories of numbers": lambda t: t.astype("category"),
    "nullable": lambda t: t.convert_dtypes(),
    "arrow": lambda t: t.convert_dtypes(dtype_backend="pyarrow"),
    "arrow dictionary": lambda t: t.astype(
        {"origin": pd.ArrowDtype(pa.dictionary(pa.int8(), pa.string()))}
    ),
    "objects": lambda t: t.astype(object),
    "small": lambda t: t.astype({"value": "int8"}),
    "sparse": lambda t: t.astype({"value": pd.SparseDtype(float, 0)}),
    "mixed": lambda t: t.assign(value=[" 50 ", np.int32(7), Decimal(3), *t["value"][3:]]),
    "bytes and spaces": lambda t: t.assign(origin=[f" {c}".encode() for c in t["origin"]]),
    "headings": lambda t: t.rename(columns=str.title),
}


@pytest.mark.parametrize("form", FORMS)
def test_any_form_of_frame_gives_the_files_answer_and_is_left_alone(form, from_file, monkeypatch):
    frame = FORMS[form](trade())
    before = frame.copy(deep=True)
    monkeypatch.setattr(tempfile, "tempdir", "/no/such/folder")
    found = changes(solve(frame), SHOCK)
    assert found.to_dict() == pytest.approx(from_file.to_dict(), abs=1e-6, nan_ok=True)
    assert_frame_equal(pd.DataFrame(frame), pd.DataFrame(before))


def test_a_baseline_does_not_follow_later_edits_of_its_frame(from_file):
    frame = trade()
    world = solve(frame)
    frame.loc[0, "value"] = 1.0
    assert changes(world, SHOCK).equals(from_file)


@pytest.mark.parametrize("codes", [[1, 2, 840], [1.0, 2.0, 840.0], [1, "2", 840.0]])
def test_numbers_are_codes_in_tables_and_in_shocks(codes, world):
    numbered = solve(trade(np.array(codes, object)).infer_objects())
    rates = pd.DataFrame({"value": [0.2]}, pd.Index([840], name="destination"))
    expected = changes(world, {"shock": "tariff", "destination": "CHN", "value": 0.2})
    for keys in ({"table": rates}, {"destination": np.array([840]), "value": np.float64(0.2)}):
        found = changes(numbered, {"shock": "tariff", **keys})
        assert found["welfare", "840"].item() == pytest.approx(expected["welfare", "CHN"].item())


@given(st.lists(st.sampled_from(["a", " b", "NA", "01", "", None, "A"]), min_size=1, max_size=4))
def test_a_frame_is_read_or_refused_as_its_parquet_file_is(tmp_path_factory, codes):
    frame = pd.DataFrame({"key": codes, "x": range(len(codes))}, range(1, len(codes) + 1))
    path = tmp_path_factory.getbasetemp() / "frame.parquet"
    frame.to_parquet(path)

    def outcome(place):
        try:
            return read_table(place, Schema((Code("key"), Number("x")))).to_dict()
        except DataError as error:
            return str(error)

    assert outcome(Frame(str(path), frame)) == outcome(path)


def with_cell(column, cell):
    frame = trade().astype(object).set_axis(range(10, 19))
    frame.loc[12, column] = cell
    return frame


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (with_cell("value", -1), "'trade': column 'value', row 12 (-1): must be at least 0"),
        (with_cell("value", "many"), "'trade': column 'value', row 12 ('many'): text"),
        (with_cell("value", 1j), "'trade': column 'value', row 12 (1j): text"),
        (with_cell("value", pd.NA), "'trade': column 'value', row 12: the number is missing"),
        (with_cell("value", None).convert_dtypes(dtype_backend="pyarrow"), "row 12: the number"),
        (with_cell("origin", np.nan).astype("category"), "column 'origin', row 12: blank"),
        (with_cell("destination", "NA"), "'trade': rows 10, 12: duplicate key"),
        (with_cell("value", -1).set_index(PAIR), "(rows counted from 0): column 'value', row 2 "),
        (trade().rename(columns={"value": "values"}), ".rename(columns={'values': 'value'})"),
        (trade().set_axis(["origin", "value", "value"], axis=1), "2 columns are named 'value'"),
        (trade().set_index(PAIR).unstack(), "its columns have several levels"),
        (trade()[:0], "'trade': the table is empty"),
        (FLOWS, "'trade' must be a pandas DataFrame or a path, not ndarray"),
    ],
)
def test_an_error_names_the_frame_its_row_and_its_column(frame, message):
    with pytest.raises(DataError, match=r"^the DataFrame 'trade'") as raised:
        solve(frame)
    assert message in str(raised.value)


def test_a_missing_or_misspelt_table_is_named(caplog):
    with pytest.raises(DataError, match=r"^the dict of tables has no table 'trade'\.$"):
        entrepot.solve_baseline("ricardian", {"flows": trade()}, theta=4)
    solve(trade(), input=trade())
    assert "reads no table 'input'. Did you mean 'inputs'?" in caplog.text


def test_shocks_come_in_a_list_and_a_faulty_frame_is_told_by_its_place(world):
    tariff = {"shock": "tariff", "origin": {"China"}, "value": "10%"}
    assert changes(world, [SHOCK, tariff]).equals(changes(world, SHOCK, tariff))
    assert not changes(world, [SHOCK, tariff]).equals(changes(world, SHOCK))
    labelled = pd.DataFrame({"origin": "CHN", "value": 0.1}, ["CHN"])
    assert changes(world, {"shock": "tariff", "table": labelled}).equals(changes(world, tariff))
    rates = pd.DataFrame({"origin": CODES, "value": [0.1, np.nan, 0.1]})
    with pytest.raises(DataError, match="the DataFrame of shock 2: column 'value', row 1: the"):
        world.counterfactual([SHOCK, {"shock": "tariff", "table": rates}])
    with pytest.raises(StudyError, match="a shock is a dict"):
        world.counterfactual(rates)
    with pytest.raises(StudyError, match="the column 'index' is not a key"):
        world.counterfactual({"shock": "tariff", "table": pd.DataFrame({"value": 0.1}, ["CHN"])})


@pytest.mark.parametrize("model", [*MODELS, "own"])
def test_every_model_takes_frames(model, tmp_path):
    main(["init", str(tmp_path), *(["--own-model"] if model == "own" else ["--model", model])])
    study = read_yaml(tmp_path / "study.yaml")
    model = tmp_path / "my_model.py" if model == "own" else model
    frames = {path.stem: read_table(path) for path in (tmp_path / "economy").iterdir()}
    moved = [
        entrepot.solve_baseline(model, data, **study["parameters"]).moved
        for data in (frames, tmp_path / "economy")
    ]
    assert_frame_equal(*moved)


def test_a_models_parameter_keeps_a_name_that_is_also_an_option(tmp_path):
    main(["init", str(tmp_path), "--own-model"])
    code = (tmp_path / "my_model.py").read_text()
    (tmp_path / "other.py").write_text(code.replace("theta", "out"))
    found = [
        changes(entrepot.solve_baseline(tmp_path / file, tmp_path / "economy", **keys), SHOCK)
        for file, keys in [("other.py", {"out": 9}), ("my_model.py", {"theta": 9})]
    ]
    assert found[0].equals(found[1])


def stacked(table):
    def split(labels):
        return pd.MultiIndex.from_tuples([tuple(x.partition("_")[::2]) for x in labels])

    return table.set_axis(split(table.index)).set_axis(split(table.columns), axis=1)


SQUARE = CASES / "square_table" / "table.csv"


@pytest.mark.parametrize(
    "table",
    [
        lambda: SQUARE,
        lambda: pd.read_csv(SQUARE),
        lambda: pd.read_csv(SQUARE, header=None),
        lambda: pd.read_csv(SQUARE, index_col=0).convert_dtypes(),
        lambda: stacked(pd.read_csv(SQUARE, index_col=0)),
    ],
)
def test_a_square_table_with_names_and_groups_gives_the_reference_results(table):
    study = read_yaml(SQUARE.with_name("study.yaml"))
    data = {"build": "input_output", "tables": {"table": table()}}
    world = entrepot.solve_baseline(
        "ricardian", data, groups=study["groups"], **study["parameters"]
    )
    expected = read(SQUARE.with_name("expected.csv")).query("scenario == 'taxes'")
    assert largest_gap(world.counterfactual(study["scenarios"]["taxes"]), expected) < 1e-5


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"build": "wiot"}, "unknown builder 'wiot'. Did you mean 'wiod'"),
        ({"build": "wiod", "year": 2011}, "unknown key 'year'"),
        ({"build": "wiod", "options": {"year": 1900}}, "data: options: year"),
        ({"build": "input_output", "tables": {"table": trade()}}, "'table': this does not look"),
        ({"simulate": {}, "replace": {"trad": trade()}}, "no table 'trad'. Did you mean 'trade'"),
        (trade(), "a dict of DataFrames such as"),
    ],
)
def test_bad_data_are_refused_plainly(data, message):
    with pytest.raises(EntrepotError, match=message):
        entrepot.solve_baseline("ricardian", data, theta=4)


def test_public_data_come_from_a_mirror_once(shared, tmp_path):
    def nafta(mirror):
        keys = {"deficits": "removed", "numeraire": "world", "welfare": "caliendo_parro"}
        data = {"build": "nafta_1993"}
        return entrepot.solve_baseline("ricardian", data, data_mirror=mirror, out=tmp_path, **keys)

    with pytest.raises(SourceError, match="is not a folder"):
        nafta(tmp_path / "gone")
    nafta(shared / "data")
    found = changes(nafta(tmp_path / "gone"), {"shock": "tariff", "table": "data:nafta_tariffs"})
    # Caliendo and Parro (2015), Table 2
    assert found["welfare", "MEX"].item() == pytest.approx(1.31, abs=0.005)
