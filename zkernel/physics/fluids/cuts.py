"""A petroleum fraction from its molar mass and gravity, and a plus fraction as three of those."""

from __future__ import annotations

from typing import NamedTuple

from zkernel.model.components import COMPONENTS
from zkernel.model.units import ATMOSPHERE
from zkernel.physics.gas.heptanes import is_liquid, kesler_lee
from zkernel.simd.elementary import exp, log, positive, power
from zkernel.simd.jit import inline
from zkernel.simd.lanes import Lanes, at_least, where
from zkernel.simd.stage import stage

# Gauss and Laguerre's three points, and the share of the moles that each takes.
_POINTS = (0.415774556783, 2.294280360279, 6.289945082937)
SHARES = (0.711093009929, 0.278517733569, 0.010389256502)
_LEAST_GRAVITY = 0.2855  # of Søreide's formula
_OCTANE_MW, _OCTANE_TC, _OCTANE_PC, _OCTANE_ACENTRIC = COMPONENTS["c8"][:4]

Three = tuple[Lanes, Lanes, Lanes]


def least_molar_mass(carbons: int) -> float:
    """Where the distribution of Cn+ starts. What is lighter than hexane has left it already."""
    return 14.0 * max(carbons, 6) - 8


class Cut(NamedTuple):
    molar_mass: Lanes
    tc: Lanes
    pc: Lanes
    acentric: Lanes
    is_impossible: Lanes  # 1 or 0


@inline
def or_octane(molar_mass: Lanes, tc: Lanes, pc: Lanes, acentric: Lanes, is_possible: Lanes) -> Cut:
    """An impossible fraction is octane, since a row that has none of it must still be flashed."""
    return Cut(
        where(is_possible, molar_mass, _OCTANE_MW),
        where(is_possible, tc, _OCTANE_TC),
        where(is_possible, pc, _OCTANE_PC),
        where(is_possible, acentric, _OCTANE_ACENTRIC),
        where(is_possible, 0, 1),
    )


@inline
def _boiling_point(molar_mass: Lanes, g: Lanes) -> Lanes:
    """Søreide's, in °R. Unlike Whitson's, it has a limit as the molar mass grows."""
    powers = 3.266 * log(g) - 0.03522 * log(molar_mass)
    rest = 3.462e-3 * molar_mass * g - 4.922e-3 * molar_mass - 4.7685 * g
    return 1928.3 - 1.695e5 * exp(powers + rest)


@inline
def _acentric_factor(tb: Lanes, tc: Lanes, pc: Lanes, g: Lanes) -> Lanes:
    """Lee and Kesler's, or from a reduced boiling point of 0.8 up, Kesler and Lee's."""
    r, watson = tb / tc, power(tb, 1 / 3) / g
    ln_r, sixth = log(r), r * r * r * r * r * r
    above = -log(pc / ATMOSPHERE) - 5.92714 + 6.09648 / r + 1.28862 * ln_r - 0.169347 * sixth
    below = 15.2518 - 15.6875 / r - 13.4721 * ln_r + 0.43577 * sixth
    heavy = -7.904 + 0.1352 * watson - 0.007465 * watson * watson + 8.359 * r
    return where(r < 0.8, above / below, heavy + (1.408 - 0.01063 * watson) / r)


@stage
def cut(molar_mass: Lanes, liquid_sg: Lanes) -> Cut:
    """Kesler and Lee's critical point, at Søreide's boiling point."""
    tb = _boiling_point(molar_mass, liquid_sg)
    tc, pc = kesler_lee(tb, liquid_sg)
    acentric = _acentric_factor(tb, tc, pc, liquid_sg)
    is_possible = is_liquid(molar_mass, liquid_sg) & positive(tc) & positive(pc) & (acentric > -1)
    return or_octane(molar_mass, tc, pc, acentric, is_possible)


@inline
def three_parts(molar_mass: Lanes, g: Lanes, spread: Lanes) -> tuple[Three, Three, Lanes]:
    """Their molar masses and gravities, which keep the whole's mass and volume, and Søreide's Cf.

    Molar mass is distributed exponentially, with its mean `spread` above its least. At a spread of
    0 the three are alike, and so the fraction is whole.
    """
    m1, m2, m3 = (
        molar_mass + spread * (_POINTS[0] - 1),
        molar_mass + spread * (_POINTS[1] - 1),
        molar_mass + spread * (_POINTS[2] - 1),
    )
    c1, c2, c3 = power(m1 - 66, 0.13), power(m2 - 66, 0.13), power(m3 - 66, 0.13)
    factor = (g - _LEAST_GRAVITY) / power(molar_mass - 66, 0.13)
    for _ in range(5):
        g1, g2, g3 = _gravities(factor, c1, c2, c3)
        v1, v2, v3 = SHARES[0] * m1 / g1, SHARES[1] * m2 / g2, SHARES[2] * m3 / g3
        factor += (v1 + v2 + v3 - molar_mass / g) / (v1 * c1 / g1 + v2 * c2 / g2 + v3 * c3 / g3)
    return (m1, m2, m3), _gravities(factor, c1, c2, c3), factor


@inline
def _gravities(factor: Lanes, c1: Lanes, c2: Lanes, c3: Lanes) -> Three:
    """Søreide's g = 0.2855 + Cf (M − 66)^0.13, from those powers."""
    return _LEAST_GRAVITY + factor * c1, _LEAST_GRAVITY + factor * c2, _LEAST_GRAVITY + factor * c3


@stage
def split_plus(molar_mass: Lanes, g: Lanes, least: float, extent: Lanes) -> tuple[Three, Three]:
    """The molar masses and gravities of a plus fraction's parts. At `extent` 0 it stays whole."""
    masses, gravities, _ = three_parts(molar_mass, g, extent * at_least(molar_mass - least, 0))
    return masses, gravities
