"""Python loops that become a stage's instructions."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np
import pytest

from tests.programs import evaluated
from tests.support import close
from zkernel.simd.jit import inline, unrolled
from zkernel.simd.lanes import Lanes, double, single
from zkernel.simd.stage import column, stage

MATRIX = [[2.5, 0, 1], [0, 0, 0], [-1, 3, 0.125], [1, 0, 0]]
Three = Annotated[Sequence[Lanes], 3]


@unrolled
def product(lines):
    for row in MATRIX:
        yield sum(weight * lines[i] for i, weight in enumerate(row))


@unrolled
def horner(x, offsets, coefficients):
    total = 0.0
    for i in range(4):
        total = total * x + coefficients[i]
    return total - offsets[0], 1 - total * offsets[1]


@stage
def both_precisions(x: Lanes, lines: Three) -> tuple[Lanes, Lanes, Lanes]:
    c, rough = product(lines), single(x)
    first, second = horner(x, (x, -x), c)
    return first, second, double(horner(rough, (rough, rough), c)[0])


def test_sums_over_a_table():
    x, *lines = np.random.default_rng(0).uniform(0.5, 1, (4, 300))
    given = dict(zip("abc", lines, strict=True))
    found = evaluated(both_precisions(column("x"), [*map(column, "abc")]), x=x, **given)
    total = np.polyval(np.array(MATRIX) @ lines, x)
    close(found[:2], [total - x, 1 + total * x], 1e-14)
    close(found[2], total - x, 1e-5)


def test_a_sequence_of_another_length_is_refused():
    with pytest.raises(TypeError, match="needs 3 items where it was given 2"):
        both_precisions(column("x"), [1.0, 2.0])


def test_a_sequence_cannot_outlive_its_frame():
    helper = inline(lambda lines: product(lines))

    @stage
    def leaky(x: Lanes, lines: Three) -> Lanes:
        return horner(x, (x, x), helper(lines))[0]

    with pytest.raises(Exception, match="cannot be returned"):
        evaluated([leaky(column("x"), [1.0, 2.0, 3.0])], x=[1.0])
