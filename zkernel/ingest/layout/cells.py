"""What one cell is, read by itself."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from zkernel.ingest.headers.names import read_header
from zkernel.ingest.vocabulary import figures, units
from zkernel.ingest.vocabulary.figures import with_unit
from zkernel.ingest.vocabulary.inputs import kind_of
from zkernel.ingest.vocabulary.lexicon import lexicon, squash, words
from zkernel.io import numerals

Row = Sequence[str]

_DIGITS = re.compile(r"[-+\d\s.,;|eE]*")
_PLAIN_NUMBER = re.compile(rf"{numerals.EXACT}?(\d+(?:\.\d+)?)", re.ASCII)
_DASHES = re.compile(r"[(\[]?[-–—−](?:/[-–—−])?[)\]]?|[-–—=_.*~+:| ]{2,}")
_CODE = re.compile(r"\w\W?\d+")


def filled(row: Iterable[str]) -> list[str]:
    return [cell for cell in map(str.strip, row) if cell]


def padded(row: Row, width: int) -> list[str]:
    return ([cell.strip() for cell in row] + [""] * width)[:width]


def plain(cell: str) -> str:
    """Without the mark that a workbook's true number has."""
    return cell.removeprefix(numerals.EXACT)


def unbracketed(cell: str) -> str:
    """ "psia" for "(psia)". A bracket that is only a part of it stays, as in "bar(a)"."""
    return cell[1:-1] if cell.startswith(("(", "[")) and cell.endswith((")", "]")) else cell


def is_digits(text: str) -> bool:
    """Whether it holds only what numbers and separators are made of."""
    return _DIGITS.fullmatch(plain(text)) is not None


def is_dashes(cell: str) -> bool:
    """Whether it is a dash, which may stand for "no unit", or part of a line that is ruled."""
    return _DASHES.fullmatch(cell) is not None


def input_in(cell: str) -> str | None:
    # Numbers would push the headers out of read_header's cache.
    found = None if is_digits(cell) else read_header(cell.strip())
    return found and found.input


def component(cell: str) -> str | None:
    found = input_in(cell)
    return found if found and kind_of(found) == "composition" else None


def is_unit(cell: str) -> bool:
    return not numerals.is_number(cell) and units.is_unit(squash(cell))


def has_word(cell: str, key: str) -> bool:
    """Whether `cell` is, or has a word from, one of the lexicon's lists."""
    return not lexicon()[key].isdisjoint([squash(cell), *words(cell)])


def is_word(cell: str, key: str) -> bool:
    """Whether the whole of `cell` is in one of the lexicon's lists."""
    return squash(cell) in lexicon()[key]


def is_code(label: str) -> bool:
    """Whether it is a letter and a number, as C1 is. That may be methane, or a well or a zone."""
    return _CODE.fullmatch(label.strip()) is not None


def shape_of(name: str) -> str:
    """The same for "Jan" and "Feb", and for "Well 9" and "Well 10"."""
    letters = re.sub(r"[^\W\d]", lambda match: "A" if match[0].isupper() else "a", plain(name))
    return re.sub(r"\d+", "9", letters)


def heads_components(heading: str) -> bool:
    """Whether it says so, as "Component" does and "Name" does not."""
    return has_word(heading, "listings") and not has_word(heading, "any_names")


def is_figure(cell: str) -> bool:
    """A number, with or without its unit, or a spreadsheet's error in the place of one."""
    return numerals.is_number(cell) or with_unit(cell) is not None or numerals.is_error(cell)


def is_value(cell: str) -> bool:
    """A figure, or a word for a trace."""
    if not cell:
        return False
    return bool(_PLAIN_NUMBER.fullmatch(cell)) or figures.is_amount(cell) or is_figure(cell)


def is_result(cell: str) -> bool:
    """A value, or a word such as "pending" that stands in the place of one."""
    return is_value(cell) or (bool(cell) and is_word(cell, "no_result"))


def size(cell: str) -> float:
    """Roughly the number in `cell`, before the table's decimal mark is known; 0 for a word."""
    if match := _PLAIN_NUMBER.fullmatch(cell):
        return float(match[1])
    if quantity := with_unit(cell):
        cell = quantity[0]
    mark = numerals.mark_shown(cell) or ("," if "," in cell else ".")
    value = figures.read(cell, figures.Style(mark), "", 1.0)
    return value if abs(value) < float("inf") else 0.0
