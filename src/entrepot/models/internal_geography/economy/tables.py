"""The economy's tidy tables: reading and checking them, and writing them back."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from entrepot._arrays import Array, Index
from entrepot.errors import DataError
from entrepot.modeling.limits import refuse_size
from entrepot.modeling.protocol import Reader
from entrepot.models.internal_geography.economy.geography import Geography
from entrepot.models.internal_geography.economy.observed import LABOR, Economy
from entrepot.models.internal_geography.economy.wages import regional_wages
from entrepot.models.internal_geography.spec.parameters import AREAS, SECTORS, SKILLS
from entrepot.models.internal_geography.spec.tables import ECONOMY, OPTIONAL
from entrepot.sources._formats import long_table
from entrepot.tables.check import positions, refuse
from entrepot.tables.read import read_table
from entrepot.tables.schema import Folder, find_table, lacking

INPUTS = (*SECTORS, "labor")
_ROUNDING = 0.015  # totals that miss by less are rescaled: Table B.3 has columns that sum to 1.01
_FIXED = {"area": AREAS, "skill": SKILLS, "sector": SECTORS, "input": INPUTS}


class _Folder:
    def __init__(self, folder: Folder, read: Reader) -> None:
        self.read, self.frames = read, dict[str, pd.DataFrame]()
        self.paths = {name: path for name in ECONOMY if (path := find_table(folder, name))}
        for name in ECONOMY:
            if name not in self.paths and name not in OPTIONAL:
                raise DataError(f"{lacking(folder, name)}.")

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self.frames:
            self.frames[name] = self.read(self.paths[name], ECONOMY[name])
        return self.frames[name]

    def find(self, name: str, column: str, known: Sequence[str]) -> Index:
        home = {"country": "the table 'countries'"}.get(column, "the table 'cities'")
        where = f"the list {', '.join(known)}" if column in _FIXED else home
        return positions(self[name], column, known, self.paths[name], where)

    def array(self, name: str, column: str, axes: Mapping[str, Sequence[str]]) -> Array:
        values = np.zeros([len(labels) for labels in axes.values()])
        cells = tuple(self.find(name, key, labels) for key, labels in axes.items())
        values[cells] = self[name][column]
        return values

    def refuse(self, name: str, mask: object, column: str, problem: str) -> None:
        refuse(self.paths[name], self[name], np.asarray(mask), column, problem)

    def shares(self, name: str, axes: Mapping[str, Sequence[str]]) -> Array:
        values = self.array(name, "share", axes)
        totals = values.sum(-1, keepdims=True)
        for cell in np.argwhere(np.abs(totals - 1) > _ROUNDING):
            of = ", ".join([labels[i] for labels, i in zip(axes.values(), cell, strict=True)][:-1])
            raise DataError(
                f"{self.paths[name]}: the shares of {of} sum to {totals[tuple(cell)]:.4g}, not 1."
            )
        return values / totals


def load(folder: Folder, read: Reader = read_table) -> Economy:
    """Read and check the economy's tables."""
    data = _Folder(folder, read)
    geo, cities = _geography(data), data["cities"]
    notes = []
    if geo.minorities is None:
        notes.append("There is no table 'ethnicity', so costs have no term for cultural distance.")
    if "neighbours" not in data.paths:
        notes.append("There is no table 'neighbours', so no provinces count as sharing a border.")
    capital = cities[[f"capital_share_{area}" for area in AREAS]]
    for column in capital:
        data.refuse("cities", capital[column] == 1, str(column), "must be below 1")

    cells = {"skill": SKILLS, "area": AREAS, "city": geo.cities}
    born, workers = (data.array("workers", column, cells) for column in ("born", "workers"))
    for city in np.flatnonzero(workers[:, 0].sum(0) == 0):
        raise DataError(
            f"{data.paths['workers']}: {geo.cities[city]} has no urban workers to supply its "
            "services. Merge it with a neighbour."
        )
    for skill, of_birth, at_work in zip(SKILLS, born, workers, strict=True):
        if abs(of_birth.sum() - at_work.sum()) > _ROUNDING * at_work.sum():
            raise DataError(
                f"{data.paths['workers']}: {of_birth.sum():.6g} {skill} workers are born, but "
                f"{at_work.sum():.6g} are employed. The two must count the same people."
            )
        of_birth *= at_work.sum() / (of_birth.sum() or 1)

    countries = {"country": (geo.country, geo.world)}
    input_share = data.shares("inputs", countries | {"sector": SECTORS, "input": INPUTS})
    if not input_share[:, :, LABOR].all():
        raise DataError(f"{data.paths['inputs']}: every sector needs a positive share of 'labor'.")
    income = data["countries"]["income"].to_numpy(float)
    price_level = cities["price_level"].to_numpy(float) if "price_level" in cities else None
    if price_level is not None and cities["service_productivity"].nunique() > 1:
        notes.append("The cities' price_level takes the place of their service_productivity.")
    return Economy(
        geography=geo,
        born=born,
        workers=workers,
        wage=_wages(data, cells, workers),
        capital_share=capital.to_numpy(float).T,
        equipment_share=cities["equipment_share"].to_numpy(float),
        surplus=cities["surplus"].to_numpy(float),
        service_productivity=cities["service_productivity"].to_numpy(float),
        input_share=input_share,
        consumption=data.shares("consumption", countries | {"sector": SECTORS}),
        world_income=float(income[1] / income[0]),
        notes=tuple(notes),
        price_level=price_level,
    )


def _wages(data: _Folder, cells: Mapping[str, Sequence[str]], workers: Array) -> Array:
    if "wage" in data["workers"]:
        unpaid = (data["workers"]["wage"] == 0) & (data["workers"]["workers"] > 0)
        data.refuse("workers", unpaid, "wage", "must be positive where there are workers")
        return data.array("workers", "wage", cells)
    if "earnings" not in data.paths:
        raise DataError(
            f"{data.paths['workers']} has no column 'wage'. Add it, or a table 'earnings' of "
            "individual wages from which to estimate it."
        )
    data.frames["earnings"] = regional_wages(data["earnings"])
    wage = data.array("earnings", "wage", cells)
    for cell in np.argwhere((wage == 0) & (workers > 0)):
        skill, area, city = (labels[i] for labels, i in zip(cells.values(), cell, strict=True))
        raise DataError(
            f"{data.paths['earnings']} does not identify the {skill} {area} wage of {city}."
        )
    return wage


def _geography(data: _Folder) -> Geography:
    countries, cities = data["countries"], data["cities"]
    refuse_size(data.paths["cities"], *2 * [len(AREAS) * len(cities)])  # moves between regions
    if len(countries) != 2 or not (countries["income"] > 0).all():
        raise DataError(
            f"{data.paths['countries']} needs two rows with positive incomes: the cities' "
            "country, and then the rest of the world."
        )
    for column in ("province", "region"):
        data.refuse("cities", cities[column].fillna("") == "", column, "must not be blank")
    data.refuse("cities", cities["city"].isin(countries["country"]), "city", "names a country")
    data.refuse("cities", ~cities["port"].isin([0, 1]), "port", "must be 0 or 1")
    if not cities["port"].any():
        raise DataError(f"{data.paths['cities']}: no city is a port. Set 'port' to 1 for one.")
    regions = cities.groupby("province", sort=False)["region"]
    split = cities["region"] != regions.transform("first")
    data.refuse("cities", split, "region", "differs from that of the province's first city")
    shared = cities["city"].isin(cities["province"]) & (
        (cities["city"] != cities["province"]) | (regions.transform("size") > 1)
    )
    data.refuse("cities", shared, "city", "also names a province with other cities. Rename it")

    names, provinces = tuple(cities["city"]), tuple(dict.fromkeys(cities["province"]))
    neighbours = np.zeros((len(provinces), len(provinces)), dtype=bool)
    if "neighbours" in data.paths:
        first, second = (data.find("neighbours", k, provinces) for k in ("province", "neighbour"))
        neighbours[first, second] = neighbours[second, first] = first != second
    minorities = None
    if "ethnicity" in data.paths:
        groups = tuple(dict.fromkeys(data["ethnicity"]["group"]))
        minorities = data.array("ethnicity", "population", {"city": names, "group": groups})
        for city in np.flatnonzero(np.ptp(minorities, axis=1) == 0):
            raise DataError(
                f"{data.paths['ethnicity']}: all groups are of one size in {names[city]}, so its "
                "correlation with other cities is undefined."
            )
    return Geography(
        country=countries["country"].iloc[0],
        world=countries["country"].iloc[1],
        cities=names,
        provinces=provinces,
        province=pd.factorize(cities["province"])[0],
        region=pd.factorize(regions.first())[0],
        neighbours=neighbours,
        longitude=cities["longitude"].to_numpy(float),
        latitude=cities["latitude"].to_numpy(float),
        is_port=cities["port"].to_numpy() == 1,
        minorities=minorities,
    )


def tidy(axes: Mapping[str, Sequence[str]], **columns: Array) -> pd.DataFrame:
    """Arrays as the columns of one table. An array's axis may join several of `axes`."""
    shape = tuple(map(len, axes.values()))
    return long_table({name: np.reshape(array, shape) for name, array in columns.items()}, axes)


def as_tables(economy: Economy) -> dict[str, pd.DataFrame]:
    """The tables that `load` reads back as this economy."""
    geo = economy.geography
    countries, provinces = {"country": (geo.country, geo.world)}, np.array(geo.provinces)
    tables = {
        "countries": tidy(countries, income=np.array([1, economy.world_income])),
        "cities": tidy(
            {"city": geo.cities},
            province=provinces[geo.province],
            region=np.char.add("R", (geo.region[geo.province] + 1).astype(str)),
            longitude=geo.longitude,
            latitude=geo.latitude,
            port=geo.is_port.astype(int),
            equipment_share=economy.equipment_share,
            capital_share_urban=economy.capital_share[0],
            capital_share_rural=economy.capital_share[1],
            surplus=economy.surplus,
            service_productivity=economy.service_productivity,
        ),
        "workers": tidy(
            {"skill": SKILLS, "area": AREAS, "city": geo.cities},
            born=economy.born,
            workers=economy.workers,
            wage=economy.wage,
        ),
        "inputs": tidy(countries | {"sector": SECTORS, "input": INPUTS}, share=economy.input_share),
        "consumption": tidy(countries | {"sector": SECTORS}, share=economy.consumption),
    }
    if economy.price_level is not None:
        tables["cities"]["price_level"] = economy.price_level
    if geo.neighbours.any():
        pairs = provinces[np.argwhere(np.triu(geo.neighbours))]
        tables["neighbours"] = pd.DataFrame(pairs, columns=["province", "neighbour"])
    if geo.minorities is not None:
        groups = [f"G{i + 1:02d}" for i in range(geo.minorities.shape[1])]
        tables["ethnicity"] = tidy({"city": geo.cities, "group": groups}, population=geo.minorities)
    return tables
