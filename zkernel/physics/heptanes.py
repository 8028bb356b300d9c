"""The heptanes-plus fraction, from its molar mass and liquid gravity."""

from __future__ import annotations

from zkernel.physics.checks import sound
from zkernel.simd import slots as s
from zkernel.simd.elementary import NAN, exp, log, positive, power
from zkernel.simd.jit import inline
from zkernel.simd.lanes import Lanes, Mask, any_of, is_nan, sqrt, where
from zkernel.simd.pack import Args, Pack, stage
from zkernel.vocabulary.components import COMPONENTS
from zkernel.vocabulary.status import INVALID

GUESSED_SG, GUESSED_MW = 1, 2
_OCTANE_MW, _OCTANE_SG = COMPONENTS["c8"].molar_mass, COMPONENTS["c8"].liquid_sg


@inline
def soreide(molar_mass: Lanes) -> Lanes:
    """A petroleum fraction's liquid gravity."""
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
    """Critical temperature [°R] and pressure [psia]."""
    tc = 341.7 + 811 * g + (0.4244 + 0.1174 * g) * tb + (0.4669 - 3.2623 * g) * 1e5 / tb
    r = 1 / g
    linear = (0.24244 + 2.2898 * r + 0.11857 * r * r) * 1e-3
    square = (1.4685 + 3.648 * r + 0.47227 * r * r) * 1e-7
    cube = (0.42019 + 1.6977 * r * r) * 1e-10
    return tc, exp(8.3634 - 0.0566 * r - tb * (linear - tb * (square - tb * cube)))


@stage
def characterise(pack: Pack, args: Args) -> None:
    """Fill the C7 slots, guessing what is not given. C7_MW is NaN for an impossible fraction."""
    molar_mass, g = pack[s.GIVEN_C7_MW], pack[s.GIVEN_C7_SG]
    no_mass, no_g = is_nan(molar_mass), is_nan(g)
    if any_of(no_g):
        g = where(no_g, where(no_mass, _OCTANE_SG, soreide(molar_mass)), g)
    molar_mass = where(no_mass, _OCTANE_MW, molar_mass)
    tb = boiling_point(molar_mass, g)
    tc, pc = kesler_lee(tb, g)
    possible = is_liquid(molar_mass, g) & (tc > tb) & positive(pc)
    pack[s.C7_MW], pack[s.C7_SG] = where(possible, molar_mass, NAN), g
    pack[s.C7_TB], pack[s.C7_TC], pack[s.C7_PC] = tb, tc, pc
    pack[s.C7_GUESS] = where(no_mass, GUESSED_MW, where(no_g, GUESSED_SG, pack[s.POOL_GUESS]))


@stage
def stewart_terms(pack: Pack, args: Args) -> None:
    """Tc/pc, Tc/√pc and √(Tc/pc), for the rules that need them."""
    tc, pc = pack[s.C7_TC], pack[s.C7_PC]
    pack[s.C7_J], pack[s.C7_K], pack[s.C7_ROOT_J] = tc / pc, tc / sqrt(pc), sqrt(tc / pc)


@stage
def add_to_sums(pack: Pack, args: Args) -> None:
    """Argument: the slot of c7plus. Items: a sum's slot, and the C7 slot that weighs it."""
    y, analysis = pack[args[0]], pack[s.ANALYSIS]
    present = y > 0
    for i in range(int(args[1])):
        total = pack[args[2 + 2 * i]]
        pack[args[2 + 2 * i]] = where(present, total + y * pack[args[3 + 2 * i]], total)
    present &= sound(analysis)
    pack[s.ASSUMED] = where(present, pack[s.C7_GUESS], 0)
    pack[s.ANALYSIS] = where(present & is_nan(pack[s.C7_MW]), INVALID, analysis)
