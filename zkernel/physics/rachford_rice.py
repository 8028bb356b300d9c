"""The Rachford–Rice equation, Σ z c/(1 + V c) = 0 with c = K − 1.

Next to a pole, V itself cannot hold the digits that x and y need. So the unknown is the offset
d = V − V_pole from the nearer pole, and 1 + V c becomes (K_pole − K)/(K_pole − 1) + d c, which does
not cancel. Steps are Halley's on (V − Vmin)(Vmax − V) times the sum, which is nearly straight
(Leibovici and Neoschil). Single precision finds the neighbourhood and double precision finishes.

Each stage's arguments are `Layout`'s fields.
"""

from __future__ import annotations

from typing import NamedTuple

from zkernel.physics.checks import fail, flag, sound
from zkernel.simd import slots as s
from zkernel.simd.elementary import INF, NAN
from zkernel.simd.jit import inline
from zkernel.simd.lanes import (
    Lanes,
    Mask,
    any_of,
    at_least,
    at_most,
    double,
    is_nan,
    lanes,
    single,
    sqrt,
    where,
)
from zkernel.simd.pack import Args, Pack, singles, stage
from zkernel.vocabulary.status import FALLBACK, INVALID, NOT_CONVERGED

PHASES = ("liquid", "two_phase", "vapor")
LIQUID, TWO_PHASE, VAPOR = range(3)
_TINY = 1e-305


class Layout(NamedTuple):
    """The number of components, the first slot of each of their arrays, and two switches."""

    components: int
    z: int  # normalised in place
    k: int
    x: int  # scratch until `compositions`
    y: int  # likewise
    c: int  # scratch
    negative: bool
    blank_k_is_fine: bool  # for a component that is absent


_N, _Z, _K, _X, _Y, _C, _NEGATIVE, _BLANK_K = range(8)


@inline
def _slots(args: Args) -> tuple[int, ...]:
    return int(args[_N]), int(args[_Z]), int(args[_K]), int(args[_X]), int(args[_Y]), int(args[_C])


@stage
def prepare(pack: Pack, args: Args) -> None:
    """Check and normalise the feed, find the poles, and settle the one-phase feeds."""
    n, zs, ks, xs, ys, cs = _slots(args)
    total, lost, lowest = lanes(0.0), lanes(0.0), lanes(0.0)
    for i in range(n):
        # Kahan's sum: a plain one over a hundred components would spoil the material balance.
        z = pack[zs + i]
        term = z - lost
        grown = total + term
        total, lost, lowest = grown, (grown - total) - term, at_most(lowest, z)
    scale, k_sum = 1 / total, lanes(0.0)
    k_max, k_min, at_zero, at_one = lanes(1.0), lanes(1.0), lanes(0.0), lanes(0.0)
    for i in range(n):
        z, given = pack[zs + i] * scale, pack[ks + i]
        k = where(z > 0, given, 1)  # an absent component sets no pole
        checked = k if args[_BLANK_K] else given
        k_sum, lowest = k_sum + checked, at_most(lowest, checked)
        k_max, k_min, c = at_least(k_max, k), at_most(k_min, k), k - 1
        pack[zs + i], pack[cs + i], pack[xs + i], pack[ys + i] = z, c, single(z), single(c)
        at_zero += z * c
        at_one += z * c / k
    usable = (lowest >= 0) & (k_sum < INF) & (scale > 0) & (scale < INF) & (k_max > k_min)
    phase = where(at_zero <= 0, LIQUID, where(at_one >= 0, VAPOR, TWO_PHASE))
    if args[_NEGATIVE]:
        usable &= (k_max > 1) & (k_min < 1)
        phase = lanes(TWO_PHASE)
    fail(pack, ~usable, INVALID)
    pack[s.PHASE] = where(sound(pack[s.STATUS]), phase, -1)
    pack[s.K_MAX], pack[s.K_MIN] = k_max, k_min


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
def approach(pack: Pack, args: Args) -> None:
    """A rough V in single precision, or NaN."""
    n, _, _, zs, cs, _ = _slots(args)
    active = single(pack[s.PHASE]) == TWO_PHASE
    v_min, v_max = 1 / single(1 - pack[s.K_MAX]), 1 / single(1 - pack[s.K_MIN])
    low, high = (v_min, v_max) if args[_NEGATIVE] else (at_least(v_min, 0), at_most(v_max, 1))
    v = 0.5 * (low + high)
    for _ in range(12):
        if not any_of(active):
            break
        below, above = v - v_min, v_max - v
        first = second = third = single(lanes(0.0))
        for i in range(n):
            c = singles(pack, cs + i)
            r = c / (1 + v * c)
            term = singles(pack, zs + i) * r
            first, second, third = first + term, second + term * r, third + term * r * r
        sums = first * below, second * below * below, third * below * below * below
        step = below * _halley(sums, below / above)
        low, high = where(first > 0, v, low), where(first > 0, high, v)
        near = abs(step) <= 1e-2 * at_most(below, above)
        moved = where(near | ((v + step > low) & (v + step < high)), v + step, 0.5 * (low + high))
        v = where(active, moved, v)
        active &= ~near
    pack[s.VAPOR] = where(active, NAN, double(v))


@inline
def _anchor(pack: Pack, args: Args, k_pole: Lanes) -> None:
    """Put each component's 1 + V c at the pole in its y slot."""
    n, zs, ks, _, ys, _ = _slots(args)
    per_c = 1 / (k_pole - 1)
    for i in range(n):
        pack[ys + i] = where(pack[zs + i] > 0, (k_pole - pack[ks + i]) * per_c, 1)
    pack[s.K_POLE] = k_pole


@inline
def _sums(pack: Pack, args: Args, offset: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    n, zs, _, _, ys, cs = _slots(args)
    first = second = third = lanes(0.0)
    for i in range(n):
        shift = offset * pack[cs + i]
        r = shift / (pack[ys + i] + shift)
        term = pack[zs + i] * r
        first, second, third = first + term, second + term * r, third + term * r * r
    return first, second, third


@inline
def _refine(pack: Pack, args: Args, offset: Lanes, active: Mask, tries: int) -> Lanes:
    """Bracketed Halley steps on |offset|. NaN for the rows that do not converge."""
    sign, span = where(pack[s.K_POLE] > 1, 1, -1), _span(pack)
    d, low, high, found = sign * offset, lanes(_TINY), 0.6 * span, lanes(NAN)
    active &= (d > 0) & (d < high)
    for attempt in range(tries):
        if not any_of(active):
            break
        sums = _sums(pack, args, sign * d)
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


@inline
def _span(pack: Pack) -> Lanes:
    return 1 / (pack[s.K_MAX] - 1) + 1 / (1 - pack[s.K_MIN])


@stage
def solve(pack: Pack, args: Args) -> None:
    """VAPOR, LIQUID and the OFFSET from the pole of K_POLE."""
    phase, rough, k_max, k_min = pack[s.PHASE], pack[s.VAPOR], pack[s.K_MAX], pack[s.K_MIN]
    v_min, v_max = 1 / (1 - k_max), 1 / (1 - k_min)
    left = phase == TWO_PHASE
    lower = rough - v_min < v_max - rough
    start, offset = rough - where(lower, v_min, v_max), lanes(NAN)
    for tries in (4, 300):
        _anchor(pack, args, where(lower, k_max, k_min))
        if tries > 4:
            # The fallback trusts nothing: the sign halfway between the poles picks the nearer one.
            flag(pack, left, FALLBACK)
            half = 0.5 * (v_max - v_min)
            stay = _sums(pack, args, where(lower, half, -half))[0] <= 0
            lower = (lower & (stay | ~left)) | (~lower & ~stay & left)
            start = where(lower, half, -half)
            _anchor(pack, args, where(lower, k_max, k_min))
        offset = where(left, _refine(pack, args, start, left, tries), offset)
        left &= is_nan(offset)
        if not any_of(left):
            break
    fail(pack, left, NOT_CONVERGED)

    # The smaller fraction comes from the offset and keeps its digits; the other is 1 minus it.
    pole = where(lower, v_min, v_max)
    vapor, liquid = pole + offset, -(pole * pack[s.K_POLE]) - offset
    if not args[_NEGATIVE]:
        vapor = where(phase == LIQUID, 0, where(phase == VAPOR, 1, at_least(vapor, 0)))
        liquid = where(phase == LIQUID, 1, where(phase == VAPOR, 0, at_least(liquid, 0)))
    smaller = abs(vapor) < abs(liquid)
    pack[s.VAPOR] = where(smaller, vapor, 1 - liquid)
    pack[s.LIQUID] = where(smaller, 1 - vapor, liquid)
    pack[s.OFFSET] = offset


@stage
def compositions(pack: Pack, args: Args) -> None:
    """x and y. A phase that is absent, or a row with no solution, is NaN."""
    n, zs, ks, xs, ys, cs = _slots(args)
    offset, phase = pack[s.OFFSET], pack[s.PHASE]
    one_phase = any_of(phase != TWO_PHASE)
    for i in range(n):
        z = pack[zs + i]
        x = z / (pack[ys + i] + offset * pack[cs + i])
        y = x * where(z > 0, pack[ks + i], 1)
        if one_phase:
            x, y = where(phase == LIQUID, z, x), where(phase == VAPOR, z, y)
        pack[xs + i], pack[ys + i] = x, y
