"""Entrepot from Python: one model's baseline and counterfactuals, or a whole study's results."""

from typing import TYPE_CHECKING

from entrepot._lazy import exports

if TYPE_CHECKING:
    from entrepot.notebook.baseline import Baseline, solve_baseline

__all__ = ["Baseline", "solve_baseline"]
__getattr__ = exports(__name__, dict.fromkeys(__all__, "baseline"))
