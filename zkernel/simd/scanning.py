"""Cutting lines of text into cells and reading the plain numbers among them, in one pass."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from zkernel.simd.decimals import POWERS, TENS, read_number
from zkernel.simd.elementary import NAN
from zkernel.simd.jit import inline
from zkernel.simd.kernel import Kernel
from zkernel.simd.memory import copy_bytes, float64, int32, int64, pointer, uint8

# What a column held besides blanks and plain numbers, as bits.
OTHER = 1
SIGNED_WORD = 2  # which a spreadsheet might run
BARE_QUOTE = 4  # in a cell that is not in quotes, as in 5 1/2" casing
_ROWS, _LONGEST, _SPARE_QUOTES, _MOST_SEPARATORS = range(4)  # the totals of a scan
_RETURN, _NEWLINE, _TAB, _SPACE, _QUOTE = b'\r\n\t "'
_PLUS, _MINUS, _EQUALS, _AT = b"+-=@"
_SHORT = 16  # bytes that are copied at once, with no call


@inline
def _is_signed(first: int, length: int) -> bool:
    """Whether a word of this length and first byte starts as a formula may. A dash does not."""
    is_sign = (first == _EQUALS) | (first == _PLUS) | (first == _AT)
    is_control = (first == _TAB) | (first == _RETURN)
    return is_sign | is_control | ((first == _MINUS) & (length > 1))


@inline
def _rest_of_bare(text: int, at: int, separator: int) -> tuple[int, bool, bool]:
    """Where a cell with no quotes around it ends, and whether it has ink, and a quote."""
    byte, has_ink, has_quote = pointer(text, uint8), False, False
    while byte[at] != separator and byte[at] != _NEWLINE and byte[at] != _RETURN:
        has_ink |= byte[at] > _SPACE
        has_quote |= byte[at] == _QUOTE
        at += 1
    return at, has_ink, has_quote


class _Quoted(NamedTuple):
    """What is left of a quoted cell, after any number at its start."""

    end: int  # where its closing quote is, or the text's size
    has_ink: bool
    has_quote: bool
    has_line_end: bool
    separators: int


@inline
def _rest_of_quoted(text: int, at: int, size: int, separator: int) -> _Quoted:
    byte, separators = pointer(text, uint8), 0
    has_ink = has_quote = has_line_end = False
    while at < size:
        if byte[at] == _QUOTE:
            if byte[at + 1] != _QUOTE:  # the text ends in a line end, so there is such a byte
                break
            has_quote = True
            at += 1
        has_ink |= byte[at] > _SPACE
        has_line_end |= (byte[at] == _NEWLINE) | (byte[at] == _RETURN)
        separators += byte[at] == separator
        at += 1
    return _Quoted(at, has_ink, has_quote, has_line_end, separators)


@inline
def _kind_of(value: float, first: int, length: int, is_word: bool) -> int:
    """The bits for a cell of this first byte and length. A word goes on after any number."""
    is_other = length > 0 and value != value
    return OTHER * is_other | SIGNED_WORD * (is_word and _is_signed(first, length))


def _scan(
    text: int,
    size: int,
    most_rows: int,
    width: int,
    separator: int,
    mark: int,
    powers: int,
    tens: int,
    values: int,
    ends: int,
    held_at: int,
    spare_at: int,
    totals_at: int,
) -> int:
    """Return 0 if a line is blank, has another number of cells, or has a quote out of place."""
    byte, held, spare = pointer(text, uint8), pointer(held_at, int64), pointer(spare_at, int32)
    bare_mark = -1 if mark == separator else mark
    at = row = longest = n_spare = most_separators = 0
    while at < size:
        line, has_ink = at, False
        for column in range(width):
            is_quoted = byte[at] == _QUOTE
            start = at + is_quoted
            its_mark = mark if is_quoted else bare_mark
            value, read = read_number(text, start, size, its_mark, powers, tens)
            has_ink |= read > start
            at = read
            if is_quoted:
                rest = _rest_of_quoted(text, read, size, separator)
                end, separators = rest.end, rest.separators
                if end == size:
                    return 0
                if mark == separator:  # a decimal comma needs its quotes too
                    for inside in range(start, read):
                        separators += byte[inside] == mark
                if rest.has_line_end:
                    most_separators = max(most_separators, separators)
                spare[n_spare], spare[n_spare + 1] = start - 1, end
                n_spare += 0 if separators or rest.has_quote or rest.has_line_end else 2
                value = value if end == read else NAN
                held[column] |= _kind_of(value, byte[start], end - start, end > read)
                has_ink |= rest.has_ink
                at = end + 1
            elif value != value or (byte[at] != separator and byte[at] != _NEWLINE):
                at, inked, has_quote = _rest_of_bare(text, read, separator)
                value = value if at == read else NAN
                held[column] |= _kind_of(value, byte[start], at - start, at > read)
                held[column] |= BARE_QUOTE * has_quote
                has_ink |= inked
            pointer(values, float64)[column * most_rows + row] = value
            pointer(ends, int32)[row * (width + 1) + column + 1] = at
            if column + 1 == width:
                at += byte[at] == _RETURN
            if byte[at] != (separator if column + 1 < width else _NEWLINE):
                return 0
            at += 1
        if not has_ink:
            return 0
        pointer(ends, int32)[row * (width + 1)], longest = line - 1, max(longest, at - line)
        row += 1
    totals = pointer(totals_at, int64)
    totals[_ROWS], totals[_LONGEST], totals[_SPARE_QUOTES] = row, longest, n_spare
    totals[_MOST_SEPARATORS] = most_separators
    return 1


@inline
def _copy(text: int, size: int, start: int, stop: int, out: int) -> int:
    """Copy from `start` up to `stop`, and return how many bytes that is. It may write more."""
    if stop - start <= _SHORT and start + _SHORT <= size:
        copy_bytes(out, text + start, _SHORT)
    else:
        copy_bytes(out, text + start, stop - start)
    return stop - start


def _gather_cells(
    text: int, size: int, ends: int, step: int, rows: int, offsets: int, out: int
) -> None:
    """One column's cells, as they read once their quotes are taken off."""
    byte, end, filled = pointer(text, uint8), pointer(ends, int32), 0
    for row in range(rows):
        at, stop = int64(end[row * step]) + 1, int64(end[row * step + 1])
        if byte[at] == _QUOTE:
            at += 1
            while at < stop - 1:
                pointer(out, uint8)[filled] = byte[at]
                filled += 1
                at += 2 if byte[at] == _QUOTE else 1
        else:
            filled += _copy(text, size, at, stop, out + filled)
        pointer(offsets, int32)[row + 1] = filled


def _gather_lines(
    text: int, size: int, ends: int, step: int, rows: int, offsets: int, out: int, spare_at: int
) -> None:
    """Each line, less its spare quotes. Their list ends with a place that is past the text."""
    end, spare = pointer(ends, int32), pointer(spare_at, int32)
    filled = taken = 0
    for row in range(rows):
        at, stop = int64(end[row * step]) + 1, int64(end[row * step + step - 1])
        while spare[taken] < stop:
            filled += _copy(text, size, at, int64(spare[taken]), out + filled)
            at = int64(spare[taken]) + 1
            taken += 1
        filled += _copy(text, size, at, stop, out + filled)
        pointer(offsets, int32)[row + 1] = filled


_scanning = Kernel(_scan)
_gathering_cells = Kernel(_gather_cells)
_gathering_lines = Kernel(_gather_lines)

Texts = tuple[NDArray[np.int32], NDArray[np.uint8]]  # each row's offset, and all their bytes


class Scanned(NamedTuple):
    text: NDArray[np.uint8]
    values: NDArray[np.float64]  # a line for each column, with NaN for what is no plain number
    ends: NDArray[np.int32]  # for each row, the byte before it and the byte after each cell
    held: NDArray[np.int64]  # for each column
    spare_quotes: NDArray[np.int32]  # around cells with no separator, quote or line end in them
    longest: int  # of the rows, in bytes
    most_separators: int  # inside any one cell of several lines

    def _gathered(self, kernel: Kernel, column: int, *more: int) -> Texts:
        rows, step = self.ends.shape
        offsets, out = np.zeros(rows + 1, np.int32), np.empty(len(self.text) + _SHORT, np.uint8)
        text, ends = (self.text.ctypes.data, len(self.text)), self.ends.ctypes.data + 4 * column
        kernel.call(*text, ends, step, rows, offsets.ctypes.data, out.ctypes.data, *more)
        return offsets, out[: offsets[-1]]

    def cells(self, column: int) -> Texts:
        offsets, data = self._gathered(_gathering_cells, column)
        return offsets, data.copy()  # or each column would hold as much memory as the block

    def lines(self) -> Texts:
        """With quotes only around the cells that need them, and no line end."""
        return self._gathered(_gathering_lines, 0, self.spare_quotes.ctypes.data)


def scan(block: bytes, width: int, separator: str, mark: str | None) -> Scanned | None:
    """None unless each row of `block` has `width` cells, of which some are not blank."""
    text = np.frombuffer(block if block.endswith(b"\n") else block + b"\n", np.uint8)
    most_rows = int(np.count_nonzero(text == _NEWLINE))
    # Nothing is set aside for cells that cannot be there.
    most_rows = min(most_rows, len(text) // width + 1)
    values, ends = np.empty((width, most_rows)), np.empty((most_rows, width + 1), np.int32)
    held, totals = np.zeros(width, np.int64), np.zeros(4, np.int64)
    spare = np.empty(2 * most_rows * width + 1, np.int32)
    marks = ord(separator), ord(mark) if mark else -1
    arrays = (array.ctypes.data for array in (POWERS, TENS, values, ends, held, spare, totals))
    if not _scanning.call(text.ctypes.data, len(text), most_rows, width, *marks, *arrays):
        return None
    rows, longest, n_spare, most_separators = totals.tolist()
    spare[n_spare] = len(text)
    return Scanned(
        text=text,
        values=values[:, :rows],
        ends=ends[:rows],
        held=held,
        spare_quotes=spare[: n_spare + 1],
        longest=longest,
        most_separators=most_separators,
    )
