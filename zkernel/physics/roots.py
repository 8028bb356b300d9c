"""z as the lowest-density root of an equation of state.

The unknown is w = 1/z = ρ/ρ_ideal, which is near 1 even at zero pressure. Its residual is
w z(ρ) − 1: the relative error in pressure. The fast path takes Halley
steps in single precision, checks the residual in double precision, and takes one more step.
Rows that fail the check, or may have several roots, go to a bracketed solver.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from zkernel.physics.checks import SLACK, fail, flag
from zkernel.simd import slots as s
from zkernel.simd.elementary import INF, NAN, non_negative, positive
from zkernel.simd.jit import Kernel, inline
from zkernel.simd.lanes import (
    Lanes,
    Mask,
    any_of,
    at_most,
    double,
    is_nan,
    lanes,
    polynomial,
    single,
    where,
)
from zkernel.simd.pack import Args, Pack, singles, stage
from zkernel.vocabulary.status import FALLBACK, INVALID, NEAR_CRITICAL, NOT_CONVERGED

ONE_ROOT_TPR = 1.03  # DAK can have three roots below 1.022


class Equation(NamedTuple):
    name: str
    ideal_density: Any  # (ppr, 1/tpr) -> ρz
    coefficients: Any  # 1/tpr -> whatever `isotherm` needs
    isotherm: Any  # (ρ, coefficients) -> z, ∂(ρz)/∂ρ, ∂²(ρz)/∂ρ²
    lowest_tpr: float
    densest: float


@stage
def reduce(pack: Pack, args: Args) -> None:
    tpr, ppr = pack[s.T] / pack[s.TPC], pack[s.P] / pack[s.PPC]
    pack[s.TPR], pack[s.PPR] = tpr, ppr
    flag(pack, (tpr < 1.15 - SLACK) & (ppr > 0.5 + SLACK) & (ppr < 5.5 - SLACK), NEAR_CRITICAL)


@inline
def _first_guess(ppr: Lanes, u: Lanes) -> Lanes:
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


def _fast_path(equation: Equation) -> tuple[Kernel, ...]:
    """Short stages: one long one would run out of registers."""
    name, ideal_density, coefficients, isotherm, _, densest = equation

    def start(pack: Pack, args: Args) -> None:
        ppr, u = single(pack[s.PPR]), 1 / single(pack[s.TPR])
        ideal = ideal_density(ppr, u)
        pack[s.ROUGH_U], pack[s.ROUGH_IDEAL] = u, ideal
        eligible = (at_most(ideal, u) > 0) & (u < 1 / ONE_ROOT_TPR)
        pack[s.ROUGH_W] = where(eligible, _first_guess(ppr, u), NAN)

    @inline
    def rough_step(pack: Pack) -> tuple[Lanes, Mask]:
        w, ideal = singles(pack, s.ROUGH_W), singles(pack, s.ROUGH_IDEAL)
        z, slope, bend = isotherm(w * ideal, coefficients(singles(pack, s.ROUGH_U)))
        residual = w * z - 1
        step = residual * slope / (slope * slope - residual * (0.5 * ideal) * bend)
        return w - step, abs(step) > 8e-3 * w

    def approach(pack: Pack, args: Args) -> None:
        pack[s.ROUGH_W], active = rough_step(pack)
        # For `polish`. This slow division costs least here, beside the step's long chain.
        u = 1 / pack[s.TPR]
        pack[s.U], pack[s.IDEAL] = u, ideal_density(pack[s.PPR], u)
        for _ in range(5):
            if not any_of(active):
                break
            # Each row stops on its own, so its neighbours cannot change its bits.
            w, far = rough_step(pack)
            pack[s.ROUGH_W] = where(active, w, singles(pack, s.ROUGH_W))
            active &= far

    def polish(pack: Pack, args: Args) -> None:
        w, ideal, u = double(singles(pack, s.ROUGH_W)), pack[s.IDEAL], pack[s.U]
        rho = w * ideal
        z, slope, bend = isotherm(rho, coefficients(u))
        residual, bend = w * z - 1, bend * ideal
        # A Halley step cubes an error that the residual has shown to be small.
        good = (abs(residual) < 4e-6 * w * slope) & (w > 0)
        if densest < INF:
            good &= rho < densest
        divisor = slope * slope - 0.5 * residual * bend
        z = divisor / (w * divisor - residual * slope)
        pack[s.Z] = where(good, z, NAN)
        pack[s.SLOPE] = slope - bend * (w * z - 1) * w

    return tuple(stage(step, f"{name}_{step.__name__}") for step in (start, approach, polish))


def _fallback(equation: Equation) -> Kernel:
    """The stage that solves, or explains, each row whose Z is NaN."""
    name, ideal_density, coefficients, isotherm, lowest_tpr, densest = equation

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

    def rescue(pack: Pack, args: Args) -> None:
        left = is_nan(pack[s.Z])
        if any_of(left):
            ppr, tpr = pack[s.PPR], pack[s.TPR]
            usable = non_negative(ppr) & positive(tpr) & (tpr >= lowest_tpr - SLACK)
            vacuum = usable & (ppr == 0)
            hard = left & usable & ~vacuum
            z, slope = where(vacuum, 1, pack[s.Z]), where(vacuum, 1, pack[s.SLOPE])
            if any_of(hard):
                slow_z, slow_slope = bracket(
                    ideal_density(ppr, 1 / tpr), coefficients(1 / tpr), hard
                )
                z, slope = where(hard, slow_z, z), where(hard, slow_slope, slope)
            pack[s.Z], pack[s.SLOPE] = z, slope
            flag(pack, hard, FALLBACK)
            fail(pack, ~usable, INVALID)
            fail(pack, is_nan(z), NOT_CONVERGED)

    return stage(rescue, f"{name}_rescue")


def solver(equation: Equation) -> tuple[Kernel, ...]:
    """The stages that turn PPR and TPR into Z and SLOPE."""
    return (*_fast_path(equation), _fallback(equation))
