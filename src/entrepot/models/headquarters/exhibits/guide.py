"""How this model's results are to be read."""

import numpy as np

from entrepot.analysis.results import Results
from entrepot.modeling.exhibits.guide import Guide, Wording
from entrepot.models.headquarters.spec.parameters import FIXED, ICEBERG

_SHOCKS = {
    "labor": Wording("labour force"),
    "trade_cost": Wording("iceberg cost of trade"),
    "export_cost": Wording("fixed cost of exporting"),
    "production_cost": Wording("cost of producing abroad"),
    "affiliate_cost": Wording("fixed cost of an affiliate"),
    "marketing_cost": Wording("iceberg cost of marketing"),
    "fixed_marketing_cost": Wording("fixed cost of marketing"),
    "iceberg_gravity": Wording("weight of headquarters in the iceberg cost of exporting"),
    "fixed_gravity": Wording("weight of headquarters in the fixed cost of exporting"),
}


def guide(results: Results) -> Guide:
    setups = [solved.baseline.setup for solved in results.baselines.values()]
    economy, p = setups[0].economy, setups[0].parameters
    counted = np.isfinite(economy.affiliates[~np.eye(len(economy.regions), dtype=bool)]).any()
    limits = [
        "Firm data do not measure affiliates' costs in their own host, on which the results "
        "depend. Here they are "
        + (
            "calibrated to affiliates' shares of exports."
            if p.match_export_shares
            else "those of any market that far from headquarters."
            if p.host_gravity
            else "those of local firms."
        )
    ]
    if not counted:
        limits.append("Affiliates are not counted, so the assumed affiliate_size stands in.")
    if p.deficits == "removed":
        limits.append(
            "Trade deficits are removed before any scenario, which can move a country's exports "
            "far from the data."
        )
    gravity = any(setup.parameters.gravity for setup in setups)
    return Guide(
        meanings={
            "exports": "Exports are those of all firms in a country, whoever owns them.",
            "real_income": "Real income is wages and own firms' profits worldwide, over prices.",
        },
        limits=limits,
        nominal=("exports", "imports", "output", "profits", "absorption"),
        numeraire="the absorption of {}",
        anchor=economy.regions[setups[0].numeraire],
        shocks=_SHOCKS,
        unused=["affiliate_scale"] * (not counted) + [*ICEBERG, *FIXED] * (not gravity),
    )
