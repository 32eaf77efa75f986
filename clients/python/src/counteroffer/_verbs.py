"""The package's functions: one for each of the tool's commands."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Protocol

import pandas as pd

from ._call import Call
from ._errors import InputError
from ._inputs import FilePath, Inputs, absolute, is_pipeline
from ._results import Comparison, Result

_ARGUMENTS = """

Args:
    source: A frame, a data file's path, a pipeline's path (.json), or nothing for a model without data.
    out: The run folder. A later call with the same one reuses its stages and resumes its bootstrap.
        The default is a temporary folder that lives as long as the result.
    threads: How many to use. The default is all cores, and results do not depend on it.
    progress: Whether to show progress on standard error.
    restart: For bootstrap, montecarlo and run: discard the replicates that are saved in `out`.
    allow_unconverged: Return a marked result in place of raising NotConvergedError.
    **blocks: The pipeline's blocks and keys, such as model={"alpha": 50} and seed=2.
        Beside a pipeline's path there can only be data=, as a frame or a path.

Raises:
    InputError: The data or the settings cannot be used.
    NotConvergedError: Something did not converge.
"""


class Verb(Protocol):
    def __call__(
        self,
        source: pd.DataFrame | FilePath | None = None,
        *,
        out: FilePath | None = None,
        threads: int | None = None,
        progress: bool = True,
        restart: bool = False,
        allow_unconverged: bool = False,
        **blocks: Any,
    ) -> Result:
        """Runs one of the tool's commands."""


def _verb(command: str, purpose: str) -> Verb:
    def verb(
        source: pd.DataFrame | FilePath | None = None,
        *,
        out: FilePath | None = None,
        threads: int | None = None,
        progress: bool = True,
        restart: bool = False,
        allow_unconverged: bool = False,
        **blocks: Any,
    ) -> Result:
        pipeline = source if is_pipeline(source) else None
        data, blocks = _split([] if source is None or pipeline else [source], blocks)
        if pipeline:
            _refuse_blocks(pipeline, blocks)
        if out is None:
            out = blocks.get("output")
        if "simulate" in blocks:
            # As in a pipeline file, "out/offers.csv" then names the simulated data wherever the run folder is.
            blocks.setdefault("output", "out")

        with Call(command, out, threads, progress) as call:
            arguments = _data_arguments(call.inputs, data)
            arguments.append(str(absolute(pipeline) if pipeline else call.inputs.pipeline(blocks)))
            arguments += ["--restart"] if restart else []
            call.inputs.refuse_decimal_comma(blocks.get("data"))
            return call.finish(Result, arguments, allow_unconverged)

    verb.__name__ = verb.__qualname__ = command
    verb.__doc__ = purpose + _ARGUMENTS
    return verb


run = _verb("run", "Does every stage that has a block, and writes the report.")
solve = _verb("solve", "Computes the model's equilibrium.")
simulate = _verb("simulate", "Draws synthetic data from the model. They are the result's `data`.")
describe = _verb("describe", "Summarises the data, and accounts for every row.")
estimate = _verb("estimate", "Estimates the model's parameters, with standard errors.")
bootstrap = _verb("bootstrap", "Estimates, and takes standard errors and intervals from a bootstrap.")
montecarlo = _verb("montecarlo", "Simulates and estimates many times, for the estimator's bias and coverage.")
identify = _verb("identify", "Shows which moments drive which parameter, and how firmly.")
counterfactual = _verb("counterfactual", "Solves the model again under each scenario.")
report = _verb("report", "Writes report.html, computing what is not yet in the run folder.")


def compare(
    *sources: pd.DataFrame | FilePath | Sequence[FilePath] | Mapping[str, Mapping[str, Any]],
    out: FilePath | None = None,
    threads: int | None = None,
    progress: bool = True,
    allow_unconverged: bool = False,
    **blocks: Any,
) -> Comparison:
    """Sets several specifications side by side.

        compare(frame, {"free": {}, "fixed": {"estimate": {"fixed": {"lambda": 0.5}}}}, seed=2)
        compare("a.json", "b.json")

    Args:
        *sources: Pipelines' paths, dicts from a name to its blocks, and at most one frame or data file for all.
        **blocks: What the named specifications share. Within a block, a specification's own keys win.

    The other arguments are those of `estimate`.
    """
    items = [item for source in sources for item in (source if isinstance(source, (list, tuple)) else [source])]
    data, shared = _split([item for item in items if not is_pipeline(item) and not isinstance(item, Mapping)], blocks)
    with Call("compare", out, threads, progress) as call:
        arguments = _data_arguments(call.inputs, data)
        for item in items:
            if isinstance(item, Mapping):
                for name, own in item.items():
                    # The tool gives specifications that share a run folder one folder each within it.
                    merged = {"output": call.folder.path, **_merged(shared, own, name, has_data=data is not None)}
                    arguments.append(str(call.inputs.pipeline(merged, name)))
                    call.inputs.refuse_decimal_comma(merged.get("data"))
            elif is_pipeline(item):
                _refuse_blocks(item, shared)
                arguments.append(str(absolute(item)))
        return call.finish(Comparison, arguments, allow_unconverged)


def _split(data: list[Any], keywords: Mapping[str, Any]) -> tuple[Any, dict[str, Any]]:
    """The one frame or data file, if any, and the pipeline's blocks. data= may be either."""
    blocks = {key: value for key, value in keywords.items() if value is not None}
    if "data" in blocks and not isinstance(blocks["data"], Mapping):
        data = [*data, blocks.pop("data")]
    if len(data) + ("path" in blocks.get("data", {})) > 1:
        raise InputError("The data are given more than once. Give one frame or data file.")
    return (data[0] if data else None), blocks


def _data_arguments(inputs: Inputs, data: Any) -> list[str]:
    return [] if data is None else ["--data", str(inputs.data(data))]


def _refuse_blocks(pipeline: object, blocks: Mapping[str, Any]) -> None:
    if blocks:
        raise InputError(
            f"{', '.join(blocks)} cannot be given beside the pipeline {pipeline}. "
            "Put the settings in that file, or give them all as keywords. Only data= can replace its data."
        )


def _merged(shared: dict[str, Any], own: object, name: str, has_data: bool) -> dict[str, Any]:
    if not isinstance(own, Mapping):
        raise InputError(f'The specification {name!r} must be a dict of blocks, such as {{"model": {{"alpha": 50}}}}.')

    data, blocks = _split([], own)
    if data is not None:
        blocks["data"] = {"path": data}
    if has_data and "path" in blocks.get("data", {}):
        raise InputError(f"The specification {name!r} has its own data, beside those for all. Give only one of them.")

    for key, block in blocks.items():
        if isinstance(block, Mapping) and isinstance(shared.get(key), Mapping):
            blocks[key] = {**shared[key], **block}
    return {**shared, **blocks}
