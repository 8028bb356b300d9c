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
from zkernel.simd.lanes import Lanes, Mask, any_of, at_least, double, single, sqrt, where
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
    # At a pure fluid's critical point: ln B, v = Z/B, and 1/(v² + u v + w).
    critical_ln_b: float
    critical_volume: float
    per_critical_q: float
    # From there, a first guess at its boiling point has ln B fall with A/B, and rise with ln(A/B).
    boiling_fall: float
    boiling_rise: float


def _cubic(
    u: float, w: float, omegas: tuple[float, float], v: float, boiling: tuple[float, float]
) -> Cubic:
    half_gap = math.sqrt(u * u / 4 - w)
    return Cubic(
        u=u,
        w=w,
        high=1 + u / 2 + half_gap,
        low=1 + u / 2 - half_gap,
        per_gap=half_gap / (u * u / 2 - 2 * w),
        omega_a=omegas[0],
        omega_b=omegas[1],
        critical_ln_b=math.log(omegas[1]),
        critical_volume=v,
        per_critical_q=1 / (v * v + u * v + w),
        boiling_fall=boiling[0],
        boiling_rise=boiling[1],
    )


PENG_ROBINSON = _cubic(2, -1, (0.4572355289, 0.0777960739), 3.9513730356, (0.62323, 0.3076))
SOAVE = _cubic(1, 0, (0.42748023354034, 0.08664034996496), 3.8473221019, (0.69315, 0.3663))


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
    ln_b = log(1 / (v - 1) - ratio * cubic.per_critical_q)
    if any_of(looped):
        excess = ratio - critical
        guess = cubic.critical_ln_b - cubic.boiling_fall * excess
        guess += cubic.boiling_rise * log(ratio * (1 / critical))
        for _ in range(5):
            its_b = decay(guess)
            liquid, vapor = roots(cubic, ratio * its_b, its_b)
            step = gain_of_liquid(cubic, ratio, its_b, liquid, vapor) / (vapor - liquid)
            guess -= where((vapor > liquid) & (excess > 1e-6) & (abs(step) < 9), step, 0)
        ln_b = where(looped, guess, ln_b)
    return ln_b - log(b)
