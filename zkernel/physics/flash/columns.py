"""From the components that were flashed to the columns in which they are reported.

A column may cover several of them, as c7plus covers the parts of a split plus fraction.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import nan
from typing import TypeAlias

from zkernel.simd.arithmetic import product, sum_of_products
from zkernel.simd.lanes import Lanes, where
from zkernel.simd.stage import stage

# A column's components: the place of each, and the share of it that counts here. Water has none.
Members: TypeAlias = list[tuple[int, Lanes]]


def fraction_of(members: Members, fractions: Sequence[Lanes]) -> Lanes:
    """A column's mole fraction in one phase. It is NaN where that phase is absent."""
    if not members:
        return product(fractions[0], 0.0)
    if len(members) == 1 and members[0][1] == 1:
        return fractions[members[0][0]]
    return sum_of_products([(fractions[place], share) for place, share in members])


@stage
def _ratio(y: Lanes, x: Lanes, first: Lanes) -> Lanes:
    """A column that is absent has the K of its first component, as does a row with one phase."""
    return where((x > 0) & (y >= 0), y / x, first)


def k_of(members: Members, k: Sequence[Lanes], x: Sequence[Lanes], y: Sequence[Lanes]) -> Lanes:
    if len(members) < 2:
        return k[members[0][0]] if members else nan
    return _ratio(fraction_of(members, y), fraction_of(members, x), k[members[0][0]])
