"""Tariffs and trade elasticities from other sources, on WIOD's industries."""

import numpy as np
import pandas as pd

from entrepot._arrays import ratio
from entrepot.errors import DataError
from entrepot.models.ricardian.data.wiod.groups import Groups
from entrepot.models.ricardian.data.wiod.spec import SECTORS_LIST
from entrepot.sources.caliendo_parro import variable
from entrepot.sources.codes import code_list
from entrepot.sources.world import bilateral_trade, matrix
from entrepot.tables.check import positions, refuse

_OWN = "the table 'own_tariffs'"


def icio_tariffs(icio: pd.DataFrame, countries: list[str], industries: list[str]) -> np.ndarray:
    """[industry, origin, destination] Means weighted by ICIO's trade, and zero on services.

    WIOD's rest of the world gets the mean over those of its members that ICIO has rates for.
    """
    matched = code_list(SECTORS_LIST).set_index("code")["icio"]
    rates = np.zeros((len(industries), len(countries), len(countries)))
    for i, industry in enumerate(industries):
        if sectors := matched[industry].split():
            rates[i] = matrix(bilateral_trade(icio, countries, sectors), "tariff")
    return rates


def with_own_tariffs(
    rates: np.ndarray, own: pd.DataFrame, sectors: Groups, regions: Groups
) -> np.ndarray:
    """The rates with the user's in their place. A key column that is left out means all."""
    axes = {"sector": sectors, "origin": regions, "destination": regions}
    if "tariff" not in own or not set(own.columns) <= {*axes, "tariff"}:
        raise DataError(
            f"{_OWN} has the columns {', '.join(map(str, own.columns))}. It needs 'tariff', and "
            "may have 'origin', 'destination' and 'sector'."
        )
    rate = pd.to_numeric(own["tariff"], errors="coerce")
    refuse(_OWN, own, ~rate.between(0, 10), "tariff", "write a fraction from 0 to 10, as 0.05")
    keys = [key for key in axes if key in own]
    refuse(_OWN, own, own.assign(_=0).duplicated([*keys, "_"]), "tariff", "a cell is given twice")
    given = np.full([len(axes[key].names) if key in own else 1 for key in axes], np.nan)
    cells = [
        positions(own, key, groups.names, _OWN, "the economy") if key in own else [0] * len(own)
        for key, groups in axes.items()
    ]
    given[tuple(cells)] = rate
    given = np.broadcast_to(given, [len(groups.names) for groups in axes.values()])
    given = given[np.ix_(*(groups.of for groups in axes.values()))]
    return np.where(np.isnan(given), rates, given)


def published_elasticities(nafta: pd.DataFrame, sectors: Groups, traded: np.ndarray) -> np.ndarray:
    """[group] Means of Caliendo and Parro's elasticities, weighted by trade across borders.

    Their sectors count within an industry by their trade in 1993, and industries within a group
    by `traded`. Where nothing is traded the mean is a plain one.
    """
    names = code_list("caliendo_parro/sectors")["name"]
    theta = variable(nafta, "theta").set_index("sector")["value"][names].to_numpy()
    flows = variable(nafta, "trade").query("origin != destination")
    weight = flows.groupby("sector")["value"].sum()[names].to_numpy()
    matched = code_list(SECTORS_LIST).set_index("code")["caliendo_parro"][sectors.codes]
    belongs = np.zeros((len(names), len(matched)))
    for industry, listed in enumerate(matched):
        belongs[[int(position) - 1 for position in str(listed).split()], industry] = 1.0
    return _means(_means(theta, weight, belongs), traded, sectors.matrix)


def _means(values: np.ndarray, weight: np.ndarray, belongs: np.ndarray) -> np.ndarray:
    total = weight @ belongs
    plain = values @ belongs / belongs.sum(0)
    return np.where(total > 0, ratio((weight * values) @ belongs, total), plain)
