"""The equation itself, p = RT/(v − b) − a/(v² + u b v + w b²), in its dimensionless A and B.

The unknown is the free volume y = Z − B, which keeps its digits in a liquid at low pressure. For
Peng and Robinson's u and w:

    y³ + (4B − 1) y² + (A − 4B + 2B²) y − 2B² = 0
"""

from __future__ import annotations

import math
from typing import NamedTuple

from zkernel.simd.elementary import bare_log, decay, log
from zkernel.simd.jit import inline
from zkernel.simd.lanes import Lanes, Mask, any_of, at_least, double, lanes, single, sqrt, where
from zkernel.simd.stage import stage


class Cubic(NamedTuple):
    """The numbers that tell one cubic from another. They reach the stages as data."""

    u: float
    w: float
    high: float  # the attraction's denominator is (y + high B)(y + low B)
    low: float
    per_gap: float  # 1/(high − low)
    omega_a: float
    omega_b: float
    critical_volume: float  # Z/B
    # A first guess at a pure fluid's boiling point has ln B fall with A/B and rise with ln(A/B).
    boiling_fall: float
    boiling_rise: float


_ROOT2 = math.sqrt(2)
PENG_ROBINSON = Cubic(
    u=2,
    w=-1,
    high=2 + _ROOT2,
    low=2 - _ROOT2,
    per_gap=0.25 * _ROOT2,
    omega_a=0.4572355289,
    omega_b=0.0777960739,
    critical_volume=3.9513730356,
    boiling_fall=0.62323,
    boiling_rise=0.3076,
)
SOAVE = Cubic(
    u=1,
    w=0,
    high=2,
    low=1,
    per_gap=1,
    omega_a=0.4274802335,
    omega_b=0.0866403500,
    critical_volume=3.8473221019,
    boiling_fall=0.69315,
    boiling_rise=0.3663,
)


@inline
def has_loop(cubic: Cubic, a: Lanes, b: Lanes) -> Mask:
    """Whether one pure fluid with this A and B would be below its critical temperature."""
    return a > (cubic.omega_a / cubic.omega_b) * b


@inline
def roots(cubic: Cubic, a: Lanes, b: Lanes) -> tuple[Lanes, Lanes]:
    """The least and the greatest y above zero.

    The root that lies alone on its side of the inflection is never a double one, so Halley's method
    finds it quickly. The other two solve a quadratic.
    """
    by_b, by_square = 2 + cubic.u, 1 + cubic.u + cubic.w
    c2, c1, c0 = by_b * b - 1, a + b * (by_square * b - by_b), -by_square * b * b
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
def attraction(cubic: Cubic, y: Lanes, b: Lanes) -> Lanes:
    """For Peng–Robinson, ln((Z + (1 + √2) B)/(Z + (1 − √2) B))/(2√2)."""
    return bare_log((y + cubic.high * b) / (y + cubic.low * b)) * cubic.per_gap


@inline
def gain_of_liquid(cubic: Cubic, ratio: Lanes, b: Lanes, liquid: Lanes, vapor: Lanes) -> Lanes:
    """How far the liquid root's Gibbs energy lies below the vapour root's, over RT."""
    pull = attraction(cubic, liquid, b) - attraction(cubic, vapor, b)
    return vapor - liquid + bare_log(liquid / vapor) + ratio * pull


@inline
def root(cubic: Cubic, a: Lanes, b: Lanes, side: Lanes) -> Lanes:
    """y of the vapour root where `side` is 1, the liquid at −1, and that of least energy at 0."""
    liquid, vapor = roots(cubic, a, b)
    if any_of((liquid != vapor) & (side == 0)):
        side = where(side == 0, -gain_of_liquid(cubic, a / b, b, liquid, vapor), side)
    return where(side < 0, liquid, vapor)


@stage
def boiling_gap(cubic: Cubic, a: Lanes, b: Lanes) -> Lanes:
    """ln of the factor on the pressure that would bring one pure fluid to its boiling point.

    Above its critical temperature, the line of the critical density carries on from there.
    """
    ratio, critical, v = a / b, cubic.omega_a / cubic.omega_b, cubic.critical_volume
    looped = ratio > critical
    ln_b = log(1 / (v - 1) - ratio * (1 / (v * v + cubic.u * v + cubic.w)))
    if any_of(looped):
        excess = ratio - critical
        guess = log(lanes(cubic.omega_b)) - cubic.boiling_fall * excess
        guess += cubic.boiling_rise * log(ratio * (1 / critical))
        for _ in range(5):
            its_b = decay(guess)
            liquid, vapor = roots(cubic, ratio * its_b, its_b)
            step = gain_of_liquid(cubic, ratio, its_b, liquid, vapor) / (vapor - liquid)
            guess -= where((vapor > liquid) & (excess > 1e-6) & (abs(step) < 9), step, 0)
        ln_b = where(looped, guess, ln_b)
    return ln_b - log(b)
