"""What a reader should know of a baseline: its fit to the data, and whether it is stable."""

from dataclasses import dataclass

import numpy as np

from entrepot._arrays import Array
from entrepot.modeling.outcomes import Block, outcome_table
from entrepot.modeling.protocol import Baseline, Review, Solution, Stability
from entrepot.modeling.stability import stability_of
from entrepot.models.offshore_rd.economy.inversion import research_shares
from entrepot.models.offshore_rd.economy.observed import Economy
from entrepot.models.offshore_rd.equations import Equilibrium
from entrepot.models.offshore_rd.estimate.firms import firm_moments
from entrepot.models.offshore_rd.solve.conditions import EquilibriumSystem
from entrepot.models.offshore_rd.spec.parameters import Parameters

_FAR = 2.0  # a share this many times the observed one, or as many times less
# The moment of US firms that Fan (Table 1.2) set each default to match, its value and its meaning
_TARGETS = {
    "marketing_cost": ("exporter_share", 0.35, "of US firms sell abroad"),
    "rd_fixed_cost": ("affiliate_share", 0.037, "of R&D centres in the US are foreign"),
}


@dataclass(frozen=True)
class Setup:
    economy: Economy
    parameters: Parameters


def share_gaps(baseline: Baseline[Setup, Equilibrium]) -> dict[str, float]:
    """The largest difference from the data in each of the three matrices of shares."""
    economy, solved = baseline.setup.economy, baseline.solution.equilibrium.shares()
    research = research_shares(economy, baseline.setup.parameters)
    data = {"trade": economy.trade, "production": economy.production, "research": research}
    return {name: float(np.abs(solved[name] - data[name]).max()) for name in data}


def review(baseline: Baseline[Setup, Equilibrium]) -> Review:
    economy, solved = baseline.setup.economy, baseline.solution.equilibrium
    regions, f = economy.regions, solved.fundamentals
    abroad = ~np.eye(len(regions), dtype=bool)

    def side(real_income: Array, spending: Array, research: Array) -> list[Block]:
        return [
            Block("real_income", real_income / real_income.sum(), regions),
            Block("income", spending / spending.sum(), regions),
            Block("foreign_rd_share", (research * abroad).sum(0), regions),
        ]

    data = side(economy.real_income, economy.spending, economy.research)
    model = side(solved.real_income, solved.spending, solved.shares()["research"])
    gaps = ", ".join(f"{gap:.0e} ({name})" for name, gap in share_gaps(baseline).items())
    costs = {"trade": f.trade_cost, "production": f.production_cost, "R&D": f.rd_cost}
    cheap = ", ".join(f"{(cost[abroad] < 1).sum()} for {name}" for name, cost in costs.items())
    notes = (
        f"Frictions are calibrated to three matrices of shares. The largest gaps are {gaps}.",
        f"Of the {abroad.sum()} foreign links of each kind, those cheaper than the domestic one "
        f"number {cheap}. Those for trade depend on the price levels that real_income implies, "
        "which have no bearing on any percentage change.",
        "Incomes are compared as shares of the world's. Nominal values hold the sum over countries "
        "of the production wage times all workers fixed.",
    )
    size = model[1].values / data[1].values
    far = [
        f"{regions[i]} ({size[i]:.2f})" for i in np.flatnonzero(abs(np.log(size)) > np.log(_FAR))
    ]
    warnings = _missed_targets(baseline.setup.parameters, solved)
    if far:
        warnings.append(
            "With balanced payments, the observed shares imply nominal incomes far from the "
            "observed ones. As a multiple of the observed share of world spending: "
            f"{', '.join(far)}."
        )
    for name, cost, flows in (
        ("R&D", f.rd_cost, solved.rd_spending),
        ("production", f.production_cost, solved.flows.sum(2)),
    ):
        if (above := cost < 1).any():
            warnings.append(
                f"The shares of {name} are matched only with φ above one on {above.sum()} links, "
                f"up to {1 / cost.min():.1f}: firms are more efficient there than at home, which "
                "Fan (2017) rules out. Those links carry "
                f"{flows[above].sum() / flows[abroad].sum():.0%} of all offshore {name}."
            )
    return Review(outcome_table(data, model), tuple(warnings), notes)


def _missed_targets(p: Parameters, solved: Equilibrium) -> list[str]:
    """A warning for each fixed cost at its default whose moment is off by a factor of two."""
    regions, defaults = solved.fundamentals.regions, Parameters()
    names = _TARGETS if p.offshore_rd else ["marketing_cost"]
    untouched = [name for name in names if getattr(p, name) == getattr(defaults, name)]
    if not untouched or "USA" not in regions or len(regions) == 1:
        return []
    found, warnings = firm_moments(p, solved, regions.index("USA")), []
    for name in untouched:
        moment, target, meaning = _TARGETS[name]
        if not target / _FAR < found[moment] < target * _FAR:
            warnings.append(
                f"At the default {name} of {getattr(p, name):g}, {found[moment]:.1%} {meaning}, "
                f"against the {target:.1%} that Fan (2017) set it to match. Calibrate it on these "
                "data with the method firm_moments."
            )
    return warnings


def stability(baseline: Baseline[Setup, Equilibrium], solution: Solution) -> Stability:
    state = solution.equilibrium
    system = EquilibriumSystem(baseline.setup.parameters, state.fundamentals, state.wage)
    return stability_of(
        system, solution.state[: system.size], system.name, "Raise sigma or lower gamma."
    )
