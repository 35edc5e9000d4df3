"""American imports and duties of 2024, and the increases of 2025, from M. Waugh's tracker."""

import re
from pathlib import Path

import pandas as pd

from entrepot.sources import hs_isic
from entrepot.sources.codes import code_list

_CHINA = "5700"  # its rates include a trade war, so they do not stand for others'
_EU = "0003"


def read_products(concordance: Path, *files: Path) -> pd.DataFrame:
    """Imports of 2024 in USD from the EU and 12 large partners: origin, hs, sector, imports."""
    sector_of = hs_isic.read(concordance).set_index("product")["sector"]
    origins = dict(code_list("icio2022/regions")[["census", "code"]].to_numpy()) | {_EU: "EU"}
    tables = []
    for file in files:
        rows = pd.read_parquet(file, columns=["HS10", "imports"]).rename(columns={"HS10": "hs"})
        origin = origins[re.findall(r"\d{4}", file.stem)[-1]]
        tables.append(rows.assign(origin=origin, sector=rows["hs"].str[:6].map(sector_of)))
    table = pd.concat(tables).query("imports > 0").groupby(["origin", "hs", "sector"]).sum()
    return table.reset_index()


def read(concordance: Path, *files: Path) -> pd.DataFrame:
    """ICIO's 79 foreign economies: origin, chapter, sector, imports, duty, increase.

    `imports` and `duty` are those of 2024 in USD, and `increase` is the fraction added to the
    chapter's rate by 6 August 2025. A chapter is divided among sectors by the origin's own
    products, or the EU's for a member, or else by those of the large partners other than China.
    """
    by_census = {(f.suffix, re.findall(r"\d{4}", f.stem)[-1]): f for f in files}
    sector_of = hs_isic.read(concordance).set_index("product")["sector"]
    splits = {}
    for (suffix, census), file in by_census.items():
        if suffix == ".parquet":
            products = pd.read_parquet(file, columns=["HS6", "imports", "duty"])
            keys = [products["HS6"].str[:2].rename("chapter"), products["HS6"].map(sector_of)]
            sums = products.groupby(keys)[["imports", "duty"]].sum()
            splits[census] = sums.rename_axis(["chapter", "sector"]).query("imports > 0")
    usual = pd.concat([t for c, t in splits.items() if c != _CHINA]).groupby(level=[0, 1]).sum()

    tables = []
    for origin, census, like in code_list("icio2022/regions").itertuples(index=False):
        if not census:
            continue
        own = splits[like] if like else usual
        unseen = ~usual.index.get_level_values("chapter").isin(own.index.unique("chapter"))
        split = pd.concat([own, usual[unseen]])
        share = split / split.groupby("chapter").transform("sum")
        share["duty"] = share["duty"].fillna(share["imports"])
        chapters = pd.read_csv(by_census[".csv", census], dtype={"HS2": str})
        rows = share.reset_index().merge(chapters, left_on="chapter", right_on="HS2")
        table = rows[["chapter", "sector"]].assign(
            imports=rows["imports"] * rows["2024_imports"],
            duty=rows["duty"] * rows["2024_duty"],
            increase=rows["2025_tariff_increase"] / 100,
        )
        table.insert(0, "origin", origin)
        tables.append(table)
    return pd.concat(tables).query("imports > 0").reset_index(drop=True)
