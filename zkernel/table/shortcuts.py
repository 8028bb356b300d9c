"""The plan of one call of `zk.z` on numbers, kept for later calls with the same keywords.

A shortcut answers only where the table route would make the same plan and have nothing to say but
a status. It runs the same stages, so it gives the same bits. Every other call takes that route.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from zkernel.ingest.values import plain_rows
from zkernel.model.status import DISAGREES, HIDDEN, NO_VALUE, OVER_ONE
from zkernel.physics.caveats import Z_STATUS
from zkernel.physics.gas.sums import weighted_sum
from zkernel.simd import one_row
from zkernel.simd.elementary import NAN
from zkernel.simd.lanes import Lanes, bit_and, where
from zkernel.simd.program import Program
from zkernel.simd.stage import column, stage
from zkernel.table.plan import Plan
from zkernel.table.programs import results_of

_MOST_KEPT = 8  # for one list of keywords, with other options or in another scale
_MOST_LISTS = 64
_NEEDS_WORDS = NO_VALUE | OVER_ONE | DISAGREES


@stage
def _answer(
    z: Lanes, status: Lanes, sums: Sequence[tuple[Lanes, float, float]], is_for_status: bool
) -> Lanes:
    """z, or its negative if the row is flagged; or the status. NaN for the table route."""
    suits = bit_and(status, _NEEDS_WORDS) == 0
    for value, low, high in sums:
        suits &= (value >= low) & (value <= high)
    signed = where(bit_and(status, ~HIDDEN) == 0, z, -z)
    return where(suits, status if is_for_status else signed, NAN)


class Shortcut:
    """`z(keywords)` is z, negated if it is flagged, or NaN. `status(keywords)` gives the flags."""

    def __init__(
        self, plan: Plan, keywords: Mapping[str, Any], limits: Sequence[plain_rows.Sum]
    ) -> None:
        self.plan, (results, _) = plan, results_of(plan, Z_STATUS)
        sums = [
            (weighted_sum([(column(name), weight) for name, weight in weights.items()]), low, high)
            for weights, low, high in limits
        ]
        inputs = {b.column: b.input for b in plan.bindings if b.column is not None}
        self._rows = [
            one_row.OneRow(
                Program({0: _answer(results["z", ""], results[Z_STATUS, ""], sums, is_for_status)}),
                keywords,
                inputs,
            )
            for is_for_status in (False, True)
        ]
        self.z, self.status = (row.call for row in self._rows)


SHORTCUTS: dict[tuple[str, ...], list[Shortcut]] = {}  # by the keywords, in their order


def _is_plain(plan: Plan, keywords: Mapping[str, Any]) -> bool:
    """Whether it has only numbers and simple options, reads no file, and had nothing to say."""
    for name, value in keywords.items():
        if type(value) not in (one_row.NUMBERS if name in plan.columns else one_row.SETTINGS):
            return False
    has_doubts = plan.doubts or plan.ignored or plan.strays or plan.approximate
    reads_a_file = plan.matching or plan.options.fluid or not isinstance(plan.options.mixing, str)
    return not (has_doubts or reads_a_file)


def remember(plan: Plan, keywords: Mapping[str, Any]) -> None:
    """Keep the plan of this call, if later ones may use it."""
    kept = SHORTCUTS.get(tuple(keywords), [])
    if any(one.plan == plan for one in kept) or not _is_plain(plan, keywords):
        return
    if one_row.is_possible() and (limits := plain_rows.limits(plan.bindings)) is not None:
        if len(SHORTCUTS) >= _MOST_LISTS:
            SHORTCUTS.clear()
        SHORTCUTS[tuple(keywords)] = [Shortcut(plan, keywords, limits), *kept][:_MOST_KEPT]
