"""Pseudocritical points from a composition, with j = y Tc/pc and k = y Tc/√pc."""

from __future__ import annotations

from typing import Annotated

from zkernel.model.components import COMPONENTS
from zkernel.physics.checks import Limit
from zkernel.physics.gas.heptanes import GUESSED_SG
from zkernel.physics.pseudocritical.rules import Point, from_j_and_k, linear, rule
from zkernel.simd.jit import inline
from zkernel.simd.lanes import Lanes
from zkernel.simd.stage import stage

J_H2S, J_CO2, J_N2 = (COMPONENTS[n].tc / COMPONENTS[n].pc for n in ("h2s", "co2", "n2"))
K_H2S, K_CO2, K_N2 = (COMPONENTS[n].tc / COMPONENTS[n].pc ** 0.5 for n in ("h2s", "co2", "n2"))
PIPER_LIMITS = (
    Limit("acid", high=0.5),
    Limit("n2", high=0.10),
    Limit("heavy", high=0.15),
    Limit("gravity", high=1.82),
)


def kay(sum_tc: Lanes, sum_pc: Lanes) -> Point:
    """Kay's mole-weighted means."""
    return Point(sum_tc, sum_pc)


rule("kay", kay, rests_on=GUESSED_SG)


@inline
def _stewart_j(sum_j: Lanes, sum_root_j: Lanes) -> Lanes:
    """J = ⅓ Σ y Tc/pc + ⅔ (Σ y √(Tc/pc))²."""
    return (sum_j + 2 * sum_root_j * sum_root_j) * (1 / 3)


@stage
def sbv(sum_j: Lanes, sum_k: Lanes, sum_root_j: Lanes) -> Point:
    """Stewart, Burkhardt and Voo's rule."""
    return from_j_and_k(_stewart_j(sum_j, sum_root_j), sum_k)


rule("sbv", sbv, rests_on=GUESSED_SG)


@stage
def ssbv(
    sum_j: Lanes, sum_k: Lanes, sum_root_j: Lanes, heavy: Lanes, heavy_j: Lanes, heavy_k: Lanes
) -> Point:
    """Sutton's modification of `sbv` for the heavy end."""
    f = (1 + 2 * heavy) * heavy_j * (1 / 3)
    xi_j = f * (0.6081 + 1.1325 * f - 14.004 * heavy + 64.434 * heavy * heavy)
    xi_k = (0.3129 - 4.8156 * heavy + 27.3751 * heavy * heavy) * heavy_k
    return from_j_and_k(_stewart_j(sum_j, sum_root_j) - xi_j, sum_k - xi_k)


rule("ssbv", ssbv, rests_on=GUESSED_SG)


@stage
def piper(
    h2s: Lanes,
    co2: Lanes,
    inert_j: Lanes,
    inert_k: Lanes,
    light_j: Lanes,
    light_k: Lanes,
    heavy_mass: Lanes,
    coefficients: Annotated[tuple[float, ...], 14],
) -> Point:
    """Piper, McCain and Corredor (1993), Eqs. 4. Seven coefficients give J, and seven K."""
    square = heavy_mass * heavy_mass
    j = linear(coefficients, 0, (h2s * J_H2S, co2 * J_CO2, inert_j, light_j, heavy_mass, square))
    k = linear(coefficients, 7, (h2s * K_H2S, co2 * K_CO2, inert_k, light_k, heavy_mass, square))
    return from_j_and_k(j, k)


_J = (0.052073, 1.0160, 0.86961, 0.72646, 0.85101, 0.020818, -1.506e-4)
_K = (-0.39741, 1.0503, 0.96592, 0.78569, 0.98211, 0.45536, -3.7684e-3)
rule("piper", piper, coefficients=_J + _K, limits=PIPER_LIMITS, corrected=False)
