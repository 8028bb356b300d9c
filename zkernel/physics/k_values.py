"""Equilibrium ratios K = y/x from pressure and temperature."""

from __future__ import annotations

from zkernel.simd import slots as s
from zkernel.simd.elementary import LN10, NAN, exp, log, positive
from zkernel.simd.jit import inline
from zkernel.simd.lanes import Lanes, is_nan, polynomial, where
from zkernel.simd.pack import Args, Pack, stage


@inline
def _state(pack: Pack) -> tuple[Lanes, Lanes]:
    p, t = pack[s.P], pack[s.T]
    return where(positive(p) & positive(t), p, NAN), t


@inline
def _standing(line: tuple[Lanes, ...], b: Lanes, tb: Lanes) -> Lanes:
    a, c, per_p, per_t = line
    return exp(a + c * (b * (1 / tb - per_t))) * per_p


@stage
def standing(pack: Pack, args: Args) -> None:
    """Standing (1979). Argument: the K slot of c7plus, or 0. Items: K slot, b, Tb."""
    p, t = _state(pack)
    a, c = polynomial(p, (1.2, 4.5e-4, 15e-8)), polynomial(p, (0.890, -1.7e-4, -3.5e-8))
    line = (LN10 * a, LN10 * c, 1 / p, 1 / t)
    for at in range(2, 2 + 3 * int(args[1]), 3):
        pack[args[at]] = _standing(line, args[at + 1], args[at + 2])
    if args[0]:
        carbons = 7.3 + 0.0075 * (t - 459.67) + 0.0016 * p
        b, tb = polynomial(carbons, (1013, 324, -4.256)), polynomial(carbons, (301, 59.85, -0.971))
        pack[args[0]] = _standing(line, b, tb)


@inline
def _wilson(per_p: Lanes, per_t: Lanes, tc: Lanes, pc: Lanes, acentric: Lanes) -> Lanes:
    return pc * per_p * exp(5.373 * (1 + acentric) * (1 - tc * per_t))


@stage
def wilson(pack: Pack, args: Args) -> None:
    """Argument: the K slot of c7plus, or 0. Items: K slot, Tc, pc, acentric factor."""
    p, t = _state(pack)
    per_p, per_t = 1 / p, 1 / t
    for at in range(2, 2 + 4 * int(args[1]), 4):
        pack[args[at]] = _wilson(per_p, per_t, args[at + 1], args[at + 2], args[at + 3])
    if args[0]:
        tc, pc = pack[s.C7_TC], pack[s.C7_PC]
        edmister = 3 / 7 / LN10 * log(pc / 14.696) / (tc / pack[s.C7_TB] - 1) - 1
        pack[args[0]] = where(is_nan(pack[s.C7_MW]), NAN, _wilson(per_p, per_t, tc, pc, edmister))
