"""z as the lowest-density root of an equation of state.

The unknown is w = 1/z = ρ/ρ_ideal, which is near 1 even at zero pressure. Its residual is
w z(ρ) − 1: the relative error in pressure. The fast path takes Halley
steps in single precision, checks the residual in double precision, and takes one more step.
Rows that fail the check, or may have several roots, go to a bracketed solver.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from zkernel.model.status import FALLBACK, INVALID, NOT_CONVERGED
from zkernel.physics.checks import SLACK, fail, flag
from zkernel.physics.z.equation import ONE_ROOT_TPR, Equation
from zkernel.physics.z.methods import Solution, Solver
from zkernel.physics.z.pseudopressure import over_density
from zkernel.simd.elementary import INF, NAN, non_negative, positive
from zkernel.simd.jit import inline
from zkernel.simd.lanes import (
    Lanes,
    Mask,
    Singles,
    any_of,
    at_most,
    double,
    is_nan,
    lanes,
    polynomial,
    single,
    where,
)
from zkernel.simd.stage import stage


class Rough(NamedTuple):
    """w, 1/Tpr and the ideal density, in single precision."""

    w: Singles
    u: Singles
    ideal: Singles


@inline
def first_guess(ppr: Lanes, u: Lanes) -> Lanes:
    """1/z as a rational function, fitted to DAK over Tpr 1.03–3.5 and Ppr up to 35.

    It is fitted to leave few rows over 0.8 % off, since one such row costs its whole pack a step.
    """
    x = ppr * u
    above = polynomial(u, (0.01709662, -0.0269095, 0.1354654))
    above = polynomial(u, (-0.2595057, 1.288681, -1.375451)) + x * above
    above = polynomial(u, (3.164598, -7.728301, 5.390921)) + x * above
    above = polynomial(u, (1.546554, -2.118236, -0.9599455)) + x * above
    below = polynomial(u, (0.0002747981, 0.001429965, 0.01040757))
    below = polynomial(u, (0.00265295, 0.1049119, -0.08181827)) + x * below
    below = polynomial(u, (0.1388258, 0.019569, -0.4936366)) + x * below
    below = polynomial(u, (3.084319, -7.924566, 6.040241)) + x * below
    below = polynomial(u, (1.752847, -2.686314, -0.9443741)) + x * below
    return (1 + x * above) / (1 + x * below)


def _fast_path(equation: Equation) -> tuple[Any, Any, Any]:
    """Three short steps to z and its slope, or NaN. One long stage would run out of registers."""
    name, ideal_density, coefficients, isotherm, _, densest = equation

    def start(ppr: Lanes, tpr: Lanes) -> Rough:
        rough_ppr, u = single(ppr), 1 / single(tpr)
        ideal = ideal_density(rough_ppr, u)
        eligible = (at_most(ideal, u) > 0) & (u < 1 / ONE_ROOT_TPR)
        return Rough(where(eligible, first_guess(rough_ppr, u), NAN), u, ideal)

    @inline
    def rough_step(w: Singles, u: Singles, ideal: Singles) -> tuple[Singles, Mask]:
        z, slope, bend = isotherm(w * ideal, coefficients(u))
        residual = w * z - 1
        step = residual * slope / (slope * slope - residual * (0.5 * ideal) * bend)
        return w - step, abs(step) > 8e-3 * w

    def approach(rough: Rough, ppr: Lanes, tpr: Lanes) -> tuple[Singles, Lanes, Lanes]:
        w, active = rough_step(rough.w, rough.u, rough.ideal)
        # For `polish`. This slow division costs least here, beside the step's long chain.
        u = 1 / tpr
        ideal = ideal_density(ppr, u)
        for _ in range(5):
            if not any_of(active):
                break
            # Each row stops on its own, so its neighbours cannot change its bits.
            nearer, far = rough_step(w, rough.u, rough.ideal)
            w = where(active, nearer, w)
            active &= far
        return w, u, ideal

    @inline
    def polish(rough_w: Singles, u: Lanes, ideal: Lanes) -> tuple[Lanes, Lanes]:
        w = double(rough_w)
        rho = w * ideal
        z, slope, bend = isotherm(rho, coefficients(u))
        residual, bend = w * z - 1, bend * ideal
        # A Halley step cubes an error that the residual has shown to be small.
        good = (abs(residual) < 4e-6 * w * slope) & (w > 0)
        if densest < INF:
            good &= rho < densest
        divisor = slope * slope - 0.5 * residual * bend
        z = divisor / (w * divisor - residual * slope)
        return where(good, z, NAN), slope - bend * (w * z - 1) * w

    return stage(start, f"{name}_start"), stage(approach, f"{name}_approach"), polish


def _fallback(equation: Equation) -> Any:
    """What solves, or explains, each row whose z is NaN."""
    _, ideal_density, coefficients, isotherm, lowest_tpr, densest = equation

    @inline
    def bracket(ideal: Lanes, c: Any, active: Mask) -> tuple[Lanes, Lanes]:
        """Safeguarded Newton from zero density.

        An isotherm is concave up to its first maximum, so Newton climbs to a root there without
        ever passing it. If there is none, the root is unique and the bracket closes on it.
        """
        w, low, high = lanes(0.0), lanes(0.0), densest / ideal
        found, found_slope = lanes(NAN), lanes(NAN)
        for attempt in range(400):
            z, slope, _ = isotherm(w * ideal, c)
            residual = w * z - 1
            low, high = where(residual < 0, w, low), where(residual < 0, high, w)
            closed = (high - low <= 1e-15 * w) & (abs(residual) <= 1e-9)
            done = active & ((abs(residual) <= 1e-15) | closed)
            found, found_slope = where(done, w, found), where(done, slope, found_slope)
            active &= ~done
            if not any_of(active):
                break
            reach = 2 * w + 0.5 / ideal
            newton = at_most(w - residual / slope, reach)
            inside = (slope > 0) & (newton > low) & (newton < high)
            if attempt > 80 and attempt % 2:
                inside &= high == INF
            w = where(inside, newton, at_most(0.5 * (low + high), reach))
        return 1 / found, found_slope

    @inline
    def rescue(z: Lanes, slope: Lanes, status: Lanes, ppr: Lanes, tpr: Lanes) -> Solution:
        left = is_nan(z)
        if any_of(left):
            usable = non_negative(ppr) & positive(tpr) & (tpr >= lowest_tpr - SLACK)
            vacuum = usable & (ppr == 0)
            hard = left & usable & ~vacuum
            z, slope = where(vacuum, 1, z), where(vacuum, 1, slope)
            if any_of(hard):
                slow_z, slow_slope = bracket(
                    ideal_density(ppr, 1 / tpr), coefficients(1 / tpr), hard
                )
                z, slope = where(hard, slow_z, z), where(hard, slow_slope, slope)
            status = fail(flag(status, hard, FALLBACK), ~usable, INVALID)
            status = fail(status, is_nan(z), NOT_CONVERGED)
        return Solution(z, slope, status)

    return rescue


def equation_of_state(equation: Equation) -> Solver:
    (start, approach, polish), rescue = _fast_path(equation), _fallback(equation)

    def finish(
        w: Singles, u: Lanes, ideal: Lanes, status: Lanes, ppr: Lanes, tpr: Lanes
    ) -> Solution:
        z, slope = polish(w, u, ideal)
        return rescue(z, slope, status, ppr, tpr)

    last = stage(finish, f"{equation.name}_finish")

    def solve(ppr: Lanes, tpr: Lanes, status: Lanes) -> Solution:
        w, u, ideal = approach(start(ppr, tpr), ppr, tpr)
        return last(w, u, ideal, status, ppr, tpr)

    return Solver(solve, over_density(equation))
