"""The smallest stages, for the arithmetic between larger ones."""

from __future__ import annotations

from collections.abc import Sequence

from zkernel.simd.elementary import exp
from zkernel.simd.jit import inline
from zkernel.simd.lanes import Lanes, is_nan, lanes, where
from zkernel.simd.stage import stage

Pairs = Sequence[tuple[Lanes, Lanes]]


@stage
def plus(first: Lanes, second: Lanes) -> Lanes:
    return first + second


@stage
def difference(first: Lanes, second: Lanes) -> Lanes:
    return first - second


@stage
def product(first: Lanes, second: Lanes) -> Lanes:
    return first * second


@stage
def quotient(above: Lanes, below: Lanes) -> Lanes:
    return above / below


@stage
def exponential(x: Lanes) -> Lanes:
    return exp(x)


@inline
def dot(pairs: Pairs) -> Lanes:
    total = lanes(0.0)
    for first, second in pairs:
        total += first * second
    return total


@stage
def sum_of_products(pairs: Pairs) -> Lanes:
    return dot(pairs)


@stage
def is_blank(value: Lanes) -> Lanes:
    """1 where it is NaN, and else 0."""
    return where(is_nan(value), 1, 0)


@stage
def is_equal(value: Lanes, code: float) -> Lanes:
    """1 or 0."""
    return where(value == code, 1, 0)


@stage
def either(choice: Lanes, yes: Lanes, no: Lanes) -> Lanes:
    """`yes` where `choice` is above 0."""
    return where(choice > 0, yes, no)


def each_either(choice: Lanes, yes: Sequence[Lanes], no: Sequence[Lanes]) -> list[Lanes]:
    return [either(choice, *pair) for pair in zip(yes, no, strict=True)]
