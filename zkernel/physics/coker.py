"""Coker's explicit z from pressure, temperature and gravity."""

from __future__ import annotations

from zkernel.physics.checks import SLACK, fail
from zkernel.physics.properties import density, thickening, viscosity_terms
from zkernel.simd import slots as s
from zkernel.simd.elementary import LN10, NAN, exp, log, non_negative, positive, power
from zkernel.simd.jit import inline
from zkernel.simd.lanes import Lanes, lanes, polynomial, where
from zkernel.simd.pack import Args, Pack, stage
from zkernel.vocabulary.status import INVALID

_F3 = (0.0, 0.105168, -0.23849, 0.136315, -0.027635, 0.001946)
_F3_LOG_SLOPE = tuple(n * c for n, c in enumerate(_F3))


@inline
def _isotherm_terms(t: Lanes, g: Lanes) -> tuple[Lanes, Lanes]:
    degf = t - 459.67
    return 3.44e8 * exp(1.785 * LN10 * g - 3.825 * log(degf + 460)), 1.4 * exp(-0.0054 * degf)


@inline
def _z(psia: Lanes, g: Lanes, terms: tuple[Lanes, Lanes]) -> tuple[Lanes, Lanes]:
    """z and ∂z/∂ln p."""
    p, (stiffness, f2) = 1e-3 * psia, terms
    rise, exponent = p * (0.251 * g - 0.15), 3.18 * g - 1
    f1, hyperbola = rise - 0.202 * g + 1.106, 1 / (1 + stiffness * p)
    bracket = hyperbola + f2 * polynomial(p, _F3)
    f4 = (0.154 - 0.152 * g) * power(p, exponent) * exp(-0.5 * p)
    f5 = 0.35 * (0.6 - g) * exp(-1.039 * (p - 1.8) * (p - 1.8))
    bracket_slope = f2 * polynomial(p, _F3_LOG_SLOPE) - stiffness * p * hyperbola * hyperbola
    slope = rise * bracket + f1 * bracket_slope + f4 * (exponent - 0.5 * p)
    return f1 * bracket + f4 - 0.02 + f5, slope - f5 * 2.078 * p * (p - 1.8)


@stage
def solve(pack: Pack, args: Args) -> None:
    p, t, g = pack[s.P], pack[s.T], pack[s.GRAVITY]
    z, log_slope = _z(p, g, _isotherm_terms(t, g))
    usable = non_negative(p) & positive(t) & (g > 0) & (g <= 3 + SLACK) & positive(z)
    pack[s.Z], pack[s.SLOPE] = where(usable, z, NAN), z * z / (z - log_slope)
    fail(pack, ~usable, INVALID)


@stage
def pseudopressure(pack: Pack, args: Args) -> None:
    """Over pressure, since z is explicit. Items: node, weight."""
    p, t, g, molar_mass = pack[s.P], pack[s.T], pack[s.GRAVITY], pack[s.MOLAR_MASS]
    terms, (dilute, x, y) = _isotherm_terms(t, g), viscosity_terms(t, molar_mass)
    total = lanes(0.0)
    for i in range(int(args[0])):
        at = p * args[1 + 2 * i]
        p_over_z = at / _z(at, g, terms)[0]
        rho = density(p_over_z, t, molar_mass)
        total += args[2 + 2 * i] * p_over_z * exp(-thickening(rho, x, y))
    pack[s.PSEUDOPRESSURE] = 2 * p * total / dilute
    # Far outside its range the formula passes through z = 0 on the way up to p.
    fail(pack, ~non_negative(total), INVALID)
