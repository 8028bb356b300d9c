"""The density at which an isotherm has a row's pressure.

`ideal` is the ideal gas's δ, so the root has δ z(δ) = ideal. Where the isotherm is known to have no
loop, Halley's method finds it, in single precision and then in double. Other rows follow the gas
branch up from zero density, and the liquid branch from a high density, in short steps.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from zkernel.physics.helmholtz.energy import Energy
from zkernel.physics.z.roots import first_guess
from zkernel.simd.elementary import INF, NAN, log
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
    where,
)

_CRITICAL_Z = 0.287  # of methane, which turns δ into the terms of DAK's first guess
_DENSEST_SMOOTH = 2.6  # above this δ, even a hot isotherm may turn down
_LIQUID = 4.0  # a δ that is beyond every loop, down to a tenth of the critical temperature
_LIGHTEST_LIQUID, _DENSEST = 0.5, 8.0
_SPARSEST = 1e-150  # stands for zero density, where the bend would be 0/0


def quick_root(energy: Energy) -> Any:
    """What gives 1/z, or NaN where `inverse_tpr` is NaN or the steps do not settle."""
    isotherm = energy.isotherm

    @inline
    def halley(w: Lanes, ideal: Lanes, c: Sequence[Lanes]) -> tuple[Lanes, Lanes]:
        """The step as a share of w, and the slope."""
        z, slope, bend = isotherm(w * ideal, c)
        residual = w * z - 1
        return residual * slope / (w * slope * slope - 0.5 * residual * bend), slope

    @inline
    def quick(ideal: Lanes, inverse_tpr: Lanes, c: Sequence[Lanes]) -> Lanes:
        rough_ideal, u = single(ideal), single(inverse_tpr)
        rough = first_guess(rough_ideal / (_CRITICAL_Z * u), u)
        # Each row stops on its own, so its neighbours cannot change its bits.
        far = rough > 0
        for _ in range(8):
            if not any_of(far):
                break
            step, _ = halley(rough, rough_ideal, c)
            rough = where(far, rough - rough * step, rough)
            far &= abs(step) > 0.025
        w, found = double(rough), lanes(NAN)
        active = w > 0
        for _ in range(3):
            if not any_of(active):
                break
            exact_step, slope = halley(w, ideal, c)
            w -= w * exact_step
            # The error that is left is about the cube of the step.
            done = active & (abs(exact_step) < 3e-5) & (slope > 0.02)
            found = where(done & (w > 0) & (w * ideal < _DENSEST_SMOOTH), w, found)
            active &= ~done
        return found

    return quick


def careful_root(energy: Energy, has_liquid: bool) -> Any:
    """What gives 1/z of the stable root, or NaN, and the rows where that is not the gas root."""
    isotherm, helmholtz = energy.isotherm, energy.helmholtz

    @inline
    def follow(start: float, ideal: Lanes, c: Sequence[Lanes], active: Mask) -> Lanes:
        """The root that is reached from `start` with the slope above zero all the way.

        `near` is on the branch and short of the root; `far` is past the root or the branch's end.
        """
        delta = near = lanes(start)
        way, far, found = lanes(1.0), lanes(INF), lanes(NAN)
        crossed = flattening = lanes(False)
        for attempt in range(200):
            z, slope, bend = isotherm(delta, c)
            if attempt == 0:
                way = where(delta * z > ideal, -1, 1)
                flattening = ~flattening
            short, rising = way * (ideal - delta * z), slope > 0
            newton, ahead = short / slope, rising & (short > 0)
            near, far = where(ahead, delta, near), where(ahead, far, delta)
            crossed |= short < 0
            closed = abs(far - near) <= 1e-15 * delta
            done = rising & (abs(newton) <= 1e-9 * delta)
            found = where(active & crossed & closed, delta, found)
            found = where(active & done, delta + way * newton, found)
            # On a flattening branch Newton's step falls short, so no root was stepped over.
            ended = ~rising & flattening & ~crossed
            ended |= (delta > _DENSEST) | ((way < 0) & (near < _LIGHTEST_LIQUID))
            active &= ~(done | closed | ended)
            if not any_of(active):
                break
            # So that no loop is jumped, step little where the isotherm is flat, and stop just past
            # where its slope would reach zero.
            to_flat = -1.5 * way * slope * delta / bend
            flattening = (ahead & (to_flat > 0)) | (~ahead & flattening)
            stride = at_most(0.02 + slope, 0.25)
            delta += way * at_most(newton, where(to_flat > 0, at_most(to_flat, stride), stride))
            inside = rising & ((far == INF) | ((delta - near) * (far - delta) > 0))
            delta = where(inside, delta, 0.5 * (near + far))
            delta = where(active, delta, start)
        return found

    @inline
    def careful(ideal: Lanes, c: Sequence[Lanes], rows: Mask) -> tuple[Lanes, Mask]:
        best, least, dense = lanes(NAN), lanes(INF), lanes(False)
        ideal = at_least(ideal, 2 * _SPARSEST)
        for branch in range(2 if has_liquid else 1):
            delta = follow(_LIQUID if branch else _SPARSEST, ideal, c, rows)
            z = ideal / delta
            gibbs = helmholtz(delta, c)[0] + z - log(z) if has_liquid else 0 * delta
            better = (gibbs < least) & (is_nan(best) | (delta > 1.000001 * best))
            best, least = where(better, delta, best), where(better, gibbs, least)
            dense = better & (branch > 0)
        return best / ideal, dense

    return careful
