"""Solve and estimate games of price offers, by running the Counteroffer tool on frames, files and pipelines."""

from importlib import import_module
from typing import TYPE_CHECKING

from ._errors import (
    CounterofferError,
    CounterofferWarning,
    InputError,
    NotConvergedError,
    NotConvergedWarning,
    ToolNotFoundError,
)
from ._tool import find_tool

__version__ = "1.0.0"

__all__ = [
    "Comparison",
    "CounterofferError",
    "CounterofferWarning",
    "InputError",
    "NotConvergedError",
    "NotConvergedWarning",
    "Result",
    "Summary",
    "ToolNotFoundError",
    "bootstrap",
    "compare",
    "counterfactual",
    "describe",
    "estimate",
    "find_tool",
    "identify",
    "montecarlo",
    "report",
    "run",
    "simulate",
    "solve",
]

if TYPE_CHECKING:
    from ._results import Comparison, Result
    from ._summary import Summary
    from ._verbs import (
        bootstrap,
        compare,
        counterfactual,
        describe,
        estimate,
        identify,
        montecarlo,
        report,
        run,
        simulate,
        solve,
    )
else:
    # These load on first use, or the console command would spend longer on importing pandas than on an estimate.
    def __getattr__(name):
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        homes = {"Comparison": "._results", "Result": "._results", "Summary": "._summary"}
        return getattr(import_module(homes.get(name, "._verbs"), __name__), name)

    def __dir__():
        return [*__all__, "__version__"]
