"""What `entrepot check` and a solve say of an author's mistakes."""

import pytest

import entrepot
from entrepot.cli import main
from entrepot.errors import SolverError

MARKET = "Equal(sales.sum(1), income)"
NUMERAIRE = '        "numeraire": Equal(income.sum(), income_0.sum()),\n'
SECOND = 'model.unknown("rent", "region", condition="%s")\nmodel.numeraire('

MISTAKES = {
    "shape": (
        [(MARKET, "Equal(sales, income)")],
        "left side of condition 'goods_market' has the shape (4, 4), but its axes (region)",
    ),
    "column": ([(MARKET, "Equal(sales.sum(1), income[:, None])")], "has the shape (4, 1)"),
    "nan": (
        [(MARKET, "Equal(sales.sum(1) * np.sqrt([1, 1, -1, 1]), income)")],
        "the left side of condition 'goods_market' is NaN at (East).",
    ),
    "nan outcome": (
        [("spending / price_index", "np.log(deficit)")],
        "the outcome 'welfare' is NaN at (South)",
    ),
    "zero side": ([(MARKET, "Equal(sales.sum(1) - income, 0)")], "has 0 for a side"),
    "missing": (
        [("model.numeraire(", SECOND % "land")],
        "too few conditions: the equations must return 'land' as Equal(left, right), to determine",
    ),
    "shared": ([("model.numeraire(", SECOND % "goods_market")], "'rent' needs one of its own"),
    "repeated": (
        [("model.numeraire(", SECOND % "again"), (NUMERAIRE, f'{NUMERAIRE}"again": {MARKET},')],
        "so they do not determine 'rent' at (",
    ),
    "no numeraire": ([(NUMERAIRE, ""), ("model.numeraire(", "dict(")], "Declare a numeraire."),
    "extra": ([("model.numeraire(", "dict(")], "too many conditions: for 'numeraire'"),
    "argument": ([("(wage, tariff,", "(wage, tarif,")], "'tarif', which is not declared"),
    "axis": ([('"productivity", "region"', '"productivity", "regoin"')], "Did you mean 'region'"),
    "outcome": ([('"welfare": spending', '"wellfare": spending')], "Did you mean 'wellfare'"),
    "exception": ([("price**-theta", "price[:3] ** -theta")], "my_model.py, line 33: ValueError"),
    "mutation": ([("    income = wage *", "    income_0 *= 2\n    income = wage *")], "read-only"),
    "syntax": ([("def base_year(trade):", "def base_year(trade)")], "my_model.py, line 25:"),
    "import": ([("import numpy as np", "import nunpy as np")], "line 3: ModuleNotFoundError"),
    "null shock": (
        [("trade.sum(0) - income,", "0 * income,")],
        "a null shock moves the economy away from the data, where condition 'goods_market' at (",
    ),
    "walras": (
        [("(income + deficit) / (share / (1 + tariff)).sum(0)", "income + deficit")],
        "Walras' law fails: every other condition holds, but condition 'goods_market' at (North)",
    ),
    "deficits in money": (
        [("deficit_0 * income.sum() / income_0.sum()", "deficit_0")],
        "real results depend on the numeraire",
    ),
    "nominal": (
        [('"imports", "region", nominal=True', '"imports", "region"')],
        "at another level of it, the outcome 'imports' at (",
    ),
    "absent cell": (
        [("model.parameter(", 'model.table("land", "region")\nmodel.parameter(')],
        "has no table 'land'",
    ),
}


def test_the_starter_is_short_and_passes_each_test(starter, capsys):
    folder = starter()
    assert main(["check", str(folder / "study.yaml")]) == 0
    said = capsys.readouterr().out
    assert all(law in said for law in ("null shock", "Walras' law holds", "on the numeraire"))
    assert len((folder / "my_model.py").read_text("utf-8").splitlines()) <= 60


@pytest.mark.parametrize("mistake", MISTAKES)
def test_check_names_a_mistake(mistake, starter, capsys):
    edits, message = MISTAKES[mistake]
    assert main(["check", str(starter(*edits) / "study.yaml")]) == 1
    assert message in capsys.readouterr().err


def test_a_run_without_check_is_warned_of_a_free_unknown(starter):
    folder = starter(*MISTAKES["no numeraire"][0])
    with pytest.warns(UserWarning, match="do not determine 'wage'"):
        entrepot.solve_baseline(folder / "my_model.py", folder / "economy")


def test_a_failed_solve_names_the_condition_furthest_off(starter):
    """No rent makes 1 + rent equal to a productivity below one."""
    land = f'{NUMERAIRE}"land": Equal(1 + rent, 2 * productivity),'
    folder = starter(
        ("model.numeraire(", SECOND % "land"), (NUMERAIRE, land), ("(wage, t", "(rent, wage, t")
    )
    world = entrepot.solve_baseline(folder / "my_model.py", folder / "economy")
    with pytest.raises(SolverError, match=r"condition 'land' at \(West\) was furthest off"):
        world.counterfactual({"shock": "productivity", "region": "West", "factor": 0.3})
