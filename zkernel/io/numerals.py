"""Numbers as people type them: either decimal mark, thousands separators and blanks."""

from __future__ import annotations

import re
import unicodedata
from decimal import Decimal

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
_ERROR = re.compile(r"#[¡¿]?[^\W\d][\w/]*[!?]|#ERROR|Err:\d{3}")
_USUAL = re.compile(r"-?(?:0\.\d+|\d+\.(?:\d\d?|\d{4,}))", re.ASCII)  # which proves its point


def _pattern(mark: str, groups: str) -> re.Pattern[str]:
    whole = rf"[1-9]\d{{0,2}}(?P<group>[{groups}])\d{{3}}(?:(?P=group)\d{{3}})*|\d+"
    return re.compile(rf"[-+]?(?:(?:{whole})(?:[{mark}]\d*)?|[{mark}]\d+)(?:e[-+]?\d+)?", re.ASCII)


NUMBER = {".": _pattern(".", ", '’"), ",": _pattern(",", ". '’")}


def tidy(cell: str) -> str:
    return unicodedata.normalize("NFKC", cell).strip().strip('"').lower().replace("−", "-")


def bare(cell: str) -> str:
    return tidy(cell).lstrip("<=≤").removesuffix("%").strip()


def is_blank(cell: str) -> bool:
    return tidy(cell) in BLANKS


def is_error(cell: str) -> bool:
    """Whether it is a spreadsheet's error, such as #REF!, which stands where a number should."""
    return _ERROR.fullmatch(cell.strip()) is not None


def is_number(cell: str) -> bool:
    cell = cell.removeprefix(EXACT)
    return bool(_USUAL.fullmatch(cell)) or any(
        pattern.fullmatch(bare(cell)) for pattern in NUMBER.values()
    )


def mark_shown(cell: str) -> str | None:
    """The decimal mark that `cell` proves, if it is a number under just one."""
    if _USUAL.fullmatch(cell):
        return "."
    marks = [mark for mark, pattern in NUMBER.items() if pattern.fullmatch(bare(cell))]
    return marks[0] if len(marks) == 1 else None


def in_digits(number: Decimal) -> str:
    """With no exponent, and no zeros after its last decimal."""
    return f"{number.normalize() + 0:f}"


def as_text(value: object) -> str | None:
    """A cell of a column that mixes numbers and text."""
    return value if value is None or isinstance(value, str) else EXACT + str(value)
