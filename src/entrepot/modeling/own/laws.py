"""What `entrepot check` tests of a user's model: laws that any equilibrium model obeys."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from entrepot._arrays import Array
from entrepot.errors import ModelError
from entrepot.modeling.own.declaration import Model
from entrepot.modeling.own.economy import Economy
from entrepot.modeling.own.runner import Runner
from entrepot.modeling.own.solving import Steps
from entrepot.modeling.shocks import Shock
from entrepot.modeling.unknowns import cell_name
from entrepot.solvers.settings import SolverSettings

_SAME = 1e-6
_UNIT = 1.5


def check_laws(model: Model, economy: Economy, parameters: Any) -> Iterator[str]:
    """Yield each law once it is shown to hold, and raise at the first that does not."""
    runner, solver = Runner(model), SolverSettings()
    if misfit := runner.misfit(runner.setup(economy, parameters)):
        raise ModelError(misfit)
    baseline = runner.baseline(economy, parameters, solver)
    state = baseline.solution.state
    if free := Steps(
        runner.conditions(baseline.setup, ()), state, "in the baseline"
    ).undetermined():
        raise ModelError(free)

    def compare(old: Mapping[str, Array], new: Mapping[str, Array], problem: str) -> None:
        for name, outcome in model._outcomes.items():
            # A cell that is zero but for rounding is measured against the others.
            floor = 1e-3 * np.abs(np.nan_to_num(old[name], posinf=0)).max() + 1e-3
            with np.errstate(invalid="ignore"):
                gap = np.abs(new[name] - old[name]) / np.maximum(np.abs(old[name]), floor)
            if (gap := np.nan_to_num(gap)).max() > _SAME:
                cell = cell_name(economy.labels(outcome.axes), int(gap.argmax()))
                raise ModelError(problem.format(f"the outcome '{name}'{cell}", gap.max()))

    aside = state + 0.02 * np.random.default_rng(0).standard_normal(state.size)
    compare(
        baseline.solution.equilibrium,
        runner.solve(baseline, (), solver, aside).equilibrium,
        "solved again from other starting values, a null shock moves {} by {:.1e}. The equilibrium "
        "is not unique, or the equations do not depend on their arguments alone.",
    )
    yield "a null shock changes nothing"
    if not model._replaced:
        yield "without a numeraire, neither it nor Walras' law is tested"
        return

    shocks = list(_trial_shocks(model, economy))
    solved = runner.solve(baseline, shocks, solver).equilibrium  # every solve tests Walras' law
    yield "Walras' law holds"
    compare(
        {n: solved[n] * (_UNIT if o.nominal else 1) for n, o in model._outcomes.items()},
        runner.solve(baseline, shocks, solver, unit=_UNIT).equilibrium,
        "real results depend on the numeraire: at another level of it, {} is off by {:.1e}. Either "
        "an amount of money, such as a deficit, is held fixed while prices move, or the outcome's "
        "`nominal` is declared wrongly.",
    )
    yield "real results do not depend on the numeraire"


def _trial_shocks(model: Model, economy: Economy) -> Iterator[Shock]:
    """A small change in every shock, and one more in the first code of each of its axes."""
    for name, shock in model._shocks.items():
        for keys in ({}, *({axis: economy.codes[axis][:1]} for axis in shock.axes)):
            if shock.measure == "rate":  # a fiftieth of the way to 100%
                yield Shock(name, "value", 1.0, keys, strength=0.02)
            else:
                yield Shock(name, "factor", 1.02, keys)
