"""Shows the tool's progress on standard error."""

from __future__ import annotations

import math
import shutil
import sys
import time

# A log keeps every line, so it gets one when a stage starts and then few, as from the tool itself.
SECONDS_BETWEEN_LOG_LINES = 10


class Progress:
    """One line that is redrawn on a terminal or in a notebook, and sparse lines in a log."""

    def __init__(self, is_wanted: bool) -> None:
        self._stream = sys.stderr
        # A program without a console has no standard error.
        self._is_wanted = is_wanted and self._stream is not None
        is_notebook = type(self._stream).__module__.startswith(("ipykernel", "google.colab"))
        self._redraws = self._is_wanted and (is_notebook or self._stream.isatty())
        self._drawn = 0
        self._stage = ""
        self._logged_at = -math.inf

    def show(self, stage: str, text: str, done: int, total: int) -> None:
        if not self._is_wanted:
            return

        count = f" ({done}/{total})" if total else f" ({done})" if done else ""
        line = f"{stage}: {text}{count}"
        if self._redraws:
            # A line that wrapped could not be redrawn.
            line = line.ljust(self._drawn)[: shutil.get_terminal_size().columns - 1]
            self._drawn = len(line)
            self._write("\r" + line)
        elif stage != self._stage or time.monotonic() - self._logged_at >= SECONDS_BETWEEN_LOG_LINES:
            self._stage = stage
            self._logged_at = time.monotonic()
            self._write(line + "\n")

    def erase(self) -> None:
        if self._drawn:
            self._write("\r" + " " * self._drawn + "\r")
            self._drawn = 0

    def _write(self, text: str) -> None:
        self._stream.write(text)
        self._stream.flush()
