"""The example notebook, in a real kernel."""

import re
import sys

import nbformat
import pytest
from jupyter_client import KernelManager
from nbclient import NotebookClient
from support import ROOT

import entrepot


def executed(folder):
    notebook = nbformat.read(ROOT / "examples" / "notebook.ipynb", as_version=4)
    assert not any(cell.get("outputs") for cell in notebook.cells), "stored outputs go stale"
    kernel = KernelManager(kernel_name="python3")
    kernel.kernel_spec.argv[0] = sys.executable  # whatever kernel of that name is installed
    NotebookClient(notebook, kernel, timeout=600).execute(cwd=str(folder), cleanup_kc=True)
    return notebook


def test_the_example_runs_and_shows_its_results(tmp_path):
    outputs = [output for cell in executed(tmp_path).cells for output in cell.get("outputs", ())]
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    printed = "".join(output.get("text", "") for output in outputs)
    assert re.search(r"\r\d+ of \d+ steps, about .* left: regression 'gravity'", printed)
    shown = [output.get("data", {}) for output in outputs]
    pages = "".join(data.get("text/html", "") for data in shown)
    assert "The baseline of ricardian" in pages and "A tariff by North" in pages
    assert any("image/png" in data for data in shown)

    results = entrepot.load(tmp_path / "results")
    theta = results.parameters.set_index("parameter").loc["theta"]
    assert (
        theta["value"] == pytest.approx(5, abs=3 * theta["std_error"]) and theta["std_error"] < 0.3
    )
    marks = [mark["status"] for mark in results.provenance["marks"]]
    assert marks == ["simulated", "simulated", "observed"]  # the last is the shock's rates
