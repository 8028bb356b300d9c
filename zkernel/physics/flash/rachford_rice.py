"""The Rachford–Rice equation, Σ z c/(1 + V c) = 0 with c = K − 1.

Next to a pole, V itself cannot hold the digits that x and y need. So the unknown is the offset
d = V − V_pole from the nearer pole, and 1 + V c becomes (K_pole − K)/(K_pole − 1) + d c, which does
not cancel. Steps are Halley's on (V − Vmin)(Vmax − V) times the sum, which is nearly straight
(Leibovici and Neoschil). Single precision finds the neighbourhood and double precision finishes.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from zkernel.model.status import FALLBACK, INVALID, NOT_CONVERGED
from zkernel.physics.checks import fail, flag, sound
from zkernel.simd.elementary import INF, NAN, non_negative, positive
from zkernel.simd.jit import inline
from zkernel.simd.lanes import (
    Lanes,
    Mask,
    Singles,
    any_of,
    at_least,
    at_most,
    double,
    is_nan,
    lanes,
    rounded_product,
    single,
    sqrt,
    where,
)
from zkernel.simd.stage import stage

PHASES = ("liquid", "two_phase", "vapor")
LIQUID, TWO_PHASE, VAPOR = range(3)
_TINY = 1e-305


class Component(NamedTuple):
    z: Lanes
    k: Lanes  # 1 where it is absent, so that it sets no pole
    rough_z: Singles
    rough_c: Singles


class Poles(NamedTuple):
    k_max: Lanes
    k_min: Lanes
    phase: Lanes  # −1 in a row with a fault


class Pole(NamedTuple):
    """The one that the offset is measured from."""

    k: Lanes
    per_c: Lanes


@stage
def feed_scale(feed: Sequence[Lanes]) -> Lanes:
    """The factor that makes the feed's sum 1. NaN for an impossible feed."""
    total = lost = lowest = lanes(0.0)
    for z in feed:
        # Kahan's sum: a plain one over a hundred components would spoil the material balance.
        term = z - lost
        grown = total + term
        total, lost, lowest = grown, (grown - total) - term, at_most(lowest, z)
    scale = 1 / total
    return where((lowest >= 0) & positive(scale), scale, NAN)


@stage
def _component(amount: Lanes, k: Lanes, scale: Lanes, blank_k_is_fine: bool) -> Component:
    """An impossible K is kept, to spoil its row, unless that is fine for an absent component."""
    z = amount * scale
    if any_of(~(z > 0)):
        k = where((z > 0) | ~(non_negative(k) | blank_k_is_fine), k, 1)
    return Component(z, k, single(z), single(k - 1))


@stage
def _find_poles(feed: Sequence[Component], status: Lanes, negative: bool) -> tuple[Poles, Lanes]:
    """This also checks the K-values, and settles the one-phase feeds."""
    k_max = k_min = lanes(1.0)
    at_zero = at_one = lanes(0.0)
    for part in feed:
        k_max, k_min = at_least(k_max, part.k), at_most(k_min, part.k)
        term = part.z * (part.k - 1)
        at_zero, at_one = at_zero + term, at_one + term / part.k
    usable = (k_min >= 0) & (at_zero < INF) & (k_max > k_min)
    phase = where(at_zero <= 0, LIQUID, where(at_one >= 0, VAPOR, TWO_PHASE))
    if negative:
        usable &= (k_max > 1) & (k_min < 1)
        phase = lanes(TWO_PHASE)
    status = fail(status, ~usable, INVALID)
    return Poles(k_max, k_min, where(sound(status), phase, -1)), status


@inline
def _halley(sums: tuple[Lanes, Lanes, Lanes], q: Lanes) -> Lanes:
    """The relative step in the offset d.

    `sums` are Σ z r, Σ z r² and Σ z r³ with r = d c/(1 + V c); q is |d| over the distance to the
    other pole.
    """
    first, second, third = sums
    per_slope = 1 / (first * (1 - q) - second)
    newton = -first * per_slope
    return newton / (1 + newton * (third - second * (1 - q) - first * q) * per_slope)


@stage
def approach(feed: Sequence[Component], poles: Poles, negative: bool) -> Lanes:
    """A rough V in single precision, or NaN."""
    active = single(poles.phase) == TWO_PHASE
    v_min, v_max = 1 / single(1 - poles.k_max), 1 / single(1 - poles.k_min)
    low, high = (v_min, v_max) if negative else (at_least(v_min, 0), at_most(v_max, 1))
    v = 0.5 * (low + high)
    for _ in range(12):
        if not any_of(active):
            break
        below, above = v - v_min, v_max - v
        first = second = third = single(lanes(0.0))
        for part in feed:
            r = part.rough_c / (1 + v * part.rough_c)
            term = part.rough_z * r
            first, second, third = first + term, second + term * r, third + term * r * r
        sums = first * below, second * below * below, third * below * below * below
        step = below * _halley(sums, below / above)
        low, high = where(first > 0, v, low), where(first > 0, high, v)
        near = abs(step) <= 1e-2 * at_most(below, above)
        moved = where(near | ((v + step > low) & (v + step < high)), v + step, 0.5 * (low + high))
        v = where(active, moved, v)
        active &= ~near
    return where(active, NAN, double(v))


@inline
def _pole(poles: Poles, lower: Mask) -> Pole:
    k = where(lower, poles.k_max, poles.k_min)
    return Pole(k, 1 / (k - 1))


@inline
def _at_pole(pole: Pole, k: Lanes) -> Lanes:
    """1 + V c there. It is rounded alike wherever it is used, so x is that of the root found."""
    return rounded_product(pole.k - k, pole.per_c)


@inline
def _sums(feed: Sequence[Component], pole: Pole, offset: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """Σ z r, Σ z r² and Σ z r³, with r = d c/(1 + V c): the equation and its derivatives."""
    first = second = third = lanes(0.0)
    for part in feed:
        shift = offset * (part.k - 1)
        r = shift / (_at_pole(pole, part.k) + shift)
        term = part.z * r
        first, second, third = first + term, second + term * r, third + term * r * r
    return first, second, third


@inline
def _refine(
    feed: Sequence[Component], pole: Pole, span: Lanes, offset: Lanes, active: Mask, tries: int
) -> Lanes:
    """Bracketed Halley steps on |offset|. NaN for the rows that do not converge."""
    sign = where(pole.k > 1, 1, -1)
    d, low, high, found = sign * offset, lanes(_TINY), 0.6 * span, lanes(NAN)
    active &= (d > 0) & (d < high)
    for attempt in range(tries):
        if not any_of(active):
            break
        sums = _sums(feed, pole, sign * d)
        moved = d + d * _halley(sums, d / (span - d))
        # The step cubes an error that the residual has shown to be small.
        close = active & (abs(sums[0]) < 2e-6 * sums[1])
        found = where(close, moved, found)
        active &= ~close
        if any_of(active):
            low, high = where(sums[0] > 0, d, low), where(sums[0] > 0, high, d)
            # Round-off can hide the slope, but not a bracket that has closed on a change of sign.
            closed = active & (high - low <= 1e-15 * d) & (low > _TINY) & (high < 0.6 * span)
            found = where(closed, d, found)
            active &= ~closed
            inside = (moved > low) & (moved < high) & (attempt < 8 or attempt % 2 == 0)
            d = where(inside, moved, sqrt(low) * sqrt(high))
    return sign * found


@stage
def solve(
    feed: Sequence[Component], poles: Poles, rough: Lanes, status: Lanes, negative: bool
) -> tuple[Lanes, Lanes, Pole, Lanes, Lanes]:
    """The vapour and liquid fractions, the nearer pole, the offset from it, and the status."""
    phase, v_min, v_max = poles.phase, 1 / (1 - poles.k_max), 1 / (1 - poles.k_min)
    left, span = phase == TWO_PHASE, v_max - v_min
    lower = rough - v_min < v_max - rough
    start, offset, pole = rough - where(lower, v_min, v_max), lanes(NAN), _pole(poles, lower)
    for tries in (4, 300):
        if tries > 4:
            # The fallback trusts nothing: the sign halfway between the poles picks the nearer one.
            status, half = flag(status, left, FALLBACK), 0.5 * span
            stay = _sums(feed, pole, where(lower, half, -half))[0] <= 0
            lower = (lower & (stay | ~left)) | (~lower & ~stay & left)
            start, pole = where(lower, half, -half), _pole(poles, lower)
        offset = where(left, _refine(feed, pole, span, start, left, tries), offset)
        left &= is_nan(offset)
        if not any_of(left):
            break

    # The smaller fraction comes from the offset and keeps its digits; the other is 1 minus it.
    v_pole = where(lower, v_min, v_max)
    vapor, liquid = v_pole + offset, -(v_pole * pole.k) - offset
    if not negative:
        vapor = where(phase == LIQUID, 0, where(phase == VAPOR, 1, at_least(vapor, 0)))
        liquid = where(phase == LIQUID, 1, where(phase == VAPOR, 0, at_least(liquid, 0)))
    smaller = abs(vapor) < abs(liquid)
    vapor, liquid = where(smaller, vapor, 1 - liquid), where(smaller, 1 - vapor, liquid)
    return vapor, liquid, pole, offset, fail(status, left, NOT_CONVERGED)


@stage
def _x_and_y(z: Lanes, k: Lanes, pole: Pole, offset: Lanes, phase: Lanes) -> tuple[Lanes, Lanes]:
    """A phase that is absent, or a row with no solution, is NaN."""
    x = z / (_at_pole(pole, k) + offset * (k - 1))
    if any_of(phase != TWO_PHASE):
        return where(phase == LIQUID, z, x), where(phase == VAPOR, z, x * k)
    return x, x * k


class Split(NamedTuple):
    vapor: Lanes
    liquid: Lanes
    phase: Lanes
    z: list[Lanes]  # the feed, normalised
    x: list[Lanes]
    y: list[Lanes]
    status: Lanes


def split(
    z: Sequence[Lanes],
    k: Sequence[Lanes],
    status: Lanes = 0.0,
    negative: bool = False,
    blank_k_is_fine: bool = False,
) -> Split:
    """With `negative`, the vapour fraction is the root between the poles even outside 0–1."""
    scale = feed_scale(z)
    feed = [_component(*pair, scale, blank_k_is_fine) for pair in zip(z, k, strict=True)]
    poles, status = _find_poles(feed, status, negative)
    vapor, liquid, pole, offset, status = solve(
        feed, poles, approach(feed, poles, negative), status, negative
    )
    x, y = zip(*[_x_and_y(one.z, one.k, pole, offset, poles.phase) for one in feed], strict=True)
    return Split(vapor, liquid, poles.phase, [one.z for one in feed], list(x), list(y), status)
