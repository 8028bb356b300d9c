"""Michelsen's test: a feed splits if some phase lies below the tangent plane of its Gibbs energy.

A trial phase w is held as ln(w/z). Its energy is its distance above that plane, over RT.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from zkernel.physics.gas.sums import weighted_sum
from zkernel.physics.peng_robinson.descent import Progress, Walk, moved, next_point
from zkernel.physics.peng_robinson.fluid import (
    Fluid,
    critical_temperatures,
    parts_at,
    wilson_start,
)
from zkernel.physics.peng_robinson.fugacity import Phase, phase
from zkernel.physics.peng_robinson.newton import newton_solve
from zkernel.simd.arithmetic import difference, each_either, product, quotient, sum_of_products
from zkernel.simd.elementary import INF, bare_log, decay
from zkernel.simd.lanes import Lanes, at_least, lanes, sqrt, where
from zkernel.simd.loops import repeat
from zkernel.simd.stage import scaled, stage

UNSTABLE = -1e-12  # a distance below this is more than rounding
MUCH_ACID = 0.25  # a feed with more CO2 and H2S than this may form a second liquid
_ROUNDS = (4, 60)


class Goal(NamedTuple):
    """A walk ends below the distance `enough`, or close to the phase `known` if not below 0.

    Below the plane it also ends once what is left to gain is under `share` of the distance.
    """

    enough: float
    share: float
    known: Sequence[Lanes]


class Feed(NamedTuple):
    """A fluid as one phase."""

    fluid: Fluid
    p: Lanes
    t: Lanes
    phase: Phase


def feed_at(fluid: Fluid, p: Lanes, t: Lanes) -> Feed:
    return Feed(fluid, p, t, phase(fluid, parts_at(fluid, p, t), fluid.z))


@stage
def _side_at(t: Lanes, tc: Lanes) -> Lanes:
    return where(t < tc, 1, -1)


def likelier_side(fluid: Fluid, t: Lanes) -> Lanes:
    """1 where a bubble point is likelier, so that a vapour is tried first, and else −1."""
    return _side_at(t, critical_temperatures(fluid)[0])


@stage
def _amount(z: Lanes, ratio: Lanes) -> Lanes:
    """Michelsen's trial amount W, from ln(W/z)."""
    return z * decay(ratio)


@stage
def _total(amounts: Sequence[Lanes]) -> tuple[Lanes, Lanes]:
    """1 over their sum, and its logarithm."""
    total = lanes(0.0)
    for amount in amounts:
        total += amount
    return 1 / total, bare_log(total)


def composition(fluid: Fluid, ratios: Sequence[Lanes]) -> tuple[list[Lanes], list[Lanes]]:
    """The mole fractions w in proportion to z e^ratio, and their ln(w/z)."""
    amounts = [_amount(z, ratio) for z, ratio in zip(fluid.z, ratios, strict=True)]
    scale, excess = _total(amounts)
    return [product(w, scale) for w in amounts], [difference(ratio, excess) for ratio in ratios]


@stage
def _potential(ratio: Lanes, ln_phi: Lanes, feeds: Lanes) -> Lanes:
    """ln W + ln φ(w) − ln z − ln φ(z): a component's term in the tangent-plane distance."""
    return ratio + ln_phi - feeds


def distance(
    w: Sequence[Lanes], ratios: Sequence[Lanes], trial: Phase, feed: Phase
) -> tuple[Lanes, list[Lanes]]:
    """That of the phase `w`, and each component's share in it for a mole of that component."""
    each = [_potential(*row) for row in zip(ratios, trial.ln_phi, feed.ln_phi, strict=True)]
    return sum_of_products(list(zip(w, each, strict=True))), each


def distance_from(feed: Feed, w: Sequence[Lanes], ratios: Sequence[Lanes]) -> Lanes:
    """That of the phase `w` at the feed's own pressure and temperature."""
    return distance(w, ratios, phase(feed.fluid, parts_at(*feed[:3]), w), feed.phase)[0]


@stage
def _scales(w: Lanes, step: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    scale = sqrt(w + 1e-200)
    return scale, -scale, scale * step


@stage
def _forced_side(side: Lanes, turn: Lanes) -> Lanes:
    """At first a trial keeps to its own root. A nearly pure feed would pull it off that."""
    return where(turn <= 2, side, 0)


@stage
def _verdict(
    found: Progress,
    turn: Lanes,
    each: Sequence[tuple[Lanes, Lanes, Lanes, Lanes]],
    y: Lanes,
    feeds_y: Lanes,
    enough: float,
    share: float,
    known: Sequence[tuple[Lanes, Lanes, Lanes]],
    newton: bool,
) -> tuple[Lanes, Lanes]:
    """`going` and the energy, which is infinite once the trial has become the feed."""
    apart, twice = abs(y - feeds_y) / (y + feeds_y), lanes(0.0)
    for z, w, ratio, potential in each:
        apart = at_least(apart, where(z > 0, abs(ratio), 0))
        twice += (w - z) * potential
    off = size = lanes(0.0)
    for z, ratio, its_ratio in known:
        off = at_least(off, where(z > 0, abs(ratio - its_ratio), 0))
        size = at_least(size, where(z > 0, abs(its_ratio), 0))
    energy, accepted = found.energy, found.accepted > 0
    # Close to a stable feed the distance is a plain quadratic, and so half of `twice`.
    in_bowl = (apart < 0.3) & (abs(2 * energy - twice) < 0.03 * twice) & (turn > 2)
    trivial = accepted & (energy > UNSTABLE) & ((apart < 1e-4) | in_bowl | (off < 0.15 * size))
    to_gain = found.gradient * found.step * (1 if newton else 30)
    loose = energy < (0 if newton else -0.01)  # only Newton's step shows how far there is to go
    settled = accepted & (to_gain < where(loose, share, 1e-3) * abs(energy) + 1e-16)
    ended = trivial | settled | (energy < enough) | (found.reach < 1e-9)
    return where(ended, 0, turn + 1), where(trivial, INF, energy)


def _round(feed: Feed, walk: Walk, side: Lanes, goal: Goal, newton: bool) -> Walk:
    fluid, parts = feed.fluid, parts_at(*feed[:3])  # cheaper to make again than to gather
    w, ratios = composition(fluid, next_point(walk))
    trial = phase(fluid, parts, w, 0.0 if newton else _forced_side(side, walk.going))
    energy, potentials = distance(w, ratios, trial, feed.phase)
    step = residuals = [difference(energy, potential) for potential in potentials]
    if newton:
        scales, negated, right = zip(*map(_scales, w, residuals), strict=True)
        also = list(zip(scales, negated, strict=True))
        solved = newton_solve(fluid, parts, [(trial, 1.0)], scales, right, also)
        step = list(map(quotient, solved, scales))
    after, found = moved(walk, fluid.z, ratios, energy, residuals, step, newton)
    columns = list(zip(fluid.z, w, ratios, potentials, strict=True))
    known = list(zip(fluid.z, ratios, goal.known, strict=False))
    sizes = trial.root.y, feed.phase.root.y
    going, energy = _verdict(found, walk.going, columns, *sizes, *goal[:2], known, newton)
    return after._replace(going=going, energy=energy)


def _walk(
    feed: Feed,
    going: Lanes,
    start: Sequence[Lanes],
    side: Lanes,
    goal: Goal,
    rounds: tuple[int, int],
) -> Walk:
    """`rounds` are the most of substitution, and then of Newton's method."""
    walk = Walk(going, INF, 1.0, list(start), [0.0] * len(start))
    walk = repeat(lambda w: _round(feed, w, side, goal, False), walk, rounds[0])
    return repeat(lambda w: _round(feed, w, side, goal, True), walk, rounds[1])


def follow(feed: Feed, start: Sequence[Lanes]) -> Walk:
    """From close to a least distance, until the next step would all but reach it."""
    return _walk(feed, 1.0, start, 0.0, Goal(-INF, 5.0, ()), (1, 4))


@stage
def _unless_below(going: Lanes, energy: Lanes, enough: float) -> Lanes:
    return where(energy < enough, 0, going)


@stage
def _compare(first: tuple[Lanes, Lanes], second: tuple[Lanes, Lanes]) -> tuple[Lanes, Lanes]:
    """1 where neither is unstable but one has not ended; and 1 where the first is the lower."""
    failed = (first[1] >= UNSTABLE) & (second[1] >= UNSTABLE) & (first[0] + second[0] > 0)
    return where(failed, 1, 0), where(first[1] <= second[1], 1, 0)


def _lower(first: Walk, second: Walk) -> Walk:
    failed, choice = _compare(first[:2], second[:2])
    energy, reach = each_either(choice, first[1:3], second[1:3])
    at, step = (each_either(choice, *pair) for pair in zip(first[3:], second[3:], strict=True))
    return Walk(failed, energy, reach, at, step)


@stage
def _if_acid(going: Lanes, energy: Lanes, acid: Lanes) -> Lanes:
    return where((energy >= UNSTABLE) & (acid > MUCH_ACID), going, 0)


def acid_share(fluid: Fluid) -> Lanes:
    """Its mole fraction of CO2 and H2S."""
    pairs = zip(fluid.z, fluid.components, strict=True)
    return weighted_sum([(z, 1.0) for z, one in pairs if one.is_acid])


def test(
    feed: Feed, going: tuple[Lanes, Lanes], side: Lanes, enough: float, known: Sequence[Lanes] = ()
) -> Walk:
    """The lowest of a vapour-like and a liquid-like trial, of which `side` says which goes first.

    `going` has the rows for each, and the search stops at a distance below `enough`. The feed
    splits where the walk's energy is below UNSTABLE. It is still `going` where the test failed.
    """
    goal = Goal(enough, 1e-3, known)

    def from_wilson(going: Lanes, side: Lanes) -> Walk:
        return _walk(feed, going, wilson_start(*feed[:3], side), side, goal, _ROUNDS)

    first = from_wilson(going[0], side)
    found = _lower(
        first, from_wilson(_unless_below(going[1], first.energy, enough), scaled(side, -1))
    )
    # Much CO2 or H2S can form a second liquid, which neither of those starts leads to.
    is_acid = [one.is_acid for one in feed.fluid.components]
    if not any(is_acid):
        return found
    acid = acid_share(feed.fluid)
    start = [0.0 if rich else -3.0 for rich in is_acid]
    third = _walk(feed, _if_acid(going[1], found.energy, acid), start, -1.0, goal, _ROUNDS)
    return _lower(found, third)
