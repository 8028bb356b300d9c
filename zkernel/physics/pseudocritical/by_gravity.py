"""Pseudocritical points from a gas gravity and its impurities."""

from __future__ import annotations

from typing import Annotated, Any

from zkernel.model.components import COMPONENTS
from zkernel.physics.checks import Limit
from zkernel.physics.gas.gravity import Impurities, rest_of, weighed
from zkernel.physics.pseudocritical.by_composition import (
    J_CO2,
    J_H2S,
    J_N2,
    K_CO2,
    K_H2S,
    K_N2,
    PIPER_LIMITS,
)
from zkernel.physics.pseudocritical.rules import IMPURITY_LIMITS, Point, from_j_and_k, linear, rule
from zkernel.simd.elementary import NAN
from zkernel.simd.lanes import Lanes, at_least, at_most, is_nan, where
from zkernel.simd.stage import stage

_TC = tuple(COMPONENTS[name].tc for name in Impurities._fields)
_PC = tuple(COMPONENTS[name].pc for name in Impurities._fields)


@stage
def piper_gravity(
    gravity: Lanes,
    hydrocarbon_gravity: Lanes,
    h2s: Lanes,
    co2: Lanes,
    n2: Lanes,
    coefficients: Annotated[tuple[float, ...], 12],
) -> Point:
    """Piper, McCain and Corredor (1993), Eqs. 6. Six coefficients give J, and six K."""
    g = where(is_nan(hydrocarbon_gravity), NAN, gravity)
    j = linear(coefficients, 0, (h2s * J_H2S, co2 * J_CO2, n2 * J_N2, g, g * g))
    k = linear(coefficients, 6, (h2s * K_H2S, co2 * K_CO2, n2 * K_N2, g, g * g))
    return from_j_and_k(j, k)


_J = (0.11582, -0.45820, -0.90348, -0.66026, 0.70729, -0.099397)
_K = (3.8216, -0.065340, -0.42113, -0.91249, 17.438, -3.2191)
rule(
    "piper_gravity",
    piper_gravity,
    coefficients=_J + _K,
    limits=PIPER_LIMITS,
    from_gravity=True,
    corrected=False,
)


@stage
def quadratic(
    hydrocarbon_gravity: Lanes,
    impurity_fractions: Impurities,
    coefficients: Annotated[tuple[float, ...], 6],
) -> Point:
    """A quadratic in the hydrocarbons' gravity, mixed with the impurities by Kay's rule."""
    g, y = at_most(at_least(hydrocarbon_gravity, 0.5), 2), impurity_fractions
    tpc, ppc = linear(coefficients, 0, (g, g * g)), linear(coefficients, 3, (g, g * g))
    return Point(rest_of(y) * tpc + weighed(y, _TC), rest_of(y) * ppc + weighed(y, _PC))


def _curve(tpc: tuple[float, ...], ppc: tuple[float, ...], heaviest: float) -> dict[str, Any]:
    limits = (*IMPURITY_LIMITS, Limit("hydrocarbon_gravity", high=heaviest))
    return {"point": quadratic, "coefficients": tpc + ppc, "limits": limits, "from_gravity": True}


rule("sutton", **_curve((169.2, 349.5, -74.0), (756.8, -131.0, -3.6), 1.68))
rule("standing_dry", **_curve((168, 325, -12.5), (677, 15, -37.5), 0.75))
rule("standing_wet", **_curve((187, 330, -71.5), (706, -51.7, -11.1), 1.2))
rule("elsharkawy", **_curve((149.18, 358.14, -66.976), (787.06, -147.34, -7.916), 1.89))
