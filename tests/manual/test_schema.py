"""The JSON Schema agrees with what Entrepot reads, and the reference of keys is current."""

import json

import pytest
import yaml
from jsonschema import Draft7Validator
from support import ROOT

from entrepot.cli import main
from entrepot.errors import StudyError
from entrepot.study import key_pages
from entrepot.study.json_schema import SCHEMA_FILE, schema_text
from entrepot.study.project import load_study
from entrepot.study.yaml_file import read_yaml

SCHEMA = json.loads(SCHEMA_FILE.read_text("utf-8"))
VALIDATOR = Draft7Validator(SCHEMA)
PATTERNS = ["config/studies/*.yaml", "src/**/*.yaml", "examples/*/*.yaml", "tests/cases/*/*.yaml"]
STUDIES = sorted(path for pattern in PATTERNS for path in ROOT.glob(pattern))
BASE = """
name: x
model: ricardian
data: economy
regressions: {fit: {data: a.csv, estimator: ols, formula: y ~ x}}
scenarios: {s: {shock: tariff, value: 0.1}}
"""


def test_the_schema_and_the_reference_are_current():
    advice = "run: python -m entrepot.study.key_pages"
    current = {SCHEMA_FILE.name: schema_text()} | key_pages.pages()
    files = {path.name: path for path in (SCHEMA_FILE, *key_pages.FOLDER.iterdir())}
    assert files.keys() == current.keys(), advice
    assert [name for name in files if files[name].read_text("utf-8") != current[name]] == [], advice
    Draft7Validator.check_schema(SCHEMA)


def test_every_key_shock_recipe_method_and_builder_has_a_description():
    def bare(node, path):
        if isinstance(node, list):
            node = dict(enumerate(node))
        if not isinstance(node, dict):
            return
        if node.get("description") == "":
            yield path
        if node.get("type") and "properties" in node and "if" not in path and path[-1] != "tables":
            for key, own in node["properties"].items():
                if own and not ("description" in own or "$ref" in own or key == "except"):
                    yield (*path, key)
        for key, own in node.items():
            yield from bare(own, (*path, key))

    assert list(bare(json.loads(schema_text()), ("",))) == []


@pytest.mark.parametrize("path", STUDIES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_every_study_in_the_repository_meets_the_schema(path):
    VALIDATOR.validate(read_yaml(path))


def verdicts(text, folder):
    """Whether Entrepot, and the schema, accept the base study with these keys in place."""
    study = read_yaml(folder, BASE.encode()) | read_yaml(folder, text.encode())
    try:
        read = bool(load_study(folder / "study.yaml", yaml.safe_dump(study).encode()))
    except StudyError:
        read = False
    return read, VALIDATOR.is_valid(study)


@pytest.mark.parametrize(
    "text",
    [
        "name: 2025",
        "data: 2025",
        "parameters:",
        "scenarios: {s: }",
        "scenarios: {s: [{shock: tariff, value: 10%, origin: {except: EU}, sector: [1, goods]}]}",
        "scenarios: {s: {shock: trade_cost, factor: .inf, strength: 50 %}}",
        "{sizes: {r: 2.5%}, scenarios: {s: {shock: tariff, value: $r}}}",
        "sizes: {r: {value: 10%, source: A}, e: {regression: fit, term: x, scale: -1}}",
        "grids: {g: {scenario: s, axes: {strength: {start: 0%, stop: 60%, points: 3}}}}",
        "grids: {g: {scenario: s, axes: {kappa: [1]}, outcomes: [{variable: v, region: A}]}}",
        "parameters: {theta.Food: {value: 4, source: A, std_error: 1}, partners: USA}",
        "groups: {regions: {us: USA}}",
        "data: {build: wiod, options: {regions: {A: USA CAN}, sectors: {B: [1, 2]}}}",
        "data: {build: input_output, options: {elasticities: fontagne_2022}}",
        "variants: {v: {parameters: {kappa: 2}, scenarios: s}}",
        "regressions: {r: {data: a, estimator: ols, formula: y ~ x, panel: [id, t], cluster: id}}",
        "regressions: {r: {data: a, estimator: ols, formula: y ~ x, tests: x = 0, absorb: }}",
        "regressions: {r: {data: a, estimator: ols, formula: y ~ x, combinations: [2 * x]}}",
        "regressions: {r: {data: a, estimator: ols, formula: y ~ x, marginal_effects: x}}",
    ],
)
def test_both_accept_a_shorthand(text, tmp_path):
    assert verdicts(text, tmp_path) == (True, True)


@pytest.mark.parametrize(
    "text",
    [
        "scenarios: {s: {shock: tarif, value: 0.1}}",
        "scenarios: {s: {shock: rd_cost, factor: 2}}",
        "scenarios: {s: {shock: tariff, value: ten}}",
        "scenarios: {s: {shock: tariff, value: 0.1, origin: {}}}",
        "parameters: {theta: -1}",
        "parameters: {deficits: kept}",
        "parameters: {theta: {value: 4}}",
        "data: {build: wiot}",
        "data: {build: wiod, options: {year: 2003}}",
        "tables: {t: {recipe: policy_change, flows: a.csv}}",
        "calibrations: {c: {method: likelihood, host: CHN}}",
    ],
)
def test_both_refuse_a_wrong_value(text, tmp_path):
    assert verdicts(text, tmp_path) == (False, False)


def misspellings(node, path=()):
    """Copies of a study with one key misspelt, and the path to that key."""
    entries = node.items() if isinstance(node, dict) else enumerate(node[:1])
    for key, own in entries:
        if isinstance(node, dict):
            yield (*path, key), {f"x{k}" if k == key else k: v for k, v in node.items()}
        if isinstance(own, dict | list):
            for where, changed in misspellings(own, (*path, key)):
                yield where, node | {key: changed} if isinstance(node, dict) else [changed]


def test_the_schema_refuses_every_misspelt_key_and_no_name_that_the_user_chooses():
    study = yaml.safe_load("""
    name: NAME
    model: ricardian
    data: {build: wiod, options: {year: 2005, regions: {NAME: [USA]}}, tables: {own_tariffs: a}}
    tables: {NAME: {recipe: hs_tariffs, rates: a, products: b, destination: USA}}
    regressions: {NAME: {data: a, estimator: ols, formula: y ~ x, panel: {time: t, step: 1}}}
    calibrations:
      NAME: {method: tariff_elasticities, sectors: [a], leave_out: [ROW]}
      OTHER: {parameters: {NAME: {bounds: [1, 2], start: 1}}, targets: [], plot_points: 0}
    parameters: {theta: {regression: NAME, term: x, scale: -1}, kappa: 1}
    scenarios: {NAME: [{shock: tariff, origin: {except: A}, value: 1%, strength: 1}]}
    variants: {NAME: {parameters: {kappa: 2}, bands: false}}
    grids: {NAME: {scenario: NAME, outcomes: [{variable: a, region: A}]}}
    assumptions:
      NAME:
        options: {year: 2007}
        parameters: {kappa: 3}
        tables: {NAME: {rates: c}}
        regressions: {NAME: {where: a}}
        calibrations: {NAME: {estimator: ppml}}
        scenarios: {NAME: {shock: tariff, value: 2%, sector: goods}}
    exhibits: {regions: [A], scenarios: [NAME]}
    """)
    assert VALIDATOR.is_valid(study)
    for path, misspelt in misspellings(study):
        assert VALIDATOR.is_valid(misspelt) == path[-1].isupper(), path


def test_the_command_prints_the_schema_with_a_model_of_ones_own(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["init", ".", "--own-model"]) == 0
    capsys.readouterr()
    assert main(["schema"]) == 0
    assert json.loads(capsys.readouterr().out) == SCHEMA
    assert main(["schema", "--model", "my_model.py"]) == 0
    own = Draft7Validator(json.loads(capsys.readouterr().out))
    study = read_yaml(tmp_path / "study.yaml")
    assert own.is_valid(study)
    assert not own.is_valid(study | {"parameters": {"thetta": 4}})
    assert VALIDATOR.is_valid(study | {"parameters": {"thetta": 4}})
