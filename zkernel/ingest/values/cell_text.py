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
from zkernel.ingest.values.sample import Peek, Sample, windows
from zkernel.ingest.vocabulary import figures, units
from zkernel.ingest.vocabulary.figures import Style
from zkernel.ingest.vocabulary.inputs import STATE
from zkernel.ingest.vocabulary.lexicon import words
from zkernel.io import numerals
from zkernel.model import advice

# "1.01" under such a header is a name, and says nothing of the decimal mark.
_LABELS = {"id", "no", "nr", "number", "name", "code", "sample", "well", "date", "version"}


def distinct_text(window: Mapping[str, Column]) -> dict[str, list[str]]:
    texts = ((name, cells.text_of(column)) for name, column in window.items())
    return {name: text.unique().drop_null().to_pylist() for name, text in texts if text is not None}


def _marks(texts: Iterable[list[str]]) -> Counter[str]:
    shown = (
        numerals.mark_shown(cell)
        for column in texts
        for cell in column
        if "." in cell or "," in cell
    )
    return Counter(filter(None, shown))


def _later_marks(peek: Peek, names: list[str]) -> Counter[str]:
    """Those in the first rows of these columns that show any. A "2.500" there depends on it."""
    for window in windows(peek, names):
        texts = (text for text in map(cells.text_of, window.values()) if text is not None)
        marked = (
            text.filter(pc.match_substring_regex(text, r"^[^\x{2063}].*[.,]")) for text in texts
        )
        if marks := _marks(text.unique().to_pylist() for text in marked):
            return marks
    return Counter()


def settle_decimal(texts: Mapping[str, list[str]], peek: Peek, style: Style) -> Style:
    """`texts` are the first distinct cells of the input columns that hold text."""
    if style.decimal or not texts:
        return style
    doubts = ((cell, name) for name, column in texts.items() for cell in column)
    marks = _marks(texts.values())
    if len(marks) != 1:
        doubt = next(
            (
                pair
                for pair in doubts
                if figures.is_doubtful(pair[0], Style(None, style.doubts_points or bool(marks)))
            ),
            None,
        )
        if not marks and not all(
            cell.startswith(numerals.EXACT) for cs in texts.values() for cell in cs
        ):
            marks = _later_marks(peek, list(texts))
        for window in () if marks else windows(peek, None):
            others = {n: cs for n, cs in window.items() if n in texts or not _LABELS & {*words(n)}}
            marks = _marks(distinct_text(others).values())
            if marks or not doubt:
                break
        # A stray cell with the other mark is just invalid, but a real mixture settles nothing.
        mixed = len(marks) > 1 and 10 * min(marks.values()) > max(marks.values())
        if doubt and (mixed or not marks):
            raise figures.doubt(*doubt)
        if mixed:
            return Style(None, doubts_points=True)
    return style._replace(decimal=marks.most_common(1)[0][0]) if marks else style


def advise_units(bare: Sequence[Binding], sample: Sample, all_at_once: bool = False) -> str:
    """The likeliest units for impurities that are not fractions."""
    given = {}
    for b in bare:
        values = sample.of(b)
        unit = "ppm" if values[np.isfinite(values)].max(initial=0) > 100 else "percent"
        given[b.input] = f"mass {unit}" if b.unit and b.unit.basis else unit
    if all_at_once and len(set(given.values())) == 1:
        given = {"composition": given[bare[0].input]}
    return advice.to_give_units(given)


def refuse_other_units(
    bindings: Sequence[Binding], batch: Mapping[str, Column], parsed: Mapping[str, Column]
) -> None:
    """A row with words for both pressure and temperature may be a header for the rows below it."""
    state = {b.column or "": b for b in bindings if b.input in STATE}
    if len(state.keys() & parsed.keys()) < 2:
        return
    wordy = np.logical_and(*(np.isinf(np.asarray(parsed[column])) for column in state))
    for column, binding in state.items():
        text: Any = cells.text_of(batch[column])
        for cell in text.take(np.flatnonzero(wordy)).unique().to_pylist()[:1000]:
            unit = None if cell.strip()[:1].isdigit() else read_as(binding.input, cell).unit
            if unit and binding.unit and units.differs(unit, binding.unit):
                raise InputError(
                    f"Column {column!r} is read in {binding.unit.name}, but a cell in it says "
                    f"{cell!r}. If that is the whole column's unit, give "
                    f"{advice.to_give_units({binding.input: unit.name})}. If a second table starts "
                    "there, save it on its own."
                )
