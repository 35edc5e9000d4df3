"""The wild cluster bootstrap of a t statistic, with the null imposed.

It is that of Cameron, Gelbach and Miller (2008) for OLS, and Davidson and MacKinnon's (2010)
restricted efficient one for IV. Every drawn variable is a mix of the data's columns, some of them
times a cluster's sign. So a draw needs only sums by cluster (Roodman and others 2019).

All sign patterns are used if there are no more of them than draws. A tie counts against rejecting.
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import product

import numpy as np

from entrepot.errors import EstimationError
from entrepot.estimators._algebra import group_sums, net_of
from entrepot.estimators._effects import absorb, is_nested
from entrepot.estimators._inference import LEVEL, set_rows
from entrepot.estimators._sample import Sample
from entrepot.estimators.result import Estimate

_WEIGHTS = {
    "rademacher": np.array([-1.0, 1.0]),
    "webb": np.sqrt([1.5, 1, 0.5, 0.5, 1, 1.5]) * np.repeat([-1, 1], 3),
}
_MOST_CELLS, _BATCH_CELLS = 100_000_000, 4_000_000
_MOST_TERMS = 30  # beyond this, the dummies of C(x) count as controls


def add_wild_bootstrap(
    result: Estimate,
    sample: Sample,
    y: np.ndarray,
    x: np.ndarray,
    endogenous: np.ndarray,
    z: np.ndarray,
) -> Estimate:
    """Add the inference `wild_bootstrap`, from columns net of the effects and weighted."""
    spec, count = sample.spec, int(sample.clusters[0].max()) + 1
    kind, wanted = spec.bootstrap_weights or "rademacher", spec.bootstrap or 0
    cells = count * max(count, wanted) * (z.shape[1] + 1) * (z.shape[1] + endogenous.shape[1] + 2)
    if cells > _MOST_CELLS:
        raise EstimationError(
            f"{wanted:,} draws of {count:,} clusters are too many for the wild bootstrap. Ask for "
            "fewer; with hundreds of clusters the usual errors need no bootstrap."
        )
    if len(_WEIGHTS[kind]) ** count <= wanted:
        signs = np.array(list(product(_WEIGHTS[kind], repeat=count)))
        how = f"all {len(signs):,} patterns of {kind.title()} weights"
    else:
        signs = np.random.default_rng(spec.seed or 0).choice(_WEIGHTS[kind], (wanted, count))
        how = f"{wanted:,} draws of {kind.title()} weights with seed {spec.seed or 0}"
    rows, terms = [], list(result.coefficients.index)
    for j, (term, main) in enumerate(zip(terms, result._rows, strict=False)):
        dummy = term.startswith("C(") and ":" not in term and len(terms) > _MOST_TERMS
        if (term == "Intercept" and len(terms) > 1) or dummy or not main.std_error > 0:
            continue
        if j < x.shape[1]:  # an exogenous term instruments itself
            own, controls = x[:, [j]], np.delete(x, j, axis=1)
            test = _Test(
                sample, signs, y, np.hstack([own, endogenous]), np.hstack([own, z]), controls
            )
        else:
            test = _Test(sample, signs, y, np.roll(endogenous, x.shape[1] - j, axis=1), z, x)
        low, high = (_end(test.p_value, main.estimate, side * main.std_error) for side in (-1, 1))
        rows += set_rows(main, "wild_bootstrap", ((low, high),), test.p_value(0.0))
    warnings = result.warnings
    if kind == "rademacher" and count < 10:
        warnings += (
            f"With {count} clusters the wild bootstrap's p-values move in steps of "
            f"{2 / 2**count:.2g}. `bootstrap_weights: webb` gives finer ones.",
        )
    note = f"The wild cluster bootstrap imposes the null, and uses {how}."
    return replace(
        result, notes=(*result.notes, note), warnings=warnings, _rows=(*result._rows, *rows)
    )


class _Test:
    """The bootstrap test of any value of the first regressor's coefficient."""

    def __init__(
        self,
        sample: Sample,
        signs: np.ndarray,
        y: np.ndarray,
        regressors: np.ndarray,
        instruments: np.ndarray,
        controls: np.ndarray,
    ) -> None:
        self._p = p = regressors.shape[1]
        columns = net_of(np.column_stack([y, regressors, instruments]), controls)
        columns[:, 1 + p :] = np.linalg.qr(columns[:, 1 + p :])[0]
        sizes = np.linalg.norm(columns, axis=0)
        columns, self._unit = columns / sizes, sizes[0] / sizes[1]
        self._triangle = np.asarray(np.linalg.qr(columns, mode="r"))
        links = _links(sample, columns[:, 1 + p :], columns, controls)
        # [draw, cluster, instrument, column]. The first draw is the data.
        self._sums = np.tensordot(np.vstack([np.ones(len(links)), signs]), links, axes=1)

    def p_value(self, value: float) -> float:
        """The share of draws whose t statistic is at least as far from zero as the data's."""
        p, sums, triangle = self._p, self._sums, self._triangle
        # Variables are written as mixes of the columns: the outcome, regressors and instruments.
        outcome, regressors, z = np.hsplit(np.eye(len(triangle.T)), [1, 1 + p])
        reduced = sums[0].sum(axis=0)
        error = outcome[:, 0] - value / self._unit * regressors[:, 0]
        others = regressors[:, 1:]
        error = error - others @ np.linalg.lstsq(reduced @ others, reduced @ error)[0]
        first = np.column_stack([z, error / np.linalg.norm(triangle @ error)])
        fitted = z @ np.linalg.lstsq(triangle @ first, triangle @ regressors)[0][:-1]

        flat, shape = sums.reshape(-1, len(error)), sums.shape[:-1]
        with_error = (flat @ error).reshape(shape)
        with_x = sums[0] @ fitted + (flat @ (regressors - fitted)).reshape(*shape, p)
        slopes = with_x.sum(axis=1)  # [draw, instrument, regressor]
        load = np.linalg.pinv(slopes) if p > 1 else slopes.mT / (slopes.mT @ slopes)
        gaps = np.einsum("bpq,bq->bp", load, with_error.sum(axis=1))
        left = with_error - np.einsum("bgqp,bp->bgq", with_x, gaps)
        scores = np.einsum("bq,bgq->bg", load[:, 0], left)
        with np.errstate(divide="ignore", invalid="ignore"):
            t = np.abs(gaps[:, 0]) / np.linalg.norm(scores, axis=1)
        return float(np.mean(~(t[1:] < t[0] * (1 - 1e-9))))


def _links(sample: Sample, z: np.ndarray, columns: np.ndarray, controls: np.ndarray) -> np.ndarray:
    """[signed cluster, cluster, instrument, column]: what one cluster's part of a column adds to
    each cluster's sum of instrument × column, once the controls and effects are taken out again."""
    codes, root = sample.clusters[0], np.sqrt(sample.weights)[:, None]
    count, each = codes.max() + 1, np.arange(codes.max() + 1)

    def by_cluster(first: np.ndarray, second: np.ndarray) -> np.ndarray:
        return np.stack([group_sums(second * own[:, None], codes) for own in first.T], axis=1)

    links = np.zeros((count, count, z.shape[1], columns.shape[1]))
    if all(is_nested(effect.codes, codes) for effect in sample.effects):
        links[each, each] = by_cluster(z, columns)
    else:
        for batch in np.array_split(each, min(count * len(z) // _BATCH_CELLS + 1, count)):
            for q, own in enumerate(z.T):
                parts = (codes[:, None] == batch) * own[:, None] / root
                parts = root * absorb(parts, sample.effects, sample.weights)
                links[:, batch, q] = by_cluster(parts, columns)
    basis = np.linalg.qr(controls)[0]
    return links - np.einsum("hqk,gmk->ghqm", by_cluster(z, basis), by_cluster(columns, basis))


def _end(p_value: Callable[[float], float], estimate: float, step: float) -> float:
    """The nearest value on one side of the estimate at which the test begins to reject."""

    def accepted(distance: float) -> bool:
        return p_value(estimate + distance * step) > 1 - LEVEL + 1e-12

    inside, outside = 0.0, 2.0
    while accepted(outside):
        inside, outside = outside, 1.5 * outside
        if inside > 1e4:
            return float(np.sign(step) * np.inf)
    for _ in range(20):
        middle = (inside + outside) / 2
        inside, outside = (middle, outside) if accepted(middle) else (inside, middle)
    return estimate + inside * step
