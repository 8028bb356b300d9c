"""Cutting lines of text into cells and reading the plain numbers among them, in one pass."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from zkernel.simd.elementary import NAN
from zkernel.simd.jit import inline
from zkernel.simd.kernel import Kernel
from zkernel.simd.memory import (
    copy_bytes,
    float64,
    int32,
    int64,
    pointer,
    trailing_zeros,
    uint8,
    uint64,
)

# What a column held besides blanks and plain numbers, as bits.
OTHER, SIGNED_WORD = 1, 2
# A whole number below 2^53 times or over one of these is rounded once, and so correctly.
_POWERS = np.array([float(10**n) for n in range(23)])
_TENS = 10 ** np.arange(9, dtype=np.int64)
_EACH = np.uint64(0x0101010101010101)
_RETURN, _NEWLINE, _SPACE, _PLUS, _MINUS, _ZERO, _E = b"\r\n +-0e"
_SIGNS = tuple(b"=+-@\t")


@inline
def _digits(text: int, at: int, number: int) -> tuple[int, int]:
    """`number` with the digits from `at` on put after it, and where they end."""
    byte = pointer(text, uint8)
    while _ZERO <= byte[at] <= _ZERO + 9:
        number, at = number * 10 + (int64(byte[at]) - _ZERO), at + 1
    return number, at


@inline
def _decimals(text: int, at: int, size: int, number: int, tens: int) -> tuple[int, int]:
    """As `_digits`, eight bytes at once, since their count varies too much to be predicted."""
    while at + 8 <= size:
        word = pointer(text + at, uint64)[0] ^ _EACH * uint64(_ZERO)
        others = ((word + _EACH * uint64(0x76)) | word) & _EACH * uint64(0x80)
        count = trailing_zeros(others) >> 3
        word = (word << uint64(32 - 4 * count)) << uint64(32 - 4 * count)
        word = (word * uint64(10 << 8 | 1) >> uint64(8)) & uint64(0x00FF00FF00FF00FF)
        word = (word * uint64(100 << 16 | 1) >> uint64(16)) & uint64(0x0000FFFF0000FFFF)
        word = word * uint64(10_000 << 32 | 1) >> uint64(32)
        number, at = number * pointer(tens, int64)[count] + int64(word), at + count
        if count < 8:
            return number, at
    return _digits(text, at, number)


@inline
def _number(
    text: int, start: int, size: int, mark: int, powers: int, tens: int
) -> tuple[float, int]:
    """The number at `start` and where it ends. It is NaN if it is not sure to the last bit."""
    byte = pointer(text, uint8)
    first, (whole, at) = start, _digits(text, start, 0)
    if at == start and (byte[start] == _MINUS or byte[start] == _PLUS):
        first, (whole, at) = start + 1, _digits(text, start + 1, 0)
    count, power = at - first, 0
    if byte[at] == mark:
        whole, end = _decimals(text, at + 1, size, whole, tens)
        count, power, at = count + end - at - 1, at + 1 - end, end
    if count and byte[at] | 32 == _E:
        signed = (byte[at + 1] == _MINUS) | (byte[at + 1] == _PLUS)
        exponent, end = _digits(text, at + 1 + signed, 0)
        if 0 < end - (at + 1 + signed) < 4:
            power, at = power - exponent if byte[at + 1] == _MINUS else power + exponent, end
    if not count:
        return NAN, start
    if count > 18 or whole > 2**53 or abs(power) > 22:
        return NAN, at
    scale = pointer(powers, float64)[abs(power)]
    value = whole / scale if power < 0 else whole * scale
    return -value if byte[start] == _MINUS else value, at


def _scan(
    text: int,
    size: int,
    rows: int,
    width: int,
    separator: int,
    mark: int,
    powers: int,
    tens: int,
    values: int,
    ends: int,
    held: int,
) -> int:
    """Return the longest line's length, or 0 if a line is blank or has another number of cells."""
    byte, at, longest = pointer(text, uint8), 0, 0
    for row in range(rows):
        line, is_blank = at, True
        for column in range(width):
            start = at
            value, at = _number(text, start, size, mark, powers, tens)
            is_blank &= at == start
            if value != value or (byte[at] != separator and byte[at] != _NEWLINE):
                read = at
                while byte[at] != separator and byte[at] != _NEWLINE and byte[at] != _RETURN:
                    is_blank &= byte[at] <= _SPACE
                    at += 1
                value = value if at == read else NAN
                is_signed = (
                    at > read and at - start > (byte[start] == _MINUS) and byte[start] in _SIGNS
                )
                pointer(held, int64)[column] |= (
                    OTHER * (at > start and value != value) | SIGNED_WORD * is_signed
                )
            pointer(values, float64)[column * rows + row] = value
            pointer(ends, int32)[row * (width + 1) + column + 1] = at
            if column + 1 == width:
                at += byte[at] == _RETURN
            if byte[at] != (separator if column + 1 < width else _NEWLINE):
                return 0
            at += 1
        if is_blank:
            return 0
        pointer(ends, int32)[row * (width + 1)], longest = line - 1, max(longest, at - line)
    return longest


def _gather(text: int, ends: int, step: int, span: int, rows: int, offsets: int, out: int) -> None:
    end, filled = pointer(ends, int32), 0
    for row in range(rows):
        start = end[row * step] + 1
        length = end[row * step + span] - start
        copy_bytes(out + filled, text + start, length)
        filled += length
        pointer(offsets, int32)[row + 1] = filled


_scan_kernel = Kernel(_scan)
_gather_kernel = Kernel(_gather)


class Scanned(NamedTuple):
    text: NDArray[np.uint8]
    values: NDArray[np.float64]  # a line for each column, with NaN for what is no plain number
    ends: NDArray[np.int32]  # for each row, the byte before it and the byte after each cell
    held: NDArray[np.int64]  # for each column
    longest: int

    def texts(self, first: int, stop: int) -> tuple[NDArray[np.int32], NDArray[np.uint8]]:
        """The offsets and the bytes of each row's cells from `first` up to `stop`."""
        rows, step = self.ends.shape
        offsets, out = np.zeros(rows + 1, np.int32), np.empty(len(self.text), np.uint8)
        ends = self.ends.ctypes.data + 4 * first, step, stop - first, rows
        _gather_kernel.call(self.text.ctypes.data, *ends, offsets.ctypes.data, out.ctypes.data)
        return offsets, out[: offsets[-1]] if stop - first > 1 else out[: offsets[-1]].copy()


def scan(block: bytes, width: int, separator: str, mark: str | None) -> Scanned | None:
    """None unless each line of `block` has `width` cells. A quote means nothing here."""
    text = np.frombuffer(block if block.endswith(b"\n") else block + b"\n", np.uint8)
    rows = int(np.count_nonzero(text == _NEWLINE))
    if rows * width > len(text):  # nothing is set aside for cells that cannot be there
        return None
    values, ends = np.empty((width, rows)), np.empty((rows, width + 1), np.int32)
    held, marks = np.zeros(width, np.int64), (ord(separator), ord(mark) if mark else -1)
    arrays = (array.ctypes.data for array in (_POWERS, _TENS, values, ends, held))
    longest = _scan_kernel.call(text.ctypes.data, len(text), rows, width, *marks, *arrays)
    return Scanned(text, values, ends, held, longest) if longest else None
