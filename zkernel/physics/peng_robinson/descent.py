"""Walking downhill in an energy, in the logarithms of some ratios of moles.

The stability test and the flash are both such walks. Their steps are successive substitution at
first, and then Newton's. A step that leads uphill is shortened, so neither can end at the feed
itself once its energy is below the feed's.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from zkernel.simd.arithmetic import each_either
from zkernel.simd.lanes import Lanes, any_of, at_least, at_most, lanes, where
from zkernel.simd.stage import stage

_NOISE = 1e-13  # in an energy over RT
_LONGEST = 2.0  # of Newton's steps


class Walk(NamedTuple):
    """The next point to try is `at` + `reach` × `step`."""

    going: Lanes  # the number of the coming round, or 0 or less when it has ended
    energy: Lanes  # at `at`
    reach: Lanes
    at: list[Lanes]
    step: list[Lanes]


class Progress(NamedTuple):
    """What one round found. Sizes are the largest among the components that are present."""

    accepted: Lanes  # 1 or 0
    energy: Lanes
    reach: Lanes
    gradient: Lanes
    step: Lanes


@stage
def advanced(at: Lanes, step: Lanes, reach: Lanes) -> Lanes:
    return at_most(at_least(at + reach * step, -600), 600)


def next_point(walk: Walk) -> list[Lanes]:
    return [advanced(at, step, walk.reach) for at, step in zip(walk.at, walk.step, strict=True)]


@stage
def _judge(
    each: Sequence[tuple[Lanes, Lanes, Lanes, Lanes]],
    energy: Lanes,
    turn: Lanes,
    last_energy: Lanes,
    reach: Lanes,
    newton: bool,
) -> Progress:
    gradient = length = square = along = lanes(0.0)
    for z, g, step, _ in each:
        gradient = at_least(gradient, where(z > 0, abs(g), 0))
        length = at_least(length, where(z > 0, abs(step), 0))
    ahead = at_most(_LONGEST / length, 1) if newton else lanes(1.0)
    if not newton and any_of(turn == 3):
        # Substitution's steps shrink by a steady ratio, so their whole sum can be taken at once.
        for z, _, step, last in each:
            square += where(z > 0, step * step, 0)
            along += where(z > 0, step * last, 0)
        steady = (turn == 3) & (reach == 1) & (along > square)
        ahead = where(steady, at_most(along / (along - square), at_least(1 / length, 1)), 1)
    accepted = energy <= last_energy + _NOISE
    return Progress(
        where(accepted, 1, 0),
        where(accepted, energy, last_energy),
        where(accepted, ahead, at_most(0.3 * reach, 1)),
        gradient,
        length,
    )


def moved(
    walk: Walk,
    z: Sequence[Lanes],
    point: Sequence[Lanes],
    energy: Lanes,
    gradient: Sequence[Lanes],
    step: Sequence[Lanes],
    newton: bool,
) -> tuple[Walk, Progress]:
    """The walk after trying `point`. Its caller settles `going`."""
    columns = list(zip(z, gradient, step, walk.step, strict=True))
    found = _judge(columns, energy, walk.going, walk.energy, walk.reach, newton)
    at, step = (
        each_either(found.accepted, *pair) for pair in ((point, walk.at), (step, walk.step))
    )
    return Walk(walk.going, found.energy, found.reach, at, step), found
