"""What the package raises and warns of."""

from __future__ import annotations

import sys
import warnings
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._results import Comparison, Result


class CounterofferError(Exception):
    """The base of the package's errors. It is raised as it stands if the tool crashes."""


class InputError(CounterofferError, ValueError):
    """The data, the settings or the run folder cannot be used. The message says why."""


class ToolNotFoundError(CounterofferError):
    """There is no counteroffer program that can be started."""


class NotConvergedError(CounterofferError):
    """Something did not converge. `result` shows where the work stopped, and its numbers are not estimates."""

    def __init__(self, message: str, result: Result | Comparison) -> None:
        super().__init__(message)
        self.result = result

    def __reduce__(self) -> tuple[object, ...]:
        # A pool of processes pickles what its workers raise.
        return type(self), (str(self), self.result)


class CounterofferWarning(UserWarning):
    """A warning of the tool."""


class NotConvergedWarning(CounterofferWarning):
    """The numbers come from a run that did not converge."""


def warn(text: str, category: type[Warning] = CounterofferWarning) -> None:
    """Warns at the caller's own line, and every time, since each run in a loop deserves its own warnings."""
    frame = sys._getframe()
    while frame.f_back is not None and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
    module = frame.f_globals.get("__name__", "<unknown>")
    warnings.warn_explicit(text, category, frame.f_code.co_filename, frame.f_lineno, module)
