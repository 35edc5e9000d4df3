"""The code lists that label the rows and columns of the public files."""

from pathlib import Path

import pandas as pd

from entrepot._files import CONFIG


def code_list(name: str | Path) -> pd.DataFrame:
    """The list at a path or at `config/codes/<name>.csv`, in which a blank is an empty string."""
    path = name if isinstance(name, Path) else CONFIG / "codes" / f"{name}.csv"
    return pd.read_csv(path, keep_default_na=False)


def members(codes: pd.DataFrame, group: str, listed: str) -> dict[str, str]:
    """Each code in the space-separated column `listed`, with the `group` of its row."""
    return {
        member: str(name)
        for name, text in zip(codes[group], codes[listed], strict=True)
        for member in str(text).split()
    }
