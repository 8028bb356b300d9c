"""The single rows whose values leave a reading just as it is.

A table of one row with no unread column gives few of the checks anything to work on. Each of those
is ruled out here by a limit on a sum. A new check on values needs its limit too, and
`tests/table/test_one_gas.py` compares the two ways on random rows.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from zkernel.ingest.analysis.scale import ASSUMED, SUMS
from zkernel.ingest.headers.binding import Binding, is_analysis
from zkernel.ingest.values import overlaps
from zkernel.model.components import AIR_MOLAR_MASS, NON_HYDROCARBONS
from zkernel.model.species import BUILTIN
from zkernel.model.status import LARGEST_GAP, LEAST_GAP

_ROUNDING = 1e-9


class Sum(NamedTuple):
    """Σ weight × an input as it is written must lie within `low` and `high`."""

    weights: dict[str, float]
    low: float = -math.inf
    high: float = math.inf


def _shares(parts: Sequence[Binding]) -> dict[str, float]:
    return {part.input: part.scale for part in parts}


def _of_analysis(parts: Sequence[Binding]) -> Iterator[Sum]:
    bare = [part for part in parts if part.origin == SUMS]
    if not bare:
        return
    # It closes on this scale, with no excess that a column might explain.
    yield Sum(_shares(parts), 1 - LARGEST_GAP + _ROUNDING, 1 + LEAST_GAP - _ROUNDING)
    # It cannot close on the other scale too, and it counts as an analysis.
    yield Sum(_shares(bare), low=4 * LARGEST_GAP)
    if hydrocarbons := [part for part in parts if part.input not in NON_HYDROCARBONS]:
        yield Sum(_shares(hydrocarbons), low=_ROUNDING)


def _of_impurities(parts: Sequence[Binding], bindings: Sequence[Binding]) -> Iterator[Sum]:
    yield Sum(_shares(parts), high=1)
    yield from (Sum(_shares([part]), low=0) for part in parts)
    weight = next((b.input for b in bindings if b.input in ("gravity", "molar_mass")), None)
    if weight and any(part.origin == ASSUMED for part in parts):
        # The gas is no lighter than its impurities would make methane.
        methane = BUILTIN["c1"].molar_mass
        extra = {p.input: p.scale * (methane - BUILTIN[p.input].molar_mass) for p in parts}
        own = AIR_MOLAR_MASS if weight == "gravity" else 1.0
        yield Sum({weight: own, **extra}, low=methane)


def limits(bindings: Sequence[Binding]) -> list[Sum] | None:
    """Within these, a row is read by the same `bindings` and gets no warning.

    The bindings are those that another row got, with no warning and no column left unread. None if
    no such limits are known.
    """
    parts = [binding for binding in bindings if binding.is_part]
    if overlaps.are_possible(bindings) or any(b.input == "basis" for b in bindings):
        return None
    if not is_analysis({binding.input for binding in bindings}):
        return list(_of_impurities(parts, bindings)) if parts else []
    return None if any(part.origin == ASSUMED for part in parts) else list(_of_analysis(parts))
