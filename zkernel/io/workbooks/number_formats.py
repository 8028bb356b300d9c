"""What a number format adds to a cell's meaning: a percent, a label such as "barg", or zeros."""

from __future__ import annotations

import operator
import re
import unicodedata
from collections.abc import Callable
from decimal import Decimal
from functools import cache, lru_cache, partial
from typing import Any, NamedTuple

from zkernel.io.grids import Labelled, as_percent

BUILT_IN = {9: "0%", 10: "0.00%"}

Shown = Callable[[Any], Any]  # from a cell's bare value to what a spreadsheet shows

# The pieces of a format code, after ECMA-376 part 1, 18.8.31.
_PIECE = re.compile(
    r"""
      "(?P<quoted>[^"]*)"?
    | \\(?P<escaped>.)
    | [_*].                                         # padding
    | \[\$(?P<currency>[^\]]*?)(?:-[\w-]+)?\]
    | \[(?P<test>[<>=]+)\s*(?P<bound>-?\d*\.?\d+)\]
    | \[[^\]]*\]                                    # a colour
    | (?P<digits>general|[.,]?[0\#?][0\#?.,]*(?:e[-+][0\#]+)?)
    | (?P<sign>.)
    """,
    re.VERBOSE | re.IGNORECASE | re.DOTALL,
)
_TESTS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_MULTIPLES = ("k", "K", "M", "MM")  # after a number that is shown in thousands or millions
_LIMIT = re.compile(r"[<>≤≥]=?(?=\s*$)")


class _Section(NamedTuple):
    """One of a format's parts between semicolons. Each is for a range of values."""

    before: str = ""  # the literal text on either side of its digits
    after: str = ""
    scale: Decimal = Decimal(1)  # of the number that it shows, to the one that is stored
    has_digits: bool = False
    condition: tuple[str, float] | None = None


def _with_piece(section: _Section, piece: re.Match[str]) -> _Section:
    if piece["test"] in _TESTS:
        return section._replace(condition=(piece["test"], float(piece["bound"])))
    if digits := piece["digits"]:
        thousands = len(digits) - len(digits.rstrip(","))
        scale = section.scale / 1000**thousands
        return section._replace(scale=scale, has_digits=True)
    if piece["sign"] == "%":
        section = section._replace(scale=section.scale * 100)
    text = piece["quoted"] or piece["escaped"] or piece["currency"] or piece["sign"] or ""
    if section.has_digits:
        return section._replace(after=section.after + text)
    return section._replace(before=section.before + text)


def _sections(code: str) -> list[_Section]:
    sections = [_Section()]
    for piece in _PIECE.finditer(code):
        if piece["sign"] == ";":
            sections.append(_Section())
        else:
            sections[-1] = _with_piece(sections[-1], piece)
    return sections[:3]  # a fourth is for text


def _section_for(sections: list[_Section], value: float) -> _Section:
    if any(section.condition for section in sections):
        for section in sections:
            if not section.condition or _TESTS[section.condition[0]](value, section.condition[1]):
                return section
        return _Section()
    place = 1 if value < 0 else 2 if value == 0 else 0
    return sections[place if place < len(sections) else 0]


@lru_cache(maxsize=1024)
def _label(before: str, after: str) -> str:
    """The text round a number, without what only adorns it: brackets, a star or a sign."""
    is_a_name = before[-1:].isalpha()  # as in C7, or a well's A12
    label = " ".join(f"{'' if is_a_name else before} {after}".split()).strip("-+−*~≈<> ")
    if label.startswith(("(", "[")) and label.endswith((")", "]")):
        label = label[1:-1].strip()
    signs = unicodedata.normalize("NFKC", label)
    return label if any(sign.isalpha() or sign in "%‰" for sign in signs) else ""


def _limit(before: str, after: str) -> str:
    """A sign such as that of "<0.01". In "<5>" it is only a bracket."""
    sign = _LIMIT.search(before)
    return sign[0] if sign and ">" not in after else ""


def labelled(value: float, before: str, after: str, scale: Decimal) -> Any:
    """A cell that shows `value` times `scale`, between two texts."""
    label, limit = _label(before, after), _limit(before, after)
    if not (label or limit) or (scale < 1 and after.strip() in _MULTIPLES):
        return value
    shown = Decimal(repr(value)) * scale
    is_percent = label.endswith("%") or scale >= 100
    bare = as_percent(shown) if is_percent else value
    return bare if label == "%" and not limit else Labelled(float(shown), label, bare, limit)


def _by_sections(sections: list[_Section], value: Any) -> Any:
    if type(value) not in (int, float):
        return value
    section = _section_for(sections, value)
    if not section.has_digits:  # as a dash for zero has not. The number is still in the usual unit.
        section = next((one for one in sections if one.has_digits), _Section())
    return labelled(value, section.before, section.after, section.scale)


def _masked(mask: str, value: Any) -> Any:
    if type(value) not in (int, float) or value < 0 or value % 1:
        return value
    digits = list(str(int(value)).zfill(mask.count("0")))
    shown = [digits.pop() if mark == "0" else mark for mark in reversed(mask)]
    return "".join([*digits, *reversed(shown)])


@cache
def shown_by(code: str) -> Shown | None:
    """None for a format that changes only how a number looks."""
    mask = re.sub(r'["\\]', "", code)
    if re.fullmatch("0(-?0)+", mask):  # as a well's number may have
        return partial(_masked, mask)
    sections = _sections(code)
    texts = [(one.before, one.after) for one in sections if one.has_digits]
    if not any(_label(*around) or _limit(*around) for around in texts):
        return None
    return partial(_by_sections, sections)
