"""The apostrophe with which the tool keeps a spreadsheet from running text as a formula. It follows CsvText.cs."""

import re

_SIGNED_NUMBER = re.compile(r"[+-]([0-9]+\.?[0-9]*|\.[0-9]+)")


def _is_guarded(text: str) -> bool:
    if not text.startswith("'"):
        return False
    rest = text.lstrip("' ")
    return rest.startswith(tuple("=+-@\t\r\n")) and not _SIGNED_NUMBER.fullmatch(rest)


def quoted(text: str) -> str:
    """A field that the tool reads as this text. Text that only seems guarded needs a guard, which the tool removes."""
    if _is_guarded(text.lstrip()):
        text = "'" + text.lstrip()
    return '"' + text.replace('"', '""') + '"'


def unguarded(field: str) -> str:
    return field[1:] if _is_guarded(field) else field
