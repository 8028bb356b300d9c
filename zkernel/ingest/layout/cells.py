"""What one cell is, read by itself."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from zkernel.ingest.headers.names import read_header
from zkernel.ingest.vocabulary import figures, units
from zkernel.ingest.vocabulary.inputs import kind_of
from zkernel.ingest.vocabulary.lexicon import lexicon, squash, words
from zkernel.io import numerals

Row = Sequence[str]

HEAD_ROWS = 200  # a table must start among these
_DIGITS = re.compile(r"[-+\d\s.,;|eE]*")
_QUANTITY = re.compile(r"([-+−]?[\d.,'’ ]*\d)\s*([^\d\s.,].*)")


def filled(row: Iterable[str]) -> list[str]:
    return [cell for cell in map(str.strip, row) if cell]


def padded(row: Row, width: int) -> list[str]:
    return ([cell.strip() for cell in row] + [""] * width)[:width]


def merged(cells: Iterable[str]) -> list[str]:
    """A merged cell stands over the blank ones to its right."""
    found: list[str] = []
    for cell in cells:
        found.append(cell or "".join(found[-1:]))
    return found


def plain(cell: str) -> str:
    return cell.removeprefix(numerals.EXACT)


def is_digits(text: str) -> bool:
    """Whether it holds only what numbers and separators are made of."""
    return _DIGITS.fullmatch(text) is not None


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


def are_wells(heading: str, labels: Iterable[str]) -> bool:
    """C1, C2 and C3 under "Well" are names, though they look like components."""
    named = {label for label in labels if input_in(label)}
    is_key = has_word(heading, "keys") and not has_word(heading, "listings")
    return is_key and bool(named) and all(re.fullmatch(r"\w\W?\d+", label) for label in named)


def with_unit(cell: str) -> tuple[str, str] | None:
    """The number and the unit in a cell such as "2000 psia"."""
    match = _QUANTITY.fullmatch(cell.strip())
    found = match and numerals.is_number(match[1]) and is_unit(match[2])
    return (match[1], match[2]) if match and found else None


def is_figure(cell: str) -> bool:
    """A number, with or without its unit."""
    return numerals.is_number(cell) or with_unit(cell) is not None


def size(cell: str) -> float:
    """Roughly the number in `cell`, before the table's decimal mark is known; 0 for a word."""
    value = figures.read(cell, figures.Style(numerals.mark_shown(cell) or _mark(cell)), "", 1.0)
    return value if abs(value) < 1e9 else 0.0


def _mark(cell: str) -> str:
    return "," if "," in cell else "."


def off_whole(total: float) -> float:
    """How far a sum is from the whole, in percent or in fractions."""
    return min(abs(total - 1), abs(total / 100 - 1))
