"""From a world input-output table to an economy's tables."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from entrepot._arrays import ratio, shares
from entrepot.models.ricardian.data.wiod import policy
from entrepot.models.ricardian.data.wiod.groups import Groups, make_groups
from entrepot.models.ricardian.data.wiod.spec import SECTORS_LIST, Options
from entrepot.sources._formats import long_table
from entrepot.sources.codes import code_list

LEAST_LABOR_SHARE = 0.01


def build(
    converted: Mapping[str, pd.DataFrame], own_tariffs: pd.DataFrame | None = None, **given: Any
) -> dict[str, pd.DataFrame]:
    """WIOD is at basic prices, so its flows are net of tariffs and users pay those on top."""
    options = Options(**given)
    table = converted[f"wiod_{options.year}"]
    countries = [str(code) for code in table["origin"].unique()]
    industries = list(code_list(SECTORS_LIST)["code"])
    regions = make_groups(countries, options.regions, options.other_regions, "regions")
    sectors = make_groups(industries, options.sectors, options.other_sectors, "sectors")
    raw = _uses(table, countries, industries)
    uses = raw.clip(0)

    rates = np.zeros(uses.shape[:3])
    if options.tariffs == "icio":
        rates = policy.icio_tariffs(converted["icio_2011"], countries, industries)
    if own_tariffs is not None:
        rates = policy.with_own_tariffs(rates, own_tariffs, sectors, regions)
    abroad = regions.of[:, None] != regions.of
    duties = uses * (rates * abroad)[..., None]

    net, duty = (_grouped(values, sectors, regions) for values in (uses, duties))
    trade, paid = net.sum(3), (net + duty).sum(1)  # paid: [supplier, region, user]
    sales, inputs = trade.sum(2).T, paid[:, :, :-1].transpose(1, 2, 0)
    labor = np.maximum(1 - ratio(inputs.sum(2), sales), LEAST_LABOR_SHARE)[..., None]
    cost = np.concatenate([labor, (1 - labor) * shares(inputs, axis=2)], axis=2)
    cost *= (sales > 0)[..., None]

    links = {"sector": sectors.names, "origin": regions.names, "destination": regions.names}
    flows = long_table(trade, links).assign(tariff=ratio(duty.sum(3), trade).ravel())
    cells = {"region": regions.names, "sector": sectors.names}
    costs = long_table(cost, cells | {"input": ["labor", *sectors.names]}, "share")
    consumption = long_table(shares(paid[:, :, -1], axis=0).T, cells, "share")
    output = table.loc[table["use"] == "output", "value"].sum()
    checks = {
        "Negative final uses set to zero, over world output": (uses - raw).sum() / output,
        "World sales over WIOD's output": sales.sum() / output,
        "Industries whose share of value added is raised to 1%": (labor == LEAST_LABOR_SHARE).sum(),
        "Mean tariff on trade between regions": duty.sum() / (uses.sum(3) * abroad).sum().clip(1),
    }
    tables = {
        "regions": pd.DataFrame({"region": regions.names, "country": regions.names}),
        "trade": flows[flows["value"] > 0],
        "inputs": costs[costs["share"] > 0],
        "consumption": consumption[consumption["share"] > 0],
        "provenance": _provenance(options, own_tariffs is not None),
        "data_checks": pd.DataFrame(list(checks.items()), columns=["check", "value"]),
    }
    if options.elasticities == "caliendo_parro":
        traded = (uses.sum(3) * (1 - np.eye(len(countries)))).sum((1, 2))
        theta = policy.published_elasticities(converted["caliendo_parro_nafta"], sectors, traded)
        tables["elasticities"] = pd.DataFrame({"sector": sectors.names, "theta": theta})
    return tables


def _uses(table: pd.DataFrame, countries: list[str], industries: list[str]) -> np.ndarray:
    """[industry, origin, destination, using industry and then all final uses together]"""
    rows = table[table["use"] != "output"]
    axes = {"industry": industries, "origin": countries, "destination": countries}
    cells = [
        pd.Index(labels).get_indexer(rows[key].astype(str))
        for key, labels in (axes | {"use": industries}).items()
    ]
    uses = np.zeros((*map(len, axes.values()), len(industries) + 1))
    np.add.at(uses, tuple(cells), rows["value"].to_numpy())  # a final use is at position -1
    return uses


def _grouped(uses: np.ndarray, sectors: Groups, regions: Groups) -> np.ndarray:
    users = np.eye(len(sectors.names) + 1)[np.r_[sectors.of, -1]]
    for members in (sectors.matrix, regions.matrix, regions.matrix, users):
        uses = np.tensordot(uses, members, (0, 0))
    return uses


def _provenance(options: Options, own_tariffs: bool) -> pd.DataFrame:
    source = f"WIOD's table of {options.year} (Timmer and others 2015)"
    rows = [
        ("trade", "observed", f"{source}, in million USD. Negative final uses are set to zero"),
        ("inputs", "imputed", f"{source}, plus tariffs. The rest of sales is labour's"),
        ("consumption", "imputed", f"{source}, plus tariffs. All final uses count as consumption"),
    ]
    rates = "Assumed to be zero"
    if options.tariffs == "icio":
        rates = (
            "Teti's (2024) rates of 2011 on ICIO's sectors, weighted by trade and matched to "
            "WIOD's industries by a model-labelled concordance. Zero on services. The source "
            "seems to average tariff lines without weights, which puts the American rate on "
            "Chinese food at 92%"
            + (f". They stand for {options.year}" if options.year != 2011 else "")
        )
    rows.append(("tariffs", "imputed", rates + ", except in the study's own table" * own_tariffs))
    if options.elasticities == "caliendo_parro":
        method = "Caliendo and Parro's (2015), averaged over each sector with trade as weights"
        rows.append(("elasticities", "imputed", method))
    return pd.DataFrame(rows, columns=["input", "status", "method"])
