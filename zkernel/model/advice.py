"""The options that messages suggest, in Python and as flags that can be pasted as they are."""

from __future__ import annotations

import os
import shlex
from collections.abc import Iterable, Mapping

WARNING = "Warning: "
# Where the right value is not known, a message names the option and makes up none.
COLUMNS = "the columns option (--column)"
UNITS = "the units option (--unit)"
CONSTANTS = "the constants option (--set)"


def _quoted(value: str | None) -> str:
    if not value or shlex.quote(value) == value:
        return value or ""
    return '"' + value.replace('"', '""') + '"' if os.name == "nt" else shlex.quote(value)


def _option(keyword: str, flag: str, given: Mapping[str, str | None]) -> str:
    flags = " ".join(f"{flag} {name}={_quoted(value)}" for name, value in given.items())
    return f"{keyword}={dict(given)} ({flags})"


def to_map(given: Mapping[str, str]) -> str:
    return _option("columns", "--column", given)


def to_ignore(name: str) -> str:
    return _option("columns", "--column", {name: None})


def to_give_units(given: Mapping[str, str]) -> str:
    return _option("units", "--unit", given)


def to_set(name: str, value: str) -> str:
    return _option("constants", "--set", {name: value})


def to_match(column: str) -> str:
    return f"on={column!r} (--on {_quoted(column)})"


def listed(columns: Iterable[str | None]) -> str:
    *others, last = map(repr, columns)
    if len(others) > 11:
        others, last = others[:11], f"{len(others) - 10} more"
    return f"{', '.join(others)} and {last}" if others else last
