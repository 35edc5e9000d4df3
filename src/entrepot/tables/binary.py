"""Stata files and Parquet files, whose cells have types of their own."""

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from entrepot.errors import DataError
from entrepot.tables.decode import TRUSTED_BYTES, check_size
from entrepot.tables.frames import plain_column
from entrepot.tables.problems import Problems

# These formats store a repeated value once, so they shrink further than zipped text does.
_REPEATS = 10
_LONG_TEXT = 500  # bytes


@contextmanager
def opening(kind: str, problems: Problems) -> Iterator[None]:
    """The libraries raise errors of every type on a damaged file."""
    try:
        yield
    except (DataError, MemoryError, ImportError):
        raise
    except Exception as error:
        raise problems.error(
            f"this is not a readable {kind} file ({error}). Save it again, or as CSV."
        ) from error


def read_stata(data: bytes, is_code: Callable[[str], bool], problems: Problems) -> pd.DataFrame:
    """A variable with value labels gives its labels if it is a code, and else its numbers.

    The labels of those numbers are in `attrs["labels"]`, by column.
    """

    def read(**options: Any) -> pd.DataFrame:
        return pd.read_stata(io.BytesIO(data), **options)

    with opening("Stata", problems):
        _check_long_texts(data, problems)
        with pd.read_stata(io.BytesIO(data), convert_categoricals=False, iterator=True) as reader:
            frame, has_labels = reader.read(), bool(reader.value_labels())
        if dates := list(frame.select_dtypes("datetime")):
            stored = read(columns=dates, convert_dates=False, convert_categoricals=False)
            for name in dates:  # a year stays a number
                if (frame[name].dt.year == stored[name])[stored[name].notna()].all():
                    frame[name] = stored[name] if stored[name].hasnans else stored[name].astype(int)
        labels = {}
        numeric = list(frame.select_dtypes("number"))
        for name, text in _labelled(read, numeric) if has_labels and numeric else ():
            if is_code(name):
                frame[name] = text
                check_size(_text_size(text.to_frame()), problems, _REPEATS * len(data))
            else:
                first = ~frame[name].duplicated()
                pairs = zip(frame[name][first].tolist(), text[first], strict=True)
                labels[name] = {number: word for number, word in pairs if isinstance(word, str)}
    frame = _plain(frame)
    frame.attrs = {"labels": labels} if labels else {}
    return frame


def _labelled(
    read: Callable[..., pd.DataFrame], names: list[str]
) -> Iterator[tuple[str, pd.Series]]:
    """The variables that have value labels, except those in which one label has two numbers."""
    try:
        yield from read(columns=names).select_dtypes("category").items()
    except ValueError:
        if half := len(names) // 2:
            yield from _labelled(read, names[:half])
            yield from _labelled(read, names[half:])


def _check_long_texts(data: bytes, problems: Problems) -> None:
    """Any number of cells may point to one long text, so such a file is measured in parts."""
    texts = data[data.find(b"<strls>") : data.rfind(b"</strls>")]
    longest, size = max(map(len, texts.split(b"GSO"))), 0
    if longest > _LONG_TEXT:
        rows = max(TRUSTED_BYTES // longest, 1)
        with pd.read_stata(io.BytesIO(data), convert_categoricals=False, chunksize=rows) as parts:
            for part in parts:
                check_size(size := size + _text_size(part), problems, _REPEATS * len(data))


def _text_size(frame: pd.DataFrame) -> int:
    counts = (cells.value_counts() for _, cells in frame.select_dtypes(exclude="number").items())
    return sum(len(str(text)) * n for column in counts for text, n in column.items())


def read_parquet(data: bytes, problems: Problems) -> pd.DataFrame:
    import pyarrow.parquet

    with opening("Parquet", problems):
        file = pyarrow.parquet.ParquetFile(pa.BufferReader(data))
        about, packed = file.metadata, _REPEATS * len(data)
        pages = sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups))
        check_size(max(pages, 8 * about.num_rows * about.num_columns), problems, packed)
        texts = [c.path for c in file.schema if c.physical_type == "BYTE_ARRAY"]
        coded = pyarrow.parquet.ParquetFile(pa.BufferReader(data), read_dictionary=texts)
        size = 0
        for batch in coded.iter_batches(columns=texts) if texts else ():
            check_size(size := size + sum(map(_spelled_out, batch.columns)), problems, packed)
        frame = file.read().to_pandas()
        named = [name for name in frame.index.names if name is not None and name not in frame]
        return _plain(frame.reset_index(named) if named else frame)


def _spelled_out(column: pa.Array) -> int:
    """The bytes that a column takes once each cell holds its own text."""
    if not pa.types.is_dictionary(column.type):
        return column.nbytes
    return pc.sum(pc.binary_length(column.dictionary).take(column.indices)).as_py() or 0


def _plain(frame: pd.DataFrame) -> pd.DataFrame:
    """With rows numbered from 1."""
    frame.index = pd.RangeIndex(1, len(frame) + 1)
    for i in range(frame.shape[1]):
        frame.isetitem(i, plain_column(frame.iloc[:, i]))
    return frame
