"""The figure in a cell: a number under the table's decimal mark, or a word for a trace."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

from zkernel.errors import InputError
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.lexicon import lexicon, squash
from zkernel.ingest.vocabulary.limits import LONGEST_NAME, cached_by_text
from zkernel.io.numerals import BLANKS, EXACT, NUMBER, bare, is_number, mark_shown, tidy
from zkernel.model.diagnostics import Fix, problem

_TRACE = re.compile(r"(<=?|≤)\s*[\d.,]+(e[-+]?\d+)?\s*(%|ppmv?)?|trace|tr\.?|n\.?d\.?|bdl|nil")
_QUANTITY = re.compile(rf"({EXACT}?[-+−]?[\d.,'’ ]*\d)\s*([^\d\s.,].*)")
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")


class Style(NamedTuple):
    """How a table writes its numbers."""

    decimal: str | None = None  # None until a cell or an option has settled it
    doubts_points: bool = False  # whether "2.000" could be two thousand here


def _is_trace(text: str) -> bool:
    if _TRACE.fullmatch(text):
        return True
    word = squash(re.sub(r"[\d.,%]", " ", text[:LONGEST_NAME]))
    return word in lexicon()["below" if re.search(r"\d", text) else "traces"]


@cached_by_text
def is_amount(cell: str) -> bool:
    """A number, or a trace."""
    return is_number(cell) or _is_trace(tidy(cell))


def with_words(cell: str) -> tuple[str, str] | None:
    """The number in a cell, and whatever follows it."""
    match = _QUANTITY.fullmatch(cell.strip())
    if match is None or not is_number(match[1]) or is_number(match[2]):
        return None
    return match[1], match[2]


def with_unit(cell: str) -> tuple[str, str] | None:
    """The number and the unit in a cell such as "2000 psia"."""
    found = with_words(cell)
    return found if found and units.is_unit(squash(found[1])) else None


def is_doubtful(cell: str, style: Style) -> bool:
    match = _AMBIGUOUS.fullmatch(bare(cell))
    return bool(match and (match[1] == "," or style.doubts_points))


def doubt(cell: str, column: str) -> InputError:
    marks = [Fix("decimal", mark) for mark in ".,"]
    return InputError(problem("unclear_decimal", [column], choices=marks, cell=cell.strip()))


def read(cell: str, style: Style, column: str, percent: float | None) -> float:
    """The number in `cell`: NaN for a blank, infinity for anything else that is not a number.

    For a component, `percent` is 1 % in the column's own unit; only there is a trace 0.
    """
    if cell.startswith(EXACT):
        return read(cell[1:], Style("."), column, percent)
    text, scale = tidy(cell), 1.0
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
    match = NUMBER[mark].fullmatch(text)
    if not match:
        return math.inf
    return float(text.replace(match["group"] or "_", "").replace(",", ".")) * scale
