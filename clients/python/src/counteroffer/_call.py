"""One call of a verb, from its run folder to its result or its error."""

from __future__ import annotations

from types import TracebackType
from typing import TypeVar

from ._errors import CounterofferError, InputError, NotConvergedError, NotConvergedWarning, warn
from ._folder import RunFolder
from ._inputs import FilePath, Inputs
from ._process import BAD_INPUT, DONE, INTERRUPTED, NOT_CONVERGED, Outcome, execute
from ._progress import Progress
from ._results import Comparison, Result
from ._tool import find_tool

R = TypeVar("R", Result, Comparison)


class Call:
    """Within `with`, write the `inputs` and then `finish`."""

    def __init__(self, command: str, out: FilePath | None, threads: int | None, progress: bool) -> None:
        self._command = command
        self._tool = find_tool()
        self._threads = [] if threads is None else ["--threads", str(threads)]
        self._progress = Progress(progress)
        self.folder = RunFolder(out)
        self.inputs = Inputs(self.folder.path)

    def __enter__(self) -> Call:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: TracebackType | None) -> None:
        if error is not None and not isinstance(error, NotConvergedError):
            self.folder.discard()

    def finish(self, result_type: type[R], arguments: list[str], allow_unconverged: bool) -> R:
        arguments = [self._command, *arguments, "--out", str(self.folder.path), *self._threads]
        outcome = execute(self._tool, arguments, self._progress)
        if outcome.code == INTERRUPTED:
            raise KeyboardInterrupt(*outcome.failures)

        has_results = outcome.code in (DONE, NOT_CONVERGED)
        warnings = [self.inputs.explain(text) for text in outcome.warnings]
        if has_results and outcome.stray:
            warnings.append("\n".join(outcome.stray))
        for warning in warnings:
            warn(warning)
        if not has_results:
            raise self._error(outcome)

        files = self.folder.collect(self._command, outcome.stages)
        if not files.stages and outcome.code == DONE:
            raise CounterofferError(
                f"{self._tool} reported no results. Check that it is the counteroffer program, "
                "and as new as this package."
            )

        # A pipeline file's keys are known only now, from the tool.
        if self._command != "compare":
            self.inputs.refuse_decimal_comma(files.manifest.get("settings", {}).get("data"))

        failure = None
        if outcome.code == NOT_CONVERGED:
            reasons = [stage.get("status") or "" for stage in files.stages.values() if not stage["converged"]]
            failure = self.inputs.explain(" ".join(outcome.failures + reasons).strip())

        result = result_type(self._command, self.folder, files, self.inputs.explain(outcome.printed), warnings, failure)
        if failure is None:
            return result
        if not allow_unconverged:
            remedy = "This error's .result has them, and allow_unconverged=True returns them."
            raise NotConvergedError(f"{failure}\nThe numbers so far are not results. {remedy}", result)
        warn(failure, NotConvergedWarning)
        return result

    def _error(self, outcome: Outcome) -> CounterofferError:
        message = self.inputs.explain("\n".join(outcome.failures + outcome.stray))
        if outcome.code == BAD_INPUT:
            return InputError(message)
        ending = f"was ended by signal {-outcome.code}" if outcome.code < 0 else f"failed with exit code {outcome.code}"
        return CounterofferError(f"{self._tool} {ending}.\n{message}".strip())
