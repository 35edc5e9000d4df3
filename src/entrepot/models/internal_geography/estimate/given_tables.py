"""The tables that a calibration is given, checked and matched to the economy's places."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from entrepot._arrays import Array, Index
from entrepot.analysis.calibration import Inputs
from entrepot.errors import DataError, suggest
from entrepot.models.internal_geography.economy.geography import Geography
from entrepot.models.internal_geography.spec.parameters import AREAS
from entrepot.tables.check import positions, refuse
from entrepot.tables.schema import Code, Schema


def given_table(inputs: Inputs, reference: str, schema: Schema) -> pd.DataFrame:
    """The columns of `schema`, in a table that the workflow read without one."""
    table, columns = inputs.tables[reference], {}
    for column in schema.columns:
        if column.name not in table:
            if column.required:
                hint = suggest(column.name, table.columns)
                raise DataError(f"{reference} has no column '{column.name}'. {hint}")
            if column.default is not None:
                columns[column.name] = column.default
            continue
        values = table[column.name]
        refuse(reference, table, values.isna(), column.name, "must not be blank")
        if isinstance(column, Code):
            columns[column.name] = values.astype(str)
            continue
        numbers = pd.to_numeric(values, errors="coerce").astype(float)
        low = -np.inf if column.minimum is None else column.minimum
        high = np.inf if column.maximum is None else column.maximum
        wrong = ~(np.isfinite(numbers) & numbers.between(low, high))
        refuse(reference, table, wrong, column.name, f"must be a number from {low:g} to {high:g}")
        columns[column.name] = numbers
    checked = pd.DataFrame(columns)
    if keys := [
        c.name for c in schema.columns if isinstance(c, Code) and c.key and c.name in table
    ]:
        refuse(reference, table, checked.duplicated(keys), keys[0], "repeats an earlier row's keys")
    return checked


@dataclass(frozen=True)
class Places:
    """One end of a table of flows. Each row names a city or a province, and perhaps an area."""

    members: Array  # [place, city], or [place, area and city]; one where it belongs
    row: Index  # [row], its place
    province: Index  # [row]

    @classmethod
    def of(cls, geo: Geography, table: pd.DataFrame, end: str, reference: str) -> "Places":
        known = (*geo.cities, *geo.provinces)
        place = positions(table, end, known, reference, "the cities and their provinces")
        area, areas = np.zeros_like(place), 1
        if f"{end}_area" in table:
            area, areas = positions(table, f"{end}_area", AREAS, reference, "urban and rural"), 2
        (places, in_area), row = np.unique([place, area], axis=1, return_inverse=True)
        within = (places[:, None] == np.arange(geo.size)) | (
            places[:, None] == geo.size + geo.province
        )
        members = np.eye(areas)[in_area][:, :, None] * within[:, None]
        province = np.append(geo.province, np.arange(len(geo.provinces)))[place]
        return cls(members.reshape(len(places), -1), row.ravel(), province)
