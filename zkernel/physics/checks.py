"""Stages with no physics in them: constants, unit conversion, and keeping the status true."""

from __future__ import annotations

from zkernel.simd import slots as s
from zkernel.simd.elementary import INF, non_negative, positive
from zkernel.simd.jit import inline
from zkernel.simd.lanes import Lanes, Mask, any_of, bit_and, bit_or, is_nan, where
from zkernel.simd.pack import Args, Pack, stage
from zkernel.vocabulary.status import HIDDEN, INVALID, MISSING, NO_VALUE, OUT_OF_RANGE

# Every threshold has this much give, so that 0.5 % and 0.005 fall on the same side of it.
SLACK = 1e-9
ANY_RULE = -1


@inline
def flag(pack: Pack, rows: Mask, bit: int) -> None:
    if any_of(rows):
        pack[s.STATUS] = bit_or(pack[s.STATUS], where(rows, bit, 0))


@inline
def sound(status: Lanes) -> Mask:
    """The rows that can still get a value."""
    return bit_and(status, NO_VALUE) == 0


@inline
def fail(pack: Pack, rows: Mask, bit: int) -> None:
    """Flag `rows`, unless an earlier fault already explains them."""
    if any_of(rows):
        flag(pack, rows & sound(pack[s.STATUS]), bit)


@stage
def fill(pack: Pack, args: Args) -> None:
    """Items: slot, value."""
    for i in range(int(args[0])):
        pack[args[1 + 2 * i]] = args[2 + 2 * i]


@stage
def convert(pack: Pack, args: Args) -> None:
    """Items: target slot, source slot, scale, offset."""
    for i in range(int(args[0])):
        at = 1 + 4 * i
        pack[args[at]] = pack[args[at + 1]] * args[at + 2] + args[at + 3]


@stage
def check_state(pack: Pack, args: Args) -> None:
    """Argument: whether a pressure of zero, which is what a dead gauge logs, still gets a value."""
    p, t = pack[s.P], pack[s.T]
    if any_of(~(positive(p) & positive(t))):
        usable = non_negative(p) if args[0] else positive(p)
        flag(pack, p == 0, OUT_OF_RANGE)
        flag(pack, is_nan(p) | is_nan(t), MISSING)
        flag(pack, ~(usable | is_nan(p)) | ~(positive(t) | is_nan(t)), INVALID)


@stage
def flag_outside(pack: Pack, args: Args) -> None:
    """Argument: the bit to set. Items: rule (or ANY_RULE), slot, lowest, highest."""
    for i in range(int(args[1])):
        at = 2 + 4 * i
        value = pack[args[at + 1]]
        beyond = value > args[at + 3] + SLACK
        if args[at + 2] > -INF:
            beyond |= value < args[at + 2] - SLACK
        if any_of(beyond):
            beyond &= (value < INF) & ((pack[s.RULE] == args[at]) | (args[at] == ANY_RULE))
            flag(pack, beyond, int(args[0]))


@stage
def fail_above(pack: Pack, args: Args) -> None:
    """Arguments: a slot, and the value above which its row is invalid."""
    fail(pack, pack[args[0]] > args[1] + SLACK, INVALID)


@stage
def finish(pack: Pack, args: Args) -> None:
    """Blank the results of rows with a fault, and drop their cautions. Items: slot, blank value."""
    status = pack[s.STATUS]
    good = sound(status)
    if any_of(~good):
        for i in range(int(args[0])):
            slot = args[1 + 2 * i]
            pack[slot] = where(good, pack[slot], args[2 + 2 * i])
    faults = bit_and(status, NO_VALUE | HIDDEN)
    pack[s.STATUS] = where(good, bit_or(status, pack[s.LATE_STATUS]), faults)
