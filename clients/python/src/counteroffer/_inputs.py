"""Turns frames and keywords into the files that the tool reads, and its messages about them back into their terms."""

from __future__ import annotations

import datetime
import hashlib
import json
import math
import os
import re
import uuid
from collections.abc import Iterable, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any, Union

import numpy as np
import pandas as pd

from ._errors import InputError
from ._frames import FrameCsv, time_text

FilePath = Union[str, "os.PathLike[str]"]

FOLDER = ".counteroffer-inputs"

# The keys whose text is a path. Under any other key, a Path or a frame shows by its type that it is a file.
PATH_KEYS = {"output", "data.path", "data.products", "data.markets", "estimate.weightMatrix"}

# Files are named after their content, so none is ever replaced by another. 64 bits of the hash tell them apart.
HASH_DIGITS = 16

# What some system does not allow in a file's name.
_NOT_IN_NAMES = re.compile(r'[\x00-\x1f/\\:*?"<>|]')


def absolute(path: FilePath) -> Path:
    if not isinstance(path, (str, os.PathLike)):
        raise InputError(f"A {type(path).__name__} was given where a path or a pandas DataFrame is needed.")
    if not os.fspath(path).strip() or "\0" in os.fspath(path):
        raise InputError(f"{os.fspath(path)!r} is not a path. Name a file or a folder.")
    return Path(os.path.expanduser(path)).absolute()


def is_pipeline(source: object) -> bool:
    return isinstance(source, (str, os.PathLike)) and os.fspath(source).lower().endswith(".json")


class Inputs:
    """The files of one call, in a folder of their own within the run folder."""

    def __init__(self, run_folder: Path) -> None:
        self._folder = run_folder / FOLDER
        self._frames: dict[Path, FrameCsv] = {}
        self._pipelines: dict[Path, str] = {}
        self._data_are_frame = False

    def data(self, source: pd.DataFrame | FilePath) -> Path:
        """The file for --data. Ask for it before any pipeline."""
        self._data_are_frame = isinstance(source, pd.DataFrame)
        return self._frame(source, "data", "the frame") if self._data_are_frame else absolute(source)

    def pipeline(self, blocks: Mapping[str, Any], name: str = "pipeline") -> Path:
        """The tool names a comparison's column, and a report, after the file."""
        if not isinstance(name, str) or not name.strip(". ") or _NOT_IN_NAMES.search(name):
            raise InputError(f'{name!r} cannot name a specification. Use text without any of / \\ : * ? " < > |.')

        plain = self._plain(blocks, "")
        if "data" in blocks and (self._data_are_frame or isinstance(blocks["data"].get("path"), pd.DataFrame)):
            _spell_booleans_as_in_frames(plain["data"].get("where"))
        text = json.dumps(plain, indent=2) + "\n"
        path = self._store([text.encode("ascii")], "pipeline-", f"/{name}.json")
        self._pipelines[path] = "the keywords" if name == "pipeline" else f"the specification {name!r}"
        return path

    def refuse_decimal_comma(self, data_block: object) -> None:
        """Under a decimal comma the tool would read a frame's 1.234 as 1234."""
        if isinstance(data_block, Mapping) and data_block.get("decimal") == ",":
            for frame in self._frames.values():
                if frame.has_fractions():
                    raise InputError(
                        f'"decimal" is "," under "data", but the numbers of {frame.label} are written with a point. '
                        "Remove that key, which is for files."
                    )

    def explain(self, message: str) -> str:
        """The message with frames and keywords in place of the files that stood for them."""
        for path, label in self._pipelines.items():
            message = re.sub(re.escape(str(path)) + r"(, line \d+)?", lambda _: label, message)
            message = message.replace(f"{path.parent}{os.sep}../", f"{self._folder}{os.sep}")

        for path, frame in self._frames.items():

            def place(match: re.Match[str]) -> str:
                row = frame.row_at(int(match["number"])) if match["number"] else None
                return frame.label + (match["line"] or "") + (f" ({row})" if row else "")

            folder = re.escape(f"{self._folder}{os.sep}")
            message = re.sub(rf"({folder})?{re.escape(path.name)}(?P<line>,? line (?P<number>\d+))?", place, message)

        if self._frames and re.search(r"\b[Ll]ines? \d", message) and "iloc[" not in message:
            message += "\nLine 2 is a frame's first row, iloc[0]."
        return message

    def _frame(self, frame: pd.DataFrame, stem: str, label: str) -> Path:
        csv = FrameCsv(frame, label)
        path = self._store(csv.blocks(), f"{stem}-", ".csv")
        self._frames[path] = csv
        return path

    def _store(self, blocks: Iterable[bytes], before_hash: str, after_hash: str) -> Path:
        digest = hashlib.sha256()
        draft = self._folder / f"{uuid.uuid4().hex}.tmp"
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            try:
                with draft.open("xb") as file:
                    for block in blocks:
                        digest.update(block)
                        file.write(block)
                path = self._folder / f"{before_hash}{digest.hexdigest()[:HASH_DIGITS]}{after_hash}"
                path.parent.mkdir(exist_ok=True)
                draft.replace(path)
            finally:
                draft.unlink(missing_ok=True)
        except OSError as error:
            raise InputError(
                f"Nothing can be written to {self._folder}: {error.strerror}. "
                "Check its permissions and free space, or choose another folder with out=."
            ) from error
        return path

    def _plain(self, value: Any, key: str) -> Any:
        """The value as JSON holds it. `key` is its place in the pipeline, such as model.alpha."""
        if isinstance(value, pd.DataFrame):
            # The tool reuses work only if a further table keeps its path. A relative one does if the run folder moves.
            return "../" + self._frame(value, "table", f"the frame {key}").name
        if isinstance(value, os.PathLike) or (isinstance(value, str) and key in PATH_KEYS):
            return str(absolute(value))
        if isinstance(value, pd.Series):
            has_names = len(value) > 0 and all(isinstance(name, str) for name in value.index)
            return self._plain(value.to_dict() if has_names else value.tolist(), key)
        if isinstance(value, Mapping):
            return {str(name): self._plain(item, f"{key}.{name}" if key else name) for name, item in value.items()}
        if isinstance(value, np.ndarray) and value.ndim == 0:
            return self._plain(value[()], key)
        if isinstance(value, (list, tuple, range, np.ndarray, pd.Index, pd.api.extensions.ExtensionArray)):
            return [self._plain(item, f"{key}[{place}]") for place, item in enumerate(value)]
        return _scalar(value, key)


def _spell_booleans_as_in_frames(where: object) -> None:
    """A frame's booleans are written as 1 and 0, so that they can serve as numbers too."""

    def spelt(value: Any) -> Any:
        if isinstance(value, list):
            return [spelt(item) for item in value]
        return int(value) if isinstance(value, bool) else value

    if isinstance(where, dict):
        where.update({column: spelt(wanted) for column, wanted in where.items()})


def _scalar(value: Any, key: str) -> Any:
    if isinstance(value, np.datetime64):
        value = pd.Timestamp(value)
    elif isinstance(value, np.floating):
        # As in a frame, single precision's 0.1 is 0.1.
        value = float(str(value))
    elif isinstance(value, np.generic):
        value = value.item()
    elif isinstance(value, Decimal):
        value = int(value) if value.is_finite() and value == value.to_integral_value() else float(value)

    if value is pd.NA or value is pd.NaT or (isinstance(value, float) and not math.isfinite(value)):
        raise InputError(f"{key} is {value}, which a pipeline cannot hold. Give a finite value, or leave it out.")
    if isinstance(value, datetime.date):
        return time_text(value)
    if value is None or isinstance(value, (str, int, float)):
        return value
    raise InputError(f"{key} is a {type(value).__name__}. Give a number, text, a list, a dict, a path or a frame.")
