"""What a reader should know of a baseline: its fit to the targets, and whether it is stable."""

import numpy as np
import pandas as pd

from entrepot._arrays import Array, Mask, ratio, relative_error, shares
from entrepot.modeling.outcomes import Block, outcome_table
from entrepot.modeling.protocol import Baseline, Diagnostics, Review, Solution, Stability
from entrepot.modeling.regions import listed
from entrepot.modeling.stability import stability_of
from entrepot.models.headquarters.economy.base_year import Setup
from entrepot.models.headquarters.economy.host_market import target_odds
from entrepot.models.headquarters.equations import Equilibrium, report
from entrepot.models.headquarters.solve.conditions import EquilibriumSystem

_DEFICITS = {
    "world_share": "Deficits stay as shares of world absorption, so trade is as observed.",
    "removed": "The calibration keeps the observed deficits, and the baseline then removes them.",
    "in_shares": "The calibration matches shares and balances every current account.",
}


def calibrated(setup: Setup) -> Equilibrium:
    """The equilibrium that meets the targets, before any deficit is removed."""
    solved, residual, walras = report(setup, setup.fundamentals, setup.levels)
    Diagnostics(residual, walras, 0, 0.0, "inversion")  # refuses what is not an equilibrium
    return solved


def out_of_reach(setup: Setup) -> Mask:
    """The pairs [host, home] whose count of affiliates no fixed cost meets."""
    return np.isfinite(setup.affiliate_share) & (setup.fundamentals.affiliate_cost == 0)


def target_gaps(setup: Setup) -> pd.DataFrame:
    """For each target of Table 1.9, its cells and the largest relative error among them."""
    solved = calibrated(setup)
    economy, counted = setup.economy, np.isfinite(setup.affiliate_share)
    affiliate_share = solved.affiliates / solved.affiliates.diagonal()
    assumed = (economy.production > 0) & ~counted & ~np.eye(len(counted), dtype=bool)
    in_host = np.einsum("nni->ni", solved.sales / setup.fundamentals.fixed_marketing_cost)
    size = ratio(in_host, solved.affiliates)
    size = (size / size.diagonal()[:, None])[assumed]
    matched = np.isfinite(target_odds(economy, setup.parameters))
    exported = solved.export_share if economy.export_share is None else economy.export_share
    sides = {
        "trade_shares": (shares(economy.trade, 0), shares(solved.sales.sum(2), 0)),
        "production_shares": (shares(economy.production, 1), shares(solved.sales.sum(0), 1)),
        "affiliate_shares": (setup.affiliate_share[counted], affiliate_share[counted]),
        "affiliate_sizes": (np.full_like(size, setup.parameters.affiliate_size), size),
        "export_shares": (exported[matched], solved.export_share[matched]),
        "real_wages": (economy.real_wage, solved.wage / solved.price_index),
    }
    rows = {
        name: (np.count_nonzero(data), relative_error(data, model).max(initial=0.0))
        for name, (data, model) in sides.items()
    }
    return pd.DataFrame.from_dict(rows, orient="index", columns=["cells", "largest_gap"])


def review(baseline: Baseline[Setup, Equilibrium]) -> Review:
    setup, solved = baseline.setup, baseline.solution.equilibrium
    economy, regions = setup.economy, setup.economy.regions

    def totals(trade: Array) -> list[Block]:
        foreign = trade - np.diag(trade.diagonal())
        sums = {"exports": foreign.sum(0), "imports": foreign.sum(1), "output": trade.sum(0)}
        return [Block(name, values, regions) for name, values in sums.items()]

    gaps = target_gaps(setup)
    notes = [
        _DEFICITS[setup.parameters.deficits],
        f"The largest relative gap from any target is {gaps['largest_gap'].max():.1e}.",
        f"Nominal values hold the absorption of {regions[setup.numeraire]} fixed.",
    ]
    counted = int(gaps.loc["affiliate_shares", "cells"])
    if assumed := int(gaps.loc["affiliate_sizes", "cells"]):
        size = setup.parameters.affiliate_size
        notes.append(
            f"In {assumed} pairs affiliates are not counted, so `affiliate_size` stands in: "
            + (f"it is {size:g}." if size > 1 else "they have no fixed cost.")
        )
    costs = setup.fundamentals.trade_cost, setup.fundamentals.production_cost
    trade, production = ((cost < 1 - 1e-9).sum() for cost in costs)
    if trade or production:
        notes.append(
            f"{trade} trade costs and {production} production costs are below one. They are "
            "residuals, which take up whatever the estimated costs and real wages do not explain."
        )
    warnings = []
    if (missed := out_of_reach(setup)).any():
        host, home = np.argwhere(missed)[0]
        warnings.append(
            f"{missed.sum()} of the {counted} counts of affiliates, such as that from "
            f"{regions[home]} in {regions[host]}, are out of reach: no fixed cost was found that "
            "meets them along with the others, as when they are too high for the pair's output. "
            "Those costs are zero and those counts are missed, by up to "
            f"{gaps.loc['affiliate_shares', 'largest_gap']:.0%}."
        )
    if setup.ambiguous:
        warnings.append(
            f"{setup.ambiguous} of the {counted} counts of affiliates fit two fixed costs, because "
            "a count first rises with its cost. The higher cost is used. The data do not rule "
            "out the lower, at which results can differ by several points."
        )
    if setup.parameters.match_export_shares:
        notes.append(
            f"Affiliates' share of exports is a target in {gaps.loc['export_shares', 'cells']} "
            "hosts, and so no check of the model. Their cost in the host's own market meets it."
        )
        if (left := np.isnan(target_odds(economy, setup.parameters))).any():
            warnings.append(
                f"Affiliates' share of exports is not matched in {listed(regions, left)}. The "
                "table export_shares lacks it, or it leaves local or foreign firms with no "
                "exports, or with more exports than output. Affiliates' cost in that host's own "
                "market is as without `match_export_shares`."
            )
    moved = outcome_table(totals(economy.trade), totals(solved.sales.sum(2)))
    return Review(moved, tuple(warnings), tuple(notes))


def stability(baseline: Baseline[Setup, Equilibrium], solution: Solution) -> Stability:
    system = EquilibriumSystem(baseline.setup, solution.equilibrium.fundamentals)
    return stability_of(system, solution.state, system.name, "Raise beta, or lower theta.")
