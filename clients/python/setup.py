"""Builds a pure wheel, or with COUNTEROFFER_BUNDLE and COUNTEROFFER_PLATFORM one that holds the tool."""

import os
import re
import shutil
import tempfile
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py

PLATFORM = os.environ.get("COUNTEROFFER_PLATFORM", "")
PROGRAM = "counteroffer.exe" if PLATFORM.startswith("win") else "counteroffer"


def find_bundle():
    """The folder with the self-contained tool, or None for a pure wheel."""
    given = os.environ.get("COUNTEROFFER_BUNDLE", "")
    if not given and not PLATFORM:
        return None
    if not given or not PLATFORM:
        raise SystemExit("Set both COUNTEROFFER_BUNDLE and COUNTEROFFER_PLATFORM, or neither for a pure wheel.")
    if PLATFORM == "any" or not re.fullmatch("[a-z0-9_]+", PLATFORM):
        raise SystemExit(f"COUNTEROFFER_PLATFORM is {PLATFORM!r}. Give one tag, such as manylinux_2_34_x86_64.")

    # The build runs in the package's folder, but PWD still says where its command was typed.
    folder = Path(os.environ.get("PWD", "."), given)
    if not (folder / PROGRAM).is_file():
        raise SystemExit(f"{folder} holds no {PROGRAM}. Set COUNTEROFFER_BUNDLE to the full path of the tool's folder.")
    return folder


BUNDLE = find_bundle()


class BuildWithTool(build_py):
    def run(self):
        super().run()
        if BUNDLE:
            target = Path(self.build_lib, "counteroffer", "_bundle")
            shutil.copytree(BUNDLE, target)
            (target / PROGRAM).chmod(0o755)


# A new build folder each time keeps an earlier build's files out of the wheel.
with tempfile.TemporaryDirectory() as build_folder:
    setup(
        name="counteroffer",
        version=re.search('__version__ = "(.+)"', Path("src/counteroffer/__init__.py").read_text("utf-8"))[1],
        description="Solve and estimate games of price offers, from pandas",
        license="MIT",
        python_requires=">=3.9",
        install_requires=["pandas>=1.5", "numpy"],
        package_dir={"": "src"},
        packages=["counteroffer"],
        package_data={"counteroffer": ["py.typed"]},
        # In a pure wheel the command would only hide the real tool on PATH.
        entry_points={"console_scripts": ["counteroffer = counteroffer._tool:main"] if BUNDLE else []},
        cmdclass={"build_py": BuildWithTool},
        options={"build": {"build_base": build_folder}, "bdist_wheel": {"plat_name": PLATFORM or "any"}},
    )
