"""What goes into a wheel. .ci/python installs one with the real tool."""

import os
import shutil
import subprocess
import sys
import zipfile

import pytest

from support import PACKAGE

pytest.importorskip("build.env")


def build(source, **variables):
    environment = {name: value for name, value in os.environ.items() if not name.startswith("COUNTEROFFER_")}
    command = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--skip-dependency-check", source]
    return subprocess.run(command, env={**environment, **variables}, capture_output=True, text=True)


def test_a_bundle_goes_in_whole_and_not_into_the_next_wheel(tmp_path):
    source = shutil.copytree(PACKAGE, tmp_path / "source", ignore=shutil.ignore_patterns(".*", "dist"))
    modes = {"counteroffer": 0o755, "native/helper": 0o755, ".notices": 0o644}
    for name, mode in modes.items():
        path = tmp_path / "tool" / name
        path.parent.mkdir(exist_ok=True)
        path.touch()
        path.chmod(mode)

    done = build(source, COUNTEROFFER_BUNDLE="tool", COUNTEROFFER_PLATFORM="macosx_12_0_arm64", PWD=str(tmp_path))
    assert done.returncode == 0, done.stderr
    with zipfile.ZipFile(next(source.glob("dist/*-py3-none-macosx_12_0_arm64.whl"))) as wheel:
        assert {
            name: wheel.getinfo(f"counteroffer/_bundle/{name}").external_attr >> 16 & 0o777 for name in modes
        } == modes

    done = build(source)
    assert done.returncode == 0, done.stderr
    with zipfile.ZipFile(next(source.glob("dist/*-py3-none-any.whl"))) as wheel:
        assert "counteroffer/py.typed" in wheel.namelist()
        assert not [name for name in wheel.namelist() if "_bundle" in name]
        assert not [name for name in wheel.namelist() if "entry_points" in name and wheel.read(name).strip()]

    done = build(source, COUNTEROFFER_BUNDLE=str(tmp_path / "tool"), COUNTEROFFER_PLATFORM="win_amd64")
    assert done.returncode != 0
    assert "holds no counteroffer.exe" in done.stdout + done.stderr
