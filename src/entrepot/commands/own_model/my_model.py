"""An Armington model with tariffs, in changes. Arrays of pairs are [origin, destination]."""

import numpy as np

from entrepot.modeling import Equal, Model, shares

model = Model()
model.table("trade", "origin", "destination", missing=0, minimum=0)  # with domestic sales
model.parameter("theta", 4.0, above=0)  # the trade elasticity

model.shock("tariff", "origin", "destination", measure="rate")  # zero in the data
model.shock("trade_cost", "origin", "destination", measure="cost")
model.shock("productivity", "region")

model.unknown("wage", "region", condition="goods_market")
model.numeraire(replaces="goods_market")

model.outcome("welfare", "region")
model.outcome("wage", "region", nominal=True)
model.outcome("imports", "region", nominal=True)


@model.prepare
def base_year(trade):
    income = trade.sum(1)
    return {"income_0": income, "deficit_0": trade.sum(0) - income, "share_0": shares(trade, 0)}


@model.equations
def equilibrium(wage, tariff, trade_cost, productivity, theta, income_0, deficit_0, share_0):
    price = (wage / productivity)[:, None] * trade_cost * (1 + tariff)
    weight = share_0 * price**-theta
    share = shares(weight, 0)
    price_index = weight.sum(0) ** (-1 / theta)

    income = wage * income_0
    deficit = deficit_0 * income.sum() / income_0.sum()  # a fixed share of world income
    # Tariff revenue is spent too, so spending = income + deficit + revenue.
    spending = (income + deficit) / (share / (1 + tariff)).sum(0)
    sales = share / (1 + tariff) * spending

    return {
        "goods_market": Equal(sales.sum(1), income),
        "numeraire": Equal(income.sum(), income_0.sum()),
        "welfare": spending / price_index,
        "imports": sales.sum(0) - np.diag(sales),
        "sales": sales,
    }


@model.observable("origin", "destination")
def trade_growth(before, after):
    """What a regression on pairs would see: for calibrating `theta` by indirect inference."""
    return np.log(after.sales / before.sales)
