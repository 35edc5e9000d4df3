"""What a reader should know of a baseline: its fit, its corners, and whether it is unique."""

import numpy as np

from entrepot._arrays import Array
from entrepot.modeling.outcomes import outcome_table
from entrepot.modeling.protocol import Baseline, Review, Solution, Stability
from entrepot.modeling.regions import listed
from entrepot.models.multinational.economy.base_year import Setup
from entrepot.models.multinational.economy.three_way import misfit
from entrepot.models.multinational.economy.uniqueness import uniqueness
from entrepot.models.multinational.equations import Equilibrium
from entrepot.models.multinational.solve.conditions import (
    EquilibriumSystem,
    describe,
    reference_state,
)
from entrepot.models.multinational.solve.outcomes import blocks


def observed(setup: Setup) -> Equilibrium:
    """The data, as the equilibrium with deficits that they are."""
    return describe(EquilibriumSystem(setup, setup.reference), reference_state(setup))


def review(baseline: Baseline[Setup, Equilibrium]) -> Review:
    setup, solved, p = baseline.setup, baseline.solution.equilibrium, baseline.setup.parameters
    data, economy = observed(setup), setup.economy
    notes: list[str] = []
    warnings: list[str] = []
    if economy is not None:
        trade, production = misfit(economy, data.flows)
        warnings += economy.warnings
        notes += [
            *economy.notes,
            f"The three-way flows match every cell of trade within {trade:.0e} and of production "
            f"within {production:.0e}, zeros included.",
        ]
    held = f"the income of {p.numeraire}" if p.numeraire else "world income"
    notes.append(f"Nominal values hold {held} fixed.")

    conditions = [uniqueness(state.flows, p) for state in (solved, data)]
    if failed := [found for found in conditions if not found.holds]:
        warnings.append(
            f"{failed[0]} There may be other equilibria, so results follow the observed one by "
            "continuation (Wang, section 2.5.2)."
        )
    else:
        notes.append(str(conditions[0]))
    if baseline.solution.diagnostics.method == "relaxation":
        warnings.append(
            "The observed equilibrium ceases to exist as the deficits are removed, so the baseline "
            "lies past a jump. `deficits: world_share` keeps the data as the baseline."
        )
    for activity, before, after in (
        ("innovating", data.firms, solved.firms),
        ("producing", data.employment, solved.employment),
    ):
        if (stopped := (before > 0) & (after == 0)).any():
            warnings.append(
                f"Without its deficit, {listed(setup.regions, stopped)} stops {activity}."
            )
        if (never := before == 0).any():
            warnings.append(
                f"{listed(setup.regions, never)} is not {activity} in the data, which do not show "
                "what would make it start. It never does in a scenario."
            )
    moved = outcome_table(blocks(setup, data, data), blocks(setup, solved, data))
    return Review(moved, tuple(warnings), tuple(notes))


def stability(baseline: Baseline[Setup, Equilibrium], solution: Solution) -> Stability:
    """Whether incomes that follow current accounts, and workers who follow returns, come back."""
    system, x = EquilibriumSystem(baseline.setup, solution.equilibrium.fundamentals), solution.state

    def slope(unit: Array) -> Array:
        return (system(x + 1e-6 * unit)[0] - system(x - 1e-6 * unit)[0]) / 2e-6

    # With two unknowns a country, the whole derivative is cheaper than a search for one root.
    with np.errstate(all="ignore"):
        jacobian = np.column_stack([slope(unit) for unit in np.eye(x.size)])
    if not np.isfinite(jacobian).all():
        return Stability(None)
    rates, directions = np.linalg.eig(jacobian)
    if rates.real.max() < 1e-7:
        return Stability(True)
    place = system.name(int(np.abs(directions[:, rates.real.argmax()]).argmax()))
    return Stability(
        False, f"It grows most in {place}. Lower scale_elasticity, or use `labor_market: roy`."
    )
