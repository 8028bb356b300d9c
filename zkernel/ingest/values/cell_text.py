"""What a table's cells show about it: its decimal mark, or a change of unit."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow.compute as pc

from zkernel.errors import InputError
from zkernel.ingest.headers.binding import Binding
from zkernel.ingest.headers.names import read_as
from zkernel.ingest.values import cells
from zkernel.ingest.values.cells import Column
from zkernel.ingest.values.sample import FIRST_ROWS, Peek, windows
from zkernel.ingest.vocabulary import figures, units
from zkernel.ingest.vocabulary.figures import Style
from zkernel.ingest.vocabulary.inputs import STATE
from zkernel.ingest.vocabulary.lexicon import words
from zkernel.io import numerals
from zkernel.model.diagnostics import problem, units_fix

# A decimal mark that is this much rarer than the other is a slip, and costs only its own rows.
_RARE_MARK = 0.1
# "1.01" under such a header is a name, and says nothing of the decimal mark.
_LABELS = {"id", "no", "nr", "number", "name", "code", "sample", "well", "date", "version"}
_TEXT_WITH_A_MARK = f"^[^{numerals.EXACT}].*[.,]"

Texts = Mapping[str, list[str]]  # the distinct cells of some columns of text


def distinct_text(window: Mapping[str, Column], names: Iterable[str] | None = None) -> Texts:
    """Of these columns, or of all."""
    known = window if names is None else filter(window.__contains__, names)
    texts = [(n, cells.text_of(window[n])) for n in known if type(window[n]) is not np.ndarray]
    return {name: text.unique().drop_null().to_pylist() for name, text in texts if text is not None}


def _marks(columns: Iterable[list[str]]) -> Counter[str]:
    """How many cells show each decimal mark."""
    marked = (cell for column in columns for cell in column if "." in cell or "," in cell)
    return Counter(filter(None, map(numerals.mark_shown, marked)))


def _marks_in_later_rows(texts: Texts, peek: Peek) -> Counter[str]:
    """From the first rows of these columns that show any. A "2.500" down there depends on it."""
    if all(cell.startswith(numerals.EXACT) for column in texts.values() for cell in column):
        return Counter()
    for window in windows(peek, list(texts)):
        columns = (text for text in map(cells.text_of, window.values()) if text is not None)
        marked = (
            text.filter(pc.match_substring_regex(text, _TEXT_WITH_A_MARK)) for text in columns
        )
        if marks := _marks(text.unique().to_pylist() for text in marked):
            return marks
    return Counter()


def _marks_in_any_column(texts: Texts, peek: Peek, to_the_end: bool) -> Counter[str]:
    for window in windows(peek, None):
        unlabelled = {
            name: column
            for name, column in window.items()
            if name in texts or _LABELS.isdisjoint(words(name))
        }
        marks = _marks(distinct_text(unlabelled).values())
        if marks or not to_the_end:
            return marks
    return Counter()


def _first_doubtful(texts: Texts, style: Style) -> InputError | None:
    """The refusal for the first cell, such as "2,000", that needs the decimal mark to be read."""
    for name, column in texts.items():
        for cell in column:
            if figures.is_doubtful(cell, style):
                return figures.doubt(cell, name)
    return None


def settle_decimal(texts: Texts, peek: Peek, style: Style) -> Style:
    """`style` with the table's decimal mark. `texts` are from the first rows of its inputs."""
    if style.decimal or not texts:
        return style
    marks = _marks(texts.values())
    if len(marks) == 1:
        return style._replace(decimal=next(iter(marks)))
    refusal = _first_doubtful(texts, Style(doubts_points=style.doubts_points or bool(marks)))
    marks = marks or _marks_in_later_rows(texts, peek)
    marks = marks or _marks_in_any_column(texts, peek, to_the_end=refusal is not None)
    is_mixed = len(marks) > 1 and min(marks.values()) > _RARE_MARK * max(marks.values())
    if marks and not is_mixed:
        return style._replace(decimal=marks.most_common(1)[0][0])
    if refusal:
        raise refusal
    return Style(doubts_points=True) if is_mixed else style


def refuse_other_units(
    bindings: Sequence[Binding], batch: Mapping[str, Column], parsed: Mapping[str, Column]
) -> None:
    """A row with words for both pressure and temperature may be a header for the rows below it."""
    state = {b.column: b for b in bindings if b.input in STATE and b.column in parsed}
    if len(state) < len(STATE):
        return
    has_words = np.logical_and(*(np.isinf(np.asarray(parsed[name or ""])) for name in state))
    for binding in state.values():
        text: Any = cells.text_of(batch[binding.column or ""])
        for cell in text.take(np.flatnonzero(has_words)).unique()[:FIRST_ROWS].to_pylist():
            _refuse_other_unit(binding, cell)


def _refuse_other_unit(binding: Binding, cell: str) -> None:
    said = None if cell.strip()[:1].isdigit() else read_as(binding.input, cell).unit
    if said and binding.unit and units.differs(said, binding.unit):
        columns, fix = [binding.column or ""], units_fix({binding.input: said.name})
        raise InputError(
            problem("other_unit_in_cell", columns, fix=fix, unit=binding.unit.name, cell=cell)
        )
