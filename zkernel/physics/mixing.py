"""Pseudocritical points from a composition, and the choice of a rule for each row."""

from __future__ import annotations

from collections.abc import Callable

from zkernel.physics.checks import SLACK, fail, flag, sound
from zkernel.simd import slots as s
from zkernel.simd.elementary import NAN, positive
from zkernel.simd.jit import Kernel, inline
from zkernel.simd.lanes import Lanes, any_of, is_nan, lanes, where
from zkernel.simd.pack import Args, Pack, stage
from zkernel.vocabulary.components import COMPONENTS
from zkernel.vocabulary.status import APPROXIMATED, INVALID

NO_RULE = -1
COEFFICIENTS = 2  # where a rule's own arguments start

J_H2S, J_CO2, J_N2 = (COMPONENTS[n].tc / COMPONENTS[n].pc for n in ("h2s", "co2", "n2"))
K_H2S, K_CO2, K_N2 = (COMPONENTS[n].tc / COMPONENTS[n].pc ** 0.5 for n in ("h2s", "co2", "n2"))


def rule(function: Callable[[Pack, Args], tuple[Lanes, Lanes]]) -> Kernel:
    """The stage that gives `function`'s (tpc, ppc) to the rows that chose it.

    Arguments: the rule's code, the least ASSUMED that its result rests on, then its coefficients.
    """
    point = inline(function)

    def apply(pack: Pack, args: Args) -> None:
        mine = pack[s.RULE] == args[0]
        if any_of(mine):
            tpc, ppc = point(pack, args)
            pack[s.TPC], pack[s.PPC] = where(mine, tpc, pack[s.TPC]), where(mine, ppc, pack[s.PPC])
            flag(pack, mine & (pack[s.ASSUMED] >= args[1]), APPROXIMATED)

    return stage(apply, function.__name__)


@inline
def from_j_and_k(j: Lanes, k: Lanes) -> tuple[Lanes, Lanes]:
    """Tpc = K²/J and ppc = Tpc/J. A J or K below zero gives a Tpc that `check_point` refuses."""
    ratio = k / j
    return where(k > 0, k * ratio, NAN), ratio * ratio


@inline
def _stewart_j(pack: Pack) -> Lanes:
    return (pack[s.SUM_J] + 2 * pack[s.SUM_ROOT_J] * pack[s.SUM_ROOT_J]) * (1 / 3)


@rule
def kay(pack: Pack, args: Args) -> tuple[Lanes, Lanes]:
    return pack[s.SUM_TC], pack[s.SUM_PC]


@rule
def sbv(pack: Pack, args: Args) -> tuple[Lanes, Lanes]:
    """Stewart, Burkhardt and Voo."""
    return from_j_and_k(_stewart_j(pack), pack[s.SUM_K])


@rule
def ssbv(pack: Pack, args: Args) -> tuple[Lanes, Lanes]:
    """Sutton's modification of `sbv` for the heavy end."""
    y7 = pack[s.HEAVY]
    f = (1 + 2 * y7) * pack[s.HEAVY_J] * (1 / 3)
    xi_j = f * (0.6081 + 1.1325 * f - 14.004 * y7 + 64.434 * y7 * y7)
    xi_k = (0.3129 - 4.8156 * y7 + 27.3751 * y7 * y7) * pack[s.HEAVY_K]
    return from_j_and_k(_stewart_j(pack) - xi_j, pack[s.SUM_K] - xi_k)


@inline
def linear(args: Args, at: int, terms: tuple[Lanes, ...]) -> Lanes:
    """args[at], plus each term times the coefficient that follows."""
    total = args[at] + args[at + 1] * terms[0]
    for i in range(1, len(terms)):
        total += args[at + 1 + i] * terms[i]
    return total


@rule
def piper(pack: Pack, args: Args) -> tuple[Lanes, Lanes]:
    """Piper, McCain and Corredor (1993), Eqs. 4. Coefficients: seven for J, seven for K."""
    h2s, co2, mass = pack[s.H2S], pack[s.CO2], pack[s.HEAVY_MASS]
    j_terms = (h2s * J_H2S, co2 * J_CO2, pack[s.INERT_J], pack[s.LIGHT_J], mass, mass * mass)
    k_terms = (h2s * K_H2S, co2 * K_CO2, pack[s.INERT_K], pack[s.LIGHT_K], mass, mass * mass)
    return from_j_and_k(
        linear(args, COEFFICIENTS, j_terms), linear(args, COEFFICIENTS + 7, k_terms)
    )


@inline
def _ramp(value: Lanes, start: float, end: float) -> Lanes:
    """0 up to `start`, 1 from `end`, and a straight line between."""
    share = (value - start) * (1 / (end - start))
    return where(value > start + SLACK, where(value < end - SLACK, share, 1), 0)


@stage
def choose(pack: Pack, args: Args) -> None:
    """Set each row's RULE and start its STATUS. A row between two rules starts with the first.

    Arguments: the codes for a lean and a rich analysis, then for a light and a heavy gravity, then
    whether an analysis too is placed by its gravity.
    """
    status = analysis = pack[s.ANALYSIS]
    first, second = lanes(args[0]), lanes(args[1])
    if args[4]:
        weight = _ramp(pack[s.HYDROCARBON_GRAVITY], 0.75, 1.0)
    else:
        weight = _ramp(pack[s.HEAVY] + pack[s.H2O], 0.005, 0.03)
    if any_of(~sound(analysis)):
        weighed = ~sound(analysis) & (analysis != INVALID) & ~is_nan(pack[s.GRAVITY])
        weighed &= args[2] != NO_RULE
        status = where(weighed, pack[s.GRAVITY_STATUS], analysis)
        weight = where(weighed, _ramp(pack[s.HYDROCARBON_GRAVITY], 0.75, 1.0), weight)
        first = where(sound(status), where(weighed, args[2], first), NO_RULE)
        second = where(sound(status), where(weighed, args[3], second), NO_RULE)
    pack[s.RULE], pack[s.STATUS] = where(weight < 1, first, second), status
    pack[s.SECOND_RULE], pack[s.BLEND] = second, where((weight < 1) & (first != second), weight, 0)


@stage
def hand_over(pack: Pack, args: Args) -> None:
    """Put the first rule's point aside, and give the rows that blend to their second rule."""
    rows = pack[s.BLEND] > 0
    if any_of(rows):
        pack[s.FIRST_TPC], pack[s.FIRST_PPC] = pack[s.TPC], pack[s.PPC]
        pack[s.RULE] = where(rows, pack[s.SECOND_RULE], pack[s.RULE])


@stage
def blend(pack: Pack, args: Args) -> None:
    """Weigh the two rules' points. Items: a second rule's code, and the code of its blend."""
    w = pack[s.BLEND]
    rows = w > 0
    if any_of(rows):
        for to, first in ((s.TPC, s.FIRST_TPC), (s.PPC, s.FIRST_PPC)):
            pack[to] = where(rows, (1 - w) * pack[first] + w * pack[to], pack[to])
        for at in range(1, 1 + 2 * int(args[0]), 2):
            pack[s.RULE] = where(rows & (pack[s.RULE] == args[at]), args[at + 1], pack[s.RULE])


@stage
def take_given(pack: Pack, args: Args) -> None:
    """Rows with their own tpc and ppc use them. Arguments: the code, and whether mass is needed."""
    own = ~is_nan(pack[s.GIVEN_TPC]) & ~is_nan(pack[s.GIVEN_PPC])
    pack[s.TPC] = where(own, pack[s.GIVEN_TPC], pack[s.TPC])
    pack[s.PPC] = where(own, pack[s.GIVEN_PPC], pack[s.PPC])
    pack[s.RULE] = where(own, args[0], pack[s.RULE])
    if args[1]:
        # Such a row keeps its z, but must still say why it has no density.
        analysis = pack[s.ANALYSIS]
        weighed = ~sound(analysis) & ~is_nan(pack[s.GRAVITY])
        late = where(weighed, pack[s.GRAVITY_STATUS], analysis)
        late += where(pack[s.ASSUMED] > 1, APPROXIMATED, 0)
        pack[s.LATE_STATUS] = where(own, late, 0)
        for slot in (s.GRAVITY, s.MOLAR_MASS):
            pack[slot] = where(own & ~sound(late), NAN, pack[slot])
    pack[s.STATUS] = where(own, 0, pack[s.STATUS])


@stage
def check_point(pack: Pack, args: Args) -> None:
    fail(pack, ~(positive(pack[s.TPC]) & positive(pack[s.PPC])), INVALID)
