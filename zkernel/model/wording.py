"""A diagnostic in words, and an option as flags. Only what prints or stores a message calls this.

The words are in `messages/`, by code. A template names the diagnostic's facts, and these:

- `{column}` is its first column, and `{columns}` lists them all.
- `{fix}` is that option in Python and as flags. So is `{choices[0]}`, and any fact that is a fix.
- `{slip}` is a sentence that offers the name that was meant, if there is one.
- `{COLUMNS}`, `{UNITS}` and `{CONSTANTS}` name an option whose right value is not known.

A fact that is a tuple is listed in quotes with "and". `:or` lists it with "or", and `:plain` with
only commas.
"""

from __future__ import annotations

import os
import re
import shlex
import string
import tomllib
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from zkernel.model.diagnostics import Diagnostic, Fix, Severity, Slip
from zkernel.model.options import flag_of

_OPTIONS = {
    "COLUMNS": "the columns option (--column)",
    "UNITS": "the units option (--unit)",
    "CONSTANTS": "the constants option (--set)",
}
_LONGEST_LIST = 12


@cache
def templates() -> dict[str, str]:
    found = {}
    for path in Path(__file__).with_name("messages").glob("*.toml"):
        for code, text in tomllib.loads(path.read_text("utf-8")).items():
            found[code] = " ".join(text.split())
    return found


def flags(fix: Fix) -> list[list[str]]:
    """The option on a command line: each flag, with its value if it takes one."""
    if isinstance(fix.value, tuple):
        return [[flag_of(fix.option), f"{name}={value or ''}"] for name, value in fix.value]
    name = fix.option.replace("_", "-")
    if isinstance(fix.value, bool):
        return [[f"--{name}" if fix.value else f"--no-{name}"]]
    # A column may be called "--resume". Joined to its flag, that is still only a value.
    return [[f"--{name}={fix.value}"] if fix.value.startswith("-") else [f"--{name}", fix.value]]


def _quoted_for_windows(word: str) -> str:
    """There a backslash is plain, unless it stands before a quote, as a folder's last one may."""
    as_posix = word.replace("\\", "/")
    if shlex.quote(as_posix) == as_posix:
        return word
    return '"' + re.sub(r'(\\+)(?="|$)', r"\1\1", word).replace('"', '""') + '"'


def quoted(word: str) -> str:
    """`word` as this system's shell must be given it. An `input=` before it stays bare."""
    name, equals, value = word.partition("=")
    if equals and shlex.quote(name) == name:
        return name + equals + (quoted(value) if value else "")
    return _quoted_for_windows(word) if os.name == "nt" else shlex.quote(word)


def _in_both_forms(fix: Fix) -> str:
    value = dict(fix.value) if isinstance(fix.value, tuple) else fix.value
    words = (quoted(word) for flag in flags(fix) for word in flag)
    return f"{fix.option}={value!r} ({' '.join(words)})"


def _listed(items: Iterable[object], conjunction: str) -> str:
    shown = [repr(item) for item in items]
    if len(shown) > _LONGEST_LIST:
        shown[_LONGEST_LIST - 1 :] = [f"{len(shown) - _LONGEST_LIST + 1} more"]
    if len(shown) < 2:
        return "".join(shown)
    return f"{', '.join(shown[:-1])} {conjunction} {shown[-1]}"


class _Formatter(string.Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        if value is None:
            return ""
        if isinstance(value, Fix):
            return _in_both_forms(value)
        if isinstance(value, Slip):
            return f" Did you mean {value.meant!r}?"
        if isinstance(value, tuple) and format_spec == "plain":
            return ", ".join(map(str, value))
        if isinstance(value, tuple):
            return _listed(value, format_spec or "and")
        return format(value, format_spec)


def in_words(diagnostic: Diagnostic) -> str:
    text = _Formatter().format(
        templates()[diagnostic.code],
        column=diagnostic.columns[:1],
        columns=diagnostic.columns,
        fix=diagnostic.fix,
        choices=diagnostic.choices,
        slip=diagnostic.slip,
        **_OPTIONS,
        **dict(diagnostic.facts),
    )
    return text if diagnostic.file in text else f"{diagnostic.file}: {text}"


def as_stored(diagnostic: Diagnostic) -> str:
    """As a line of a summary's `notes`, or of an inspection's `assumed`."""
    start = "Warning: " if diagnostic.severity is Severity.WARNING else ""
    return start + in_words(diagnostic)


def section(title: str, lines: Iterable[str]) -> str:
    """A heading over indented lines, or nothing if there are none."""
    distinct = list(dict.fromkeys(lines))
    return "\n  ".join([f"{title}:", *distinct]) if distinct else ""
