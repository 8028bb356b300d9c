"""Steps that are repeated: for the rows that still need them, or for each item of a list."""

from typing import NamedTuple

import numpy as np
import pytest

from tests.programs import evaluated
from tests.support import same
from zkernel.simd.arithmetic import difference, product
from zkernel.simd.lanes import Lanes
from zkernel.simd.loops import repeat, scan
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


class Total(NamedTuple):
    so_far: Lanes
    before: Lanes


@pytest.mark.parametrize("rows", [1, 17, 1000])
@pytest.mark.parametrize("turns", [0, 1, 7])
def test_a_scan_carries_its_state_and_emits_at_each_turn(rows, turns):
    x = np.random.default_rng(rows).integers(-9, 9, rows)
    twice = scaled(column("x"), 2)  # made outside the loop

    def take_away(total, item):
        after = Total(difference(total.so_far, product(twice, item[0])), total.so_far)
        return after, [after.so_far, total.so_far, item[1]]

    items = [(n + 1.0, scaled(column("x"), n)) for n in range(turns)]
    end, emitted = scan(take_away, Total(column("x"), 0.0), items)
    totals = [x - x * n * (n + 1) for n in range(turns + 1)]
    same(evaluated(end, x=x), [totals[-1], totals[-2] if turns else 0 * x])
    assert len(emitted) == turns
    for n, row in enumerate(emitted):
        same(evaluated(row, x=x), [totals[n + 1], totals[n], n * x])


def test_a_scan_builds_its_body_once_and_may_hold_a_loop():
    calls = []

    def double_n_times(state, n):
        calls.append(n)
        end = repeat(lambda s: counting(s, [scaled(s.values[0], 2)]), Count(n, state), 99)
        return end.values, ()

    n = np.arange(40) % 5
    end, _ = scan(double_n_times, [1.0], [column("n"), 3.0, column("n")])
    same(evaluated(end, n=n), [2 ** (2 * n + 3)])
    assert len(calls) == 1


def test_the_items_of_a_scan_have_one_shape():
    with pytest.raises(TypeError, match="one shape"):
        scan(lambda state, item: (state, ()), [1.0], [[1.0], [1.0, 2.0]])
