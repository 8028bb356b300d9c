"""Pseudocritical points from a gas gravity and its impurities."""

from __future__ import annotations

from zkernel.physics.checks import SLACK, flag, sound
from zkernel.physics.heptanes import GUESSED_MW
from zkernel.physics.mixing import (
    COEFFICIENTS,
    J_CO2,
    J_H2S,
    J_N2,
    K_CO2,
    K_H2S,
    K_N2,
    from_j_and_k,
    linear,
    rule,
)
from zkernel.simd import slots as s
from zkernel.simd.elementary import NAN
from zkernel.simd.jit import inline
from zkernel.simd.lanes import Lanes, at_least, at_most, is_nan, where
from zkernel.simd.pack import Args, Pack, stage
from zkernel.vocabulary.components import AIR_MOLAR_MASS, COMPONENTS
from zkernel.vocabulary.status import APPROXIMATED, BAD_SUM, DISAGREES, INVALID, OFF_WHOLE

_TC = tuple(COMPONENTS[name].tc for name in ("h2s", "co2", "n2", "h2o"))
_PC = tuple(COMPONENTS[name].pc for name in ("h2s", "co2", "n2", "h2o"))


@inline
def _impurities(pack: Pack, weights: tuple[float, ...]) -> Lanes:
    acid = weights[0] * pack[s.H2S] + weights[1] * pack[s.CO2]
    return acid + weights[2] * pack[s.N2] + weights[3] * pack[s.H2O]


@inline
def _hydrocarbons(pack: Pack) -> Lanes:
    return 1 - pack[s.H2S] - pack[s.CO2] - pack[s.N2] - pack[s.H2O]


@stage
def take_gravity(pack: Pack, args: Args) -> None:
    """GRAVITY and MOLAR_MASS: from the analysis if it is sound, else as given."""
    analysed, gravity = sound(pack[s.ANALYSIS]), pack[s.GIVEN_GRAVITY]
    by_mass = analysed | is_nan(gravity)
    molar_mass = where(analysed, pack[s.MOLAR_MASS], pack[s.GIVEN_MOLAR_MASS])
    pack[s.GRAVITY] = where(by_mass, molar_mass * (1 / AIR_MOLAR_MASS), gravity)
    pack[s.MOLAR_MASS] = where(by_mass, molar_mass, gravity * AIR_MOLAR_MASS)
    # Impurities alone go with a gravity. With hydrocarbons they were meant as an analysis.
    failed = (pack[s.ANALYSIS] == BAD_SUM) & (pack[s.HYDROCARBONS] > 0)
    pack[s.GRAVITY_STATUS] = where(failed, APPROXIMATED | OFF_WHOLE, 0)


@stage
def compare_masses(pack: Pack, args: Args) -> None:
    """Mark the rows whose given gravity or molar mass is far from the one that was used.

    Argument: how far is too far, as a share.
    """
    used = pack[s.MOLAR_MASS]
    # The heavy end's mass is known less well than the rest, and hardly at all if it is a guess.
    heavy = pack[s.HEAVY] * where(pack[s.ASSUMED] >= GUESSED_MW, 100, 20)
    room = args[0] * used + where(sound(pack[s.ANALYSIS]), heavy, 0)
    by_gravity, given = pack[s.GIVEN_GRAVITY] * AIR_MOLAR_MASS, pack[s.GIVEN_MOLAR_MASS]
    # A database writes 0 or −999 for none.
    far = (by_gravity > 0) & (abs(by_gravity - used) > room)
    far |= (given > 0) & (abs(given - used) > room)
    flag(pack, far & sound(pack[s.STATUS]), DISAGREES)


@stage
def hydrocarbon_gravity(pack: Pack, args: Args) -> None:
    """The gravity of the hydrocarbons alone. NaN if the gravity cannot go with the impurities."""
    gravity, h = pack[s.GRAVITY], _hydrocarbons(pack)
    share = gravity - _impurities(pack, (1.1767, 1.5196, 0.9672, 0.6220))
    possible = (h >= -SLACK) & (gravity <= 3 + SLACK) & (share >= 0.554 * h - 0.05 - SLACK)
    pack[s.HYDROCARBON_GRAVITY] = where(possible, where(h > SLACK, share / h, 0.554), NAN)
    pack[s.GRAVITY_STATUS] = where(possible, pack[s.GRAVITY_STATUS], INVALID)


@rule
def curve(pack: Pack, args: Args) -> tuple[Lanes, Lanes]:
    """A quadratic in the hydrocarbons' gravity, mixed with the impurities by Kay's rule.

    Coefficients: three for Tpc, three for ppc.
    """
    g, h = at_most(at_least(pack[s.HYDROCARBON_GRAVITY], 0.5), 2), _hydrocarbons(pack)
    tpc, ppc = linear(args, COEFFICIENTS, (g, g * g)), linear(args, COEFFICIENTS + 3, (g, g * g))
    return h * tpc + _impurities(pack, _TC), h * ppc + _impurities(pack, _PC)


@rule
def piper_gravity(pack: Pack, args: Args) -> tuple[Lanes, Lanes]:
    """Piper, McCain and Corredor (1993), Eqs. 6. Coefficients: six for J, six for K."""
    h2s, co2, n2 = pack[s.H2S], pack[s.CO2], pack[s.N2]
    g = where(is_nan(pack[s.HYDROCARBON_GRAVITY]), NAN, pack[s.GRAVITY])
    j = linear(args, COEFFICIENTS, (h2s * J_H2S, co2 * J_CO2, n2 * J_N2, g, g * g))
    k = linear(args, COEFFICIENTS + 6, (h2s * K_H2S, co2 * K_CO2, n2 * K_N2, g, g * g))
    return from_j_and_k(j, k)
