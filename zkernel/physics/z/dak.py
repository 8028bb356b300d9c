"""Dranchuk and Abou-Kassem's (1975) fit to the Standing–Katz chart."""

from __future__ import annotations

from zkernel.physics.checks import Limit
from zkernel.physics.z.equation import Equation
from zkernel.physics.z.methods import method
from zkernel.physics.z.roots import equation_of_state
from zkernel.simd.elementary import INF, NAN, decay, non_negative, positive
from zkernel.simd.jit import inline
from zkernel.simd.lanes import Lanes, where
from zkernel.simd.stage import stage

A1, A2, A3, A4, A5, A6 = 0.3265, -1.0700, -0.5339, 0.01569, -0.05165, 0.5475
A7, A8, A9, A10, A11 = -0.7361, 0.1844, 0.1056, 0.6134, 0.7210


@inline
def ideal_density(ppr: Lanes, u: Lanes) -> Lanes:
    """ρz, with u = 1/Tpr."""
    return 0.27 * ppr * u


@inline
def coefficients(u: Lanes) -> tuple[Lanes, ...]:
    """The factors of ρ, ρ², ρ⁵ and the exponential term in Dranchuk and Abou-Kassem's equation."""
    u2 = u * u
    shared = A7 * u + A8 * u2
    return A1 + u * (A2 + u2 * (A3 + u * (A4 + u * A5))), A6 + shared, -A9 * shared, A10 * u2 * u


@inline
def isotherm(rho: Lanes, c: tuple[Lanes, ...]) -> tuple[Lanes, Lanes, Lanes]:
    """z, and the first and second derivatives of ρz, at reduced density ρ."""
    rho2 = rho * rho
    q = A11 * rho2
    fifth, bell = c[2] * (rho2 * rho2), c[3] * rho * decay(-q)
    excess = c[0] + c[1] * rho + fifth + bell * (1 + q)  # (z − 1)/ρ, which the derivatives reuse
    tail = bell * (q * q)
    slope = 1 + rho * (3 * (excess + fifth) - (c[0] + 2 * tail))
    bend = 6 * excess + 24 * fifth - 4 * c[0] + tail * (4 * q - 18)
    return 1 + rho * excess, slope, bend


SOLVER = equation_of_state(
    Equation("dak", ideal_density, coefficients, isotherm, lowest_tpr=0.7, densest=INF)
)
method("dak", SOLVER, Limit("tpr", 1, 3), Limit("ppr", high=30))


@stage
def _pressure(p_over_z: Lanes, t: Lanes, tpc: Lanes, ppc: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """p, Ppr and Tpr. p/z fixes the density with no iteration."""
    u = tpc / t
    z, _, _ = isotherm(ideal_density(p_over_z / ppc, u), coefficients(u))
    usable = non_negative(p_over_z) & positive(t) & positive(tpc) & positive(ppc)
    p = where(usable, p_over_z * z, NAN)
    return p, p / ppc, t / tpc


@stage
def _confirm(p: Lanes, p_over_z: Lanes, z: Lanes) -> Lanes:
    """Below Tpr 1.022 p/z jumps at one pressure, and no pressure gives the values in between."""
    return where(abs(p_over_z * z - p) <= 1e-6 * p, p, NAN)


def pressure(p_over_z: Lanes, t: Lanes, tpc: Lanes, ppc: Lanes) -> Lanes:
    """The pressure that has this p/z, or NaN."""
    p, ppr, tpr = _pressure(p_over_z, t, tpc, ppc)
    return _confirm(p, p_over_z, SOLVER.solve(ppr, tpr, 0.0).z)
