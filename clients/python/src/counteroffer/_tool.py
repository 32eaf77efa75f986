"""Finds the tool, and stands in for it as the console command."""

from __future__ import annotations

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

from ._errors import ToolNotFoundError

VARIABLE = "COUNTEROFFER_TOOL"
BUNDLED = Path(__file__).absolute().parent / "_bundle" / ("counteroffer.exe" if os.name == "nt" else "counteroffer")


def find_tool() -> Path:
    """The program that the package runs: COUNTEROFFER_TOOL, or else its own copy, or else the one on PATH."""
    if named := os.environ.get(VARIABLE):
        if found := shutil.which(named):
            return Path(found).absolute()
        raise ToolNotFoundError(
            f"{VARIABLE} is {named!r}, which is not a program that can be run. "
            "Set it to the path of the counteroffer program, or unset it."
        )

    if BUNDLED.is_file():
        return BUNDLED
    if found := shutil.which("counteroffer"):
        return Path(found).absolute()
    raise ToolNotFoundError(
        "The counteroffer program is neither in this package nor on PATH. Install the wheel for your platform, "
        f"which holds it, or install the program and put its folder on PATH or its path in {VARIABLE}."
    )


def main() -> None:
    """The console command. It runs only the bundled tool: PATH or the variable could lead back to this command."""
    command = [str(BUNDLED), *sys.argv[1:]]
    try:
        if sys.platform == "win32":
            # Windows cannot replace a process. The tool shares the console, so it gets Ctrl-C and decides when to end.
            signal.signal(signal.SIGINT, lambda number, frame: None)
            sys.exit(subprocess.call(command))
        else:
            os.execv(BUNDLED, command)
    except OSError as error:
        sys.exit(f"{BUNDLED} cannot be started: {error.strerror}. Install the wheel for this platform again.")
