"""Entrepot: from regressions to trade counterfactuals in one reproducible graph.

Public, and kept working in later releases: the names in `__all__` here, in `entrepot.errors`,
`entrepot.estimators` and `entrepot.modeling`. Every other module is private and may change.
"""

from typing import TYPE_CHECKING

from entrepot._files import WORKFLOW as _WORKFLOW
from entrepot._lazy import exports

if TYPE_CHECKING:
    from entrepot.models.multinational.simulate.pareto import draw_productivity
    from entrepot.notebook.baseline import Baseline, solve_baseline
    from entrepot.tables.read import read_table

__all__ = [
    "SNAKEFILE",
    "Baseline",
    "__version__",
    "draw_productivity",
    "read_table",
    "solve_baseline",
]
__version__ = "0.1.0"

# For `module entrepot: snakefile: ...` in a workflow of your own.
SNAKEFILE = str(_WORKFLOW / "Snakefile")

__getattr__ = exports(
    __name__,
    {
        "Baseline": "notebook.baseline",
        "draw_productivity": "models.multinational.simulate.pareto",
        "solve_baseline": "notebook.baseline",
        "read_table": "tables.read",
    },
)
