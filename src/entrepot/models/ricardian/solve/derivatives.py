"""How a country's welfare moves with every tariff, by the implicit function theorem.

With the conditions F(x, τ) = 0, dU/dτ = ∂U/∂τ + m·∂F/∂τ, where the multipliers m solve
(∂F/∂x)ᵀm = −∂U/∂x. So one linear solve gives the derivatives on all links at once.
"""

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres

from entrepot._arrays import Array, Mask, ratio, shares
from entrepot.errors import SolverError
from entrepot.input_output.solve.unknowns import Layout, Nominal
from entrepot.models.ricardian.economy.base_year import Setup
from entrepot.models.ricardian.equations import Equilibrium
from entrepot.models.ricardian.solve.welfare import counts_deficit, real_welfare


def tariff_margins(
    setup: Setup, base: Equilibrium, state: Equilibrium, country: Mask
) -> tuple[Array, Array]:
    """A gain and a loss, whose difference is dU/dlog(1 + tariff): [sector, origin, destination].

    U is `real_welfare` summed over the regions in `country`. Both are proportional to the flow, so
    their ratio tells which way to move even a tariff that leaves almost no trade.
    """
    adjoint = _Adjoint(setup, base, state, country)
    size = adjoint.layout.size
    given = adjoint.gaps(np.zeros(size), 1.0)
    operator = LinearOperator((size, size), lambda m: -adjoint.gaps(m.ravel(), 0.0), dtype=float)
    solved, _ = gmres(operator, given, rtol=1e-12, restart=min(size, 400), maxiter=5)
    if not (error := np.abs(adjoint.gaps(solved, 1.0)).max()) <= 1e-8 * np.abs(given).max():
        raise SolverError(f"the derivatives of welfare are not determined (error {error:.1e}).")
    value = adjoint.layout.split(solved)
    sale, income, _ = adjoint.values(value, 1.0)
    income = income[setup.economy.geography.region_of]
    theta = setup.theta
    earned = state.trade * sale[:, :, None] + adjoint.levy * (income - sale)[:, :, None]
    gain = (1 + theta[..., None]) * (state.trade * income - earned)
    return gain, adjoint.gross * (theta * (income - value.expenditure) - value.price)[:, None]


class _Adjoint:
    """The transposed linear system at one equilibrium.

    Its unknowns are laid out as the model's: the worth to the country of a unit of demand for each
    kind of labour, of a rise in each price per unit spent, and of a unit of demand for each good.
    """

    def __init__(self, setup: Setup, base: Equilibrium, state: Equilibrium, country: Mask) -> None:
        self.setup, self.state = setup, state
        self.geo = geo = setup.economy.geography
        self.layout = Layout(geo, Nominal)
        self.duty = state.trade * state.fundamentals.tariff
        self.gross = state.trade + self.duty
        self.levy = state.fundamentals.export_tax_on(state.trade)
        self.sales, self.revenue = state.sales, state.revenue
        self.per_expenditure = ratio(np.ones(1), self.gross.sum(1))
        self.per_wage = ratio(np.ones(1), state.wage_bill * setup.adjustment.slope)
        self.per_money = country * base.price_index / state.price_index
        self.worth = country * real_welfare(setup, state, base)
        workers = state.workers.reshape(geo.movers.stop, geo.local_markets.stop)
        self.of_group, self.of_market = shares(workers, axis=1), shares(workers, axis=0)
        self.market_bloc = state.structure.bloc[geo.market_region]
        self.market_size = (
            state.wage_bill / np.bincount(self.market_bloc, state.wage_bill)[self.market_bloc]
        )

    def values(self, value: Nominal, direct: float) -> tuple[Array, Array, float]:
        """The worth of a unit of sales [sector, node], of income [region], and of world wages."""
        setup, geo, economy = self.setup, self.geo, self.setup.economy
        sale = economy.labor_share * value.wage[geo.market_of] + economy.input_cost(
            value.expenditure
        )
        spending = (economy.consumption_share * value.expenditure[:, geo.consumer_node]).sum(0)
        if counts_deficit(setup):
            spending += direct * self.per_money
            lent = float(spending @ setup.deficit_share)
            if setup.parameters.deficits == "additive":
                return sale, spending, lent
            return sale, spending + lent, 0.0
        bloc, income = self.state.structure.bloc, self.state.income
        spent = income + self.state.deficit
        mean = (np.bincount(bloc, spending * spent) / np.bincount(bloc, spent))[bloc]
        return sale, mean + (spending - mean) * spent / income + direct * self.per_money, 0.0

    def gaps(self, multipliers: Array, direct: float) -> Array:
        """The Lagrangian's scaled derivatives; `direct` is 0 for their linear part, else 1."""
        geo, economy, theta = self.geo, self.setup.economy, self.setup.theta
        value = self.layout.split(multipliers)
        sale, income, world_wages = self.values(value, direct)
        at_node = income[geo.region_of]
        cost = (self.gross @ (value.price + theta * value.expenditure)[..., None])[..., 0]
        cost -= theta * (
            sale * self.sales + at_node * self.state.export_revenue + self.duty @ at_node
        )

        wage = self.state.wage_bill * (income[geo.market_region] + world_wages - value.wage)
        local = wage[geo.local_markets]
        moves = self.setup.closure.kappa * (local - (self.of_market @ local) @ self.of_group)
        wage[geo.local_markets] += moves
        wage += geo.by_market(economy.labor_share * cost)

        index = direct * self.worth
        index[geo.movers] += moves.reshape(len(geo.sectors), -1).sum(0)
        price = economy.input_demand(cost)
        price[:, geo.consumer_node] -= economy.consumption_share * index
        demand = (sale[:, None] @ self.state.trade)[:, 0] + at_node * self.revenue
        if self.state.fundamentals.export_tax is not None:
            demand += ((at_node - sale)[:, None] @ self.levy)[:, 0]
        # By Walras' law a constant can be added to the worth of all demand. This fixes it.
        constant = np.bincount(self.market_bloc, self.market_size * value.wage)[self.market_bloc]
        return Nominal(
            wage=np.where(self.per_wage > 0, wage * self.per_wage - constant, -value.wage),
            price=price * self.per_expenditure - value.price,
            expenditure=demand * self.per_expenditure - value.expenditure,
        ).flat()
