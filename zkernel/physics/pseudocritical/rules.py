"""The table of mixing rules. Each one's entry lies beside its equation."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from zkernel.model.options import offer
from zkernel.physics.checks import Limit
from zkernel.physics.definitions import enter
from zkernel.physics.gas.heptanes import GUESSED_MW
from zkernel.simd.elementary import NAN
from zkernel.simd.jit import inline
from zkernel.simd.lanes import Lanes, where

IMPURITY_LIMITS = (Limit("co2", high=0.545), Limit("h2s", high=0.739), Limit("n2", high=0.252))


class Point(NamedTuple):
    """The pseudocritical temperature [°R] and pressure [psia]."""

    tpc: Lanes
    ppc: Lanes


@dataclass(frozen=True)
class Rule:
    point: Callable[..., Point]  # of named values, and of `coefficients`
    coefficients: tuple[float, ...] = ()
    limits: tuple[Limit, ...] = IMPURITY_LIMITS
    from_gravity: bool = False  # whether it can do without a composition
    corrected: bool = True  # whether the corrections apply, or are built in
    rests_on: int = GUESSED_MW  # the least guess about C7+ that changes its result


RULES: dict[str, Rule] = {}
offer("mixing", RULES.keys)


def rule(name: str, point: Callable[..., Point], **fields: Any) -> None:
    """Offer a mixing rule through every door. The audit scores it too."""
    enter(RULES, name, Rule(point, **fields))


@inline
def from_j_and_k(j: Lanes, k: Lanes) -> Point:
    """Tpc = K²/J and ppc = Tpc/J. A J or K below zero gives a Tpc that is then refused."""
    ratio = k / j
    return Point(where(k > 0, k * ratio, NAN), ratio * ratio)


@inline
def linear(coefficients: tuple[float, ...], at: int, terms: tuple[Lanes, ...]) -> Lanes:
    """coefficients[at], plus each term times the coefficient that follows."""
    total = coefficients[at] + coefficients[at + 1] * terms[0]
    for i in range(1, len(terms)):
        total += coefficients[at + 1 + i] * terms[i]
    return total
