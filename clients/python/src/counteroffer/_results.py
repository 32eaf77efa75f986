"""What the verbs return."""

from __future__ import annotations

import copy
from pathlib import Path
from typing import Any

import pandas as pd

from ._errors import InputError, NotConvergedWarning, warn
from ._estimates import Estimates, by_name
from ._folder import Files, RunFolder
from ._summary import Summary, estimate_table, fit_sentences
from ._tables import Tables

# Other commands may rest on an estimate, but are given for something else, which their summary shows.
_SHOW_ESTIMATES = {"estimate", "bootstrap", "run", "report"}


class Run:
    """What every result has.

    Attributes:
        command: The verb that made it.
        converged: Whether every stage converged. If not, the numbers show only where the work stopped.
        stages: Each stage's JSON by its name, such as "estimate".
        tables: Each table as a frame by its name, such as "estimate-moments".
        warnings: The tool's warnings.
        text: What the tool printed.
        folder: The run folder. A temporary one is removed with this result.
        report: The HTML page that this run wrote, or None.
    """

    def __init__(
        self, command: str, folder: RunFolder, files: Files, text: str, warnings: list[str], failure: str | None
    ) -> None:
        self.command = command
        self.converged = failure is None
        self.stages: dict[str, Any] = files.stages
        self.tables = Tables(files.tables)
        self.warnings = warnings
        self.text = text
        self.folder: Path = folder.path
        self.report: Path | None = files.page
        self._failure = failure
        # Holding this keeps a temporary folder alive.
        self._run_folder = folder

    def summary(self) -> Summary:
        """The result for a person. It prints as text, and displays in a notebook."""
        return Summary(self._alarm(), printed=self.text, notes=self._warning_notes())

    def __repr__(self) -> str:
        return self.summary().as_text()

    def _repr_html_(self) -> str:
        return self.summary().as_html()

    def _alarm(self) -> str:
        return "" if self.converged else f"NOT CONVERGED: the numbers show only where work stopped. {self._failure}"

    def _warning_notes(self) -> list[str]:
        return [f"Warning: {warning}" for warning in self.warnings]

    def _warn_unless_converged(self) -> None:
        if not self.converged:
            warn(self._alarm(), NotConvergedWarning)


class Result(Run):
    """One command's results. Where they include an estimate, they have the usual attributes of statsmodels."""

    _cov_type: str | None = None

    @property
    def params(self) -> pd.Series:
        """The estimates by name, including parameters that are fixed."""
        return self._checked_estimates().values

    @property
    def bse(self) -> pd.Series:
        """The standard errors of the kind `cov_type`, with NaN where the tool gives none."""
        return self._checked_estimates().errors()

    @property
    def cov_type(self) -> str:
        """The kind of standard error: "bootstrap", else "robust" for a rejected model, else "asymptotic"."""
        return self._estimates().kind

    @property
    def notes(self) -> pd.Series:
        """For each parameter "fixed", "at bound", why its interval may not cover, or nothing."""
        return self._estimates().notes()

    @property
    def nobs(self) -> int:
        """The number of observations behind the estimate: buyers, in the offer game."""
        return int(self._stage("estimate")["observations"])

    @property
    def data(self) -> pd.DataFrame:
        """The simulated data. A model's further files are among `tables`."""
        simulation = self._stage("simulate")
        if not simulation["converged"]:
            raise AttributeError("The simulation did not converge, so it made no data.")
        return self.tables[simulation["file"].removesuffix(".csv")]

    def cov_params(self) -> pd.DataFrame:
        """The estimates' covariance, of the kind `cov_type`."""
        return self._checked_estimates().covariance()

    def conf_int(self, alpha: float | None = None) -> pd.DataFrame:
        """Intervals at the level 1 - alpha, in the columns 0 and 1. The default is 95%, or the bootstrap's level."""
        estimates = self._checked_estimates()
        return estimates.intervals(_level(alpha, estimates))

    def with_cov_type(self, cov_type: str) -> Result:
        """The same result with another kind of standard error that the tool computed."""
        other = copy.copy(self)
        other._cov_type = cov_type
        other._estimates()
        return other

    def summary(self, alpha: float | None = None) -> Summary:
        """The result for a person, with intervals as from `conf_int`. It prints, and displays in a notebook."""
        if "estimate" not in self.stages or self.command not in _SHOW_ESTIMATES:
            return super().summary()

        fit = self.stages["estimate"]
        estimates = self._estimates()
        title = "Estimates" if fit["converged"] else "Where the search stopped"
        notes = [estimates.explanation()] if fit["converged"] else []
        notes += fit_sentences(fit)
        if self.command in ("run", "report"):
            notes.append(f"The stages were {', '.join(self.stages)}. The report is {self.report}.")
        table = estimate_table(estimates, _level(alpha, estimates))
        heading = f"{title}, from {self.nobs:,} observations"
        return Summary(self._alarm(), heading, table, notes=notes + self._warning_notes())

    def _stage(self, name: str) -> Any:
        if name not in self.stages:
            raise AttributeError(f"This result of {self.command} has no {name} stage. See its stages and tables.")
        return self.stages[name]

    def _estimates(self) -> Estimates:
        self._stage("estimate")
        return Estimates(self.stages, self.tables, self._cov_type)

    def _checked_estimates(self) -> Estimates:
        estimates = self._estimates()
        self._warn_unless_converged()
        return estimates


class Comparison(Run):
    """Several specifications. `params` and `bse` have a column for each, with NaN where it lacks a parameter."""

    @property
    def params(self) -> pd.DataFrame:
        return self._side_by_side(robust_field="estimate", field="estimate")

    @property
    def bse(self) -> pd.DataFrame:
        """The standard errors that the tool's table prints, of the kinds `cov_type`."""
        return self._side_by_side(robust_field="robustSe", field="se")

    @property
    def cov_type(self) -> pd.Series:
        """For each specification, "robust" if J rejects it, else "asymptotic"."""
        specifications = self.stages["compare"]["specifications"]
        return pd.Series({one["name"]: "robust" if one["hasRobustErrors"] else "asymptotic" for one in specifications})

    def _side_by_side(self, robust_field: str, field: str) -> pd.DataFrame:
        self._warn_unless_converged()
        columns = {
            one["name"]: by_name(one["parameters"], robust_field if one["hasRobustErrors"] else field)
            for one in self.stages["compare"]["specifications"]
        }
        names = dict.fromkeys(name for column in columns.values() for name in column.index)
        return pd.DataFrame(columns, index=pd.Index(list(names), name="parameter", dtype=object))


def _level(alpha: float | None, estimates: Estimates) -> float:
    if alpha is None:
        return estimates.level
    if not 0 < alpha < 1:
        raise InputError(f"alpha is {alpha}, but must lie between 0 and 1. For 95% intervals it is 0.05.")
    return 1 - alpha
