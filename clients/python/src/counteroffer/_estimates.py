"""The tool's estimates, standard errors and intervals, as pandas objects."""

from __future__ import annotations

import math
from statistics import NormalDist
from typing import Any

import pandas as pd

from ._errors import InputError
from ._tables import Tables

# That of the intervals in the tool's table of estimates.
USUAL_LEVEL = 0.95


def by_name(parameters: list[dict[str, Any]], field: str) -> pd.Series:
    """One field of each parameter, with NaN for a number that does not exist."""
    names = pd.Index([parameter["name"] for parameter in parameters], name="parameter", dtype=object)
    return pd.Series([parameter.get(field) for parameter in parameters], index=names, dtype="float64")


class Estimates:
    """The estimate with one kind of standard error. Without `kind`, it is the first of `kinds`."""

    def __init__(self, stages: dict[str, Any], tables: Tables, kind: str | None) -> None:
        self._fit = stages["estimate"]
        self._bootstrap = stages.get("bootstrap", {})
        self._tables = tables
        self._formula = "robust" if self._fit.get("robustCovariance") else "asymptotic"
        kinds = list(dict.fromkeys([self._formula, "asymptotic"]))
        if self._bootstrap.get("converged"):
            # A parametric bootstrap draws from the model, so it says little about one that the data reject.
            assumes_rejected_model = self._formula == "robust" and self._bootstrap["method"] == "parametric"
            kinds.insert(1 if assumes_rejected_model else 0, "bootstrap")
        if kind is not None and kind not in kinds:
            raise InputError(f"This result has no {kind!r} standard errors. It has: {', '.join(kinds)}.")

        self.kind = kind or kinds[0]
        self.level: float = self._bootstrap["level"] if self.kind == "bootstrap" else USUAL_LEVEL
        self.values = by_name(self._fit["parameters"], "estimate").rename("estimate")
        self._source = self._bootstrap if self.kind == "bootstrap" else self._fit

    def errors(self) -> pd.Series:
        return self._field("robustSe" if self.kind == "robust" else "se").rename("se")

    def covariance(self) -> pd.DataFrame:
        names = [parameter["name"] for parameter in self._source["parameters"]]
        matrix = self._source.get("robustCovariance" if self.kind == "robust" else "covariance")
        frame = pd.DataFrame(matrix or math.nan, index=names, columns=names, dtype="float64")
        return frame.reindex(index=self.values.index, columns=self.values.index)

    def intervals(self, level: float) -> pd.DataFrame:
        if self.kind == "bootstrap":
            if not math.isclose(level, self.level):
                raise InputError(
                    f"The bootstrap's intervals have the level {self.level:g}. For another, call again with "
                    f'bootstrap={{"level": {level:g}}}. With the same out=, no replicate is run again.'
                )
            return pd.DataFrame({0: self._field("lower"), 1: self._field("upper")})

        degrees = self._fit.get("degreesOfFreedom")
        if degrees is not None and self.kind == self._formula and math.isclose(level, USUAL_LEVEL):
            table = self._tables.original("estimate-parameters")
            return pd.DataFrame(table[["lower", "upper"]].to_numpy(dtype="float64"), index=self.values.index)

        reach = _quantile((1 + level) / 2, degrees) * self.errors()
        return pd.DataFrame({0: self.values - reach, 1: self.values + reach})

    def notes(self) -> pd.Series:
        def note(parameter: dict[str, Any]) -> str:
            if parameter["isFixed"]:
                return "fixed"
            return "at bound" if parameter["atBound"] else parameter.get("caution") or ""

        return pd.Series([note(parameter) for parameter in self._fit["parameters"]], self.values.index, name="note")

    def explanation(self) -> str:
        """Says which standard errors and intervals these are."""
        if self.kind == "bootstrap":
            counts = f"{self._bootstrap['replicates']} replicates, {self._bootstrap['failed']} failed"
            return f"Standard errors: bootstrap ({self._bootstrap['method']}, {counts}). Percentile intervals."

        degrees = self._fit.get("degreesOfFreedom")
        intervals = "Normal intervals." if degrees is None else f"Intervals from t, {degrees:.3g} degrees of freedom."
        if self.kind == "robust":
            return f"Standard errors: robust, because J rejects the model. {intervals}"
        doubt = ", although J rejects the model that they assume" if self._formula == "robust" else ""
        return f"Standard errors: asymptotic{doubt}. {intervals}"

    def _field(self, name: str) -> pd.Series:
        return by_name(self._source["parameters"], name).reindex(self.values.index)


def _quantile(probability: float, degrees: float | None) -> float:
    if degrees is None:
        return NormalDist().inv_cdf(probability)

    try:
        from scipy.special import stdtrit
    except ImportError:
        raise ImportError(
            "With few clusters, intervals other than the tool's own at 95% need the t distribution. Install scipy."
        ) from None
    return float(stdtrit(degrees, probability))
