"""The flash at each step, started from the K-values of the steps before it.

ln(K p) bends only gently with p, so the last few steps foretell the next. Where they do not, and at
the first step below saturation, the flash starts from a stability test, as any other does.
"""

from __future__ import annotations

from typing import NamedTuple

from zkernel.model.status import MISSING
from zkernel.physics.flash.feed import Flash
from zkernel.physics.peng_robinson.flash import Equilibrium, equilibrium, phases_of, split_from
from zkernel.physics.peng_robinson.fluid import Fluid
from zkernel.physics.peng_robinson.naming import DEW
from zkernel.physics.peng_robinson.saturation import Saturation
from zkernel.physics.peng_robinson.stability import MUCH_ACID, acid_share, feed_at
from zkernel.simd.arithmetic import each_either
from zkernel.simd.elementary import NAN, log
from zkernel.simd.lanes import Lanes, is_nan, where
from zkernel.simd.loops import repeat
from zkernel.simd.stage import stage

_FURTHEST = 3.0  # a bend is trusted for at most this many times the last step's length


class Curve(NamedTuple):
    """One component's ln(K p), and its first and second divided differences in p."""

    value: Lanes
    slope: Lanes
    bend: Lanes


class Path(NamedTuple):
    """The last two pressures that had two phases, and the curves up to there."""

    p: Lanes
    earlier_p: Lanes  # NaN until there have been two
    curves: list[Curve]


@stage
def _at_saturation(ratio: Lanes, p: Lanes, kind: Lanes) -> Lanes:
    return where(kind == DEW, -ratio, ratio) + log(p)


def path_from(saturation: Saturation) -> Path:
    values = (_at_saturation(ratio, saturation.p, saturation.kind) for ratio in saturation.ratios)
    return Path(saturation.p, NAN, [Curve(value, 0.0, 0.0) for value in values])


class _Stride(NamedTuple):
    ln_p: Lanes
    by_slope: Lanes
    by_bend: Lanes
    per_step: Lanes  # 1 over the change in pressure
    per_two_steps: Lanes  # or 0, if there has been only one


@stage
def _stride(rows: Lanes, p: Lanes, last_p: Lanes, earlier_p: Lanes) -> tuple[Lanes, _Stride]:
    """1 in those of the `rows` that have a guess, and what makes it."""
    step, two_steps = p - last_p, p - earlier_p
    is_near = abs(step) < _FURTHEST * abs(last_p - earlier_p)
    by_bend, per_two_steps = where(is_near, step * two_steps, 0), 1 / two_steps
    is_first = is_nan(earlier_p)
    stride = _Stride(log(p), step, by_bend, 1 / step, where(is_first, 0, per_two_steps))
    return where(is_first, 0, rows), stride


@stage
def _unless_acid(rows: Lanes, acid: Lanes) -> Lanes:
    """Where a third phase may form, two guesses can lead to two different pairs of phases."""
    return where(acid > MUCH_ACID, 0, rows)


@stage
def _guess(curve: Curve, stride: _Stride) -> Lanes:
    """At ln K."""
    return curve.value + stride.by_slope * curve.slope + stride.by_bend * curve.bend - stride.ln_p


@stage
def _left_over(rows: Lanes, has_split: Lanes) -> tuple[Lanes, Lanes]:
    """1 in the rows that need a test; and a status that passes over those which are not flashed."""
    return where(has_split > 0, 0, rows), where(rows > 0, 0, MISSING)


@stage
def _extended(curve: Curve, stride: _Stride, k: Lanes) -> Curve:
    """K is NaN where there is one phase."""
    value = log(k) + stride.ln_p
    slope = (value - curve.value) * stride.per_step
    bend, is_new = (slope - curve.slope) * stride.per_two_steps, k > 0
    return Curve(
        where(is_new, value, curve.value),
        where(is_new, slope, curve.slope),
        where(is_new, bend, curve.bend),
    )


def flash_along(path: Path, fluid: Fluid, p: Lanes, t: Lanes, rows: Lanes) -> tuple[Path, Flash]:
    """Flash the `rows` that are above 0."""
    guessed, stride = _stride(_unless_acid(rows, acid_share(fluid)), p, path.p, path.earlier_p)
    guess = [_guess(curve, stride) for curve in path.curves]
    has_split, ln_k = split_from(feed_at(fluid, p, t), guessed, guess)
    untested, status = _left_over(rows, has_split)

    def afresh(_: tuple[Lanes, Equilibrium]) -> tuple[Lanes, Equilibrium]:
        return 0.0, equilibrium(fluid, p, t, 0.0)

    _, found = repeat(afresh, (untested, Equilibrium(has_split, 1.0, status, ln_k)), 1)
    flash = phases_of(fluid, fluid.z, p, t, found)
    curves = [_extended(curve, stride, k) for curve, k in zip(path.curves, flash.k, strict=True)]
    last_p, earlier_p = each_either(found.splits, (p, path.p), (path.p, path.earlier_p))
    return Path(last_p, earlier_p, curves), flash
