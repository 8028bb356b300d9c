"""`solve`: a safeguarded root for each row, of a function that is made of steps."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from zkernel.simd.elementary import INF, NAN
from zkernel.simd.lanes import Lanes, is_nan, where
from zkernel.simd.loops import repeat
from zkernel.simd.stage import stage

_ROUNDS = 200  # a bracket is halved every second round at least, and closes in about 55 halvings
_CLOSED = 1e-15  # as a share of x, or of 1 if that is larger
# Where the function is very steep, the next number to x may still miss the tolerance this often.
_STEEP = 1e3


class Bracket(NamedTuple):
    """The root is sought between `low` and `high`, and the function is never called at either."""

    low: Lanes
    high: Lanes
    start: Lanes


class Residual(NamedTuple):
    value: Lanes
    slope: Lanes = NAN  # where it is NaN, that of the secant stands in


class _Search(NamedTuple):
    going: Lanes
    x: Lanes
    low: Lanes
    high: Lanes
    root: Lanes = NAN
    last_x: Lanes = NAN
    last_value: Lanes = NAN
    last_step: Lanes = INF
    step_before: Lanes = INF


@stage
def _narrow(search: _Search, residual: Residual, tolerance: float, usual_slope: float) -> _Search:
    """Newton's step if it stays in the bracket and the steps are shrinking, and else bisection."""
    x, value = search.x, residual.value
    is_falling = residual.slope < 0
    is_short = (value < 0) & ~is_falling
    low, high = where(is_short, x, search.low), where(is_short, search.high, x)

    secant = (value - search.last_value) / (x - search.last_x)
    secant = where(is_nan(search.last_x), usual_slope, secant)
    newton = x - value / where(residual.slope >= 0, residual.slope, secant)
    is_inside = (newton > low) & (newton < high) & ~is_falling
    is_shrinking = abs(newton - x) < 0.5 * search.step_before
    following = where(is_inside & is_shrinking, newton, 0.5 * (low + high))

    # A bracket also closes on a jump, so only the residual can show a root.
    is_closed = high - low <= _CLOSED * (1 + abs(x))
    is_root = (abs(value) <= where(is_closed, _STEEP * tolerance, tolerance)) & ~is_falling
    return _Search(
        where(is_root | is_closed, 0, 1),
        following,
        low,
        high,
        where(is_root, where(is_inside, newton, x), NAN),
        x,
        value,
        abs(following - x),
        search.last_step,
    )


def solve(
    residual: Callable[[Lanes], Residual],
    bracket: Bracket,
    tolerance: float,
    rows: Lanes = 1.0,
    usual_slope: float = NAN,
) -> Lanes:
    """Where a rising function is within `tolerance` of 0, or NaN if it nowhere is.

    An x at which the function is NaN, or has a slope below 0, is taken to lie above the root. Only
    the `rows` that are above 0 are solved, and each stops on its own. A function that gives no
    slope starts with the `usual_slope`, or else with a bisection.
    """
    first = _Search(rows, bracket.start, bracket.low, bracket.high)

    def narrowed(search: _Search) -> _Search:
        return _narrow(search, residual(search.x), tolerance, usual_slope)

    return repeat(narrowed, first, _ROUNDS).root
