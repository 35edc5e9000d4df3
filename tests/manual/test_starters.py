"""`entrepot list`, `init` and `check`, for every model."""

import pytest

import entrepot
from entrepot.cli import main
from entrepot.models import MODELS
from entrepot.study.project import bundled, load_study
from entrepot.study.yaml_file import read_yaml


@pytest.mark.parametrize("model", MODELS)
def test_a_starter_passes_its_check_and_solves(model, tmp_path):
    assert main(["init", str(tmp_path), "--model", model]) == 0
    assert main(["check", str(tmp_path / "study.yaml")]) == 0
    study = read_yaml(tmp_path / "study.yaml")
    baseline = entrepot.solve_baseline(model, tmp_path / study["data"], **study["parameters"])
    for shocks in study["scenarios"].values():
        assert baseline.counterfactual(*shocks)["change_pct"].abs().max() > 0.01


@pytest.mark.parametrize("model", MODELS)
def test_check_finds_an_unknown_region_in_a_shock(model, tmp_path, capsys):
    main(["init", str(tmp_path), "--model", model])
    with (tmp_path / "study.yaml").open("a") as study:
        study.write("  wrong: [{shock: trade_cost, origin: Atlantis, factor: 2}]\n")
    assert main(["check", str(tmp_path / "study.yaml")]) == 1
    assert "unknown region 'Atlantis'" in capsys.readouterr().err


def test_init_overwrites_nothing(tmp_path, capsys):
    (tmp_path / "study.yaml").write_text("mine")
    assert main(["init", str(tmp_path)]) == 1
    assert "exists already" in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_list_names_every_study_and_model(capsys):
    assert main(["list"]) == 0
    assert {*bundled(), *MODELS} <= set(capsys.readouterr().out.split())


@pytest.mark.parametrize(
    ("folder", "name"), [("2025", "2025"), ("_é {x}: y", "é_x_y"), ("_", "my_study")]
)
def test_a_starter_is_named_after_its_folder(folder, name, tmp_path):
    assert main(["init", str(tmp_path / folder), "--own-model"]) == 0
    assert load_study(tmp_path / folder / "study.yaml").name == name
