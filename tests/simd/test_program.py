"""Stages, and the programs that are built from them."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pytest

from tests.programs import evaluated
from tests.support import same
from zkernel.simd.lanes import Lanes, Singles, double, single
from zkernel.simd.program import Program, chunk
from zkernel.simd.stage import column, scaled, stage

X, Y = column("x"), column("y")


class Pair(NamedTuple):
    total: Lanes
    difference: Lanes


@stage
def both(a: Lanes, b: Lanes) -> Pair:
    return Pair(a + b, a - b)


@stage
def nested(start: Lanes, groups: Sequence[tuple[int, Sequence[Pair]]], negate: bool) -> Lanes:
    for weight, pairs in groups:
        for pair in pairs:
            start += weight * (pair.total - pair.difference)
    return -start if negate else start


@stage
def rough(a: Lanes) -> Singles:
    return single(a)


@stage
def fine(a: Singles) -> Lanes:
    return double(a)


def stages_run(*values):
    built = Program(dict(enumerate(values))).built
    return [[stage.__name__ for stage, _ in calls] for calls in (built.setup, built.calls)]


def test_every_kind_of_argument():
    x, y = np.arange(300.0), np.arange(300.0) ** 2
    groups = [(3, [both(X, Y), both(Y, 7)]), (5, []), (-1, [Pair(X, 1)])]
    found = evaluated([nested(1, groups, negate=True), fine(rough(X))], x=x, y=y)
    same(found, [-(1 + 3 * (2 * y + 14) - (x - 1)), x])


def test_a_step_is_made_once_and_only_if_it_is_needed():
    rough(Y)
    twice = [both(fine(rough(X)), X).total for _ in range(2)]
    assert stages_run(*twice) == [[], ["rough", "fine", "both"]]
    program = Program(dict(enumerate(twice)))
    assert list(program.inputs) == ["x"]
    assert program.results[0] == program.results[1]


def test_what_is_the_same_for_every_row_is_made_before_the_blocks():
    assert stages_run(both(X, scaled(2.0, 3)).total) == [["constant", "_affine"], ["both"]]


def test_a_long_chain_reuses_its_slots():
    value = X
    for _ in range(3000):
        value = both(value, Y).total
    assert Program({0: value}).built.slots <= 4
    same(evaluated([value], x=[1.0], y=[2.0]), [[6001]])


@pytest.mark.parametrize("seed", range(20))
def test_random_programs_agree_with_numpy(seed):
    """Whole numbers, so that a slot which is reused too soon cannot hide in the rounding."""
    rng = np.random.default_rng(seed)
    x, y = rng.integers(-9, 9, (2, 700)).astype(float)
    known = [(X, x), (Y, y), (2, np.full(700, 2.0)), (-1, np.full(700, -1.0))]
    for _ in range(40):
        (a, p), (b, q) = (known[i] for i in rng.integers(len(known), size=2))
        known += zip(both(a, b), (p + q, p - q), strict=True)
        known.append((scaled(a, 2, 1), 2 * p + 1))
    values, expected = zip(*(known[i] for i in rng.integers(len(known), size=8)), strict=True)
    same(evaluated(values, x=x, y=y), expected)


@pytest.mark.parametrize(
    "misuse",
    [
        lambda: both(X),
        lambda: both(X, None),
        lambda: both(X, "y"),
        lambda: both(X, rough(Y)),
        lambda: fine(X),
        lambda: scaled(X, Y),
        lambda: nested(X, [(1, [(X,)])], True),
        lambda: Program({0: None}),
        lambda: bool(X),
    ],
)
def test_a_value_that_nothing_computes_cannot_be_read(misuse):
    with pytest.raises(TypeError):
        misuse()


def test_a_column_that_is_not_given_cannot_be_read():
    with pytest.raises(KeyError, match="y"):
        Program({0: both(X, Y).total}).run(1, {"x": [chunk(np.ones(1))]}, {0: np.empty(1)})


def test_a_stage_must_give_all_that_it_declares():
    @stage
    def short(a: Lanes) -> Pair:
        return a

    with pytest.raises(TypeError, match="declared to give"):
        evaluated(short(X), x=[1.0])


@pytest.mark.parametrize("distinct", [3, 400, 20_000])
def test_rows_are_counted_by_codes_of_up_to_31_bits(distinct):
    rng = np.random.default_rng(distinct)
    codes = rng.choice(np.append(rng.integers(2**31, size=distinct), 0), 100_000)
    written = np.empty(len(codes), np.int32)
    counts = Program({0: X}, counted=X).run(len(codes), {"x": [chunk(codes)]}, {0: written})
    assert counts == Counter(codes.tolist())
    same(written, codes)
