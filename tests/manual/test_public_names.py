"""Every name that the manual offers, or that an earlier release's did, can be imported."""

import re
from importlib import import_module
from pkgutil import resolve_name

import pytest
from support import ROOT

RELEASED = [
    "entrepot.SNAKEFILE",
    "entrepot.draw_productivity",
    "entrepot.errors.EntrepotError",
    "entrepot.estimators.ppml",
    "entrepot.read_table",
    "entrepot.reporting.regression_figures.regression_figures",
    "entrepot.reporting.regressions.regression_table",
    "entrepot.solve_baseline",
    *(f"entrepot.sources.world.{name}" for name in ("ROW", "bilateral_trade", "bilateral_ties")),
]
PAGES = [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]
OFFERED = {
    name for page in PAGES for name in re.findall(r"`(entrepot(?:\.\w+)+)", page.read_text("utf-8"))
}


@pytest.mark.parametrize("name", sorted({*RELEASED, *OFFERED}))
def test_a_documented_name_exists(name):
    assert resolve_name(name) is not None


@pytest.mark.parametrize("package", ["", ".errors", ".estimators", ".modeling"])
def test_every_public_name_exists(package):
    module = import_module(f"entrepot{package}")
    assert [name for name in module.__all__ if not hasattr(module, name)] == []
