"""A country from outside the data joins the world economy (section 5.2)."""

import time
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from entrepot._arrays import Array
from entrepot.errors import StudyError
from entrepot.modeling.protocol import Baseline, Solution
from entrepot.models.multinational.economy.base_year import Fundamentals, Setup
from entrepot.models.multinational.economy.costs import average_costs, calibrate_costs
from entrepot.models.multinational.equations import Equilibrium
from entrepot.models.multinational.solve.conditions import EquilibriumSystem, Split, reference_state
from entrepot.models.multinational.solve.paths import checked, move
from entrepot.models.multinational.spec.exhibit_keys import Newcomer
from entrepot.solvers.equilibrium import find_equilibrium, from_guess
from entrepot.solvers.settings import SolverSettings


@dataclass(frozen=True)
class Integration:
    apart: Baseline[Setup, Equilibrium]  # the world, and the newcomer in autarky
    joined: Solution[Equilibrium]
    costs: dict[str, float]


def integrate(
    baseline: Baseline[Setup, Equilibrium],
    entry: Newcomer,
    labor: pd.Series,
    solver: SolverSettings,
) -> Integration:
    """Its two technologies are those at which it has the target wage and innovation share.

    They take the place of its two unknowns in the model's system, so one solve finds both them and
    the equilibrium. `labor` is by region, the newcomer included.
    """
    began, p = time.perf_counter(), baseline.setup.parameters
    if p.deficits != "removed":
        raise StudyError("the integration of a new country needs `deficits: removed`.")
    if not entry.innovation_share < 1 - p.marketing_share:
        raise StudyError(f"newcomer.innovation_share must be under {1 - p.marketing_share:.3g}.")
    setup, costs = _extended(baseline.setup, entry, labor)
    new, peer = len(setup.regions) - 1, setup.regions.index(entry.reference)
    system, slots = EquilibriumSystem(setup, setup.reference), [new, 2 * new + 1]
    share = np.array(entry.innovation_share)
    target = Split(p).unknown(share, 1 - p.marketing_share - share)

    def read(x: Array) -> tuple[Array, Fundamentals]:
        state, plants, ideas = x.copy(), setup.reference.plants.copy(), setup.reference.ideas.copy()
        state[slots] = x[peer], target
        plants[:, new] *= np.exp(p.location_elasticity * x[new])
        ideas[new] *= np.exp(x[-1])
        return state, replace(setup.reference, plants=plants, ideas=ideas)

    def inverted(x: Array) -> tuple[Array, float]:
        state, given = read(x)
        step, error = system.evaluate(state, given.ideas, given.plants)
        step[slots] = step[peer] - step[new], -step[-1]  # what earns too much must be made worse
        return step, error

    def name(position: int) -> str:
        return f"the technology of {entry.region}" if position in slots else system.name(position)

    guess = np.insert(baseline.solution.state, [new, 2 * new], 0.0)
    found = find_equilibrium(from_guess(inverted, guess, name), solver)
    state, opened = read(found.x)
    joined = checked(EquilibriumSystem(setup, opened), found._replace(x=state), began)

    inside = np.arange(new + 1) < new
    kept = inside[:, None] == inside
    closed = replace(opened, plants=opened.plants * kept, routes=opened.routes * kept)
    guess[slots] = reference_state(setup)[slots]
    return Integration(Baseline(setup, move(setup, (closed, closed), guess, solver)), joined, costs)


def _extended(setup: Setup, entry: Newcomer, labor: pd.Series) -> tuple[Setup, dict[str, float]]:
    """The setup with the newcomer last, at its target wage and with the world's average costs."""
    p, regions = setup.parameters, list(setup.regions)
    if entry.region in regions:
        raise StudyError(
            f"newcomer.region: {entry.region} is in the economy already. Close its links in a "
            "scenario instead."
        )
    if entry.reference not in regions:
        raise StudyError(f"newcomer.reference: the economy has no region '{entry.reference}'.")
    sizes, peer = labor[regions].to_numpy(), regions.index(entry.reference)
    levels, costs = calibrate_costs(setup, sizes), {}

    def bordered(kind: str, known: Array) -> Array:
        outward, inward = (float(np.nanmean(mean)) for mean in average_costs(known, sizes))
        costs.update({f"inward {kind}": inward, f"outward {kind}": outward})
        wider = np.pad(known, (0, 1), constant_values=1.0)
        wider[:-1, -1], wider[-1, :-1] = inward, outward
        return wider**-p.location_elasticity

    # The search starts from a copy of the reference country, scaled to the newcomer's income.
    size = entry.relative_wage * labor[entry.region] / labor[entry.reference]
    homes = np.append(levels.homes, levels.homes[peer] + np.log(size) / (1 - p.rho))
    hosts = np.append(levels.hosts, levels.hosts[peer] + np.log(size))
    plants = bordered("production", levels.production) * np.exp(homes[:, None] + hosts)
    ones, income = np.ones_like(homes), size * setup.income[peer]
    extended = Setup(
        regions=(*regions, entry.region),
        parameters=p,
        income=np.append(setup.income, income),
        innovation_pay=np.append(setup.innovation_pay, p.profit_share * income),
        production_pay=np.append(setup.production_pay, p.production_share * income),
        reference=Fundamentals(plants, bordered("trade", levels.trade), ones, ones, 0 * ones),
    )
    return extended, costs
