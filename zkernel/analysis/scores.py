"""Comparing many rules' z with a measured one."""

from __future__ import annotations

from zkernel.model.status import INVALID, OUT_OF_RANGE
from zkernel.physics.checks import SLACK, sound
from zkernel.simd.elementary import INF, NAN
from zkernel.simd.kernel import Kernel
from zkernel.simd.lanes import Lanes, bit_and, is_nan, where
from zkernel.simd.memory import float64, int64, pointer
from zkernel.simd.stage import stage

# Piper et al.'s four classes, then two for rows with no C7+ to go by, then rows with no gas.
CLASSES = ("lean_sweet", "lean_acid", "rich_sweet", "rich_acid", "sweet", "acid", "unclassified")
# The totals for one rule and group: sums, and from LARGEST on, maxima.
COUNT, FLAGGED, ERROR, RELATIVE, ABS_RELATIVE, LARGEST, LARGEST_RELATIVE = range(7)
TOTALS = 7


@stage
def classify(analysis_status: Lanes, heavy: Lanes, acid: Lanes, gravity: Lanes) -> Lanes:
    """An index into CLASSES."""
    analysed = sound(analysis_status)
    heaviness = where(analysed, where(heavy >= 0.04 - SLACK, 2, 0), 4)
    known = analysed | ((analysis_status != INVALID) & ~is_nan(gravity))
    return where(known, heaviness + where(acid >= 0.05 - SLACK, 1, 0), 6)


@stage
def signed_z(z: Lanes, status: Lanes) -> Lanes:
    """z, or NaN. It is negated if out of range, which saves a second output."""
    return where(sound(status), where(bit_and(status, OUT_OF_RANGE) == 0, z, -z), NAN)


def _add_up(
    z: int, rules: int, trusted: int, rows: int, measured: int, groups: int, totals: int, least: int
) -> None:
    """Add z[rule, row] to totals[group, rule, :]. All but the three counts are addresses.

    `least` gets each row's smallest relative error under the first `trusted` rules.
    """
    for row in range(rows):
        truth, smallest = pointer(measured, float64)[row], INF
        if 0 < truth < INF:
            per_truth = 1 / truth
            first = totals + 8 * TOTALS * rules * pointer(groups, int64)[row]
            for rule in range(rules):
                signed = pointer(z, float64)[rule * rows + row]
                if signed == signed:
                    total, error = pointer(first + 8 * TOTALS * rule, float64), abs(signed) - truth
                    off = abs(error) * per_truth
                    total[COUNT] += 1
                    total[FLAGGED] += signed < 0
                    total[ERROR] += error
                    total[RELATIVE] += error * per_truth
                    total[ABS_RELATIVE] += off
                    total[LARGEST] = max(total[LARGEST], abs(error))
                    total[LARGEST_RELATIVE] = max(total[LARGEST_RELATIVE], off)
                    smallest = min(smallest, off if rule < trusted else INF)
        pointer(least, float64)[row] = smallest if smallest < INF else NAN


add_up = Kernel(_add_up)
