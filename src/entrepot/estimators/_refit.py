"""One regression many times, with other values in some of its columns."""

import re
from collections.abc import Mapping
from copy import copy
from dataclasses import replace

import numpy as np
import pandas as pd

from entrepot.estimators import _linear
from entrepot.estimators._prepare import prepare
from entrepot.estimators._sample import Sample
from entrepot.estimators.result import Estimate
from entrepot.estimators.run import estimate, with_derived
from entrepot.estimators.spec import Specification

Columns = Mapping[str, np.ndarray]


class Refit:
    """Gives what `estimate(..., quick=True)` would.

    Reading the formula and choosing the rows take most of a small regression's time. They are done
    once if it is linear, the columns stand in it as they are, and their blanks do not move.
    """

    def __init__(
        self, spec: Specification, data: pd.DataFrame, tables: Mapping[str, pd.DataFrame]
    ) -> None:
        self._spec, self._data, self._tables = spec, data, tables
        self._first: tuple[Columns, Sample | None] | None = None

    def __call__(self, columns: Columns) -> Estimate:
        self._first = first, sample = self._first or (columns, self._reusable(columns))
        if sample is None or not _same_blanks(first, columns):
            return estimate(self._spec, self._data.assign(**columns), self._tables, quick=True)
        sample = _with_values(sample, columns)
        return with_derived(_linear.solve(sample, _linear.within(sample)), self._spec)

    def _reusable(self, columns: Columns) -> Sample | None:
        spec = self._spec
        if spec.modules()[0] != _linear.__name__ or spec.marginal_effects:
            return None
        sample = prepare(spec.quickly(), self._data.assign(**columns))
        terms = [sample.outcome, *(t for block in sample.blocks.values() for t in block.terms)]
        keys = str(spec.model_dump(exclude={"formula", "combinations", "tests"}))
        for name in columns:
            word = re.compile(rf"(?<!\w){re.escape(name)}(?!\w)")
            within = (text for text in (keys, *terms) if text != name)
            if any(map(word.search, within)) or len(word.findall(spec.formula)) != (name in terms):
                return None
        return sample


def _same_blanks(first: Columns, columns: Columns) -> bool:
    return first.keys() == columns.keys() and all(
        np.array_equal(np.isfinite(first[name]), np.isfinite(values))
        and np.array_equal(np.isnan(first[name]), np.isnan(values))
        for name, values in columns.items()
    )


def _with_values(prepared: Sample, columns: Columns) -> Sample:
    """A copy, since an estimator drops rows and terms from its sample."""
    parts = ("dropped", "collinear", "warnings", "notes")
    sample = replace(prepared, blocks={}, **{part: copy(getattr(prepared, part)) for part in parts})
    if sample.outcome in columns:
        sample.y = columns[sample.outcome][sample.rows]
    for role, block in prepared.blocks.items():
        sample.blocks[role] = block = block._replace(values=block.values.copy())
        for name in columns.keys() & set(block.terms):
            block.values[:, block.terms.index(name)] = columns[name][sample.rows]
    return sample
