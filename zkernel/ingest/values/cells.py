"""From a column of any type to numbers that the kernels can read, in place where possible."""

from __future__ import annotations

from collections.abc import Callable
from math import inf
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from zkernel.errors import InputError
from zkernel.ingest.vocabulary import figures
from zkernel.ingest.vocabulary.figures import Style
from zkernel.io import numerals
from zkernel.model.diagnostics import problem

Column: TypeAlias = Any  # a real NumPy array, or an Arrow Array or ChunkedArray
Convert = Callable[[float, str], float]  # from a cell's number and its own unit to its column's

IN_PLACE = {pa.float64(): np.float64, pa.float32(): np.float32, pa.int64(): np.int64}
_CHARACTERS_SHOWN = 40
_PLAIN_NUMBER = r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"


class Unreadable(NamedTuple):
    """The cells of one column that were not numbers."""

    cells: int
    example: str


def factorised(integers: NDArray[Any]) -> tuple[NDArray[np.int64], NDArray[Any]]:
    """Each one's place among the distinct ones, and those, in the order in which they appear."""
    found = pa.array(integers).dictionary_encode()
    return np.asarray(found.indices).astype(np.int64), np.asarray(found.dictionary)


def plain(column: Column) -> Column:
    """Undo dictionary and view encodings."""
    if pa.types.is_dictionary(column.type):
        if pa.types.is_string_view(column.type.value_type):  # Arrow cannot decode it directly
            column = column.cast(pa.dictionary(pa.int32(), pa.large_string()))
        column = column.cast(column.type.value_type)
    return column.cast(pa.large_string()) if pa.types.is_string_view(column.type) else column


def as_arrow(column: Column) -> Any:
    return pa.array(column) if isinstance(column, np.ndarray) else column


def in_one_piece(column: Column) -> pa.Array:
    """As one plain Arrow array."""
    column = plain(as_arrow(column))
    return column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column


def text_of(column: Column) -> Column | None:
    """`column` as Arrow strings, or None if it does not hold text."""
    if isinstance(column, np.ndarray):
        return None
    column = plain(column)
    is_text = pa.types.is_string(column.type) or pa.types.is_large_string(column.type)
    return column if is_text else None


def unmarked(text: Column) -> Column:
    """`text` without the mark that a reader puts before a cell which was stored as a number."""
    return pc.utf8_ltrim(text, numerals.EXACT)


def unreadable(text: Column, values: NDArray[np.float64]) -> Unreadable | None:
    """The cells of `text` that are words, which is where its `values` are infinite."""
    rows = np.flatnonzero(np.isinf(values))
    if not len(rows):
        return None
    first = text[int(rows[0])].as_py().lstrip(numerals.EXACT)
    return Unreadable(len(rows), first[:_CHARACTERS_SHOWN])


def _read(
    cell: str, style: Style, name: str, percent: float | None, convert: Convert | None
) -> float:
    number = figures.read(cell, style, name, percent)
    if number == inf and convert and (quantity := figures.with_words(cell)):
        return convert(figures.read(quantity[0], style, name, None), quantity[1])
    return number


def parse(
    text: Column, style: Style, name: str, percent: float | None, convert: Convert | None = None
) -> tuple[Column, Unreadable | None]:
    """Text as float64. A blank is null or NaN; a word is infinity, so its row is invalid."""
    tidy = text
    if style.decimal != "." and (style.decimal or style.doubts_points):
        # A point must not slip through as a decimal mark.
        tidy = pc.replace_substring(text, ".", "?")
        tidy = pc.replace_substring(tidy, ",", ".") if style.decimal else tidy
    try:
        return tidy.cast(pa.float64()), None
    except pa.ArrowInvalid:
        exact = pc.starts_with(text, numerals.EXACT)
        tidy = pc.if_else(exact, unmarked(text), pc.ascii_trim_whitespace(tidy))
    is_plain = pc.match_substring_regex(tidy, _PLAIN_NUMBER).fill_null(True)
    values = np.asarray(pc.if_else(is_plain, tidy, None).cast(pa.float64())).copy()
    # Python reads the rest, and each distinct cell only once.
    rest = text.filter(pc.invert(is_plain))
    distinct = rest.unique()
    read = np.array([_read(cell, style, name, percent, convert) for cell in distinct.to_pylist()])
    found = read[np.asarray(pc.index_in(rest, distinct))]
    values[~np.asarray(is_plain)] = found
    return values, unreadable(rest, found)


def numeric(column: Column, name: str) -> Column:
    """A column that is not text, in a type that the driver reads."""
    if isinstance(column, np.ndarray):
        return column
    column = plain(column)
    kind = column.type
    if kind in IN_PLACE:
        return column
    if pa.types.is_decimal(kind):
        # Through text, which rounds correctly; Arrow's direct cast can be one unit off.
        return column.cast(pa.string()).cast(pa.float64())
    if pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_null(kind):
        return column.cast(pa.float64(), safe=False)
    raise InputError(problem("not_numbers", [name], kind=str(kind)))


def numbers(
    column: Column,
    style: Style,
    name: str,
    percent: float | None = None,
    convert: Convert | None = None,
) -> NDArray[np.float64]:
    """Any column as a float64 array, with NaN for blanks."""
    text = text_of(column)
    if text is None:
        return np.asarray(numeric(column, name), np.float64)
    return np.asarray(parse(text, style, name, percent, convert)[0], np.float64)
