"""The sums behind Kay's and Stewart's rules, from critical constants that come with each row."""

from __future__ import annotations

from zkernel.simd import slots as s
from zkernel.simd.elementary import positive
from zkernel.simd.lanes import lanes, sqrt, where
from zkernel.simd.pack import Args, Pack, stage
from zkernel.vocabulary.status import INVALID


@stage
def add_up(pack: Pack, args: Args) -> None:
    """Arguments: the first slot of y, which Tc and pc follow, and the number of components."""
    first, n = int(args[0]), int(args[1])
    sum_tc = sum_pc = sum_j = sum_k = sum_root_j = lanes(0.0)
    status = pack[s.ANALYSIS]
    for slot in range(first, first + n):
        y, tc, pc = pack[slot], pack[slot + n], pack[slot + 2 * n]
        status = where(positive(tc) & positive(pc), status, INVALID)
        sum_tc, sum_pc = sum_tc + y * tc, sum_pc + y * pc
        sum_j, sum_k = sum_j + y * tc / pc, sum_k + y * tc / sqrt(pc)
        sum_root_j += y * sqrt(tc / pc)
    pack[s.SUM_TC], pack[s.SUM_PC], pack[s.STATUS] = sum_tc, sum_pc, status
    pack[s.SUM_J], pack[s.SUM_K], pack[s.SUM_ROOT_J] = sum_j, sum_k, sum_root_j
