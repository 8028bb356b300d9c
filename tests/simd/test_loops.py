"""Steps that are repeated for the rows that still need them."""

from typing import NamedTuple

import numpy as np
import pytest

from tests.programs import evaluated
from tests.support import same
from zkernel.simd.arithmetic import difference, product
from zkernel.simd.lanes import Lanes
from zkernel.simd.loops import repeat
from zkernel.simd.stage import column, scaled


class Count(NamedTuple):
    left: Lanes
    values: list


def counting(state, values):
    return Count(difference(state.left, 1.0), values)


@pytest.mark.parametrize("rows", [1, 17, 256, 1000])
@pytest.mark.parametrize("fewest", [-2, 1])
def test_each_row_gets_its_own_rounds(rows, fewest):
    rng = np.random.default_rng(rows)
    n, x = rng.integers(fewest, 12, rows), rng.integers(2, 5, rows)
    base = scaled(column("x"), 2)  # made outside the loop
    end = repeat(lambda s: counting(s, [product(s.values[0], base)]), Count(column("n"), [1.0]), 9)
    found, rounds = evaluated([end.left, *end.values, base], n=n, x=x), np.clip(n, 0, 9)
    same(found, [n - rounds, (2 * x) ** rounds, 2 * x])


def test_values_can_change_places_or_come_from_outside():
    n, start = np.arange(40), Count(column("n"), [1.0, 2.0, 3.0, 4.0])
    end = repeat(
        lambda s: counting(s, [s.values[1], s.values[0], s.values[2], column("n")]), start, 99
    )
    same(evaluated(end.values, n=n), [1 + n % 2, 2 - n % 2, 3 + 0 * n, np.where(n, n, 4)])


def test_a_loop_within_a_loop():
    def add_left(outer):
        def add_one(inner):
            return counting(inner, [difference(inner.values[0], -1.0)])

        return counting(outer, repeat(add_one, outer, 99).values)

    n = np.random.default_rng(0).integers(0, 20, 700)
    same(evaluated(repeat(add_left, Count(column("n"), [0.0]), 99).values, n=n), [n * (n + 1) // 2])
