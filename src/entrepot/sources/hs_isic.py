"""Products of the Harmonized System, by the industries of the OECD's tables that make them."""

from pathlib import Path

import pandas as pd

from entrepot.sources._formats import read_r_object
from entrepot.sources.codes import code_list, members


def read(path: Path) -> pd.DataFrame:
    """The six-digit products of 2022: product, sector. Those that ISIC does not place are left out.

    A product belongs to the sector that lists the longest start of its class in ISIC Rev. 3.
    """
    classes = read_r_object(path).dropna(subset=["HS6_6d", "ISIC3_4d"])
    listed = members(code_list("hs_isic/sectors"), "sector", "isic3")
    sector = [
        next((listed[code[:n]] for n in (4, 3, 2) if code[:n] in listed), "")
        for code in classes["ISIC3_4d"].astype(str)
    ]
    table = pd.DataFrame({"product": list(classes["HS6_6d"].astype(str)), "sector": sector})
    return table[table["sector"] != ""].reset_index(drop=True)
