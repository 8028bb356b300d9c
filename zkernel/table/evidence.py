"""What a table's cells show about it: its decimal mark, percent or fraction, a change of unit."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zkernel.errors import InputError
from zkernel.table import cells
from zkernel.table.binding import Binding, how_to_give_unit, how_to_ignore
from zkernel.table.cells import Column
from zkernel.vocabulary import components, headers, numerals
from zkernel.vocabulary.numerals import Style
from zkernel.vocabulary.units import FRACTION, PERCENT, Unit, words

# Given column names (None for all), yields the table from its start, a batch at a time.
Peek = Callable[[Sequence[str] | None], Iterable[Mapping[str, Column]]]

_FIRST_ROWS = 1024
# "1.01" under such a header is a name, and says nothing of the decimal mark.
_LABELS = {"id", "no", "nr", "number", "name", "code", "sample", "well", "date", "version"}
_SUBTOTALS = {
    "c4": ("ic4", "nc4"),
    "c5": ("ic5", "nc5", "neoc5"),
    "c6plus": ("c6", *components.HEAVY, "c7plus"),
    "c7plus": components.HEAVY,
}


def windows(peek: Peek, names: Sequence[str] | None) -> Iterator[dict[str, Column]]:
    """Slices that start small, since the first usually settles everything."""
    size = _FIRST_ROWS
    for batch in peek(names):
        start, rows = 0, min(map(len, batch.values()), default=0)
        while start < rows:
            yield {name: column[start : start + size] for name, column in batch.items()}
            start, size = start + size, min(4 * size, 1 << 16)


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
                if numerals.is_doubtful(pair[0], Style(None, style.doubts_points or bool(marks)))
            ),
            None,
        )
        for window in () if marks else windows(peek, None):
            others = {n: cs for n, cs in window.items() if n in texts or not _LABELS & {*words(n)}}
            marks = _marks(distinct_text(others).values())
            if marks or not doubt:
                break
        # A stray cell with the other mark is just invalid, but a real mixture settles nothing.
        mixed = len(marks) > 1 and 10 * min(marks.values()) > max(marks.values())
        if doubt and (mixed or not marks):
            raise numerals.doubt(*doubt)
        if mixed:
            return Style(None, doubts_points=True)
    return style._replace(decimal=marks.most_common(1)[0][0]) if marks else style


def _amounts(
    bindings: Sequence[Binding], window: Mapping[str, Column], style: Style
) -> NDArray[np.float64]:
    """One row for each component, with 0 for what is blank or not a number."""
    amounts = np.empty((len(bindings), min(map(len, window.values()), default=1)))
    for row, b in zip(amounts, bindings, strict=True):
        percent = 0.01 / (b.unit or PERCENT).scale
        row[:] = (
            b.constant
            if b.column is None
            else cells.numbers(window[b.column], style, b.column, percent)
        )
    amounts[~(np.abs(amounts) < 1e30)] = 0
    return amounts


def _refuse_subtotals(bindings: Sequence[Binding], amounts: NDArray[np.float64]) -> None:
    rows = {binding.input: row for binding, row in zip(bindings, amounts, strict=True)}
    for lump in filter(rows.__contains__, _SUBTOTALS):
        if parts := [name for name in _SUBTOTALS[lump] if name in rows]:
            total: Any = sum(rows[name] for name in parts)
            both = (rows[lump] > 0) & (total > 0)
            if both.any() and np.allclose(rows[lump][both], total[both], rtol=0.02, atol=0):
                raise InputError(
                    f"The {lump} column is the sum of {', '.join(parts)}, so it would be counted "
                    f"twice. Leave it out with {how_to_ignore(lump)}."
                )


def settle_scale(bindings: Sequence[Binding], peek: Peek, style: Style) -> Unit | None:
    """Percent or fraction, for the components with no stated unit: whichever most rows sum to.

    None if no row sums to either. Also refuses a subtotal beside its parts.
    """
    names = [binding.column for binding in bindings if binding.column is not None]
    stated = np.array([binding.unit.scale if binding.unit else 0.0 for binding in bindings])
    burns = np.array([binding.input not in components.NON_HYDROCARBONS for binding in bindings])
    votes: list[bool] = []
    for number, window in enumerate(windows(peek, names) if names else [{}]):
        amounts = _amounts(bindings, window, style)
        if number == 0:
            _refuse_subtotals(bindings, amounts)
        if stated.all():
            break
        known, unknown = (amounts * stated[:, None]).sum(axis=0), amounts[stated == 0].sum(axis=0)
        percent, fraction = (abs(known + scale * unknown - 1) <= 0.05 + 1e-9 for scale in (0.01, 1))
        # A percent analysis that reports only 1.0 of helium is not pure helium.
        if burns.any():
            fraction &= amounts[burns].any(axis=0)
        enough = len(votes) > 0
        votes += percent[percent != fraction][:_FIRST_ROWS].tolist()
        if enough or len(votes) >= 32:
            break
    if not votes:
        return None
    lead = 2 * sum(votes) - len(votes)
    return PERCENT if lead > 0 or (lead == 0 and votes[0]) else FRACTION


def refuse_other_units(
    bindings: Sequence[Binding], batch: Mapping[str, Column], parsed: Mapping[str, Column]
) -> None:
    """A row with words for both pressure and temperature may be a header for the rows below it."""
    state = {b.column or "": b for b in bindings if b.input in ("pressure", "temperature")}
    if len(state.keys() & parsed.keys()) < 2:
        return
    wordy = np.logical_and(*(np.isinf(np.asarray(parsed[column])) for column in state))
    for column, binding in state.items():
        text: Any = cells.text_of(batch[column])
        for cell in text.take(np.flatnonzero(wordy)).unique().to_pylist()[:1000]:
            unit = None if cell.strip()[:1].isdigit() else headers.read_as(binding.input, cell).unit
            if unit and binding.unit and _differs(unit, binding.unit):
                raise InputError(
                    f"Column {column!r} is read in {binding.unit.name}, but a cell in it says "
                    f"{cell!r}. If that is the whole column's unit, give "
                    f"{how_to_give_unit(binding.input, unit.name)}. If a second table starts "
                    "there, save it on its own."
                )


def _differs(found: Unit, used: Unit) -> bool:
    gauge = used.gauge if found.unmarked else found.gauge
    return (found.scale, found.offset, gauge) != (used.scale, used.offset, used.gauge)
