"""Checking and normalising an analysis, and the weighted sums behind every mixing rule."""

from __future__ import annotations

from zkernel.physics.checks import SLACK
from zkernel.simd import slots as s
from zkernel.simd.elementary import INF
from zkernel.simd.jit import inline
from zkernel.simd.lanes import Lanes, any_of, at_most, is_nan, lanes, where
from zkernel.simd.pack import Args, Pack, stage
from zkernel.vocabulary.status import BAD_SUM, INVALID, LEAST_GAP, MISSING, OFF_WHOLE, RESCALED


@inline
def _survey(pack: Pack, first: int, last: int) -> tuple[Lanes, Lanes]:
    total, lowest = lanes(0.0), lanes(0.0)
    for slot in range(first, last):
        total, lowest = total + pack[slot], at_most(lowest, pack[slot])
    return total, lowest


@stage
def normalise(pack: Pack, args: Args) -> None:
    """Scale an analysis to sum to 1, and say in ANALYSIS how that went.

    Arguments: first slot, count, the value of a blank, and whether the columns can be a whole
    analysis. Rows that do not sum properly are left as they are: impurities beside a gravity.
    """
    first, last = int(args[0]), int(args[0] + args[1])
    total, lowest = _survey(pack, first, last)
    if any_of(is_nan(total)):
        for slot in range(first, last):
            pack[slot] = where(is_nan(pack[slot]), args[2], pack[slot])
        total, lowest = _survey(pack, first, last)
    error = abs(total - 1) if args[3] else lanes(INF)
    summed, invalid = error <= 0.05 + SLACK, (lowest < 0) | ~(total < INF)
    status = where(
        error > 0.01 + SLACK, RESCALED | OFF_WHOLE, where(error > LEAST_GAP, OFF_WHOLE, 0)
    )
    if any_of(invalid | ~summed):
        fault = where((total > 0) & (args[3] != 0), BAD_SUM, MISSING)
        status = where(invalid, INVALID, where(summed, status, fault))
    pack[s.ANALYSIS] = status
    scale = where(summed, 1 / total, 1)
    for slot in range(first, last):
        pack[slot] = pack[slot] * scale


@stage
def weigh(pack: Pack, args: Args) -> None:
    """Weighted sums of slots, two at a time, since a pair over the same slots shares its loads.

    Items: two target slots (the same one twice for a lone sum), the number of terms, then
    (slot, weight, weight) for each.
    """
    at = 1
    for _ in range(int(args[0])):
        term, end = at + 3, at + 3 + 3 * int(args[at + 2])
        first = second = lanes(0.0)
        paired = args[at] != args[at + 1]
        while term < end:
            y = pack[args[term]]
            first += y * args[term + 1]
            if paired:
                second += y * args[term + 2]
            term += 3
        pack[args[at + 1]], pack[args[at]] = second, first  # in this order for a lone sum
        at = end
