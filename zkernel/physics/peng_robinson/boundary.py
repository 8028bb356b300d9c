"""The search for the upper edge of the two-phase region, along x: ln p, ln T or a kij.

It follows a trial phase to where its distance from the tangent plane rises through zero. If that
distance has its least value above zero, the feed never splits. An edge counts only if the full
stability test finds one phase just above it.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from zkernel.model.status import NO_SATURATION, NOT_CONVERGED
from zkernel.physics.checks import sound
from zkernel.physics.peng_robinson import stability
from zkernel.physics.peng_robinson.cubic import Cubic, has_loop
from zkernel.physics.peng_robinson.descent import Walk, next_point
from zkernel.physics.peng_robinson.stability import UNSTABLE, Feed, composition, distance_from
from zkernel.simd.arithmetic import each_either, product
from zkernel.simd.elementary import INF, NAN, log
from zkernel.simd.jit import inline
from zkernel.simd.lanes import Lanes, Mask, at_least, at_most, bit_or, is_nan, lanes, where
from zkernel.simd.loops import repeat
from zkernel.simd.stage import scaled, stage

# What a round does: follow its trial phase, test afresh, or test just above an edge that it found.
_FOLLOW, _TEST, _CONFIRM = 1, 2, 3
_DEEP = -0.1  # above this distance, every trial phase is tried and the lowest is followed
_FAINT = -0.004  # a distance at which the trial phase is soon to be the feed
_CLOSE = 1e-5  # a step in x that leaves an error of about its square
_JUST_ABOVE = 1e-6
_NUDGE = 1e-6  # for the slope


class Axis(NamedTuple):
    stride: float  # the longest step in x that nothing shows to be safe
    probes: Sequence[float]  # where to look for a trial phase, from the first x
    thorough: bool  # whether to go on with them after a trial phase that never splits the feed


class Range(NamedTuple):
    boiling: Lanes  # x of the feed's boiling line, as if it were one pure fluid; or NaN
    first: Lanes
    lowest: Lanes
    highest: Lanes
    hot: Lanes  # 1 for a gas far above its critical temperature, which needs few probes
    nearest: Lanes = 0.0  # probes that are closer than this to the first x are passed over


class Sighting(NamedTuple):
    x: Lanes  # NaN before the first
    distance: Lanes
    slope: Lanes


class Search(NamedTuple):
    mode: Lanes  # 0 when it has ended
    x: Lanes
    low: Lanes
    high: Lanes
    found: Lanes  # the highest x that is known to split, or NaN
    probes: Lanes  # the place of the next one
    last: Sighting  # of the trial phase


class Tracking(NamedTuple):
    going: Lanes
    search: Search
    ratios: list[Lanes]  # that trial phase


class Found(NamedTuple):
    x: Lanes  # NaN where the feed has no upper edge
    ratios: list[Lanes]  # ln(w/z) of the phase w that appears there
    status: Lanes


@inline
def _newton(here: Sighting, last: Sighting, climbing: Mask, stride: float) -> tuple[Lanes, Mask]:
    """The x to try next, and the rows whose trial phase is only fading into the feed.

    Such a phase is not the one that appears at the edge.
    """
    step = -here.distance / here.slope
    # The slope flattens towards the edge, so the step alone would fall short.
    flattening = step * log(last.slope / here.slope) / (here.x - last.x)
    flattening = where(climbing & (flattening > 0), flattening, 0)
    reach = where((here.distance < 0) & (here.slope > 0.5), 10 * stride, stride)
    step = where(here.slope > 0, step / (1 - at_most(flattening, 0.3)), reach)
    fading = (flattening > 0.4) & (here.distance > _FAINT) & (last.distance <= _FAINT)
    return here.x + at_least(at_most(step, reach), -reach), fading


@inline
def _probe(rows: Mask, made: Lanes, limits: Range, axis: Axis) -> tuple[Lanes, Lanes]:
    """The next probe that is within the limits, or NaN, and the place of the one after it."""
    probe = lanes(NAN)
    for place, offset in enumerate(axis.probes):
        x = limits.first + offset
        due = rows & is_nan(probe) & (place >= made) & (x > limits.lowest) & (x < limits.highest)
        due &= abs(offset) >= limits.nearest
        probe, made = where(due, x, probe), where(due, place + 1, made)
    return where((limits.hot > 0) & (made > 3), NAN, probe), made


@stage
def _next(
    s: Search,
    walked: tuple[Lanes, Lanes],
    distance: Lanes,
    nudged: Lanes,
    limits: Range,
    axis: Axis,
) -> tuple[Search, Lanes]:
    """The search after a walk to this distance, and 1 where that walk's trial phase is kept."""
    x, settled, seen = s.x, walked[0] == 0, walked[1] < INF
    splits = seen & (at_most(walked[1], distance) < UNSTABLE)
    confirmed = (s.mode == _CONFIRM) & settled & ~splits
    retest = (s.mode == _FOLLOW) & ~(splits | (seen & settled))
    keep = seen & ~confirmed & ~retest
    slope = where(keep, (nudged - distance) * (1 / _NUDGE), s.last.slope)
    last = Sighting(where(keep, x, s.last.x), where(keep, distance, s.last.distance), slope)
    found = where(splits, x, s.found)

    # Until some x splits, go towards the least distance. After that, close in from both sides.
    too_low = splits | (is_nan(found) & ((keep & (slope < 0)) | (~keep & (x < last.x))))
    low = where(too_low & ~retest, x, s.low)
    high = where(s.mode == _CONFIRM, limits.highest, where(too_low | retest, s.high, x))
    newton, fading = _newton(last, s.last, splits & (s.mode == _FOLLOW), axis.stride)
    ahead = where(keep & (newton > low) & (newton < high), newton, 0.5 * (low + high))
    at_edge, closed = keep & settled & (abs(distance) < _CLOSE * slope), high - low < 1e-7
    found = where(at_edge, x - distance / slope, found)
    to_confirm = at_edge | (closed & ~is_nan(found))

    # Even at its present slope, the distance would not reach zero between `low` and `high`.
    clear = last.distance > 1.5 * abs(slope) * (high - low)
    barren = is_nan(found) & (closed | clear) & ~is_nan(last.x) & ~retest
    probing = barren | is_nan(last.x)
    probe, made = _probe(probing, s.probes, limits, axis)
    endless = splits & (x > limits.highest - 0.05 * axis.stride)
    none = endless | (barren & (not axis.thorough)) | (probing & is_nan(probe))

    mode = where(to_confirm, _CONFIRM, where(retest | probing | fading, _TEST, _FOLLOW))
    after = Search(
        where(confirmed | none, 0, mode),
        where(to_confirm, found + _JUST_ABOVE, where(retest, x, where(probing, probe, ahead))),
        where(probing, limits.lowest, where(at_edge, at_most(low, found), low)),
        where(probing, limits.highest, high),
        where(confirmed, s.found, where(none, NAN, found)),
        made,
        Sighting(where(barren, NAN, last.x), last.distance, slope),
    )
    return after, where(keep, 1, 0)


@stage
def _follows(mode: Lanes) -> Lanes:
    return where(mode == _FOLLOW, 1, 0)


@stage
def _shortcuts(s: Search, hot: Lanes) -> tuple[Lanes, Lanes]:
    """1 where the trial phase is known to be at its edge; 0 where only a liquid is looked for."""
    at_edge = (s.mode == _CONFIRM) & (abs(s.last.distance) < _CLOSE * s.last.slope)
    return where(at_edge, 1, 0), where(is_nan(s.last.x), 1 - hot, 1)


@stage
def _begin(
    status: Lanes, possible: Lanes, cubic: Cubic, a: Lanes, b: Lanes, limits: Range
) -> Search:
    """A feed that would boil if it were one pure fluid is sure to split there, or to be pure."""
    going, unknown = sound(status) & (possible > 0), lanes(NAN)
    boils = going & has_loop(cubic, a, b)
    return Search(
        where(boils, _CONFIRM, where(going, _TEST, 0)),
        where(boils, limits.boiling + _JUST_ABOVE, limits.first),
        where(boils, limits.boiling, limits.lowest),
        limits.highest,
        where(boils, limits.boiling, NAN),
        lanes(0.0),
        Sighting(unknown, unknown, unknown),
    )


@stage
def _end(mode: Lanes, found: Lanes, status: Lanes) -> tuple[Lanes, Lanes]:
    fault = where(mode > 0, NOT_CONVERGED, where(is_nan(found), NO_SATURATION, 0))
    return where(fault == 0, found, NAN), bit_or(status, where(sound(status), fault, 0))


def upper_edge(
    feed_at: Callable[[Lanes], Feed],
    status: Lanes,
    possible: Lanes,
    limits: Range,
    axis: Axis,
    side: Lanes,
) -> Found:
    """Only the rows where `possible` is above 0 are searched.

    `side` says which trial phase is the likelier.
    """

    def after(state: Tracking, feed: Feed, walk: Walk, ratios: Sequence[Lanes]) -> Tracking:
        w, ratios = composition(feed.fluid, ratios)
        # A trial phase at its least distance need not move for the slope.
        feeds = feed, feed_at(scaled(state.search.x, 1, _NUDGE))
        here, nudged = (distance_from(one, w, ratios) for one in feeds)
        search, keep = _next(state.search, walk[:2], here, nudged, limits, axis)
        return Tracking(_follows(search.mode), search, each_either(keep, ratios, state.ratios))

    def follow(state: Tracking) -> Tracking:
        walk = stability.follow(feed := feed_at(state.search.x), state.ratios)
        return after(state, feed, walk, next_point(walk))

    def test_and_follow(state: Tracking) -> Tracking:
        # The rows wait for each other between the two, so that both fill their packs.
        feed, (at_edge, both) = feed_at(state.search.x), _shortcuts(state.search, limits.hot)
        known = [product(at_edge, ratio) for ratio in state.ratios]
        walk = stability.test(feed, (1.0, both), side, _DEEP, known)
        state = repeat(follow, after(state, feed, walk, walk.at), 100)
        return state._replace(going=state.search.mode)

    boiling = feed_at(limits.boiling)
    fluid, pure = boiling.fluid, boiling.phase.mix
    search = _begin(status, possible, fluid.cubic, pure.a, pure.b, limits)
    _, search, ratios = repeat(
        test_and_follow, Tracking(search.mode, search, [0.0] * len(fluid.z)), 200
    )
    edge, status = _end(search.mode, search.found, status)
    return Found(edge, ratios, status)
