"""A result for a person, as text and as HTML."""

from __future__ import annotations

import math
from collections.abc import Sequence
from html import escape
from typing import Any

from ._estimates import Estimates


class Summary:
    """Prints as text and displays in a notebook. Its parts come in the order of the arguments."""

    def __init__(
        self,
        alarm: str = "",
        heading: str = "",
        table: Sequence[Sequence[str]] = (),
        printed: str = "",
        notes: Sequence[str] = (),
    ) -> None:
        self._alarm = alarm
        self._heading = heading
        self._table = table
        self._printed = printed.strip("\n")
        self._notes = notes

    def as_text(self) -> str:
        # Names come first and notes last, and the numbers between them are set to the right.
        widths = [max(map(len, column)) for column in zip(*self._table)]
        rows = [
            "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:-1], widths[1:-1]), row[-1]]).rstrip()
            for row in self._table
        ]
        parts = [self._alarm, self._heading, "\n".join(rows), self._printed, "\n".join(self._notes)]
        return "\n\n".join(part for part in parts if part)

    def as_html(self) -> str:
        parts = [f"<p><strong>{escape(text)}</strong></p>" for text in (self._alarm, self._heading) if text]
        if self._table:
            head, *body = self._table
            rows = "".join(_html_row("td", row) for row in body)
            parts.append(f"<table><thead>{_html_row('th', head)}</thead><tbody>{rows}</tbody></table>")
        if self._printed:
            parts.append(f"<pre>{escape(self._printed)}</pre>")
        parts += [f"<p>{escape(note)}</p>" for note in self._notes]

        # The classes keep a notebook from setting a name with dollar signs as mathematics.
        return '<div class="tex2jax_ignore mathjax_ignore">' + "\n".join(parts) + "</div>"

    def __repr__(self) -> str:
        return self.as_text()

    def _repr_html_(self) -> str:
        return self.as_html()


def estimate_table(estimates: Estimates, level: float) -> list[list[str]]:
    ends = estimates.intervals(level)
    numbers = zip(estimates.values, estimates.errors(), ends[0], ends[1])
    percent = f"{100 * level:g}%"
    rows = [["parameter", "estimate", f"{estimates.kind} se", f"{percent} lower", f"{percent} upper", "note"]]
    for (name, note), figures in zip(estimates.notes().items(), numbers):
        rows.append([name, *map(_number, figures), note])
    return rows


def fit_sentences(fit: dict[str, Any]) -> list[str]:
    sentences = [fit["status"]]
    if test := fit.get("j"):
        figures = f"{_number(test['statistic'])} on {test['df']} degrees of freedom, p = {_number(test['pValue'])}"
        sentences.append(f"J = {figures}.")
    return sentences + list(fit.get("notes") or [])


def _number(value: float | None) -> str:
    return "n/a" if value is None or math.isnan(value) else f"{value:.6g}"


def _html_row(tag: str, cells: Sequence[str]) -> str:
    return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"
