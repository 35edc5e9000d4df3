"""Regressions side by side, as a table. Public: the names in `__all__`."""

from entrepot.modeling.exhibits.regressions import regression_table

__all__ = ["regression_table"]
