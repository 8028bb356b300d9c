"""A residual Helmholtz energy as data: a table of terms, and how a gas sets their amounts."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from zkernel.simd.lanes import Lanes

Decay = tuple[float, ...]  # (m1, m2, ...) stands for exp(−m1 δ − m2 δ² − ...)
Powers = tuple[str, float]  # the name of a reduced inverse temperature, and an exponent


class Term(NamedTuple):
    """n × amount × τ^t × δ^d × decay."""

    n: float
    amount: str
    t: float
    d: int
    decay: Decay
    tau: str = "tau"


class Mixture(NamedTuple):
    """One row's gas at its temperature."""

    amounts: Mapping[str | Powers, Lanes]  # by a term's `amount`, and the `seeds`; 0 if absent
    reducing_volume: Lanes  # vr = δ/ρ, l/mol
    inverse_tpr: Lanes  # about Tc/T where the isotherm is known to have no loop, and else NaN


class Equation(NamedTuple):
    name: str
    terms: Callable[[], Sequence[Term]]
    seeds: tuple[Powers, ...]  # every power of τ in the terms is a product of these
    mix: Callable[[Mapping[str, Lanes], Lanes], Mixture]  # of the mole fractions and T
    has_liquid: bool


def decay_of(power: float) -> Decay:
    """exp(−δ^power), or 1 for a power of 0."""
    return tuple(float(k == power) for k in range(1, 7))
