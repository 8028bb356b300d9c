"""The top of an envelope's edge x(y), where x and y are ln T and ln p in one order or the other.

Every point of the climb is a whole search for a saturation point. So it cannot stray onto a branch
that is not stable, and a critical point is no obstacle. The edge's slope comes from the
tangent-plane distance D of the phase that appears: dx/dy = −(∂D/∂y)/(∂D/∂x).

An envelope may have two lobes, as a lean gas with a trace of heavy ends does. So a search just
beyond each top must find one phase, or else the climb starts again from what it found.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

from zkernel.physics.peng_robinson.boundary import Found
from zkernel.physics.peng_robinson.stability import Feed, composition, distance_from
from zkernel.simd.elementary import INF, NAN
from zkernel.simd.jit import inline
from zkernel.simd.lanes import Lanes, Mask, at_least, at_most, is_nan, lanes, where
from zkernel.simd.loops import repeat
from zkernel.simd.stage import scaled, stage

FURTHEST = math.log(50_000)  # psia. An edge beyond this is that between two liquids.
_NUDGE = 1e-6  # for the slope
_SETTLED = 3e-7  # what is left to gain in x. It is added, and is itself right to a tenth.
_CLOSED = 2e-7  # in y
_BEYOND = 2e-5  # in x
_NARROW = 0.02  # an envelope that reaches no further than this in x may end in a cusp
_NOISE = 1e-6  # in x, beside a critical point
_GENTLE = 0.05  # dx/dy. A steeper rise between two points may be a jump to another branch.
_FURTHER_ON = 0.01  # in y
_SHORT_STRIDE = 1e-3
_ROUNDS, _LOBES = 120, 4


class Edge(NamedTuple):
    """One of the two ways to look at an envelope."""

    search: Callable[[Lanes], Found]  # for x, at a y
    crosswise: Callable[[Lanes], Lanes]  # for any y at which the feed splits, at an x
    feed_at: Callable[[Lanes, Lanes], Feed]  # x and y
    usual_bend: float  # d²x/dy²
    longest_stride: float
    may_break_off: bool = False  # as an edge between two liquids does, at its own critical point


class Start(NamedTuple):
    y: Lanes
    low: Lanes
    high: Lanes
    stride: Lanes  # the longest first step
    least: Lanes  # an x that the envelope is known to reach


class Point(NamedTuple):
    y: Lanes
    x: Lanes  # NaN where the feed does not split at this y
    slope: Lanes


_NOWHERE = Point(NAN, NAN, NAN)


class Climb(NamedTuple):
    going: Lanes
    y: Lanes  # to try next
    low: Lanes
    high: Lanes
    stride: Lanes
    best: Point = _NOWHERE  # the highest so far
    last: Point = _NOWHERE  # the latest at which the feed splits
    last_step: Lanes = INF
    has_risen: Lanes = 0.0  # 1 once the edge has been seen to rise, or to be level


@stage
def _slope(here: Lanes, along_x: Lanes, along_y: Lanes) -> Lanes:
    """From the distance at a point, and after the same nudge in x and in y."""
    return -(along_y - here) / (along_x - here)


@inline
def _bend(here: Point, last: Point) -> Lanes:
    """d²x/dy² here, by the cubic through both points, unless their slopes alone say otherwise."""
    width = here.y - last.y
    by_slopes = (here.slope - last.slope) / width
    by_cubic = (4 * here.slope + 2 * last.slope - 6 * (here.x - last.x) / width) / width
    return where(abs(by_cubic - by_slopes) < 0.5 * abs(by_slopes), by_cubic, by_slopes)


@inline
def _either(rows: Mask, yes: Point, no: Point) -> Point:
    return Point(
        where(rows, yes.y, no.y), where(rows, yes.x, no.x), where(rows, yes.slope, no.slope)
    )


@stage
def _climbed(c: Climb, here: Point, usual_bend: float, longest_stride: float) -> Climb:
    """Newton's step towards no slope if it stays in the bracket, and else bisection."""
    splits = ~is_nan(here.x)
    is_lower = ~splits | (here.x < c.best.x - _NOISE)
    # A nearly pure feed's edge is its boiling line, which shows no slope, and rises.
    is_rising = splits & ~(here.slope <= 0)
    is_below = (is_lower & (here.y < c.best.y)) | (~is_lower & is_rising)
    low, high = where(is_below, here.y, c.low), where(is_below, c.high, here.y)

    measured = _bend(here, c.last)
    newton = -here.slope / where(is_nan(c.last.x), usual_bend, at_most(measured, -1e-9))
    step = at_least(at_most(newton, c.stride), -c.stride)
    is_inside = splits & (here.y + step > low) & (here.y + step < high)
    is_closing = (abs(step) < 0.7 * c.last_step) | (abs(step) == c.stride)
    halfway = at_least(at_most(0.5 * (low + high), here.y + c.stride), here.y - c.stride)
    following = where(is_inside & is_closing, here.y + step, halfway)
    taken = abs(following - here.y)

    gain = 0.5 * here.slope * newton
    is_settled = ~is_lower & (measured < 0) & (gain < _SETTLED)
    # At a critical point the slope is noise, but two points can still show a rise.
    has_gentle_rise = is_lower & (c.best.x - here.x < _GENTLE * (c.best.y - here.y))
    top = Point(here.y, here.x + where(is_settled, gain, 0), here.slope)
    return Climb(
        where(is_settled | (high - low < _CLOSED), 0, 1),
        following,
        low,
        high,
        where(taken > 0.99 * c.stride, at_most(2 * c.stride, longest_stride), c.stride),
        _either(splits & ~(top.x < c.best.x), top, c.best),
        _either(splits, here, c.last),
        taken,
        where(is_settled | (is_rising & ~is_lower) | has_gentle_rise, 1, c.has_risen),
    )


def _climb(edge: Edge, start: Start) -> Climb:
    def step(c: Climb) -> Climb:
        x, ratios, _ = edge.search(c.y)
        states = (x, c.y), (scaled(x, 1, _NUDGE), c.y), (x, scaled(c.y, 1, _NUDGE))
        feeds = [edge.feed_at(*state) for state in states]
        appearing = composition(feeds[0].fluid, ratios)
        slope = _slope(*(distance_from(feed, *appearing) for feed in feeds))
        here = Point(c.y, x, slope)
        return _climbed(c, here, edge.usual_bend, edge.longest_stride)

    return repeat(step, Climb(1.0, start.y, start.low, start.high, start.stride), _ROUNDS)


class Top(NamedTuple):
    going: Lanes
    x: Lanes  # NaN if there is none
    failed: Lanes
    y: Lanes  # from which to climb next
    stride: Lanes


@stage
def _first(rows: Lanes, start: Start) -> Top:
    x, failed = where(rows > 0, NAN, start.least), where(is_nan(start.least), 1, 0)
    return Top(rows, x, failed, start.y, start.stride)


@stage
def _higher(top: Top, c: Climb, start: Start, further_on: Lanes) -> Top:
    """It is `going` where this climb has found a higher top, which is yet to be confirmed.

    Where the edge breaks off, noise may look like a top. Then x `further_on` is NaN.
    """
    x = where(c.best.x > start.least, c.best.x, start.least)
    has_turned = (c.has_risen > 0) & (start.high - c.best.y > 10 * _CLOSED) & (x < FURTHEST)
    has_turned &= ~is_nan(further_on)
    is_higher = (has_turned | (x < start.least + _NARROW)) & ~(x <= top.x)
    failed = at_least(top.failed, c.going)
    return Top(where(is_higher, 1, 0), where(is_higher, x, top.x), failed, top.y, top.stride)


@stage
def _on_other_lobe(top: Top, y: Lanes) -> Top:
    """It may be a small one, so the climb begins with short steps."""
    going = where(is_nan(y), 0, top.going)
    return Top(going, top.x, top.failed, y - 10 * _CLOSED, lanes(_SHORT_STRIDE))


def top_of(edge: Edge, rows: Lanes, start: Start) -> Top:
    """In the `rows` that are above 0. For the others it is `start.least`."""

    def one_lobe(top: Top) -> Top:
        climbed = _climb(edge, start._replace(y=top.y, stride=top.stride))
        further_on: Lanes = 0.0
        if edge.may_break_off:
            further_on = edge.search(scaled(climbed.best.y, 1, -_FURTHER_ON)).x
        top = _higher(top, climbed, start, further_on)
        return _on_other_lobe(top, edge.crosswise(scaled(top.x, 1, _BEYOND)))

    return repeat(one_lobe, _first(rows, start), _LOBES)
