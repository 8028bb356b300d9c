"""The heptanes-plus fraction, from its molar mass and liquid gravity."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from zkernel.model.components import COMPONENTS
from zkernel.model.status import INVALID
from zkernel.physics.checks import sound
from zkernel.physics.definitions import named
from zkernel.physics.values import Values
from zkernel.simd.elementary import NAN, exp, log, positive, power
from zkernel.simd.jit import inline
from zkernel.simd.lanes import Lanes, Mask, any_of, is_nan, sqrt, where
from zkernel.simd.stage import stage

GUESSED_SG, GUESSED_MW = 1, 2
_OCTANE_MW, _OCTANE_SG = COMPONENTS["c8"].molar_mass, COMPONENTS["c8"].liquid_sg


@inline
def soreide(molar_mass: Lanes) -> Lanes:
    """Søreide's liquid gravity of a petroleum fraction."""
    return 0.2855 + 0.29 * power(molar_mass - 66, 0.13)


@inline
def is_liquid(molar_mass: Lanes, g: Lanes) -> Mask:
    """The bounds also catch an API gravity, or a density in kg/m³, given as a specific gravity."""
    return (molar_mass > 66) & (g > 0.4) & (g < 1.5)


@inline
def boiling_point(molar_mass: Lanes, g: Lanes) -> Lanes:
    """Whitson's normal boiling point, °R."""
    return 4.5579**3 * exp(3 * 0.15178 * log(molar_mass) + 3 * 0.15427 * log(g))


@inline
def kesler_lee(tb: Lanes, g: Lanes) -> tuple[Lanes, Lanes]:
    """Kesler and Lee's critical temperature [°R] and pressure [psia]."""
    tc = 341.7 + 811 * g + (0.4244 + 0.1174 * g) * tb + (0.4669 - 3.2623 * g) * 1e5 / tb
    r = 1 / g
    linear = (0.24244 + 2.2898 * r + 0.11857 * r * r) * 1e-3
    square = (1.4685 + 3.648 * r + 0.47227 * r * r) * 1e-7
    cube = (0.42019 + 1.6977 * r * r) * 1e-10
    return tc, exp(8.3634 - 0.0566 * r - tb * (linear - tb * (square - tb * cube)))


class Heptanes(NamedTuple):
    molar_mass: Lanes  # NaN for an impossible fraction
    liquid_sg: Lanes
    tb: Lanes
    tc: Lanes
    pc: Lanes
    guess: Lanes  # 0, GUESSED_SG or GUESSED_MW


@named("heptanes")
@stage
def characterise(c7plus_mw: Lanes, c7plus_sg: Lanes, pool_guess: Lanes) -> Heptanes:
    """What is not given is guessed. `pool_guess` is what was guessed of any fractions in it."""
    no_mass, no_g, g = is_nan(c7plus_mw), is_nan(c7plus_sg), c7plus_sg
    if any_of(no_g):
        g = where(no_g, where(no_mass, _OCTANE_SG, soreide(c7plus_mw)), g)
    molar_mass = where(no_mass, _OCTANE_MW, c7plus_mw)
    tb = boiling_point(molar_mass, g)
    tc, pc = kesler_lee(tb, g)
    possible = is_liquid(molar_mass, g) & (tc > tb) & positive(pc)
    guess = where(no_mass, GUESSED_MW, where(no_g, GUESSED_SG, pool_guess))
    return Heptanes(where(possible, molar_mass, NAN), g, tb, tc, pc, guess)


@stage
def stewart_terms(tc: Lanes, pc: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """The terms of Stewart, Burkhardt and Voo's J and K: Tc/pc, Tc/√pc and √(Tc/pc)."""
    return tc / pc, tc / sqrt(pc), sqrt(tc / pc)


@stage
def _check_heptanes(status: Lanes, y: Lanes, heptanes: Heptanes) -> tuple[Lanes, Lanes]:
    present = (y > 0) & sound(status)
    status = where(present & is_nan(heptanes.molar_mass), INVALID, status)
    return status, where(present, heptanes.guess, 0)


@named("analysis_status", "assumed")
def _checked(
    values: Values, fractions: Mapping[str, Lanes], sum_status: Lanes
) -> tuple[Lanes, Lanes]:
    """The status of the analysis with its heavy end, and the guess that the row rests on."""
    if "c7plus" not in fractions:
        return sum_status, 0.0
    return _check_heptanes(sum_status, fractions["c7plus"], values["heptanes"])
