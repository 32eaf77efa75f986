"""Reads the tool's CSV tables as frames, with every digit and id."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from ._csv_text import unguarded
from ._frames import FIRST_INEXACT_DOUBLE

# CSV does not mark text, so these columns are known by name. Their values may look like numbers, or all be empty.
TEXT_COLUMNS = frozenset(
    "buyer firm seller product market segment cluster scenario specification outcome parameter moment control name "
    "column file reason note flag failure".split()
) | {"cost of", "share of"}

# The tool writes no leading zeros and no plus sign, so a value that has them is someone's name.
_WHOLE = re.compile(r"-?(0|[1-9][0-9]*)")
_NUMBER = re.compile(r"-?((0|[1-9][0-9]*)(\.[0-9]+)?([Ee][+-]?[0-9]+)?|Inf|Infinity|NaN)")


class Tables(Mapping[str, pd.DataFrame]):
    """Frames by file name, without .csv. It holds the files' bytes, since a later run may replace the files."""

    def __init__(self, files: Mapping[str, bytes]) -> None:
        self._files = dict(sorted(files.items()))
        self._frames: dict[str, pd.DataFrame] = {}

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._frames:
            self._frames[name] = self.original(name)
        return self._frames[name]

    def original(self, name: str) -> pd.DataFrame:
        """The table as the tool wrote it, whatever has been done to the frame since."""
        if name not in self._files:
            raise KeyError(f"This result has no table {name!r}. It has: {', '.join(self._files)}.")
        return read_table(self._files[name])

    def __contains__(self, name: object) -> bool:
        return name in self._files

    def __iter__(self) -> Iterator[str]:
        return iter(self._files)

    def __len__(self) -> int:
        return len(self._files)

    def __repr__(self) -> str:
        return f"Tables({', '.join(self._files)})"


def read_table(content: bytes) -> pd.DataFrame:
    # The header is read as a row, since pandas would rename a column whose name repeats.
    cells = pd.read_csv(io.BytesIO(content), header=None, dtype=object, na_filter=False, encoding="utf-8")
    names = [unguarded(name) for name in cells.iloc[0]]
    frame = pd.DataFrame({place: _column(name, cells[place].tolist()[1:]) for place, name in enumerate(names)})
    frame.columns = names
    return frame


def _column(name: str, cells: list[str]) -> pd.Series:
    if name not in TEXT_COLUMNS:
        if cells and all(_WHOLE.fullmatch(cell) and abs(int(cell)) <= np.iinfo(np.int64).max for cell in cells):
            return pd.Series([int(cell) for cell in cells], dtype="int64")
        if all(_is_double(cell) for cell in cells if cell):
            return pd.Series([float(cell or "nan") for cell in cells], dtype="float64")
    return pd.Series([unguarded(cell) if cell else None for cell in cells], dtype=object)


def _is_double(cell: str) -> bool:
    if _WHOLE.fullmatch(cell):
        return abs(int(cell)) <= FIRST_INEXACT_DOUBLE
    return _NUMBER.fullmatch(cell) is not None
