"""One table gives the same content in HTML, LaTeX and CSV."""

import shutil
import string
import subprocess
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from entrepot.modeling.exhibits.table import Table
from entrepot.reporting.latex import escape
from entrepot.reporting.render import to_html, to_latex, write

FRAME = pd.DataFrame(
    {
        ("", "term"): ["<b>R&D</b>", "[θ]", "=1+1"],
        ("OLS", "estimate"): [-1.23456, -1e-9, np.nan],
        ("OLS", "n"): [10, 20, 30],
        ("IV", "interval"): ["[0.1, 0.2]", "(−∞, 1] ∪ [2, ∞)", ""],
    }
)
TABLE = Table("main_results", "Tariffs <5%", FRAME, ("a_b & <i>",), digits=2, rules=(2,))


def test_html_holds_the_text_and_marks_numbers_and_rules():
    figure = ElementTree.fromstring(to_html(TABLE))
    assert (figure.findtext("figcaption"), figure.findtext("p")) == ("Tariffs <5%", "a_b & <i>")
    groups = [(th.text, th.get("colspan")) for th in figure.find(".//thead/tr")]
    assert groups == [(None, "1"), ("OLS", "2"), ("IV", "1")]
    rows = figure.findall(".//tbody/tr")
    assert [td.text for td in rows[0]] == ["<b>R&D</b>", "−1.23", "10", "[0.1, 0.2]"]
    assert [td.get("class") for td in rows[0]] == [None, "number", "number", "number"]
    assert [row[1].text for row in rows[1:]] == ["0.00", None]
    assert [row.get("class") for row in rows] == [None, None, "rule"]


@pytest.mark.parametrize(
    ("rows", "folded", "tag"),
    [(30, None, "figure"), (31, None, "details"), (31, False, "figure"), (2, True, "details")],
)
def test_a_long_table_is_folded_unless_it_says_otherwise(rows, folded, tag):
    table = Table("t", "<T>", pd.DataFrame({"x": range(rows)}), folded=folded)
    element = ElementTree.fromstring(to_html(table))
    assert (element.tag, len(element.findall(".//td"))) == (tag, rows)


def test_latex_has_groups_rules_and_escapes():
    source = to_latex(TABLE)
    assert r"\begin{tabular}{lrrr}" in source
    assert r"\cmidrule(lr){2-3} \cmidrule(lr){4-4}" in source
    assert r"R\&D\textless{}/b\textgreater{} & ${-}$1.23 & 10" in source
    assert "\\midrule\n=1+1 &  & 30" in source
    assert source.isascii()


@pytest.mark.parametrize(
    ("text", "source"),
    [
        ("\\input{x}", r"\textbackslash{}input\{x\}"),
        ("R²", r"R\textsuperscript{2}"),
        ("σ ≥ 1", r"${\sigma}$ ${\geq}$ 1"),
        ("θ\u0302", r"$\hat{\theta}$"),
        ("Côte", r"C\^{o}te"),
        ("a--b\n\nc", "a-{}-b c"),
        ("京", r"\entrepotchar{4EAC}{京}"),
    ],
)
def test_escape(text, source):
    assert escape(text) == source


def test_the_csv_keeps_every_digit(tmp_path):
    write(TABLE, tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == {"main_results.csv", "main_results.tex"}
    lines = (tmp_path / "main_results.csv").read_text(encoding="utf-8").splitlines()
    assert lines[:2] == [",OLS,OLS,IV", "term,estimate,n,interval"]
    assert lines[2].startswith("<b>R&D</b>,-1.23456,10")
    assert lines[4] == "'=1+1,,30,"


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_pdflatex_compiles_any_text(tmp_path):
    blocks = [(0xA0, 0x180), (0x370, 0x3D0), (0x2010, 0x20B0), (0x2190, 0x2270)]
    signs = " ".join(chr(code) for block in blocks for code in range(*block))
    frame = pd.DataFrame({"广东": ["*", "[x]", string.punctuation], "x": [np.inf, -np.inf, 1]})
    write(Table("signs", string.punctuation + "θ² 京", frame, (signs,)), tmp_path)
    write(TABLE, tmp_path)
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs}\begin{document}"
        r"\input{signs}\input{main_results}\listoftables\end{document}"
    )
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, check=False)
    assert run.returncode == 0, run.stdout.decode(errors="replace")[-1000:]
