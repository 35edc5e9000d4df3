"""A paper's printed tables, kept as a CSV file of table, row, column and value."""

from pathlib import Path

import pandas as pd


def printed(file: Path, number: str) -> pd.DataFrame:
    """One of the tables, with the row and column labels that ours have."""
    cells = pd.read_csv(file, dtype={"table": str})
    return cells[cells["table"] == number].pivot(index="row", columns="column", values="value")
