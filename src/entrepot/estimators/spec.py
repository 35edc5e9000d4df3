"""What a regression is asked to do. Imports nothing heavy: the Snakefile reads it."""

from itertools import zip_longest
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PrivateAttr, model_validator

from entrepot.errors import EstimationError
from entrepot.estimators._syntax import outcomes, split, unpack

__all__ = ["Specification"]


def _listed(value: Any) -> Any:
    return (value,) if isinstance(value, str) else () if value is None else value


def _named(value: Any) -> Any:
    """Entries without names are their own names."""
    return value if isinstance(value, dict) else {text: text for text in _listed(value)}


Names = Annotated[tuple[str, ...], BeforeValidator(_listed)]

# The module whose `fit` runs each estimator, and the optional keys that it takes.
_EFFECTS = {"absorb", "singletons"}
_INDEX = {*_EFFECTS, "vcov", "lags", "conley", "marginal_effects"}
_LINEAR = {*_INDEX, "small_sample", "shift_share", "bootstrap", "bootstrap_weights", "seed"}
_ESTIMATORS = {
    "ols": ("_linear", _LINEAR),
    "iv": ("_linear", {*_LINEAR, "anderson_rubin"}),
    "probit": ("_probit", _INDEX),
    "ppml": ("_ppml", {*_INDEX, "offset", "bias_correction"}),
    "heckman": ("_heckman", {"selection", "method", "bootstrap", "seed"}),
    "robinson": ("_robinson", {*_EFFECTS, "selection", "smooth", "bandwidth"}),
}
_INSTEAD = {
    "absorb": ". Put C(column) in the formulas",
    "offset": ". In a linear regression, subtract it from the outcome: y - o ~ x",
}
_OPTIONAL = sorted(set().union(*(keys for _, keys in _ESTIMATORS.values())))


class Panel(BaseModel):
    """The columns that name a row's unit and its period."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    unit: Names = ()
    time: str
    step: int | None = Field(default=None, ge=1)

    @model_validator(mode="before")
    @classmethod
    def _as_a_list(cls, given: Any) -> Any:
        """`[id, year]`, in the order of Stata's xtset."""
        listed = isinstance(given, list | tuple) and given
        return {"unit": given[:-1], "time": given[-1]} if listed else given


class Conley(BaseModel):
    """Where each row is, in degrees, and within how many kilometres errors are correlated."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    latitude: str
    longitude: str
    cutoff: float = Field(gt=0, allow_inf_nan=False)
    kernel: Literal["uniform", "bartlett"] = "uniform"

    @property
    def coordinates(self) -> tuple[str, str]:
        return self.latitude, self.longitude


class ShiftShare(BaseModel):
    """The shares and shocks behind one variable of a regression. See docs/estimators.md."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    shares: str
    keys: Names = ()
    shock_keys: Names = Field(min_length=1)
    share: str = "share"
    term: str | tuple[str, ...] | None = None
    shocks: str | None = None
    shock: str | tuple[str, ...] | None = None
    leave_out: Names = ()
    shock_weights: str | None = None
    shock_cluster: str | None = None
    shock_controls: str | None = None
    shock_where: str | None = None
    shock_label: str | None = None

    @model_validator(mode="after")
    def _keys_have_what_they_need(self) -> Self:
        needs = {"shock": "shocks", "leave_out": "shock", "shock_weights": "leave_out"}
        for key, needed in needs.items():
            if getattr(self, key) and not getattr(self, needed):
                raise ValueError(f"'{key}' needs '{needed}'")
        if self.shock and len(_listed(self.shock)) != max(len(_listed(self.term)), 1):
            raise ValueError("'shock' needs one column for each variable in 'term'")
        return self

    def by_variable(self) -> list[Self]:
        """The keys of each shift-share variable, with a single `term` and `shock`."""
        pairs = list(zip_longest(_listed(self.term), _listed(self.shock))) or [(None, None)]
        return [self.model_copy(update={"term": term, "shock": shock}) for term, shock in pairs]


class Specification(BaseModel):
    """One regression, with the keys that it has in a study file. See docs/estimators.md."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    estimator: Literal["ols", "iv", "probit", "ppml", "heckman", "robinson"]
    formula: str
    where: str | None = None
    absorb: Names = ()
    cluster: Names = Field(default=(), max_length=2)
    weights: str | None = None
    singletons: Literal["drop", "keep"] | None = None
    small_sample: bool | None = None
    anderson_rubin: bool | None = None
    shift_share: ShiftShare | None = None
    selection: str | None = None
    method: Literal["two_step", "ml"] | None = None
    bootstrap: int | None = Field(default=None, ge=20)
    seed: int | None = Field(default=None, ge=0)
    smooth: str | None = None
    bandwidth: float | None = Field(default=None, gt=0, allow_inf_nan=False)
    panel: Panel | None = None
    offset: str | None = None
    bias_correction: bool | None = None
    vcov: Literal["robust", "cluster", "newey_west", "driscoll_kraay", "conley"] | None = None
    lags: int | None = Field(default=None, ge=0)
    conley: Conley | None = None
    bootstrap_weights: Literal["rademacher", "webb"] | None = None
    combinations: Annotated[dict[str, str] | None, BeforeValidator(_named)] = None
    tests: Annotated[dict[str, Names] | None, BeforeValidator(_named)] = None
    marginal_effects: bool | Names | None = None
    _quick: bool = PrivateAttr(default=False)

    def __hash__(self) -> int:
        return hash(self.model_dump_json())

    @model_validator(mode="before")
    @classmethod
    def _keys_in_the_formula(cls, given: Any) -> Any:
        """Move fixest's fixed effects and offset to their keys."""
        if not isinstance(given, dict) or not isinstance(given.get("formula"), str):
            return given
        try:
            formula, effects, offset = unpack(given["formula"])
        except EstimationError as error:
            raise ValueError(str(error)) from None
        given = given | {"formula": formula}
        if effects:
            given["absorb"] = tuple(dict.fromkeys([*effects, *_listed(given.get("absorb"))]))
        if offset and given.get("offset"):
            raise ValueError("there is an offset in the formula and in 'offset'. Give one")
        return given | ({"offset": offset} if offset else {})

    @model_validator(mode="after")
    def _keys_suit_the_estimator(self) -> Self:
        for key in _OPTIONAL:
            if getattr(self, key) not in (None, ()) and key not in _ESTIMATORS[self.estimator][1]:
                users = ", ".join(name for name, (_, ks) in _ESTIMATORS.items() if key in ks)
                hint = _INSTEAD.get(key, "")
                raise ValueError(f"'{key}' is for {users}, not for {self.estimator}{hint}")
        try:
            instrumented = bool(split(self.formula).endogenous)
            selection = split(self.selection) if self.selection is not None else None
        except EstimationError as error:
            raise ValueError(str(error)) from None
        name, shift_share = self.estimator, self.shift_share
        faults = {
            "an iv formula needs a part [endogenous ~ instrument]": (
                name == "iv" and not instrumented
            ),
            f"{name} takes no instruments; use the estimator iv": name != "iv" and instrumented,
            "'selection' takes no instruments": selection and selection.endogenous,
            "heckman needs 'selection', a formula for which rows are observed": (
                name == "heckman" and not selection
            ),
            "robinson needs one of 'smooth' and 'selection', and not both": (
                name == "robinson" and bool(selection) == bool(self.smooth)
            ),
            "'seed' is for 'bootstrap'": self.seed is not None and not self.bootstrap,
            "'bootstrap_weights' is for 'bootstrap'": self.bootstrap_weights and not self.bootstrap,
            "the wild bootstrap needs 'cluster'": (
                self.bootstrap and name != "heckman" and not self.cluster
            ),
            "vcov: cluster needs 'cluster', the column": self.vcov == "cluster"
            and not self.cluster,
            f"'cluster' gives clustered errors, so it cannot go with {self.vcov or 'conley'}": (
                self.cluster and (self.conley or self.vcov not in (None, "cluster"))
            ),
            "'lags' is for vcov: newey_west or driscoll_kraay": (
                self.lags is not None and not self.by_time
            ),
            "vcov: conley needs conley: {latitude: COLUMN, longitude: COLUMN, cutoff: KM}": (
                self.vcov == "conley" and not self.conley
            ),
            "'conley' is for vcov: conley": self.conley and self.vcov not in (None, "conley"),
            "vcov: newey_west needs panel: {unit: COLUMN, time: COLUMN}, or the time alone for "
            "a single series": self.vcov == "newey_west" and not self.panel,
            "a bootstrap resamples one kind of cluster": self.bootstrap and len(self.cluster) > 1,
            "'cluster' names the same column twice": len(set(self.cluster)) < len(self.cluster),
            "shift_share with ols needs 'term', the regressor made of shares and shocks": (
                name == "ols" and shift_share and not shift_share.term
            ),
        }
        for message, found in faults.items():
            if found:
                raise ValueError(message)
        return self

    @property
    def by_time(self) -> bool:
        """Whether the errors allow for correlation between nearby periods."""
        return self.vcov in ("newey_west", "driscoll_kraay")

    @property
    def by_kernel(self) -> bool:
        """Whether the errors allow for correlation between nearby periods or places."""
        return self.by_time or self.conley is not None

    @property
    def corrected(self) -> bool:
        """Whether the errors of `ols` or `iv` have the small-sample correction."""
        default = self.estimator == "ols" and not self.by_kernel
        return default if self.small_sample is None else self.small_sample

    @property
    def quick(self) -> bool:
        """Whether this is a refit in a loop, which needs only coefficients and errors."""
        return self._quick

    def quickly(self) -> Self:
        """The same specification, as a refit in a loop."""
        copy = self.model_copy()
        copy._quick = True
        return copy

    def by_outcome(self) -> dict[str, Self]:
        """For `c(y1, y2) ~ x`, a specification for each outcome. Empty with a single outcome."""
        formulas = outcomes(self.formula)
        return {name: self.model_copy(update={"formula": own}) for name, own in formulas.items()}

    def tables(self) -> dict[str, str]:
        """The further tables that the regression reads, by role."""
        named = {role: getattr(self.shift_share, role, None) for role in ("shares", "shocks")}
        return {role: table for role, table in named.items() if table}

    def modules(self) -> tuple[str, ...]:
        """The modules imported by name to run the regression. The first one's `fit` runs it."""
        module = "_shift_share" if self.shift_share else _ESTIMATORS[self.estimator][0]
        return (f"entrepot.estimators.{module}",)
