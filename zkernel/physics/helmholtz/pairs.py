"""Sums over the pairs of a gas's components. Only the pairs that a table has are visited."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import zip_longest
from typing import Any

from zkernel.simd.lanes import Lanes, lanes
from zkernel.simd.stage import stage

Pair = tuple[str, str]


def grouped(
    gas: Mapping[str, Lanes], pairs: Iterable[tuple[Pair, Sequence[float]]]
) -> list[tuple[Lanes, list[tuple[Any, ...]]]]:
    """The fraction of each first component, with that of each of its seconds and their numbers."""
    groups = defaultdict(list)
    for (first, second), numbers in pairs:
        if first in gas and second in gas and any(numbers):
            groups[first].append((gas[second], *numbers))
    return [(gas[first], seconds) for first, seconds in groups.items()]


@stage
def _weigh_pairs(
    groups: Sequence[tuple[Lanes, Sequence[tuple[Lanes, float, float]]]],
) -> tuple[Lanes, Lanes]:
    first = second = lanes(0.0)
    for a, others in groups:
        one = other = lanes(0.0)
        for b, u, v in others:
            one, other = one + b * u, other + b * v
        first, second = first + a * one, second + a * other
    return first, second


def pair_sums(gas: Mapping[str, Lanes], *each: Mapping[Pair, float]) -> list[Lanes]:
    """Σ y1 y2 × weight for each table of weights, two to a step."""
    totals: list[Lanes] = []
    for first, second in zip_longest(each[::2], each[1::2], fillvalue=dict[Pair, float]()):
        both = (
            (pair, (first.get(pair, 0.0), second.get(pair, 0.0))) for pair in {**first, **second}
        )
        totals += _weigh_pairs(grouped(gas, both))
    return totals[: len(each)]
