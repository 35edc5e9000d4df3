"""China's prefectures and counties: censuses, shapes, yearbooks, neighbours and ports.

The tables join on the four-digit prefecture code of the 2010 census, in which the municipalities
are 1101, 1201, 3101 and 5001. Counties governed directly by a province share a code ending in 90.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from entrepot.sources._formats import long_table
from entrepot.sources.codes import code_list

MUNICIPALITIES = (11, 12, 31, 50)
SCHOOLING = ("none", "primary", "junior", "senior", "college", "university")
INDUSTRIES = (
    *("agriculture", "mining", "manufacturing", "utilities", "construction", "transport"),
    *("information", "commerce", "hotels", "finance", "real_estate", "business", "research"),
    *("environment", "personal", "education", "health", "culture", "government", "international"),
)
# Positions of the census's columns, whose headers are garbled in places.
_CENSUS = {
    "population": 2,
    "hukou": 6,
    "urban": 9,
    "rural": 10,
    "migrants_county": 68,
    "migrants_province": 69,
    "migrants_other": 70,
    "schooling_years": 83,
    "adults": 111,
    "workers": 112,
    **{f"workers_{name}": 113 + i for i, name in enumerate(INDUSTRIES)},
}
_HEBEI = 130000
# Each figure's column for the whole prefecture and for its urban districts, and its unit.
_YEARBOOK = {
    "population": ("total_population_adm", "total_population_city", 1e4),
    "non_agricultural": ("non_agri_population_admin", "non_agri_population_city", 1e4),
    "staff": ("zhigong_number_adm", "zhigong_number_city", 1e4),
    "wage_bill": ("total_wage_adm", "total_wage_city", 1e-2),
    "wage": ("average_wage_adm", "average_wage_city", 1),
    "gdp": ("gdp_adm", "gdp_city", 1e-2),
}
_IMPLAUSIBLE_WAGES = [(4509, 1997), (4601, 2003), (5204, 2003)]


def _province(prefecture: pd.Series) -> pd.Series:
    return (prefecture // 100).map(code_list("china_cities/regions").set_index("gb")["name"])


def _as_in_2010(code: pd.Series) -> pd.Series:
    recodes = code_list("china_cities/recodes")
    return code.replace(dict(zip(recodes["code"], recodes["prefecture"], strict=True)))


def read_prefectures(path: Path) -> pd.DataFrame:
    """Ma and Tang's (2024) 279 prefectures: code, name, province, longitude, latitude.

    `code` is the other tables' `prefecture`. Also name_zh and, in persons, population_2000,
    population_2010, urban_2000 and urban_2010. Chongqing's point is far from its city centre, and
    Huaihua (4312) has 21% more people in 2010 than in the census.
    """
    raw = pd.read_csv(path, encoding="utf-8")
    return pd.DataFrame(
        {
            "code": raw["dzcode"],
            "name": raw["cityname_eng"],
            "name_zh": raw["cityname_chn"],
            "province": _province(raw["dzcode"]),
            "longitude": raw["coord_long"],
            "latitude": raw["coord_lat"],
            **{f"population_{year}": raw[f"cpop{year}"] * 1e4 for year in (2000, 2010)},
            **{f"urban_{year}": raw[f"upop{year}"] * 1e4 for year in (2000, 2010)},
        }
    )


def read_census(path: Path) -> pd.DataFrame:
    """The 2010 census (Dong, Du and Liu): level, code, prefecture, province, name_zh, and counts.

    `level` is `province`, `prefecture` or `county`: choose one before summing. A municipality
    is both a province and a prefecture. Directly governed counties have no prefecture row.
    `code` has six digits, and is missing for the few counties that the file gives none.

    Persons: population, hukou, urban, rural; migrants_county, migrants_province and migrants_other,
    who came from the same county, the rest of the province and other provinces; schooling_<level>
    for each of `SCHOOLING`, aged six or more. `schooling_years` is their mean.
    Persons in the long-form sample of about 10%: adults (16 or more), workers, and
    workers_<industry> for each of `INDUSTRIES`. `workers_unassigned` is what the industries miss
    of `workers` through misprints; Hebei's large one, in agriculture, is corrected.
    """
    raw = (
        pd.read_excel(path, engine="openpyxl").set_axis(range(169), axis="columns").dropna(subset=2)
    )
    # Of the rows without a code, counties are indented and subtotals are not.
    raw = raw[raw[1].notna() | raw[0].str.match(r"\s")]
    numbers = raw.loc[:, 2:].apply(pd.to_numeric, errors="coerce").fillna(0).astype(float)
    code, above = raw[1].astype("Int64"), raw[1].ffill().astype(int)
    level = np.select(
        [raw[1] % 10_000 == 0, raw[1] % 100 == 0], ["province", "prefecture"], "county"
    )
    municipal = (above // 10_000).isin(MUNICIPALITIES)
    prefecture = (above // 100).mask(municipal, above // 10_000 * 100 + 1)
    table = pd.DataFrame(
        {
            "level": level,
            "code": code,
            "prefecture": prefecture.astype("Int64"),
            "province": _province(prefecture),
            "name_zh": raw[0].str.strip(),
            **{name: numbers[position] for name, position in _CENSUS.items()},
            **{
                f"schooling_{name}": numbers[71 + 2 * i] + numbers[72 + 2 * i]
                for i, name in enumerate(SCHOOLING)
            },
        }
    )
    gap = table["workers"] - table[[f"workers_{name}" for name in INDUSTRIES]].sum(axis=1)
    table["workers_agriculture"] += gap.where(raw[1] == _HEBEI, 0)
    table["workers_unassigned"] = gap.mask(raw[1] == _HEBEI, 0)
    cities = table[municipal & (level == "province")].assign(level="prefecture")
    cities["code"] = 100 * cities["prefecture"]
    table.loc[level == "province", "prefecture"] = pd.NA
    return pd.concat([table, cities]).sort_index(kind="stable").reset_index(drop=True)


def read_shapes(path: Path) -> pd.DataFrame:
    """367 mainland units on the borders of 2020: code, prefecture, province, name_zh, shape.

    `code` is that of 2020, with six digits. `shape` is a WKT polygon or multipolygon in longitude
    and latitude. In persons, for 2010 and 2020: population_<year>, urban_<year>, rural_<year>.
    Laiwu (3712) is inside Jinan, and Chaohu (3414) is split among Hefei, Wuhu and Ma'anshan.
    Counts follow these borders, so several of 2010 differ from `read_census`'s, and some are
    missing. Hong Kong and Macao are left out.
    """
    raw = pd.read_csv(path, encoding="utf-8-sig")
    raw = raw[raw["province_code"] < 700_000].reset_index(drop=True)
    prefecture = _as_in_2010(raw["city_code"] // 100)
    counts = {"population": "popu", "urban": "popu_urban", "rural": "popu_rural"}
    return pd.DataFrame(
        {
            "code": raw["city_code"],
            "prefecture": prefecture,
            "province": _province(prefecture),
            "name_zh": raw["city"],
            **{
                f"{name}_{year}": raw[f"{column}_{year}"]
                for name, column in counts.items()
                for year in (2010, 2020)
            },
            "shape": raw["coord"],
        }
    )


def read_yearbooks(path: Path) -> pd.DataFrame:
    """The city yearbooks of 1994-2004: year, prefecture, province, name, name_zh, and figures.

    Persons: population and non_agricultural (by hukou), staff (urban staff and workers).
    Million yuan: gdp, wage_bill. Yuan a year: wage. Each covers the whole prefecture, and has a
    twin <figure>_districts for its urban districts. The units are inferred. Three implausible
    values of `wage` are made missing: 4509 in 1997, and 4601 and 5204 in 2003.
    """
    raw = pd.read_csv(path, encoding="gbk")
    prefecture = _as_in_2010(raw["CITYGB"])
    table = pd.DataFrame(
        {
            "year": raw["year"],
            "prefecture": prefecture,
            "province": _province(prefecture),
            "name": raw["ECITY"],
            "name_zh": raw["name"],
        }
    )
    for name, (whole, districts, unit) in _YEARBOOK.items():
        for figure, column in {name: whole, f"{name}_districts": districts}.items():
            # A few numbers have a stray space inside.
            table[figure] = raw[column].astype(str).str.replace(" ", "").astype(float) * unit
    keys = pd.MultiIndex.from_frame(table[["prefecture", "year"]])
    table.loc[keys.isin(_IMPLAUSIBLE_WAGES), "wage"] = np.nan
    return table


def read_adjacency(path: Path) -> pd.DataFrame:
    """Every ordered pair of 31 provinces: origin, destination, adjacent (0 or 1).

    No province is adjacent to itself, and Hainan is adjacent to Guangdong.
    """
    provinces = code_list("china_cities/regions")["name"]
    matrix = pd.read_excel(path, index_col=0, engine="openpyxl").to_numpy(int)
    return long_table(matrix, {"origin": provinces, "destination": provinces}, "adjacent")


def read_ports(path: Path) -> pd.DataFrame:
    """The World Port Index for China: name, country, size, harbor, longitude, latitude.

    `country` is CHN, HKG or MAC. `size` is `Large`, `Medium`, `Small` or `Very Small`, and rates
    the harbour, not its traffic. River ports (Hankow) and an offshore oil terminal (Lon Shui
    Terminal, rated large) are included, and `harbor` calls Shanghai a river port too.
    """
    names = {
        "Main Port Name": "name",
        "Country Code": "country",
        "Harbor Size": "size",
        "Harbor Type": "harbor",
        "Longitude": "longitude",
        "Latitude": "latitude",
    }
    table = pd.read_csv(path, encoding="utf-8-sig", usecols=list(names))[list(names)]
    table = table.rename(columns=names)
    table["country"] = table["country"].map({"China": "CHN", "Hong Kong": "HKG", "Macau": "MAC"})
    return table.dropna(subset="country").sort_values("name", ignore_index=True)
