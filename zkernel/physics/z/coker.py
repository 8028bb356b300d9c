"""Coker's explicit z from pressure, temperature and gravity."""

from __future__ import annotations

from typing import NamedTuple

from zkernel.physics.checks import SLACK, Limit
from zkernel.physics.definitions import named
from zkernel.physics.z.explicit import explicit
from zkernel.physics.z.methods import method
from zkernel.simd.elementary import LN10, NAN, exp, log, non_negative, positive, power
from zkernel.simd.jit import inline
from zkernel.simd.lanes import Lanes, polynomial, where
from zkernel.simd.stage import stage

_F3 = (0.0, 0.105168, -0.23849, 0.136315, -0.027635, 0.001946)
_F3_LOG_SLOPE = tuple(n * c for n, c in enumerate(_F3))


class Isotherm(NamedTuple):
    gravity: Lanes
    stiffness: Lanes
    f2: Lanes


@named("coker_isotherm")
@stage
def _isotherm(t: Lanes, gravity: Lanes) -> Isotherm:
    """What does not change with pressure."""
    usable = positive(t) & (gravity > 0) & (gravity <= 3 + SLACK)
    g, degf = where(usable, gravity, NAN), t - 459.67
    stiffness = 3.44e8 * exp(1.785 * LN10 * g - 3.825 * log(degf + 460))
    return Isotherm(g, stiffness, 1.4 * exp(-0.0054 * degf))


@inline
def _z(psia: Lanes, isotherm: Isotherm) -> tuple[Lanes, Lanes]:
    """z and ∂z/∂ln p."""
    p, (g, stiffness, f2) = 1e-3 * psia, isotherm
    rise, exponent = p * (0.251 * g - 0.15), 3.18 * g - 1
    f1, hyperbola = rise - 0.202 * g + 1.106, 1 / (1 + stiffness * p)
    bracket = hyperbola + f2 * polynomial(p, _F3)
    f4 = (0.154 - 0.152 * g) * power(p, exponent) * exp(-0.5 * p)
    f5 = 0.35 * (0.6 - g) * exp(-1.039 * (p - 1.8) * (p - 1.8))
    bracket_slope = f2 * polynomial(p, _F3_LOG_SLOPE) - stiffness * p * hyperbola * hyperbola
    slope = rise * bracket + f1 * bracket_slope + f4 * (exponent - 0.5 * p)
    return f1 * bracket + f4 - 0.02 + f5, slope - f5 * 2.078 * p * (p - 1.8)


@stage
def coker(p: Lanes, coker_isotherm: Isotherm) -> Lanes:
    """Coker's z = F1 (1/(1 + 3.44e8 P 10^(1.785 γ)/T^3.825) + F2 F3) + F4 + F5."""
    return where(non_negative(p), _z(p, coker_isotherm)[0], NAN)


@stage
def _log_slope(p: Lanes, coker_isotherm: Isotherm) -> Lanes:
    return _z(p, coker_isotherm)[1]


SOLVER = explicit(coker, _log_slope)
method("coker", SOLVER, Limit("gravity", 0.5, 0.8), Limit("p", high=5000), takes_point=False)
