"""Writing tables, whole or not at all."""

import gzip
import re
from contextlib import nullcontext
from pathlib import Path

import pandas as pd

from entrepot._files import atomic

# Apostrophes already in front count too, so that the reader can always take exactly one off.
_FORMULA = re.compile(r"'*\s*[=+\-@]")
_NUMBER = re.compile(r"[+-](\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def write_table(frame: pd.DataFrame, path: str | Path) -> None:
    """Write a table without its index: as Parquet, TSV or else CSV, by suffix, gzipped for `.gz`.

    Text is UTF-8 and floats keep every digit. Text that a spreadsheet would run as a formula gets
    an apostrophe in front, which `read_table` removes. If writing fails, the OSError names `path`
    and any earlier file is left as it was.
    """
    path = Path(path)
    try:
        with atomic(path) as scratch, scratch.open("wb") as file:
            if path.suffix == ".parquet":
                frame.to_parquet(file, index=False)
                return
            sep = "\t" if path.name.removesuffix(".gz").endswith(".tsv") else ","
            zipped = path.suffix == ".gz"
            # With no name or time in the gzip header, equal tables have equal hashes.
            with gzip.GzipFile("", "wb", 6, file, mtime=0) if zipped else nullcontext(file) as out:
                _guarded(frame).to_csv(out, sep=sep, index=False, lineterminator="\n", mode="wb")
    except OSError as error:
        if error.errno is not None:
            error.filename = str(path)
        raise


def _guard(cell: object) -> object:
    if not isinstance(cell, str):
        return cell
    text = re.sub(r"\r\n?", "\n", cell)  # `csv` may leave a carriage return unquoted
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def unguarded(text: str) -> str:
    """A cell of a table that `write_table` wrote, as it was given."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def _guarded(frame: pd.DataFrame) -> pd.DataFrame:
    frame = frame.rename(columns=_guard)
    for i in range(frame.shape[1]):
        cells = frame.iloc[:, i]
        if cells.dtype == "float32":  # its short spelling would be read as another number
            frame.isetitem(i, cells.astype("float64"))
        elif cells.dtype.kind in "OU" and (
            cells.dtype == object or any(_guard(c) != c for c in cells.dropna().unique())
        ):
            frame.isetitem(i, pd.Series(list(map(_guard, cells)), cells.index, dtype=object))
    return frame
