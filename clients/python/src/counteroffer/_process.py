"""Runs the tool once, and collects what it says."""

from __future__ import annotations

import json
import os
import queue
import subprocess
import tempfile
import threading
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO

from ._errors import ToolNotFoundError
from ._progress import Progress

DONE = 0
BAD_INPUT = 2
NOT_CONVERGED = 3
INTERRUPTED = 130

# The tool stops within a solve or two. One that takes longer is killed, which costs no replicate that was saved.
SECONDS_TO_STOP = 30

# Windows delivers Ctrl-C only between waits, so none is longer than a person would notice.
SECONDS_PER_WAIT = 0.1


@dataclass
class Outcome:
    """What one run of the tool said."""

    code: int = DONE
    printed: str = ""
    stages: set[str] = field(default_factory=set)
    warnings: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)
    # Lines of standard error that are not the tool's messages, such as a crash.
    stray: list[str] = field(default_factory=list)


def execute(tool: Path, arguments: list[str], progress: Progress) -> Outcome:
    """Whatever is raised meanwhile, Ctrl-C above all, is passed on once the tool has ended."""
    outcome = Outcome()
    with tempfile.TemporaryFile() as printed:
        process = _start(tool, arguments, printed)
        try:
            assert process.stderr is not None
            for line in _lines(process.stderr):
                _take(line, outcome, progress)
            outcome.code = process.wait()
        finally:
            _stop(process)
            progress.erase()
        printed.seek(0)
        outcome.printed = printed.read().decode("utf-8", "replace").replace("\r\n", "\n")
    return outcome


def _start(tool: Path, arguments: list[str], printed: IO[bytes]) -> subprocess.Popen[bytes]:
    try:
        return subprocess.Popen(
            [str(tool), *arguments],
            stdin=subprocess.DEVNULL,
            stdout=printed,
            stderr=subprocess.PIPE,
            env={**os.environ, "COUNTEROFFER_MESSAGES": "json"},
        )
    except OSError as error:
        raise ToolNotFoundError(
            f"{tool} cannot be started: {error.strerror}. Check that it is built for this system and may be run."
        ) from error


def _lines(pipe: IO[bytes]) -> Iterator[str]:
    """The pipe's lines. A thread keeps draining it after an interruption, so that the tool never blocks on it."""
    lines: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()

    def drain() -> None:
        try:
            with pipe:
                for line in pipe:
                    lines.put(line)
        finally:
            lines.put(None)

    threading.Thread(target=drain, daemon=True).start()
    while True:
        try:
            line = lines.get(timeout=SECONDS_PER_WAIT)
        except queue.Empty:
            continue
        if line is None:
            return
        yield line.decode("utf-8", "replace").rstrip()


def _take(line: str, outcome: Outcome, progress: Progress) -> None:
    message = None
    with suppress(ValueError):
        message = json.loads(line)

    if not isinstance(message, dict) or not {"type", "text"} <= message.keys():
        if line:
            outcome.stray.append(line)
    elif message["type"] == "progress":
        outcome.stages.add(message["stage"])
        progress.show(message["stage"], message["text"], message["done"], message["total"])
    elif message["type"] == "failure":
        outcome.failures.append(message["text"])
    else:
        outcome.warnings.append(message["text"])


def _stop(process: subprocess.Popen[bytes]) -> None:
    """Does nothing to a process that has ended. A second Ctrl-C cuts the wait short."""
    try:
        # SIGTERM, because a terminal has already sent SIGINT, and the tool takes a second one for impatience.
        process.terminate()
        with suppress(subprocess.TimeoutExpired):
            process.wait(SECONDS_TO_STOP)
    finally:
        process.kill()
        process.wait()
