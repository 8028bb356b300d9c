"""What a report says outside its lists of components: conditions, names, and heavy fractions."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from collections.abc import Container, Iterator, Sequence
from itertools import chain, groupby
from typing import NamedTuple

from zkernel.ingest.headers import hints
from zkernel.ingest.layout.cells import (
    component,
    has_word,
    input_in,
    is_code,
    is_result,
    is_unit,
    is_value,
    plain,
    unbracketed,
)
from zkernel.ingest.layout.report.grid import Grid, Place
from zkernel.ingest.layout.report.pieces import Piece, is_label, pieces_of
from zkernel.ingest.vocabulary.figures import with_unit
from zkernel.ingest.vocabulary.inputs import STATE
from zkernel.io.numerals import is_blank

_REACH = 12  # rows from a section's heading to its last fact
_RATIO = re.compile(r"[^\W\d]+/[^\W\d]+\d?")


class Fact(NamedTuple):
    row: int
    column: int
    value: str
    label: str  # to its left, or else above it
    unit: str = ""
    label_column: int | None = None  # None if its label is above it
    left: str = ""  # the words to its left, which are its label or its row's name
    above: tuple[str, ...] = ()  # those over it, nearest first
    section: str = ""  # the heading that it comes under
    key: str = ""  # the cell before a fraction's name, which may name the sample
    fraction: str = ""  # the heavy fraction that it is about
    property: str = ""  # mw or sg
    wording: str = ""  # the words that name that property, and may give its unit
    is_announced: bool = False  # whether its label ends in a colon

    def is_key(self) -> bool:
        """Whether it tells samples apart, as a well or a date does, and is no input."""
        return has_word(self.label, "keys") and not input_in(self.label)

    def is_labelled_before(self, column: int) -> bool:
        """Whether its label stands to its left, and to the left of `column` too."""
        return self.label_column is not None and self.label_column < column


class _Page:
    """A grid without the cells that are `taken`, gone through from the top."""

    def __init__(self, grid: Grid, taken: Container[Place], sample_columns: Container[int]) -> None:
        self._grid, self._taken, self._sample_columns = grid, taken, sample_columns
        self._heads: dict[int, tuple[str, ...]] = {}  # the words over each column's run of numbers
        self._cells = [
            [(i, cell) for i, cell in enumerate(cells) if cell and (row, i) not in taken]
            for row, cells in enumerate(grid.rows)
        ]

    def _pass(self, row: int) -> None:
        """Note what this row heads, for the rows below."""
        grid, heads = self._grid, self._heads
        if not any(grid.rows[row]):
            heads.clear()
        for column, cell in enumerate(grid.rows[row]):
            if (row, column) in self._taken:
                heads.pop(column, None)
            elif cell and not (is_blank(cell) or is_value(cell)):
                over = grid.at(row - 1, column)
                goes_on = over and not (is_blank(over) or is_value(over))
                heads[column] = (plain(cell), *(heads.get(column, ())[:2] if goes_on else ()))

    def _section(self, row: int, column: int) -> str:
        """The nearest heading over a label, or beside the rows above it."""
        for at in range(row - 1, max(row - _REACH, -1), -1):
            if (at, column) in self._taken:
                break
            near = self._cells[at][bisect_left(self._cells[at], (column - 2, "")) :]
            if heading := _heading_in(near, column):
                return heading
        return ""

    def _in_context(self, fact: Fact, section: str) -> Fact:
        """`fact`, with the label, fraction and property that the words round it give."""
        left, above = fact.label, self._heads.get(fact.column, ())
        before = self._grid.at(fact.row, (fact.label_column or 0) - 1)
        key = before if hints.fraction_in(left) else ""
        fact = fact._replace(left=left, above=above, section=section, key=key)
        if not left or (any(map(_names_its_column, above)) and not is_label(left)):
            fact = _labelled_from_above(fact)
        if component(fact.label) and not fact.unit:  # as in a table of traces, headed "ppm"
            fact = fact._replace(unit=unbracketed(next(filter(is_unit, above), "")))
        if input_in(fact.label) not in STATE:
            return _with_subject(fact, self._grid.title)
        if has_word(section, "other_quantities") and has_word(section, "conditions"):
            return fact._replace(label=f"{section.rstrip(':')} {fact.label}")  # base conditions
        return fact

    def _in_panels(self, row: int, edges: Sequence[int]) -> Iterator[Fact]:
        for _, cells in groupby(self._cells[row], lambda cell: bisect_right(edges, cell[0])):
            yield from _in_row(self._grid, row, list(pieces_of(list(cells))), self._sample_columns)

    def facts(self, edges: Sequence[int]) -> Iterator[Fact]:
        for row in range(len(self._grid.rows)):
            sections: dict[int, str] = {}
            for fact in self._in_panels(row, edges):
                start = fact.column if fact.label_column is None else fact.label_column
                if is_value(fact.value) and start not in sections:
                    sections[start] = self._section(row, start)
                yield self._in_context(fact, sections[start]) if is_value(fact.value) else fact
            self._pass(row)


def _names_its_column(heading: str) -> bool:
    """Over labelled rows, "C1" is more likely a well, and "C6+" heads its own properties."""
    is_a_fraction = component(heading) and hints.fraction_in(heading)
    return bool(input_in(heading)) and not (is_code(heading) or is_a_fraction)


def _heading_in(cells: Sequence[tuple[int, str]], column: int) -> str:
    """What one row says that the labels below it, in `column`, are about."""
    if any(is_value(cell) for _, cell in cells):
        texts, is_title = cells[: bisect_left(cells, (column, ""))], False
    else:
        texts, is_title = cells[: bisect_left(cells, (column + 2, ""))], len(cells) == 1
    subjects = [text for _, text in texts if hints.fraction_in(text) or has_word(text, "wholes")]
    titles = [text for _, text in texts if is_title and not is_unit(text)]
    return next(iter(subjects + titles), "")


def _labelled_from_above(fact: Fact) -> Fact:
    label = next(filter(input_in, fact.above), "".join(fact.above[-1:]))
    unit = fact.unit or unbracketed(next(filter(is_unit, fact.above), ""))
    return fact._replace(label=label, unit=unit, label_column=None)


def _with_subject(fact: Fact, sheet: str) -> Fact:
    """With the heavy fraction that it is about, if any, and the property that it gives."""
    wording = fact.left if hints.property_in(fact.left) else " ".join(reversed(fact.above))
    if hints.fraction_in(fact.left) and not hints.property_in(wording):
        wording = fact.section
    fraction = ""
    for text in (fact.left, *fact.above, fact.section, sheet):
        if (fraction := hints.fraction_in(text) or "") or has_word(text, "wholes"):
            break
    by_name = (input_in(fact.left) or "").partition("plus_")[2]  # as "M C7+" is
    found = by_name or hints.property_in(wording) or ""
    return fact._replace(fraction=fraction, property=found, wording=wording)


class _Label(NamedTuple):
    text: str = ""
    column: int | None = None
    unit: str = ""  # one that stands between it and its values
    has_value: bool = False


def _next_label(label: _Label, piece: Piece) -> _Label:
    """ "C7+" and "Molecular weight" in two cells are one label."""
    joins = label.text and not label.has_value and not label.text.endswith(":")
    return _Label(f"{label.text} {piece.text}" if joins else piece.text, piece.column)


def _is_a_ratio(pieces: Sequence[Piece], at: int) -> bool:
    """Whether it follows a number and is written as "MJ/m3" is: a unit, though of no input."""
    is_after_number = 0 < at < len(pieces) and is_value(pieces[at - 1].text)
    text = pieces[at].text if is_after_number else ""
    return bool(_RATIO.fullmatch(text)) and not (is_blank(text) or is_result(text))


def _unit_after(grid: Grid, pieces: Sequence[Piece], at: int, label: str) -> str:
    """The next piece if it is a unit, or else the last, which may be the whole row's."""
    following = [piece.text for piece in pieces[at + 1 : at + 2]]
    if is_value(pieces[at].text):
        following.append(pieces[-1].text)
    ratios = following[:1] if _is_a_ratio(pieces, at + 1) else []
    known = (text for text in following if is_unit(text) or grid.is_requested_unit(label, text))
    return next(chain(known, ratios), "")


def _role(grid: Grid, pieces: Sequence[Piece], at: int, label: _Label, is_of_a_sample: bool) -> str:
    """What a piece is to the label before it: a new "label", its "unit", or a "value"."""
    text = pieces[at].text
    if is_unit(text) and label.text and not input_in(text):
        # One letter is more likely a name.
        return "unit" if len(text) > 1 or input_in(label.text) else "value"
    if grid.is_requested_unit(label.text, text):
        return "unit"
    if pieces[at].is_label:
        return "label"
    if _is_a_ratio(pieces, at) and not is_of_a_sample:
        return "unit"
    is_a_word = not (is_result(text) or is_blank(text))
    return _role_of_word(pieces, at, label) if is_a_word and not is_of_a_sample else "value"


def _role_of_word(pieces: Sequence[Piece], at: int, label: _Label) -> str:
    """Before a number, it is the label of a second fact in the row, or a unit that is not known."""
    following = [piece.text for piece in pieces[at + 1 : at + 3]]
    if label.has_value:
        return "label" if any(map(is_value, following)) else "value"
    is_before_value = any(map(is_value, following[:1]))
    return "unit" if is_before_value and not has_word(label.text, "keys") else "value"


def _in_row(
    grid: Grid, row: int, pieces: Sequence[Piece], sample_columns: Container[int]
) -> Iterator[Fact]:
    label = _Label()
    for at, piece in enumerate(pieces):
        role = _role(grid, pieces, at, label, piece.column in sample_columns)
        if role == "label":
            label = _next_label(label, piece)
        elif role == "unit":
            label = label if label.has_value else label._replace(unit=piece.text)
        elif not is_blank(piece.text):
            quantity = with_unit(piece.text)
            value, unit = quantity or (
                piece.text,
                label.unit or _unit_after(grid, pieces, at, label.text),
            )
            name, label = plain(label.text).rstrip(": "), label._replace(has_value=True)
            fact = Fact(row, piece.column, value, name, unbracketed(unit), label.column)
            yield fact._replace(is_announced=label.text.endswith(":"))


def find_facts(
    grid: Grid,
    taken: Container[Place] = (),
    sample_columns: Container[int] = (),
    edges: Sequence[int] = (),
) -> list[Fact]:
    """Every value that has a label, outside the `taken` cells.

    In the `sample_columns` of a list of several samples, a word may stand in a number's place.
    `edges` are the columns at which a second report begins, and a third, beside the first.
    """
    facts = _Page(grid, taken, sample_columns).facts(edges)
    return [fact for fact in facts if fact.label or fact.property]
