"""The variables that every model of this economy reports."""

from collections.abc import Iterator

import numpy as np

from entrepot._arrays import Array, ratio
from entrepot.input_output.economy.base_shares import WORLD, Accounts
from entrepot.input_output.economy.observed import REGIMES, Geography
from entrepot.input_output.equations import State
from entrepot.modeling.outcomes import ALL, Block


def common_blocks(
    geo: Geography, state: State, base: State, abroad: tuple[Array, Array] | None = None
) -> list[Block]:
    """Levels in `state`, whose `foreign_trade` may be given. Prices equal one in `base`."""
    provinces = geo.regions[geo.movers]
    exports, imports = abroad or foreign_trade(geo, state)
    revenue = geo.by_region(state.revenue.sum(0))
    price_index = state.price_index / base.price_index
    employment = state.workers.sum(0)
    wage_bill = state.wage_bill[geo.local_markets].reshape(employment.shape)
    foreign_wage = ratio(state.wage, base.wage)[geo.local_markets.stop :]
    if geo.fixed_labor:  # the mean over each region's workers, who stay where they are
        new, old = (np.bincount(geo.market_region, s.wage_bill) for s in (state, base))
        foreign_wage = ratio(new, old)[geo.movers.stop :]
    mean_wage = np.r_[ratio(wage_bill.sum(0), employment.sum(0)), foreign_wage]
    return [
        *_flows(geo, "exports", exports),
        *_flows(geo, "imports", imports),
        *_flows(geo, "output", state.sales),
        *totals(geo, "real_income", state.income / price_index),
        *totals(geo, "labor_income", np.bincount(geo.market_region, state.wage_bill)),
        *totals(geo, "tariff_revenue", revenue),
        Block("price_index", price_index, geo.regions),
        Block("wage", ratio(wage_bill, employment), provinces, geo.sectors),
        Block("wage", mean_wage, geo.regions),
        Block("real_wage", mean_wage / price_index, geo.regions),
        Block("employment", employment, provinces, geo.sectors),
        Block("employment", employment.sum(0), provinces),
        Block("migrants", migrants(state.workers).sum(0), provinces),
        Block("welfare", ratio(state.welfare, base.welfare), provinces),
    ]


def foreign_trade(geo: Geography, state: State) -> tuple[Array, Array]:
    """Exports and imports: [sector, node]."""
    abroad = geo.abroad.astype(float)
    return np.vecdot(state.trade, abroad), np.einsum("sod,od->sd", state.trade, abroad)


def common_notes(accounts: Accounts) -> list[str]:
    """What a report says of any baseline."""
    whose = "the world" if accounts.numeraire == WORLD else accounts.numeraire
    return [*accounts.economy.notes, f"Nominal values hold the labour income of {whose} fixed."]


def migrants(workers: Array) -> Array:
    """Workers registered in another province, from [home, sector, province] to the last two."""
    return np.einsum("gsl,gl->sl", workers, 1 - np.eye(len(workers)))


def totals(geo: Geography, variable: str, by_region: Array, regime: str = ALL) -> Iterator[Block]:
    """The first so many regions' values, after their sums over each divided country."""
    for country, members in geo.divided.items():
        if members[0] < len(by_region):
            yield Block(variable, by_region[members].sum(keepdims=True), (country,), regime=regime)
    yield Block(variable, by_region, geo.regions[: len(by_region)], regime=regime)


def _flows(geo: Geography, variable: str, by_node: Array) -> Iterator[Block]:
    total, by_region = by_node.sum(0), geo.by_region(by_node)
    yield from totals(geo, variable, by_region.sum(0))
    for regime, nodes in zip(REGIMES, (geo.ordinary, geo.processing), strict=True):
        yield from totals(geo, variable, total[nodes], regime)
    for country, members in geo.divided.items():
        yield Block(variable, by_region[:, members].sum(1), (country,), geo.sectors)
