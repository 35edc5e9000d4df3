"""A regression's rows after the fit: fitted values, fixed effects and the library's own result."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import special

from entrepot.errors import EstimationError
from entrepot.estimators import _columns, _effects, _libraries
from entrepot.estimators._functions import shown
from entrepot.estimators._glm import Maximum
from entrepot.estimators._sample import Sample

if TYPE_CHECKING:
    from entrepot.estimators._inference import Sandwich


def _density(index: np.ndarray) -> np.ndarray:
    return np.exp(-(index**2) / 2) / np.sqrt(2 * np.pi)


# The outcome's mean as a function of the index, and its first two derivatives.
LINKS: dict[str, tuple[Any, Any, Any]] = {
    "identity": (np.positive, np.ones_like, np.zeros_like),
    "log": (np.exp, np.exp, np.exp),
    "probit": (special.ndtr, _density, lambda index: -index * _density(index)),
}


@dataclass(frozen=True)
class Fit:
    """What an `Estimate` needs its data for. It is not pickled with one."""

    sample: Sample
    index: np.ndarray  # of each row, with the fixed effects and the offset
    absorbed: np.ndarray  # the fixed effects' part of the index
    link: str = "identity"
    errors: "Sandwich | None" = None
    maximum: Maximum | None = None

    def table(self) -> pd.DataFrame:
        """Each row's observed and fitted outcome, and the difference."""
        sample, fitted = self.sample, LINKS[self.link][0](self.index)
        columns = {"observed": sample.y, "fitted": fitted, "residual": sample.y - fitted}
        return pd.DataFrame(columns, sample.data.index[sample.rows])

    def identifiers(self) -> pd.DataFrame:
        """The columns that tell the rows apart: those of the panel, effects and clusters."""
        sample, calendar = self.sample, self.sample.scope.calendar
        factors = [e.factor for e in sample.effects if e.factor != _effects.CONSTANT]
        named = [c for f in (*factors, *sample.spec.cluster) for c in self._columns(f)]
        return sample.frame([*(calendar.columns if calendar else []), *named])

    def tables(self) -> dict[str, pd.DataFrame]:
        """Each row's fitted value, and each level's fixed effect."""
        rows = self.table()
        named = self.identifiers().drop(columns=[*rows, "row"], errors="ignore")
        rows = pd.concat([named.reset_index(drop=True), rows.reset_index(drop=True)], axis=1)
        rows.insert(0, "row", self.sample.data.index[self.sample.rows].to_flat_index())
        levels = [
            (name, ":".join(map(shown, level if isinstance(level, tuple) else [level])), value)
            for name, values in self.fixed_effects().items()
            for level, value in values.items()
        ]
        effects = pd.DataFrame(levels, columns=["effect", "level", "value"])
        return {"fitted": rows} | ({"fixed_effects": effects} if levels else {})

    def beside_data(self) -> pd.DataFrame:
        """The whole table with the fitted outcome in place of the observed one.

        It gains the columns of `table`, and each row's fixed effects. In a row that was not used,
        the outcome stays and the new columns are blank.
        """
        sample, new = self.sample, self.table()
        for effect, values in zip(sample.effects, self.fixed_effects().values(), strict=True):
            new[f"effect {values.name}"] = values.reindex(self._levels(effect)).to_numpy()[
                effect.codes
            ]
        data = sample.data.reset_index(drop=True)
        new = new.set_axis(sample.rows).reindex(data.index)
        if (outcome := sample.outcome.strip("`")) in data:
            new["observed"] = pd.to_numeric(data[outcome], errors="coerce")
            new[outcome] = new["fitted"].fillna(new["observed"])
        else:  # such as log(trade): `trade` must not pass for fitted
            read = set(sample.scope.inputs(sample.scope.tree(sample.outcome, "the outcome")))
            data = data.drop(columns=read - set(sample.terms.variables()), errors="ignore")
        return data.assign(**new)

    def fixed_effects(self) -> dict[str, pd.Series]:
        """Each effect by level. After the first, each is zero in its first level, or in the first
        of each set of levels that the rows connect."""
        effects, found = self.sample.effects, {}
        values = _effects.recover(self.absorbed, effects) if effects else []
        for effect, own in zip(effects[::-1], values[::-1], strict=True):
            labels = self._levels(effect)
            order = labels.to_frame(index=False).sort_values(list(labels.names)).index.to_numpy()
            if effect is not effects[0] and not effect.variable:
                _, firsts, sets = _effects.components(effects[0].codes, effect.codes)
                shift = own[order[_columns.first_rows(sets[order])]]
                values[0] += shift[firsts]
                own = own - shift[sets]
            name = effect.factor + (f"[{effect.variable}]" if effect.variable else "")
            found[name] = pd.Series(own, labels, name=name).iloc[order]
        return dict(reversed(found.items()))

    def library_result(self) -> Any:
        """The same regression in statsmodels or linearmodels, on columns net of the effects."""
        sample, best = self.sample, self.maximum
        if self.errors is None:
            raise EstimationError(
                f"Neither statsmodels nor linearmodels has this {sample.spec.estimator} estimator."
            )
        if sample.spec.bias_correction:
            raise EstimationError("statsmodels has no such result. Leave `bias_correction` out.")
        labels, effects = sample.data.index[sample.rows], sample.effects
        weights = sample.weights * (1.0 if best is None else best.curvature)

        def net(block: _columns.Block) -> pd.DataFrame:
            return pd.DataFrame(
                _effects.absorb(block.values, effects, weights), labels, block.terms
            )

        if best is None:
            blocks = [sample.blocks[name] for name in ("x", "endogenous", "instruments")]
            columns = [
                net(b) for b in (_columns.Block(sample.y[:, None], (sample.outcome,)), *blocks)
            ]
            absorbed = (
                _effects.parameters(effects, sample.clusters) if sample.spec.corrected else None
            )
            return _libraries.linear_result(columns, sample.weights, sample.clusters, absorbed)
        x, y = net(sample.blocks["x"]), pd.Series(sample.y, labels, name=sample.outcome)
        offset = self.index - x.to_numpy() @ best.coefficients if effects else sample.offset
        model = _libraries.likelihood_model(self.link, y, x, sample.weights, offset)
        return _libraries.likelihood_result(
            model, best.coefficients, sample.clusters, self.errors.correction
        )

    def _columns(self, factor: str) -> list[str]:
        return _columns.factor_columns(factor, self.sample.data, "absorb")

    def _levels(self, effect: _effects.Effect) -> pd.Index:
        if effect.factor == _effects.CONSTANT:
            return pd.Index([""], name=effect.factor)
        columns, rows = self._columns(effect.factor), _columns.first_rows(effect.codes)
        return _columns.keys_of(self.sample.data, columns, self.sample.rows[rows])


def of_likelihood(sample: Sample, link: str, best: Maximum, errors: "Sandwich") -> Fit:
    """The fit at a likelihood's maximum."""
    absorbed = best.predictor - sample.blocks["x"].values @ best.coefficients
    return Fit(sample, best.predictor + sample.offset, absorbed, link, errors, best)
