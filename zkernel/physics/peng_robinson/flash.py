"""The flash: a stability test, and then the least Gibbs energy of two phases.

Each component is held as ln(v/l), its moles in one phase over those in the other. So every point of
the walk is a true split of the feed. Which phase is the vapour is settled at the end.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from zkernel.model import status as bits
from zkernel.model.quantities import Quantity
from zkernel.physics.caveats import caveat
from zkernel.physics.checks import check_state, fail, flag, sound
from zkernel.physics.definitions import named
from zkernel.physics.flash.feed import Flash
from zkernel.physics.flash.k_values import LIKE_NITROGEN, k_method
from zkernel.physics.flash.rachford_rice import TWO_PHASE, Split, split
from zkernel.physics.outputs import output
from zkernel.physics.peng_robinson import stability
from zkernel.physics.peng_robinson.descent import Progress, Walk, moved, next_point
from zkernel.physics.peng_robinson.fluid import Fluid, critical_temperatures, parts_at
from zkernel.physics.peng_robinson.fugacity import density, phase
from zkernel.physics.peng_robinson.naming import side_by_kind
from zkernel.physics.peng_robinson.newton import newton_solve
from zkernel.physics.peng_robinson.stability import UNSTABLE, Feed
from zkernel.physics.values import Values
from zkernel.simd.arithmetic import difference, plus, product, quotient, sum_of_products
from zkernel.simd.elementary import INF, NAN, bare_log, decay
from zkernel.simd.lanes import Lanes, at_least, at_most, bit_and, lanes, sqrt, where
from zkernel.simd.loops import repeat
from zkernel.simd.stage import stage

_SUBSTITUTIONS = 2
_ROUNDS_FROM_GUESS = 8  # a guess that needs more is no help
_SURE_SPLIT = -1e-9  # an energy that is clearly below the feed's
_GOOD_START = -1e-3  # a trial phase so far below the tangent plane need not be improved


@stage
def _moles(z: Lanes, ratio: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """v, l, and z/l."""
    odds = decay(ratio)
    second = z / (1 + odds)
    return second * odds, second, 1 + odds


@stage
def _totals(each: Sequence[tuple[Lanes, Lanes]]) -> tuple[Lanes, Lanes, Lanes, Lanes, Lanes]:
    """Each phase's moles, 1 over those, and the logarithm of their ratio."""
    first = second = lanes(0.0)
    for v, its_second in each:
        first, second = first + v, second + its_second
    return first, second, 1 / first, 1 / second, bare_log(first / second)


@stage
def _imbalance(ratio: Lanes, offset: Lanes, ln_phi: Lanes, other: Lanes) -> tuple[Lanes, Lanes]:
    """ln of the ratio of its two fugacities, and the ln K that would even them."""
    ln_k = other - ln_phi
    return ratio - offset - ln_k, ln_k


@stage
def _energy(
    each: Sequence[tuple[Lanes, Lanes, Lanes, Lanes, Lanes]], second: Lanes, feeds: Lanes
) -> Lanes:
    """The two phases' Gibbs energy less the feed's, over RT."""
    total = -feeds - bare_log(second)
    for z, v, per_share, ln_phi, imbalance in each:
        total += z * (ln_phi - bare_log(per_share)) + v * imbalance
    return total


@stage
def _k(ln_k: Lanes) -> Lanes:
    """K from ln K, held within what a double can square."""
    return decay(at_most(at_least(ln_k, -600), 600))


@stage
def _offset(first: Lanes, second: Lanes, before: Lanes) -> Lanes:
    """ln(V/L) from Rachford and Rice's equation, or towards the one phase that it leaves."""
    found = bare_log(first / second)
    return where(first > 0, where(second > 0, found, before + 2), before - 2)


@stage
def _towards(ln_k: Lanes, offset: Lanes, ratio: Lanes) -> Lanes:
    """A step of successive substitution: from ln(v/l) to ln K + ln(V/L)."""
    return ln_k + offset - ratio


def _substituted(fluid: Fluid, ln_k: Sequence[Lanes], before: Lanes) -> Lanes:
    found = split(fluid.z, list(map(_k, ln_k)), blank_k_is_fine=True)
    return _offset(found.vapor, found.liquid, before)


@stage
def _scale(v: Lanes, per_share: Lanes, imbalance: Lanes) -> tuple[Lanes, Lanes]:
    """Michelsen's scale √(v l/z), which makes the Hessian near 1, and the scaled gradient."""
    scale = sqrt(v / per_share + 1e-200)
    return scale, -scale * imbalance


@stage
def _verdict(found: Progress, turn: Lanes, newton: bool) -> Lanes:
    """The next turn's number, or 0 once the walk has ended."""
    # Newton's last step is taken unseen. It squares an error that is already small.
    settled = (found.gradient < 1e-12) | ((found.step < 1e-6) & newton)
    return where((found.accepted > 0) & settled, 0, turn + 1)


def _round(feed: Feed, feeds_energy: Lanes, walk: Walk, newton: bool) -> Walk:
    fluid, parts, ratios = feed.fluid, parts_at(*feed[:3]), next_point(walk)
    v, others, per_share = zip(*map(_moles, fluid.z, ratios), strict=True)
    first, second, per_first, per_second, offset = _totals(list(zip(v, others, strict=True)))
    one = phase(fluid, parts, [product(moles, per_first) for moles in v])
    other = phase(fluid, parts, [product(moles, per_second) for moles in others])
    columns = zip(ratios, one.ln_phi, other.ln_phi, strict=True)
    imbalances, ln_k = zip(*[_imbalance(r, offset, *pair) for r, *pair in columns], strict=True)
    each = zip(fluid.z, v, per_share, other.ln_phi, imbalances, strict=True)
    energy = _energy(list(each), second, feeds_energy)
    if newton:
        scales, right = zip(*map(_scale, v, per_share, imbalances), strict=True)
        solved = newton_solve(fluid, parts, [(one, first), (other, second)], scales, right)
        step = list(map(quotient, solved, scales))
    else:
        ahead = _substituted(fluid, ln_k, offset)
        step = [_towards(k, ahead, ratio) for k, ratio in zip(ln_k, ratios, strict=True)]
    after, found = moved(walk, fluid.z, ratios, energy, imbalances, step, newton)
    return after._replace(going=_verdict(found, walk.going, newton))


@stage
def _start(ratio: Lanes, ln_k: Lanes, offset: Lanes) -> tuple[Lanes, Lanes]:
    """A little of the trial phase is sure to lower the energy, so the first step leaves there."""
    at = ratio + at_most(offset, 0) - 6
    return at, ln_k + offset - at


def _feeds_energy(feed: Feed) -> Lanes:
    return sum_of_products(list(zip(feed.fluid.z, feed.phase.ln_phi, strict=True)))


def _by_newton(feed: Feed, walk: Walk, rounds: int) -> tuple[Walk, list[Lanes]]:
    """The walk's end, and ln K there."""
    z, feeds = feed.fluid.z, _feeds_energy(feed)
    walk = repeat(lambda w: _round(feed, feeds, w, True), walk, rounds)
    ratios = next_point(walk)
    offset = _totals([_moles(*pair)[:2] for pair in zip(z, ratios, strict=True)])[4]
    return walk, [difference(ratio, offset) for ratio in ratios]


def _two_phases(feed: Feed, going: Lanes, tested: Walk) -> tuple[Lanes, list[Lanes]]:
    """1 where the walk did not end, and ln K."""
    fluid = feed.fluid
    ln_k = [difference(ratio, tested.energy) for ratio in next_point(tested)]
    offset = _substituted(fluid, ln_k, 0.0)
    at, step = zip(
        *[_start(*pair, offset) for pair in zip(tested.at, ln_k, strict=True)], strict=True
    )
    walk, feeds = Walk(going, 0.0, 1.0, list(at), list(step)), _feeds_energy(feed)
    walk = repeat(lambda w: _round(feed, feeds, w, False), walk, _SUBSTITUTIONS)
    walk, ln_k = _by_newton(feed, walk, 200)
    return walk.going, ln_k


@stage
def _has_split(rows: Lanes, going: Lanes, energy: Lanes) -> Lanes:
    return where((rows > 0) & (going <= 0) & (energy < _SURE_SPLIT), 1, 0)


def split_from(feed: Feed, rows: Lanes, ln_k: Sequence[Lanes]) -> tuple[Lanes, list[Lanes]]:
    """1 in those of the `rows` where a guess at ln K leads to two phases; and their own ln K.

    Two phases whose energy is below the feed's prove that it splits, so no test is needed.
    """
    offset = _substituted(feed.fluid, ln_k, 0.0)
    start = Walk(rows, INF, 1.0, [plus(one, offset) for one in ln_k], [0.0] * len(ln_k))
    walk, found = _by_newton(feed, start, _ROUNDS_FROM_GUESS)
    return _has_split(rows, walk.going, walk.energy), found


@stage
def _first_side(status: Lanes, y: Lanes, b: Lanes, t: Lanes, tc: Lanes) -> tuple[Lanes, Lanes]:
    """1 in the rows to test; and 1 where one phase is a liquid, and so a vapour is tried first."""
    return where(sound(status), 1, 0), where((t < tc) & (y + b < 3.95 * b), 1, -1)


class Tested(NamedTuple):
    feed: Feed
    rows: Lanes  # 1 in those that were tested
    side: Lanes  # 1 where it is like a liquid, and −1 where it is like a vapour
    walk: Walk


def tested_feed(fluid: Fluid, p: Lanes, t: Lanes, status: Lanes, enough: float) -> Tested:
    feed = stability.feed_at(fluid, p, t)
    tc, _ = critical_temperatures(fluid)
    going, side = _first_side(status, feed.phase.root.y, feed.phase.mix.b, t, tc)
    return Tested(feed, going, side, stability.test(feed, (going, going), side, enough))


@stage
def _splits(energy: Lanes) -> Lanes:
    """1 where the tangent-plane distance shows a second phase."""
    return where(energy < UNSTABLE, 1, 0)


@stage
def _final_k(k: Lanes, splits: Lanes, side: Lanes) -> Lanes:
    """One phase gets any K that leaves it whole."""
    return where(splits > 0, k, 1 - 0.5 * side)


@stage
def _check(
    status: Lanes, failed: Lanes, going: Lanes, splits: Lanes, each: Sequence[tuple[Lanes, Lanes]]
) -> Lanes:
    """A walk that did not end, or that ended on two equal phases, has not converged."""
    apart = lanes(0.0)
    for z, ln_k in each:
        apart = at_least(apart, where(z > 0, abs(ln_k), 0))
    trivial = (splits > 0) & ~(apart > 1e-7)
    return fail(status, (failed + going > 0) | trivial, bits.NOT_CONVERGED)


@stage
def _is_reversed(phase: Lanes, first_density: Lanes, second_density: Lanes) -> Lanes:
    """1 where the phase that was taken for the vapour is the denser."""
    return where((phase == TWO_PHASE) & (first_density > second_density), 1, 0)


@stage
def _in_order(reverse: Lanes, first: Lanes, second: Lanes) -> tuple[Lanes, Lanes]:
    return where(reverse > 0, second, first), where(reverse > 0, first, second)


@stage
def _shown_k(k: Lanes, reverse: Lanes, phase: Lanes) -> Lanes:
    return where(phase == TWO_PHASE, where(reverse > 0, 1 / k, k), NAN)


class Equilibrium(NamedTuple):
    splits: Lanes  # 1 or 0
    side: Lanes  # where it does not: 1 for a liquid, and −1 for a vapour
    status: Lanes
    ln_k: list[Lanes]  # where it does. Either phase may be on top.


def equilibrium(fluid: Fluid, p: Lanes, t: Lanes, status: Lanes) -> Equilibrium:
    whole, rows, side, tested = tested_feed(fluid, p, t, status, _GOOD_START)
    if fluid.is_named_by_spinodal:
        side = side_by_kind(whole, side, rows, tested)
    splits = _splits(tested.energy)
    going, ln_k = _two_phases(whole, splits, tested)
    status = _check(status, tested.going, going, splits, list(zip(fluid.z, ln_k, strict=True)))
    return Equilibrium(splits, side, status, ln_k)


def phases_of(
    fluid: Fluid, amounts: Sequence[Lanes], p: Lanes, t: Lanes, found: Equilibrium
) -> Flash:
    """The vapour is the less dense."""
    k = [_final_k(_k(one), found.splits, found.side) for one in found.ln_k]
    one = split(amounts, k, found.status, blank_k_is_fine=True)
    densities = density(fluid, one.y, p, t), density(fluid, one.x, p, t)
    reverse = _is_reversed(one.phase, *densities)
    y, x = zip(*[_in_order(reverse, *pair) for pair in zip(one.y, one.x, strict=True)], strict=True)
    vapor, liquid = _in_order(reverse, one.vapor, one.liquid)
    return Flash(
        [_shown_k(ratio, reverse, one.phase) for ratio in k],
        Split(vapor, liquid, one.phase, one.z, list(x), list(y), one.status),
        *_in_order(reverse, *densities),
    )


def _flash_of_row(
    tuned_fluid: Fluid, feed: Mapping[str, Lanes], p: Lanes, t: Lanes, status: Lanes
) -> Flash:
    amounts = list(feed.values())
    fluid = tuned_fluid.holding(amounts)
    return phases_of(fluid, amounts, p, t, equilibrium(fluid, p, t, status))


k_method("peng_robinson", None, flash=_flash_of_row, reads_heptanes=True, stand_ins=LIKE_NITROGEN)
named("phase_densities")(lambda flash: (flash.vapor_density, flash.liquid_density))
output(Quantity("vapor_density", "density"))(lambda phase_densities: phase_densities[0])
output(Quantity("liquid_density", "density"))(lambda phase_densities: phase_densities[1])


@stage
def _flag_phase(status: Lanes, energy: Lanes, failed: Lanes) -> Lanes:
    is_rough = bit_and(status, bits.APPROXIMATED | bits.OUT_OF_RANGE) != 0
    found = where(energy < UNSTABLE, bits.TWO_PHASE, 0) + bit_and(status, bits.UNMATCHED)
    return flag(found, is_rough | ~sound(status) | (failed > 0), bits.APPROXIMATED)


def _flag_two_phases(tuned_fluid: Fluid, p: Lanes, t: Lanes, fluid_status: Lanes) -> Lanes:
    status = check_state(fluid_status, p, t, False)
    tested = tested_feed(tuned_fluid, p, t, status, UNSTABLE).walk
    return _flag_phase(fluid_status, tested.energy, tested.going)


@named("phase_check", reads=lambda check_phase: ["tuned_fluid"] if check_phase else [])
def _phase_check(values: Values, check_phase: bool) -> Lanes:
    """The flags of the rows that would split, and of those whose test is in doubt."""
    return values.call(_flag_two_phases) if check_phase else 0.0


caveat("solution", late="phase_check")
