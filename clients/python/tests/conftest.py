"""The tests run the tool that the package finds: set COUNTEROFFER_TOOL, or put it on PATH."""

import sys

import pytest

import counteroffer as co
from support import MODEL, QUICK


@pytest.fixture(scope="session")
def simulation():
    return co.simulate(model=MODEL, simulate={"buyers": 400})


@pytest.fixture
def offers(simulation):
    return simulation.data.copy()


@pytest.fixture(scope="session")
def fit(simulation):
    return co.estimate(simulation.data, estimate=QUICK)


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    """Puts a Python script in the tool's place, for what the real one cannot be made to do on cue."""
    if sys.platform == "win32":
        pytest.skip("A script is no program on Windows.")

    def install(body):
        path = tmp_path / "stand-in"
        path.write_text(f"#!{sys.executable}\nimport json, os, signal, sys, time\n{body}\n")
        path.chmod(0o755)
        monkeypatch.setenv("COUNTEROFFER_TOOL", str(path))
        return path

    return install
