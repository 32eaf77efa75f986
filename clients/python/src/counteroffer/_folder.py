"""The run folder, and which of its files are one run's."""

from __future__ import annotations

import json
import os
import shutil
import tempfile
import weakref
from pathlib import Path
from typing import Any, NamedTuple

from ._errors import InputError
from ._inputs import FilePath, absolute

# Files that a stage writes only while it computes, and so not when it is reused.
SIDE_FILES = {
    "estimate": ["estimate-weight.csv", "blank-rows.csv", "wild-values.csv"],
    "bootstrap": ["bootstrap-replicates.csv"],
    "montecarlo": ["montecarlo-replicates.csv"],
}

# Those that only one kind of model's estimate writes. Another kind leaves them behind.
ESTIMATE_FILES_BY_KIND = {
    "external-offers": ["implied-costs.csv", "irregular-rows.csv"],
    "negotiated-prices": [
        f"estimate-{name}.csv" for name in ("outcomes", "markups", "sellers", "products", "elasticities")
    ],
}


class Stamp(NamedTuple):
    """Changes whenever the tool writes a file, which it does by putting a new one in its place."""

    modified: int
    inode: int
    size: int


class Files(NamedTuple):
    """One run's results."""

    stages: dict[str, Any]
    tables: dict[str, bytes]
    page: Path | None
    manifest: dict[str, Any]


class RunFolder:
    """The folder `out`, or without it a temporary one that goes when this object does."""

    def __init__(self, out: FilePath | None) -> None:
        self.is_temporary = out is None
        self.path = Path(tempfile.mkdtemp(prefix="counteroffer-")).absolute() if out is None else absolute(out)
        if self.is_temporary:
            weakref.finalize(self, _remove, self.path, os.getpid())
        self._before = self._stamps()

    def discard(self) -> None:
        """For a run without a result, whose traceback would keep a temporary folder alive."""
        if self.is_temporary:
            _remove(self.path, os.getpid())

    def collect(self, command: str, reported: set[str]) -> Files:
        """What the command wrote or reused. `reported` are the stages that gave progress, as each one does."""
        now = self._stamps()
        written = {name for name, stamp in now.items() if stamp != self._before.get(name)}
        tables = {name for name in written if name.endswith(".csv")}
        manifest = self._json("manifest.json") if "manifest.json" in now else {}
        stages = {}
        for stage in ["compare"] if command == "compare" else sorted(reported):
            stem = "equilibrium" if stage == "solve" else stage
            file = f"{stem}.json"

            # A stage that is reused leaves its JSON alone, but writes its tables again.
            is_reused = file in now and file not in written and any(name.startswith(stem) for name in tables)
            if stage != "report" and (file in written or is_reused):
                stages[stage] = self._json(file)
            if is_reused:
                tables |= _side_files(stage, now, manifest)

        if "simulate" in stages and stages["simulate"]["converged"]:
            tables |= set(stages["simulate"]["hashes"])
        if command == "compare":
            tables = {name for name in tables if name.startswith("compare")}

        page = "compare.html" if command == "compare" else "report.html"
        contents = {name.removesuffix(".csv"): (self.path / name).read_bytes() for name in tables}
        return Files(stages, contents, self.path / page if page in written else None, manifest)

    def _json(self, name: str) -> Any:
        return json.loads((self.path / name).read_bytes())

    def _stamps(self) -> dict[str, Stamp]:
        try:
            paths = list(self.path.iterdir())
        except FileNotFoundError:
            return {}
        except OSError as error:
            raise InputError(
                f"{self.path} cannot be the run folder: {error.strerror}. Choose another with out=."
            ) from error

        stamps = {}
        for path in paths:
            try:
                status = path.stat()
            except OSError:
                # A broken link, or another process's passing file.
                continue
            stamps[path.name] = Stamp(status.st_mtime_ns, status.st_ino, status.st_size)
        return stamps


def _side_files(stage: str, stamps: dict[str, Stamp], manifest: dict[str, Any]) -> set[str]:
    """A stage writes its JSON last, so a file that is newer comes from other work, such as an interrupted run."""
    names = SIDE_FILES.get(stage, [])
    if stage == "estimate":
        settings = manifest.get("earlierInputs", {}).get(stage, manifest).get("settings", {})
        names = names + ESTIMATE_FILES_BY_KIND.get(settings.get("model", {}).get("kind"), [])
    saved_at = stamps[f"{stage}.json"].modified
    return {name for name in names if name in stamps and stamps[name].modified <= saved_at}


def _remove(path: Path, owner: int) -> None:
    # A forked worker inherits the object, but not the folder.
    if os.getpid() == owner:
        shutil.rmtree(path, ignore_errors=True)
