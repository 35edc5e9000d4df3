"""Partial and conditional effects in one-sector gravity (Yotov and others 2016)."""

import numpy as np

from entrepot._arrays import Array, shares
from entrepot.errors import SolverError, StudyError
from entrepot.models.ricardian.economy.base_year import Setup
from entrepot.models.ricardian.equations import Equilibrium, GravityEffects
from entrepot.solvers.equilibrium import find_equilibrium, from_guess
from entrepot.solvers.settings import SolverSettings


def require_gravity(setup: Setup) -> None:
    geo = setup.economy.geography
    if len(geo.sectors) > 1 or geo.provinces:
        raise StudyError(
            "parameter gravity_effects: partial and conditional effects are defined for an economy "
            "with one sector and no migration."
        )


def gravity_effects(
    setup: Setup, base: Equilibrium, new: Equilibrium, solver: SolverSettings
) -> GravityEffects:
    """Trade under the new costs at the baseline's resistances, then at its output and expenditure.

    Arrays are [origin, destination]. With tariffs, output keeps its shares of the world's total,
    which falls by any new revenue. The numeraire's inward resistance stays at one.
    """
    if new.structure.bloc.any():
        raise SolverError(
            "regions that are cut off from each other have no common scale for their resistances. "
            "Set the parameter `gravity_effects: false`."
        )
    geo, theta = setup.economy.geography, setup.theta.item()
    gross = 1 + new.fundamentals.tariff[0]
    before = base.trade[0] * (1 + base.fundamentals.tariff[0])
    spent = before * new.fundamentals.delivery_cost(setup.economy)[0] ** -theta
    partial, output, expenditure = spent / gross, base.trade[0].sum(1), before.sum(0)
    received = partial - new.fundamentals.export_tax_on(partial[None])[0]
    slope = 1e-6 + (shares(partial, axis=1) * (1 - shares(spent, axis=0))).sum(1)

    def system(x: Array) -> tuple[Array, float]:
        """The unknown is the log of the outward resistance to the power θ."""
        seller = np.exp(x)
        sales = seller * (received @ (expenditure / (seller @ spent)))
        gap = np.log(output / sales * (sales.sum() / output.sum()))
        return gap / slope - x.mean(), float(np.abs(gap).max())

    problem = from_guess(system, np.zeros(geo.nodes), lambda i: f"the output of {geo.regions[i]}")
    try:
        x = find_equilibrium(problem, solver).x
    except SolverError as error:
        raise SolverError(
            f"no conditional equilibrium was found: the new costs may not let every region keep "
            f"its output and expenditure. Set the parameter `gravity_effects: false`. ({error})"
        ) from None
    seller = np.exp(x)
    access = seller @ spent / expenditure
    inward = -np.log(access) / theta
    level = np.average(inward, weights=expenditure * setup.in_numeraire)
    conditional = seller[:, None] * partial / access
    return GravityEffects(partial, conditional, np.exp(inward - level), np.exp(x / theta + level))
