"""How each file of a dataset writes its numbers: its decimal mark, and percent or fraction.

A file is read by what it shows itself. Where it shows nothing, the other files speak for it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from zkernel.errors import InputError
from zkernel.ingest.analysis import scale as scales
from zkernel.ingest.analysis.scale import ASSUMED, CELLS, SUMS
from zkernel.ingest.headers.binding import Binding
from zkernel.ingest.values import cells
from zkernel.ingest.values.cells import Column
from zkernel.ingest.vocabulary.figures import Style
from zkernel.ingest.vocabulary.units import FRACTION, PERCENT, Unit
from zkernel.io import numerals


class Conventions(NamedTuple):
    """What a file is planned with. Whatever is None is left for its rows to settle."""

    style: Style
    scale: Unit | None = None


def usual_style(separator: str | None) -> Style:
    """Where a comma is free to be the decimal mark, "2.000" may be two thousand."""
    return Style(doubts_points=separator not in (None, ","))


class Shown(NamedTuple):
    """What one file shows when it is read by itself."""

    separator: str | None
    decimal: str | None
    bindings: tuple[Binding, ...]
    over_one: tuple[str, ...]  # inputs that are taken as fractions, though a first row is above 1
    has_analysis: bool
    has_gravity: bool  # or a molar mass

    def inputs_by(self, origin: str) -> tuple[str, ...]:
        """Those whose unit has this origin."""
        return tuple(binding.input for binding in self.bindings if binding.origin == origin)

    @property
    def with_percent_signs(self) -> tuple[str, ...]:
        return self.inputs_by(CELLS)

    def scales(self) -> dict[str, Unit]:
        """Percent or fraction, for each component whose values show which it is."""
        found = {}
        for binding in self.bindings:
            if binding.is_part and binding.origin in (SUMS, CELLS):
                found[binding.input] = FRACTION if binding.scale == 1 else PERCENT
            elif binding.input in self.over_one:
                found[binding.input] = PERCENT
        return found

    def own_conventions(self) -> Conventions:
        style = usual_style(self.separator)._replace(decimal=self.decimal)
        by_sums = self.inputs_by(SUMS)
        return Conventions(style, self.scales().get(by_sums[0]) if by_sums else None)


def shows_the_same(shown: Shown, rows: Mapping[str, Column]) -> bool:
    """Whether the first `rows` of a file plainly show what one with the same headers has `shown`.

    A file that does not is not in doubt for that. It only has to be looked at by itself.
    """
    read = {b: rows[b.column] for b in shown.bindings if b.column is not None}
    if shown.over_one or shown.with_percent_signs or not _has_mark([*read.values()], shown.decimal):
        return False
    style = shown.own_conventions().style
    try:
        values = {b: cells.numbers(column, style, b.input) for b, column in read.items()}
    except InputError:
        return False
    if any(np.isinf(numbers).any() for numbers in values.values()):  # words, or another mark
        return False
    return scales.is_confirmed(values, shown.has_analysis)


def _has_mark(columns: Sequence[Column], decimal: str | None) -> bool:
    """Whether some cell proves this decimal mark, or no column is text and so needs one."""
    texts = [text for text in map(cells.text_of, columns) if text is not None]
    if not texts or decimal is None:
        return not texts
    distinct = (cell for text in texts for cell in text.drop_null().unique().to_pylist())
    return any(numerals.mark_shown(cell) == decimal for cell in distinct)


class Dataset:
    """What the files of a dataset show between them. `files` has each one's by its name."""

    def __init__(self, files: Mapping[str, Shown]) -> None:
        self._files = files
        self._marks: dict[str | None, set[str]] = defaultdict(set)  # by separator
        # By input, the first file that shows it to be in each scale.
        self._scales: dict[str, dict[Unit, str]] = defaultdict(dict)
        for name, shown in files.items():
            if shown.decimal:
                self._marks[shown.separator].add(shown.decimal)
            for component, scale in shown.scales().items():
                self._scales[component].setdefault(scale, name)

    def conventions(self, shown: Shown, is_empty: bool) -> Conventions:
        """Those of one file. Raises if the other files only put its units in doubt."""
        own = shown.own_conventions()
        style = own.style if shown.decimal else self._style(shown.separator)
        return Conventions(style, own.scale or self._scale(shown, is_empty))

    def _style(self, separator: str | None) -> Style:
        """For a file that shows no decimal mark. Files with its separator count first."""
        usual, alike = usual_style(separator), self._marks[separator]
        marks = alike or set().union(*self._marks.values())
        if len(marks) > 1:
            return usual._replace(doubts_points=True)
        # Commas between cells make a decimal comma unlikely, whatever other kinds of file have.
        if marks and (alike or marks != {separator}):
            return usual._replace(decimal=min(marks))
        return usual

    def _scale(self, shown: Shown, is_empty: bool) -> Unit | None:
        """For a file whose sums show none. Only an analysis speaks for another analysis."""
        others: dict[Unit, str] = {}
        for component in shown.inputs_by(ASSUMED):
            others.update(self._scales[component])
        if len(others) == 1:
            ((scale, name),) = others.items()
            if shown.has_analysis and self._files[name].has_analysis:
                return scale
        may_be_misread = shown.has_gravity and not is_empty and not shown.over_one
        if PERCENT in others and may_be_misread:
            raise InputError(scales.in_doubt(shown.bindings, others[PERCENT]))
        return None
