"""The manual's commands and examples run as they are printed, and its links lead somewhere."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest
from support import ROOT, entrepot, read

from entrepot.study.project import load_study

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
ENV = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}


def blocks(page, language):
    text = (ROOT / "docs" / page).read_text("utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


def tool(name):
    if not (path := shutil.which(name)):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {name}")
    return path


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Where the tutorial has been followed."""
    folder = tmp_path_factory.mktemp("tutorial") / "my work"
    folder.mkdir()
    subprocess.run(
        ["bash", "-ec", "\n".join(blocks("tutorial.md", "sh"))], cwd=folder, env=ENV, check=True
    )
    return folder


def test_the_tutorial_ends_with_bands(folder):
    table = read(folder / "results" / "estimated" / "counterfactuals.csv")
    migrants = table.query("variable == 'migrants'")
    assert (migrants["ci_low"] < migrants["change_pct"]).all()
    assert (migrants["change_pct"] < migrants["ci_high"]).all()


@pytest.mark.parametrize(("page", "place"), [("tutorial.md", "."), ("studies.md", "tariffs")])
def test_the_notebook_examples_print_a_table(folder, page, place):
    (program,) = blocks(page, "python")
    done = subprocess.run([sys.executable, "-c", program], cwd=folder / place, capture_output=True)
    assert b"real_income" in done.stdout, done.stderr


def test_the_rules_work_as_a_module_of_another_workflow(folder):
    own = '\nrule copy:\n    input: "results/tariffs/parameters.csv"\n    output: "mine.csv"\n'
    own += '    shell: "cp {input} {output}"\n'
    (folder / "tariffs" / "Snakefile").write_text(blocks("studies.md", "snakemake")[0] + own)
    subprocess.run(["snakemake", "-c1", "mine.csv"], cwd=folder / "tariffs", env=ENV, check=True)
    assert "rho" in list(read(folder / "tariffs" / "mine.csv")["parameter"])


def test_the_reference_examples_are_valid_studies(tmp_path):
    whole, shocks, *parts = blocks("studies.md", "yaml")
    start = (
        whole.partition("grids:")[0].replace("open_doors", "migration").replace("moves", "firms")
    )
    for text in (
        whole,
        start.partition("scenarios:")[0] + shocks,
        *(start + part for part in (*parts, *blocks("grids.md", "yaml"))),
    ):
        (tmp_path / "study.yaml").write_text(text, "utf-8")
        assert load_study(tmp_path / "study.yaml").name == "example"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_has_its_target(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_pages_show_in_a_browser_without_a_network(folder, tmp_path):
    """A script added to a copy of each page reports what the browser made of it."""
    probe = (
        "<script>onload = () => document.title = ['images', [...document.images].filter("
        "i => i.naturalWidth).length, 'of', document.images.length, 'fetched', performance"
        ".getEntriesByType('resource').length, 'wide', document.body.scrollWidth > innerWidth]"
        ".join(' ')</script>"
    )
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
    flags += ["--disable-background-networking", "--disable-component-update"]
    flags += ["--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={tmp_path / 'profile'}"]
    flags += ["--no-sandbox"] if os.geteuid() == 0 else []
    seen = {}
    for name in ("index.html", "estimated/report.html"):
        page = tmp_path / "page.html"
        page.write_text((folder / "results" / name).read_text("utf-8") + probe, "utf-8")
        command = [tool("chromium"), *flags, "--dump-dom", page.as_uri()]
        seen[name] = subprocess.run(command, capture_output=True, text=True, timeout=120).stdout
    assert "<title>images 3 of 3 fetched 0 wide false" in seen["estimated/report.html"]
    links = re.findall(r'href="(.*?)"', seen["index.html"])
    assert links == ["estimated/report.html", "tariffs/report.html"]


def test_the_latex_tables_compile(folder, tmp_path):
    tables = sorted((folder / "results" / "estimated" / "tables").glob("*.tex"))
    body = "\n\\clearpage\n".join(path.read_text("utf-8") for path in tables)
    document = r"\documentclass{article}\usepackage{booktabs}\begin{document}%s\end{document}"
    (tmp_path / "all.tex").write_text(document % body, "utf-8")
    done = subprocess.run(
        [tool("pdflatex"), "-halt-on-error", "all.tex"], cwd=tmp_path, capture_output=True
    )
    assert f"({len(tables)} pages".encode() in done.stdout


def test_the_workbook_has_every_printed_table(folder):
    tables = folder / "results" / "estimated" / "tables"
    book = openpyxl.load_workbook(tables / "all_tables.xlsx")
    assert len(book.sheetnames) == 1 + len(list(tables.glob("*.tex")))
    sheet = book[next(name for name in book.sheetnames if name.endswith("headline"))]
    assert sheet["D3"].value == pytest.approx(read(tables / "headline.csv")["Change, %"][0])


def test_check_names_each_problem_and_solves_nothing(folder, tmp_path):
    shutil.copytree(folder / "tariffs", tmp_path, dirs_exist_ok=True)
    study = tmp_path / "estimated.yaml"
    text = study.read_text("utf-8").replace("~ wage_change", "~ wage_chnage")
    study.write_text(text.replace("factor: 0.5", "factor: 0.5, region: P001"), "utf-8")
    before = sorted(tmp_path.rglob("*"))
    said = entrepot("check", study, cwd=tmp_path, ok=False).stderr
    assert "Did you mean 'wage_change'" in said
    assert "unknown region 'P001'" in said
    assert sorted(tmp_path.rglob("*")) == before
