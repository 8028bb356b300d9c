"""Numbers as people type them: either decimal mark, thousands separators, blanks and traces."""

from __future__ import annotations

import math
import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from zkernel.errors import InputError
from zkernel.vocabulary.lexicon import lexicon, squash

BLANKS = frozenset(
    (
        "",
        "-",
        "--",
        "---",
        "–",
        "—",
        "na",
        "n/a",
        "n.a.",
        "#n/a",
        "#na",
        "nan",
        "null",
        "none",
        "<na>",
        "\\n",
    )
)
# Starts a true number in a column that also holds text, so that no decimal mark applies to it.
EXACT = "\u2063"
_TRACE = re.compile(r"(<=?|≤)\s*[\d.,]+(e[-+]?\d+)?\s*(%|ppmv?)?|trace|tr\.?|n\.?d\.?|bdl|nil")
_USUAL = re.compile(r"-?(?:0\.\d+|\d+\.(?:\d\d?|\d{4,}))", re.ASCII)  # which proves its point
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")


def _pattern(mark: str, groups: str) -> re.Pattern[str]:
    whole = rf"[1-9]\d{{0,2}}(?P<group>[{groups}])\d{{3}}(?:(?P=group)\d{{3}})*|\d+"
    return re.compile(rf"[-+]?(?:(?:{whole})(?:[{mark}]\d*)?|[{mark}]\d+)(?:e[-+]?\d+)?", re.ASCII)


_NUMBER = {".": _pattern(".", ", '’"), ",": _pattern(",", ". '’")}


class Style(NamedTuple):
    """How a table writes its numbers."""

    decimal: str | None = None  # None until a cell or an option has settled it
    doubts_points: bool = False  # whether "2.000" could be two thousand here


def _tidy(cell: str) -> str:
    return unicodedata.normalize("NFKC", cell).strip().strip('"').lower().replace("−", "-")


def _bare(cell: str) -> str:
    return _tidy(cell).lstrip("<=≤").removesuffix("%").strip()


def is_blank(cell: str) -> bool:
    return _tidy(cell) in BLANKS


def _is_trace(text: str) -> bool:
    if _TRACE.fullmatch(text):
        return True
    word = squash(re.sub(r"[\d.,%]", " ", text[:40]))
    return word in lexicon()["below" if re.search(r"\d", text) else "traces"]


@lru_cache(maxsize=1024)
def is_amount(cell: str) -> bool:
    """A number, or a trace."""
    return is_number(cell) or _is_trace(_tidy(cell))


def is_number(cell: str) -> bool:
    cell = cell.removeprefix(EXACT)
    return bool(_USUAL.fullmatch(cell)) or any(
        pattern.fullmatch(_bare(cell)) for pattern in _NUMBER.values()
    )


def mark_shown(cell: str) -> str | None:
    """The decimal mark that `cell` proves, if it is a number under just one."""
    if _USUAL.fullmatch(cell):
        return "."
    marks = [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(_bare(cell))]
    return marks[0] if len(marks) == 1 else None


def is_doubtful(cell: str, style: Style) -> bool:
    match = _AMBIGUOUS.fullmatch(_bare(cell))
    return bool(match and (match[1] == "," or style.doubts_points))


def doubt(cell: str, column: str) -> InputError:
    return InputError(
        f"The table does not settle whether {cell.strip()!r} in column {column!r} has a decimal "
        "mark or a thousands separator. Name the decimal mark: --decimal . or --decimal , "
        '(in Python, decimal="." or decimal=",").'
    )


def read(cell: str, style: Style, column: str, percent: float | None) -> float:
    """The number in `cell`: NaN for a blank, infinity for anything else that is not a number.

    For a component, `percent` is 1 % in the column's own unit; only there is a trace 0.
    """
    if cell.startswith(EXACT):
        return read(cell[1:], Style("."), column, percent)
    text, scale = _tidy(cell), 1.0
    if text in BLANKS:
        return math.nan
    if percent is not None:
        if _is_trace(text):
            return 0.0
        if text.endswith("%"):
            text, scale = text[:-1].strip(), percent
    if style.decimal is None and is_doubtful(text, style):
        raise doubt(cell, column)
    mark = style.decimal or mark_shown(text) or "."
    match = _NUMBER[mark].fullmatch(text)
    if not match:
        return math.inf
    return float(text.replace(match["group"] or "_", "").replace(",", ".")) * scale


def as_text(value: object) -> str | None:
    """A cell of a column that mixes numbers and text."""
    return value if value is None or isinstance(value, str) else EXACT + str(value)
