"""A component's constants in the cubic, from its critical point and its acentric factor."""

from __future__ import annotations

import math
from collections.abc import Sequence

from zkernel.model.units import FT3_PER_BBL, STANDARD_CONDITIONS, WATER_LB_PER_BBL, R
from zkernel.physics.peng_robinson.cubic import PENG_ROBINSON, Cubic, roots
from zkernel.physics.peng_robinson.fluid import Constants
from zkernel.simd.elementary import log
from zkernel.simd.lanes import Lanes, polynomial, sqrt, where
from zkernel.simd.stage import stage

# The m of √α = 1 + m (1 − √Tr), as a polynomial in ω.
M_SOAVE = (0.480, 1.574, -0.176)
M_1976 = (0.37464, 1.54226, -0.26992)
M_1978 = (0.379642, 1.48503, -0.164423, 0.016666)  # Robinson and Peng's, above HEAVY_ACENTRIC
HEAVY_ACENTRIC = 0.49

_OMEGA_A, _OMEGA_B = PENG_ROBINSON.omega_a, PENG_ROBINSON.omega_b
_P_STANDARD, _T_STANDARD = STANDARD_CONDITIONS["field"]


def fixed_constants(
    tc: float,
    pc: float,
    acentric: float,
    m_formula: Sequence[float] = M_1976,
    omega_a: float = _OMEGA_A,
    omega_b: float = _OMEGA_B,
) -> Constants:
    """Those of a component that is the same in every row."""
    m = 0.0
    for n, c in enumerate(m_formula):  # `sum` would round in another way from Python 3.12 on
        m += c * acentric**n
    scale, wilson = math.sqrt(omega_a / pc) * tc, 5.373 * (1 + acentric)
    return Constants(
        first=scale * (1 + m),
        second=scale * m / math.sqrt(tc),
        size=omega_b * tc / pc,
        tc=tc,
        wilson=math.log(pc) + wilson,
        steepness=wilson * tc,
    )


@stage
def constants_by_row(tc: Lanes, pc: Lanes, acentric: Lanes) -> Constants:
    """As `fixed_constants`, for a petroleum fraction under Peng–Robinson."""
    m = where(acentric > HEAVY_ACENTRIC, polynomial(acentric, M_1978), polynomial(acentric, M_1976))
    scale, wilson = sqrt(_OMEGA_A / pc) * tc, 5.373 * (1 + acentric)
    first, second = scale * (1 + m), scale * m / sqrt(tc)
    return Constants(first, second, _OMEGA_B * tc / pc, tc, log(pc) + wilson, wilson * tc)


@stage
def shift_for_gravity(cubic: Cubic, own: Constants, molar_mass: Lanes, liquid_sg: Lanes) -> Lanes:
    """The volume shift that gives a component its own gravity at standard conditions."""
    per_t = _P_STANDARD / _T_STANDARD
    root_a, b = own.first - own.second * math.sqrt(_T_STANDARD), own.size * per_t
    liquid, _ = roots(cubic, root_a * root_a * (per_t / _T_STANDARD), b)
    volume = molar_mass * (FT3_PER_BBL / WATER_LB_PER_BBL) / liquid_sg
    shift = 1 + (liquid - volume * (per_t / R)) / b
    return where(abs(shift) < 9, shift, 0)
