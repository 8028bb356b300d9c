"""Reading a plain decimal number from text, inside a kernel."""

from __future__ import annotations

import numpy as np

from zkernel.simd.elementary import NAN
from zkernel.simd.jit import inline
from zkernel.simd.memory import float64, int64, pointer, trailing_zeros, uint8, uint64

# A whole number below 2^53 times or over one of these is rounded once, and so correctly.
POWERS = np.array([float(10**n) for n in range(23)])
TENS = 10 ** np.arange(9, dtype=np.int64)
_EACH = np.uint64(0x0101010101010101)
_PLUS, _MINUS, _ZERO, _E = b"+-0e"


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
def read_number(
    text: int, start: int, size: int, mark: int, powers: int, tens: int
) -> tuple[float, int]:
    """The number at `start` and where it ends. It is NaN if it is not sure to the last bit.

    `powers` and `tens` are the addresses of POWERS and TENS.
    """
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
