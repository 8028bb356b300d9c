"""The equation itself, in its dimensionless A and B.

The unknown is the free volume y = Z − B, which keeps its digits in a liquid at low pressure:

    y³ + (4B − 1) y² + (A − 4B + 2B²) y − 2B² = 0
"""

from __future__ import annotations

import math

from zkernel.simd.elementary import bare_log, decay, log
from zkernel.simd.jit import inline
from zkernel.simd.lanes import Lanes, any_of, at_least, double, single, sqrt, where
from zkernel.simd.stage import stage

OMEGA_A, OMEGA_B = 0.4572355289, 0.0777960739
CRITICAL_RATIO = OMEGA_A / OMEGA_B  # A/B. Above it, the isotherm has a loop.
CRITICAL_VOLUME = 3.9513730356  # Z/B
_ROOT2 = math.sqrt(2)


@inline
def roots(a: Lanes, b: Lanes) -> tuple[Lanes, Lanes]:
    """The least and the greatest y above zero.

    The root that lies alone on its side of the inflection is never a double one, so Halley's method
    finds it quickly. The other two solve a quadratic.
    """
    c2, c1, c0 = 4 * b - 1, a + b * (2 * b - 4), -2 * b * b
    middle = c2 * (-1 / 3)
    p, signed = c1 + c2 * middle, c0 + middle * (c1 - 2 * middle * middle)
    q, right = abs(signed), signed <= 0
    rough_p, rough_q = single(p), at_least(single(q), 1e-25)
    square = decay(bare_log(rough_q) * (2 / 3))
    size = sqrt(where(rough_p < 0, square - rough_p, rough_p * rough_p + square * square))
    t = double(where(rough_p < 0, 0.96 * size, rough_q / size))
    for _ in range(2):
        f, slope = t * (t * t + p) - q, 3 * t * t + p
        t -= f * slope / (slope * slope - 3 * t * f + 1e-300)
    y = middle + where(right, t, -t)
    y -= (((y + c2) * y + c1) * y + c0) / ((3 * y + 2 * c2) * y + c1 + 1e-300)

    per_y = 1 / y
    product = -c0 * per_y
    total = where(right, (c1 - product) * per_y, -c2 - y)
    spread = total * total - 4 * product
    larger = 0.5 * (total + sqrt(at_least(spread, 0)))
    more = (spread > 0) & (larger > 0)
    least = where(right, where(more, product / larger, y), where(y > 0, y, larger))
    return least, where(more & ~right, larger, y)


@inline
def attraction(y: Lanes, b: Lanes) -> Lanes:
    """ln((Z + (1 + √2) B)/(Z + (1 − √2) B))/(2√2)."""
    return bare_log((y + (2 + _ROOT2) * b) / (y + (2 - _ROOT2) * b)) * (0.25 * _ROOT2)


@inline
def gain_of_liquid(ratio: Lanes, b: Lanes, liquid: Lanes, vapor: Lanes) -> Lanes:
    """How far the liquid root's Gibbs energy lies below the vapour root's, over RT."""
    pull = attraction(liquid, b) - attraction(vapor, b)
    return vapor - liquid + bare_log(liquid / vapor) + ratio * pull


@inline
def root(a: Lanes, b: Lanes, side: Lanes) -> Lanes:
    """y of the vapour root where `side` is 1, the liquid at −1, and that of least energy at 0."""
    liquid, vapor = roots(a, b)
    if any_of((liquid != vapor) & (side == 0)):
        side = where(side == 0, -gain_of_liquid(a / b, b, liquid, vapor), side)
    return where(side < 0, liquid, vapor)


@stage
def boiling_gap(a: Lanes, b: Lanes) -> Lanes:
    """ln of the factor on the pressure that would bring one pure fluid to its boiling point.

    Above its critical temperature, the line of the critical density carries on from there.
    """
    ratio, v = a / b, CRITICAL_VOLUME
    looped = ratio > CRITICAL_RATIO
    ln_b = log(1 / (v - 1) - ratio * (1 / (v * v + 2 * v - 1)))
    if any_of(looped):
        excess = ratio - CRITICAL_RATIO
        guess = math.log(OMEGA_B) - 0.62323 * excess + 0.3076 * log(ratio * (1 / CRITICAL_RATIO))
        for _ in range(5):
            its_b = decay(guess)
            liquid, vapor = roots(ratio * its_b, its_b)
            step = gain_of_liquid(ratio, its_b, liquid, vapor) / (vapor - liquid)
            guess -= where((vapor > liquid) & (excess > 1e-6) & (abs(step) < 9), step, 0)
        ln_b = where(looped, guess, ln_b)
    return ln_b - log(b)
