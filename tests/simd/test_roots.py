"""A safeguarded root for each row."""

import numpy as np
import pytest

from tests.programs import evaluated
from tests.support import close, same
from zkernel.simd.lanes import Lanes, sqrt, where
from zkernel.simd.roots import Bracket, Residual, solve
from zkernel.simd.stage import column, stage

Y = column("y")


@stage
def cube(x: Lanes, y: Lanes) -> Residual:
    return Residual(x * x * x / y - 1, 3 * x * x / y)


@stage
def sigmoid(x: Lanes, y: Lanes) -> Residual:
    """Newton's steps alone would fly apart."""
    size = sqrt(1 + (x - y) * (x - y))
    return Residual((x - y) / size, 1 / (size * size * size))


@stage
def with_a_jump(x: Lanes, y: Lanes) -> Residual:
    return Residual(x + where(x > 1, 1, 0) - y, 1.0)


@stage
def hump(x: Lanes, y: Lanes) -> Residual:
    """It rises to 1 at x = 1, falls, and has no value beyond 2."""
    height = sqrt(x * (2 - x))
    return Residual(height - y, (1 - x) / height)


def roots(function, y, bracket, has_slope=True, rows=1.0):
    def residual(x):
        found = function(x, Y)
        return found if has_slope else Residual(found.value)

    return evaluated([solve(residual, Bracket(*bracket), 1e-12, rows)], y=y)[0]


@pytest.mark.parametrize("has_slope", [True, False])
def test_it_finds_the_root_from_far_away(has_slope):
    y = np.exp(np.random.default_rng(0).uniform(-9, 9, 700))
    close(roots(cube, y, (0, 1e3, 900), has_slope), np.cbrt(y), 1e-12)
    close(roots(sigmoid, y, (-1e5, 1e5, 0), has_slope), y, 1e-12, 1e-12)


@pytest.mark.parametrize("has_slope", [True, False])
def test_there_is_none_in_a_jump_or_beyond_the_bracket(has_slope):
    found = roots(with_a_jump, [0.5, 1.5, 2.5, -1, 12, np.nan], (0, 10, 5), has_slope)
    same(found.round(12), [0.5, np.nan, 1.5, np.nan, np.nan, np.nan])


@pytest.mark.parametrize("start", [0.1, 1.8, 5])
def test_it_keeps_to_the_rising_side(start):
    same(roots(hump, [0.6, 1.1], (0, 10, start)).round(12), [0.2, np.nan])


def test_only_the_rows_that_are_asked_for_are_solved():
    same(roots(sigmoid, [2.0, -2.0], (-9, 9, 0), rows=Y).round(12), [2, np.nan])


def test_a_root_does_not_depend_on_its_neighbours():
    y = np.exp(np.random.default_rng(1).uniform(-9, 9, 300))
    together = roots(cube, y, (0, 1e3, 1))
    same(roots(cube, y[::-1], (0, 1e3, 1))[::-1], together)
    same(roots(cube, y[:1], (0, 1e3, 1)), together[:1])
