"""The sums behind Kay's and Stewart's rules, from critical constants that come with each row."""

from __future__ import annotations

from collections.abc import Sequence

from zkernel.physics.checks import published
from zkernel.physics.gas.analysis import normalised
from zkernel.physics.pseudocritical.rules import Point, Rule
from zkernel.physics.values import Values
from zkernel.simd.elementary import INF, NAN, positive
from zkernel.simd.lanes import Lanes, lanes, sqrt, where
from zkernel.simd.stage import stage


@stage
def _kay_sums(components: Sequence[tuple[Lanes, Lanes, Lanes]]) -> tuple[Lanes, Lanes]:
    sum_tc = sum_pc = lanes(0.0)
    for fraction, tc, pc in components:
        y = where(positive(tc) & positive(pc), fraction, NAN)
        sum_tc, sum_pc = sum_tc + y * tc, sum_pc + y * pc
    return sum_tc, sum_pc


@stage
def _stewart_sums(components: Sequence[tuple[Lanes, Lanes, Lanes]]) -> tuple[Lanes, Lanes, Lanes]:
    sum_j = sum_k = sum_root_j = lanes(0.0)
    for fraction, tc, pc in components:
        y = where(positive(tc) & positive(pc), fraction, NAN)
        sum_j, sum_k = sum_j + y * tc / pc, sum_k + y * tc / sqrt(pc)
        sum_root_j += y * sqrt(tc / pc)
    return sum_j, sum_k, sum_root_j


def mixed(rule: Rule, y: Sequence[Lanes], tc: Sequence[Lanes], pc: Sequence[Lanes]) -> Point:
    """The rule's uncorrected point. NaN for a bad analysis or an impossible constant."""
    fractions, status = normalised(y, INF, whole=True)
    components = list(zip(fractions, tc, pc, strict=True))
    names = ("sum_tc", "sum_pc", "sum_j", "sum_k", "sum_root_j")
    sums = (*_kay_sums(components), *_stewart_sums(components))
    point = Values(dict(zip(names, sums, strict=True))).call(rule.point)
    return Point(*(published(part, status) for part in point))
