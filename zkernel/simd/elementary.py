"""exp, log and power as polynomials, since a call to libm would work one lane at a time.

They are good to 1e-15 in double precision and to 1e-6 in single.
"""

from __future__ import annotations

import math

from zkernel.simd.jit import inline
from zkernel.simd.lanes import (
    Lanes,
    Mask,
    at_least,
    at_most,
    is_single,
    pattern_add,
    pattern_sub,
    polynomial,
    shift_from_exponent,
    shift_to_exponent,
    where,
)

INF = math.inf
NAN = math.nan
LN10 = math.log(10)
_LN2 = math.log(2)
_LN2_HEAD = 0.693359375  # few bits, so that a whole multiple of it is exact
_LN2_TAIL = -2.1219444005469058277e-4
# 1 + x times a Chebyshev fit to (e^x − 1)/x on |x| ≤ ln(2)/2.
_EXP = (
    1.0,
    1.0000000000000013,
    0.5000000000000001,
    0.16666666666615607,
    0.04166666666662413,
    0.008333333367332009,
    0.0013888888917213717,
    0.0001984119061583585,
    2.4801521295954376e-05,
    2.763265575933203e-06,
    2.7620088445409746e-07,
)
_EXP_SINGLE = (1.0, 1.0, 0.499993719, 0.16666577, 0.0418756863, 0.00836317905)
_ATANH = tuple(2 / (2 * n + 1) for n in range(10))
_ATANH_SINGLE = _ATANH[:4]
_ROOT_HALF = math.sqrt(0.5)


@inline
def decay(x: Lanes) -> Lanes:
    """e^x where x cannot be large and positive. Gives 0 below about -708."""
    rough = is_single(x)
    x = at_least(x, -88.0 if rough else -709.2)
    # Adding this rounds to a whole number, and leaves the biased exponent in the low bits.
    magic = 1.5 * 2.0**23 + 127 if rough else 1.5 * 2.0**52 + 1023
    rounded = x * (1 / _LN2) + magic
    twos = rounded - magic
    rest = x - twos * _LN2 if rough else x - twos * _LN2_HEAD - twos * _LN2_TAIL
    series = polynomial(rest, _EXP_SINGLE) if rough else polynomial(rest, _EXP)
    return series * shift_to_exponent(rounded)


@inline
def exp(x: Lanes) -> Lanes:
    """e^x. Gives infinity above 709.4."""
    return decay(at_most(x, 89.0 if is_single(x) else 710.0))


@inline
def bare_log(x: Lanes) -> Lanes:
    """ln x where x is known to be positive, finite and not subnormal."""
    rough = is_single(x)
    whole = 2.0**23 if rough else 2.0**52
    # x = m 2^e with m between √½ and √2.
    biased = shift_from_exponent(pattern_add(pattern_sub(x, _ROOT_HALF), 1.0))
    m = pattern_add(pattern_sub(x, shift_to_exponent(biased)), 1.0)
    twos = pattern_add(biased, whole) - (whole + (127 if rough else 1023))
    s = (m - 1) / (m + 1)
    series = polynomial(s * s, _ATANH_SINGLE) if rough else polynomial(s * s, _ATANH)
    return twos * _LN2 + s * series


@inline
def log(x: Lanes) -> Lanes:
    """ln x. Subnormal numbers count as 0."""
    value = where(x < (1.2e-38 if is_single(x) else 2.3e-308), -INF, bare_log(x))
    return where(x >= 0, where(x < INF, value, x), NAN)


@inline
def power(x: Lanes, y: Lanes) -> Lanes:
    """x^y for x ≥ 0."""
    return exp(y * log(x))


@inline
def positive(x: Lanes) -> Mask:
    """Above zero and finite."""
    return (x > 0) & (x < INF)


@inline
def non_negative(x: Lanes) -> Mask:
    """Zero or above, and finite."""
    return (x >= 0) & (x < INF)
