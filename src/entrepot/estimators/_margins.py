"""Average marginal effects of a formula's variables, through every term that holds them."""

import ast
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from entrepot.errors import EstimationError, suggest
from entrepot.estimators._comparisons import kind
from entrepot.estimators._expressions import CATEGORICAL, called
from entrepot.estimators._fit import LINKS, Fit
from entrepot.estimators._functions import shown
from entrepot.estimators._glm import regress
from entrepot.estimators._inference import Variance, wald_rows
from entrepot.estimators.result import Estimate, Row

_MOST_LEVELS = 20  # of a variable that was not asked for by name
_STEP = 1e-5


class _Undefined(Exception):
    """Why a variable has no marginal effect."""


def marginal_effects(
    result: Estimate, fit: Fit, asked: Sequence[str]
) -> tuple[list[Row], list[str]]:
    """Rows for the variables asked for, or else for all, and a note for each that has none."""
    if fit.errors is None:
        raise EstimationError(f"There are no marginal effects for {result.estimator}.")
    if "uncorrected" in (row.inference for row in result._rows):
        raise EstimationError("Marginal effects cannot be combined with `bias_correction`.")
    margins, rows, notes = _Margins(result, fit), [], []
    known = fit.sample.terms.variables()
    for name in asked or known:
        if name not in known:
            raise EstimationError(f"The formula has no variable '{name}'. {suggest(name, known)}")
        try:
            rows += list(margins.of(name, np.inf if asked else _MOST_LEVELS))
        except _Undefined as cause:
            if cause.args or asked:
                notes.append(
                    f"{name} has no marginal effect: {str(cause) or 'it is an instrument'}."
                )
        if asked and notes:
            raise EstimationError(notes[0])
    return rows, notes


class _Margins:
    def __init__(self, result: Estimate, fit: Fit) -> None:
        self.result, self.fit, self.sample = result, fit, fit.sample
        self.beta = result.coefficients.to_numpy()
        self.shares = self.sample.weights / self.sample.weights.sum()
        self.positions = np.searchsorted(self.sample.scope.rows, self.sample.rows)
        blocks = self.sample.terms.blocks(self.sample.scope)[:2]
        self.names = pd.Index([term for block in blocks for term in block.terms])
        self.observed = np.hstack([block.values for block in blocks])[self.positions]
        self.kept = self.names.get_indexer(result.coefficients.index)

    def of(self, name: str, most_levels: float) -> Iterator[Row]:
        column = self.sample.scope.column(name)
        if name in self.fit.identifiers() and any(
            name in e.factor or name == e.variable for e in self.sample.effects
        ):
            raise _Undefined("the fixed effects hold it")
        mean, slope, bend = LINKS[self.fit.link]
        index, discrete = self.fit.index, self._is_discrete(name, column)
        if not discrete and (moved := self._derivative(name, column)).any():
            change = moved @ self.beta
            direct = (self.shares * slope(index)) @ moved
            yield self._row(name, slope(index) * change, bend(index) * change, direct)
            return
        levels = pd.factorize(column.iloc[self.positions], sort=True)[1].tolist()
        moves = [self._moved(name, level) for level in levels[:2]]
        if len(levels) > most_levels:
            if not discrete and not self._moved(name, levels[-1]).any():
                raise _Undefined
            raise _Undefined(f"it has {len(levels):,} levels. Ask for it by name")
        start, found = index + moves[0] @ self.beta, False
        for level in levels[1:]:
            move = self._moved(name, level)
            found |= bool((move != moves[0]).any())
            end = index + move @ self.beta
            direct = (self.shares * slope(end)) @ move - (self.shares * slope(start)) @ moves[0]
            label = f"{name}[{shown(level)} - {shown(levels[0])}]"
            yield self._row(label, mean(end) - mean(start), slope(end) - slope(start), direct)
        if not found:
            raise _Undefined

    def _is_discrete(self, name: str, column: pd.Series) -> bool:
        trees = [node for atom in self.sample.terms.atoms for node in ast.walk(atom.tree)]
        factors = [
            n.args[0] for n in trees if isinstance(n, ast.Call) and called(n) in (*CATEGORICAL, "i")
        ]
        coded = any(name in self.sample.scope.inputs(factor) for factor in factors)
        text = kind(column) != "numbers" and name not in self.names
        return coded or text or column.dtype.kind == "b" or column.dtype == "category"

    def _moved(self, name: str, values: object) -> np.ndarray:
        """The change in the terms [row, term] when a variable takes other values."""
        blocks = self.sample.terms.blocks(self.sample.scope.but(name, values))[:2]
        change = np.hstack([block.values for block in blocks])[self.positions] - self.observed
        if not np.isfinite(change).all():
            raise _Undefined("a term is undefined close to some of its values")
        if change[:, self.names.isin(self.result.collinear)].any():
            raise _Undefined("one of its terms is left out as collinear")
        return change[:, self.kept]

    def _derivative(self, name: str, column: pd.Series) -> np.ndarray:
        values = pd.to_numeric(column).to_numpy(dtype=float)
        step = _STEP * np.where(values != 0, np.abs(values), np.abs(values).mean() or 1.0)
        wide, narrow = (
            self._moved(name, values + h) - self._moved(name, values - h) for h in (step, step / 2)
        )
        # A term that jumps, as a condition does, changes as much over half the step.
        jumps = np.abs(wide - narrow) < 0.1 * np.abs(wide)
        return np.where(jumps, 0.0, wide / (2 * step[self.positions, None]))

    def _row(
        self, label: str, effects: np.ndarray, by_index: np.ndarray, direct: np.ndarray
    ) -> Row:
        """By the delta method, given the derivatives in each row's index and in the coefficients.

        The index carries the error of the fixed effects as well as that of the coefficients.
        """
        result, sample, best = self.result, self.sample, self.fit.maximum
        if best is None:
            matrix = np.atleast_2d(direct @ result.covariance.to_numpy() @ direct)
            variance = Variance(matrix, result.inference, result.freedom)
        else:
            assert self.fit.errors
            target, x = by_index / best.curvature, sample.blocks["x"].values
            left = regress(target, x, sample.effects, sample.weights * best.curvature).residuals
            influence = self.shares * best.score * (target - left) + best.influence @ direct
            variance = self.fit.errors(influence[:, None])
        value = np.array([self.shares @ effects])
        return wald_rows("marginal_effect", result.outcome, [label], value, variance, result.n)[0]
