"""Any model from Python, without Snakemake. Shocks are written as in a study file."""

import logging
import tempfile
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import ValidationError

from entrepot._strict import explain, require_known
from entrepot.analysis.attribution import attribute
from entrepot.errors import StudyError
from entrepot.modeling import protocol
from entrepot.modeling.own.declaration import Model
from entrepot.modeling.shock_entries import make_shock
from entrepot.modeling.shock_keys import GroupKeys, ShockEntry
from entrepot.modeling.shocks import Shock
from entrepot.modeling.spec import ModelSpec
from entrepot.models import model_spec
from entrepot.solvers.settings import DEFAULT_SOLVER
from entrepot.tables.read import read_table
from entrepot.tables.schema import Schema

Keys = Mapping[str, Any]


def solve_baseline(model: str | Path | Model, data: str | Path, /, **parameters: Any) -> "Baseline":
    """Read the economy in the folder `data`, and solve its baseline at these parameters.

    `model` is a model's name, the path of a model's file, or an `entrepot.modeling.Model`.
    """
    spec = model._spec("the model") if isinstance(model, Model) else model_spec(str(model))
    checked = spec.parameters(parameters)
    baseline = Baseline(spec, spec.model.baseline(spec.model.load(Path(data)), checked))
    for text in baseline._review.warnings:
        warnings.warn(text, stacklevel=2)
    baseline._check_stability("The baseline", baseline._solved.solution)
    return baseline


class Baseline:
    """A solved economy, made by `solve_baseline`."""

    def __init__(self, spec: ModelSpec, solved: protocol.Baseline) -> None:
        self._spec, self._solved = spec, solved
        self._review = spec.model.review(solved)

    @property
    def moved(self) -> pd.DataFrame:
        """The outcomes in the data and in the baseline."""
        return self._review.moved.rename(columns={"baseline": "data", "counterfactual": "baseline"})

    def counterfactual(
        self, *shocks: Mapping[str, Any], groups: Keys | None = None
    ) -> pd.DataFrame:
        """The outcomes after the shocks. A shock's `table` is a path or a DataFrame.

        `groups` is the study's key of that name. The solver's checks are in the result's `attrs`.
        """
        model = self._spec.model
        solution = model.solve(self._solved, self._shocks(shocks, groups), DEFAULT_SOLVER)
        self._check_stability("This equilibrium", solution)
        table = model.outcomes(self._solved, solution)
        table.attrs = asdict(solution.diagnostics)
        return table

    def attribution(
        self, parts: Mapping[str, Sequence[Keys]], groups: Keys | None = None
    ) -> pd.DataFrame:
        """Each named list of shocks' effect alone, its Shapley value, and the joint effect."""
        shocks = {name: self._shocks(part, groups) for name, part in parts.items()}
        return attribute(self._spec.model, self._solved, shocks).tidy()

    def _check_stability(self, what: str, solution: protocol.Solution) -> None:
        stability = self._spec.model.stability(self._solved, solution)
        if stability.stable is False:
            warnings.warn(f"{what} is unstable. {stability.advice}", stacklevel=3)

    def _shocks(self, shocks: Sequence[Keys], groups: Keys | None) -> list[Shock]:
        try:
            members = GroupKeys.model_validate(dict(groups or {})).members
        except ValidationError as error:
            raise StudyError(f"groups: {explain(error)}") from None
        with tempfile.TemporaryDirectory() as folder:
            scratch = Path(folder, "table.parquet")
            return [replace(self._shock(dict(keys), scratch), groups=members) for keys in shocks]

    def _shock(self, keys: dict[str, Any], scratch: Path) -> Shock:
        path = keys.get("table")
        if isinstance(path, pd.DataFrame):  # through a file, so that it gets the same checks
            path.to_parquet(scratch, index=False)
            path, keys["table"] = scratch, "DataFrame"
        elif path is not None:
            keys["table"] = str(path)
        try:
            entry = ShockEntry.model_validate(keys)
            entry.check(self._spec)
            require_known(entry.sizes, (), "size")
        except ValueError as error:
            problem = explain(error) if isinstance(error, ValidationError) else error
            raise StudyError(f"shock '{keys.get('shock')}': {problem}") from None

        for text in entry.doubts(self._spec, {}):
            logging.getLogger("entrepot").warning(text)

        def read(_: str, schema: Schema) -> pd.DataFrame:
            return read_table(str(path), schema)

        return make_shock(self._spec, entry, read)
