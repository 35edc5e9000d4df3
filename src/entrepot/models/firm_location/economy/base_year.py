"""What the model's trade equations need of the base year, for given parameters."""

from dataclasses import dataclass

from entrepot._arrays import Array, gross_power, ratio, shares
from entrepot.input_output.economy.base_shares import Closure, make_accounts
from entrepot.input_output.economy.observed import Economy
from entrepot.input_output.solve.adjustment import Adjustment
from entrepot.input_output.solve.problem import MarketSetup
from entrepot.models.firm_location.economy.margins import trade_margins
from entrepot.models.firm_location.spec.parameters import Parameters


@dataclass(frozen=True)
class Setup(MarketSetup):
    parameters: Parameters
    location_share: Array  # P(Y = origin) by (33)-(34): [sector, origin, destination]
    tariff_index: Array  # the mean of (1 + tariff)^ϑ over those shares: [sector, destination]
    home_share: Array  # their sum over the home country: the same axes


def make_setup(economy: Economy, parameters: Parameters) -> Setup:
    geo, p = economy.geography, parameters
    closure = Closure(p.kappa, p.deficits, p.numeraire, p.eta, p.entry_share)
    accounts = make_accounts(economy, closure)
    firms = economy.trade * gross_power(economy.tariff, 1 - p.vartheta)
    total, location_share = firms.sum(1), shares(firms, axis=1)
    traded = location_share[accounts.sparsity.traded]
    to_cost = trade_margins(geo, p, traded).total - p.theta * traded
    return Setup(
        **vars(accounts),
        parameters=p,
        location_share=location_share,
        tariff_index=ratio(accounts.expenditure, total, empty=1.0),
        home_share=location_share[:, geo.home].sum(1),
        adjustment=Adjustment(accounts, to_cost, p.theta / (1 - p.rho)),
    )
