"""The OECD's inter-country table of 2022, joined from two extracts of it.

One has every intermediate flow among 80 economies. The other has all sales among those and the
rest of the world, with the 23 services as one sector. Their difference is final use.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from entrepot._arrays import ratio, shares
from entrepot.errors import SourceError
from entrepot.sources._formats import long_table
from entrepot.sources._trade_cube import read_cube
from entrepot.sources.balancing import balance, rows_and_columns
from entrepot.sources.codes import code_list

GOODS = 27  # they come first in both extracts
# The part of a guess that follows a broader pattern, so that no sale is ruled out.
SMOOTHING = 0.02


def read_trade(path: Path) -> pd.DataFrame:
    """As `icio_trade.read`, for 2022. The tariffs are those of 2021."""
    return read_cube(path, "icio_trade")


def read_elasticities(path: Path) -> pd.DataFrame:
    """Eight sets of trade elasticities for 27 goods and for services: set, sector, theta."""
    import h5py

    with h5py.File(path) as file:
        sets = {name: group["epsilon_S"][0] for name, group in file["data/sigma"].items()}
    axes = {"set": list(sets), "sector": code_list("icio_trade/sectors")["sector"]}
    return long_table(np.array(list(sets.values())), axes, "theta")


def read_uses(intermediates: Path, sales: Path) -> pd.DataFrame:
    """Million USD by sector, origin and destination: a column for each using sector, and `final`.

    Imputed are the division of services' final use among the 23, and the users of all that the
    rest of the world sells and buys.
    """
    regions, sectors = (list(code_list(f"icio2022/{n}")["code"]) for n in ("regions", "sectors"))
    known, count = len(regions) - 1, len(sectors)
    with np.load(intermediates) as file:
        if [*file["countries"], *file["sectors"]] != [*regions[:-1], *sectors]:
            raise SourceError(f"{intermediates} does not have the economies and sectors of 2022.")
        output, flows = file["go"].reshape(count, known), file["A"]
        flows *= file["omb"] * file["go"]
    uses = np.zeros((count, known + 1, known + 1, count + 1))
    uses[:, :-1, :-1, :-1] = flows.reshape(count, known, count, known).transpose(0, 1, 3, 2)
    del flows

    cube = read_trade(sales)["trade"].to_numpy().reshape(-1, known + 1, known + 1)
    cube = cube.transpose(0, 2, 1)  # [sector, origin, destination]
    inputs = uses.sum(3)
    rest = np.concatenate(
        [cube[:GOODS] - inputs[:GOODS], _services(cube[GOODS], inputs[GOODS:], output[GOODS:])]
    )
    uses[..., -1] = rest.clip(0)
    _impute_users(uses)
    table = pd.MultiIndex.from_product([sectors, regions, regions]).to_frame(index=False)
    table = table.set_axis(["sector", "origin", "destination"], axis=1).astype("category")
    values = pd.DataFrame(uses.reshape(len(table), -1), columns=[*sectors, "final"])
    return pd.concat([table, values], axis=1)


def _services(total: np.ndarray, inputs: np.ndarray, output: np.ndarray) -> np.ndarray:
    """[service, origin, destination] What the intermediate flows leave of all sales of services.

    Each origin's sales meet both its services' output and its sales to each destination. Abroad
    they start from the mix of its intermediate exports, so that schools are not sold like shipping.
    """
    left = (total - inputs.sum(0)).clip(0)
    unsold = (output - inputs[:, :-1].sum(2)).clip(0)
    abroad = inputs * ~np.eye(len(total), dtype=bool)
    rest = np.zeros_like(inputs)
    for o in range(len(total)):
        last = o == len(total) - 1  # the rest of the world is like the whole world
        supply = shares(output.sum(1) if last else unsold[:, o], 0)
        exported = shares(abroad.sum((1, 2)) if last else abroad[:, o].sum(1), 0)
        seed = shares(abroad[:, o], 0) + (exported + SMOOTHING * supply)[:, None]
        seed[:, o] = supply
        margins = rows_and_columns(supply * left[o].sum(), left[o])
        rest[:, o] = balance(seed, margins, "the final sales of services").values
    return rest


def _impute_users(uses: np.ndarray) -> None:
    """Move the intermediate part of the rest of the world's trade out of final use, in place."""
    from_others = uses[:, :-1, :-1].sum(1)  # [sector, destination, user]
    imported = from_others - np.einsum("sddu->sdu", uses[:, :-1, :-1])
    mix = shares(imported.clip(0), 2) + SMOOTHING * shares(from_others, 2)
    mix[..., -1] += mix.sum(2) == 0
    uses[:, -1, :-1] = uses[:, -1, :-1, -1:] * shares(mix, 2)

    sales = uses.sum((2, 3))
    technology = ratio(uses[:, :, :-1, :-1].sum((1, 2)), sales[:, :-1].sum(1))  # [input, user]
    bought = uses[:, :, -1, -1].copy()  # [sector, origin]
    needed = technology * sales[:, -1]
    inputs = needed / np.maximum(bought.sum(1), needed.sum(1))[:, None]
    mix = np.column_stack([inputs, (1 - inputs.sum(1)).clip(0)])
    uses[:, :, -1] = bought[:, :, None] * mix[:, None]
