"""Finding the tool, watching it and stopping it."""

import io
import os
import signal
import subprocess
import sys

import pytest

import counteroffer as co
from counteroffer import _tool
from counteroffer._progress import Progress
from support import PACKAGE, QUICK


def test_the_variable_comes_before_the_bundle_and_that_before_path(stand_in, tmp_path, monkeypatch):
    named = stand_in("")
    bundled, on_path = tmp_path / "bundled", tmp_path / "counteroffer"
    for path in (bundled, on_path):
        path.touch(0o755)
    monkeypatch.setattr(_tool, "BUNDLED", bundled)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert co.find_tool() == named

    named.unlink()
    with pytest.raises(co.ToolNotFoundError, match="COUNTEROFFER_TOOL is"):
        co.find_tool()
    monkeypatch.delenv("COUNTEROFFER_TOOL")
    assert co.find_tool() == bundled
    bundled.unlink()
    assert co.find_tool() == on_path
    on_path.unlink()
    with pytest.raises(co.ToolNotFoundError, match="Install the wheel"):
        co.solve()


def test_a_crash_keeps_the_lines_that_are_not_json(stand_in):
    stand_in("print('Out of memory.', 42, sep='\\n', file=sys.stderr, flush=True); os.kill(os.getpid(), 9)")
    with pytest.raises(co.CounterofferError, match="signal 9.\nOut of memory.\n42"):
        co.solve()


def test_another_program_is_not_taken_for_the_tool(stand_in):
    stand_in("")
    with pytest.raises(co.CounterofferError, match="reported no results"):
        co.solve()


@pytest.mark.skipif(sys.platform == "win32", reason="It needs process groups.")
@pytest.mark.parametrize("send", ["kill", "killpg"], ids=["as a notebook does", "as a terminal does"])
def test_ctrl_c_stops_the_tool_and_is_passed_on(simulation, tmp_path, send):
    script = f"""
import signal, sys, counteroffer
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    counteroffer.bootstrap(sys.argv[1], estimate={QUICK}, bootstrap={{"replicates": 100000}}, out=sys.argv[2])
except KeyboardInterrupt:
    print("passed on")
"""
    command = [sys.executable, "-c", script, simulation.folder / "offers.csv", tmp_path]
    environment = {**os.environ, "PYTHONPATH": str(PACKAGE / "src")}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, env=environment, start_new_session=True, **pipes) as python:
        try:
            assert any(line.startswith("bootstrap: ") for line in python.stderr)
            getattr(os, send)(python.pid, signal.SIGINT)
            assert python.communicate(timeout=60)[0] == "passed on\n"
        finally:
            # This finds nobody if the tool has ended too.
            with pytest.raises(ProcessLookupError):
                os.killpg(python.pid, signal.SIGKILL)


@pytest.mark.parametrize(
    "is_terminal, is_wanted, expected",
    [
        (True, True, "\ra: long (1/2)\ra: b         \rc: d (3)     \r             \r"),
        (False, True, "a: long (1/2)\nc: d (3)\n"),
        (True, False, ""),
    ],
)
def test_progress_is_redrawn_on_a_terminal_and_sparse_in_a_log(monkeypatch, is_terminal, is_wanted, expected):
    stream = io.StringIO()
    stream.isatty = lambda: is_terminal
    monkeypatch.setattr(sys, "stderr", stream)
    progress = Progress(is_wanted)
    for event in [("a", "long", 1, 2), ("a", "b", 0, 0), ("c", "d", 3, 0)]:
        progress.show(*event)
    progress.erase()

    assert stream.getvalue() == expected
