"""What follows from z: density, Bg, compressibility, p/z and viscosity."""

from __future__ import annotations

from zkernel.simd import slots as s
from zkernel.simd.elementary import exp, power
from zkernel.simd.jit import inline
from zkernel.simd.lanes import Lanes, sqrt
from zkernel.simd.pack import Args, Pack, stage

R = 10.7316  # psia ft³/(lb-mol °R)
_G_CM3 = 1 / 62.428  # per lb/ft³


@inline
def density(p_over_z: Lanes, t: Lanes, molar_mass: Lanes) -> Lanes:
    """lb/ft³."""
    return p_over_z * molar_mass / (R * t)


@inline
def viscosity_terms(t: Lanes, molar_mass: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """Lee, Gonzalez and Eakin's dilute-gas viscosity [cP], X and Y."""
    k = (9.379 + 0.01607 * molar_mass) * t * sqrt(t) / (209.2 + 19.26 * molar_mass + t)
    x = 3.448 + 986.4 / t + 0.01009 * molar_mass
    return 1e-4 * k, x, 2.447 - 0.2224 * x


@inline
def thickening(rho: Lanes, x: Lanes, y: Lanes) -> Lanes:
    """ln(μ/μ_dilute) at a density in lb/ft³."""
    return x * power(rho * _G_CM3, y)


@stage
def volumetric(pack: Pack, args: Args) -> None:
    """Argument: psc/Tsc."""
    p, t, z = pack[s.P], pack[s.T], pack[s.Z]
    p_over_z, z_over_p = p / z, z / p
    pack[s.P_OVER_Z] = p_over_z
    pack[s.DENSITY] = density(p_over_z, t, pack[s.MOLAR_MASS])
    pack[s.BG] = args[0] * t * z_over_p
    pack[s.CG] = z_over_p / pack[s.SLOPE]


@stage
def viscosity(pack: Pack, args: Args) -> None:
    dilute, x, y = viscosity_terms(pack[s.T], pack[s.MOLAR_MASS])
    pack[s.VISCOSITY] = dilute * exp(thickening(pack[s.DENSITY], x, y))
