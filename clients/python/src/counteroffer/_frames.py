"""Writes a frame as CSV that the tool reads without loss. The same frame always gives the same bytes."""

from __future__ import annotations

import datetime
import math
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from ._csv_text import quoted
from ._errors import InputError

# From here on a double cannot tell neighbouring whole numbers apart.
FIRST_INEXACT_DOUBLE = 2**53

# Rows are spelt in blocks, so that a large frame is never held as text all at once.
ROWS_PER_BLOCK = 50_000


class FrameCsv:
    """A frame's columns, after any named levels of its index. `label` names the frame in messages."""

    def __init__(self, frame: pd.DataFrame, label: str) -> None:
        if frame.columns.nlevels > 1:
            raise InputError(f"The columns of {label} have several levels. Give each column one name.")

        self.label = label
        self._index = frame.index
        self._columns = [
            (str(name), pd.Series(frame.index.get_level_values(level)))
            for level, name in enumerate(frame.index.names)
            if name is not None and name not in frame.columns
        ]
        self._columns += [(str(name), column) for name, column in frame.items()]
        if not self._columns:
            raise InputError(f"There are no columns in {label}. Check that it is the right one.")

    def blocks(self) -> Iterator[bytes]:
        # The byte-order mark overrides a pipeline's "encoding", which was meant for another file.
        yield self._encoded("\ufeff" + self._header() + "\n")
        for rows in self._row_blocks():
            yield self._encoded("\n".join(rows) + "\n")

    def has_fractions(self) -> bool:
        """Whether any number is written with a decimal point."""
        fields = (field for name, column in self._columns for field in self._fields(name, column))
        return any("." in field and not field.startswith('"') for field in fields)

    def row_at(self, line: int) -> str | None:
        """The frame's row on a line of the file, in words. Text with line breaks takes several lines."""
        last_line = _height(self._header())
        if line <= last_line:
            return None

        rows = (row for block in self._row_blocks() for row in block)
        for position, row in enumerate(rows):
            last_line += _height(row)
            if line <= last_line:
                name = self._index[position : position + 1].tolist()[0]
                is_position = isinstance(name, int) and name == position
                return f"iloc[{position}]" if is_position else f"iloc[{position}], index {name!r}"
        return None

    def _header(self) -> str:
        return ",".join(quoted(name) for name, _ in self._columns)

    def _row_blocks(self) -> Iterator[list[str]]:
        for start in range(0, len(self._index), ROWS_PER_BLOCK):
            rows = slice(start, start + ROWS_PER_BLOCK)
            columns = [self._fields(name, column.iloc[rows]) for name, column in self._columns]
            yield [",".join(fields) for fields in zip(*columns)]

    def _fields(self, name: str, column: pd.Series) -> list[str]:
        try:
            return [_field(value) for value in _values(column)]
        except (OverflowError, UnicodeError) as error:
            raise InputError(f"The column {name!r} of {self.label} cannot be used: {error}") from None

    def _encoded(self, text: str) -> bytes:
        try:
            return text.encode("utf-8")
        except UnicodeError:
            raise InputError(
                f"Some text in {self.label} is not valid Unicode. Read its file again with the right encoding."
            ) from None


def time_text(time: datetime.date) -> str:
    """ISO 8601. pandas holds a date as its midnight, which is written as the date again."""
    return time.isoformat().removesuffix("T00:00:00")


def _height(row: str) -> int:
    return 1 + row.count("\n") + row.count("\r") - row.count("\r\n")


def _values(column: pd.Series) -> list[Any]:
    """The column's values, each in its own precision. Going through an array would turn ids with gaps into floats."""
    kind = column.dtype
    if isinstance(kind, pd.CategoricalDtype):
        # The code of a missing value is -1.
        categories = [*_values(pd.Series(kind.categories)), None]
        return [categories[code] for code in column.cat.codes.tolist()]

    stored = getattr(kind, "numpy_dtype", getattr(kind, "subtype", kind))
    if isinstance(stored, np.dtype) and stored.kind == "f" and stored.itemsize < np.dtype(float).itemsize:
        return list(column.to_numpy(dtype=stored, na_value=np.nan))
    values: list[Any] = column.tolist()
    return values


def _field(value: Any) -> str:
    if isinstance(value, float):
        return _double(float(value))
    if isinstance(value, str):
        return quoted(value)
    if isinstance(value, (int, np.integer, np.bool_)) and not isinstance(value, np.timedelta64):
        return str(int(value))
    if isinstance(value, np.floating):
        return _other_float(value)
    if pd.isna(value) is True:
        return ""
    if isinstance(value, Decimal):
        return format(value, "f")
    if isinstance(value, np.datetime64):
        return time_text(pd.Timestamp(value))
    if isinstance(value, datetime.date):
        return time_text(value)
    return quoted(value.decode("utf-8") if isinstance(value, bytes) else str(value))


def _double(value: float) -> str:
    if math.isnan(value):
        return ""
    if not value.is_integer():
        return repr(value)

    # A gap makes pandas hold ids and marks as floats, and the tool must see 1 and not 1.0. In the notation for larger
    # numbers the tool reads an amount exactly, but refuses an id, whose digits are already lost.
    return str(int(value)) if abs(value) < FIRST_INEXACT_DOUBLE else format(value, ".16E")


def _other_float(value: np.floating[Any]) -> str:
    """The number that was entered, such as 26.7 and not 26.700000762939453, as the tool reads it from a file."""
    first_inexact = 2 ** (np.finfo(type(value)).nmant + 1)
    if first_inexact <= abs(float(value)) < FIRST_INEXACT_DOUBLE:
        # No notation makes the tool refuse so short an id.
        raise OverflowError(
            f"it holds {float(value):.0f} as {type(value).__name__}, which cannot keep that many digits. "
            "If these are ids, read them again as integers or text. Otherwise use astype('float64'), or drop it."
        )
    return _double(float(str(value)))
