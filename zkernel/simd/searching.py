"""Finding, for each row, the last of its group's sorted entries that is not after it."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from zkernel.simd.kernel import Kernel
from zkernel.simd.memory import int32, int64, pointer


def _search(
    starts_at: int,
    entries_at: int,
    last_at: int,
    groups_at: int,
    sought_at: int,
    rows: int,
    out: int,
) -> None:
    starts, entries = pointer(starts_at, int64), pointer(entries_at, int64)
    last = pointer(last_at, int64)
    for row in range(rows):
        group, sought = pointer(groups_at, int32)[row], pointer(sought_at, int64)[row]
        # In a log that is in order, a group's next row nearly always has the same entry.
        found, end = last[group], starts[group + 1]
        if (entries[found] > sought) | ((found + 1 < end) & (entries[found + 1] <= sought)):
            found = starts[group]
            size = end - found
            while size > 1:
                half = size >> 1
                found += half & -int64(entries[found + half] <= sought)  # with no branch to miss
                size -= half
            last[group] = found
        pointer(out, int64)[row] = found


_kernel = Kernel(_search)


def last_not_after(
    starts: NDArray[np.int64],
    entries: NDArray[np.int64],
    groups: NDArray[np.int32],
    sought: NDArray[np.int64],
) -> NDArray[np.int64]:
    """Each row's place in `entries`, where those of group g rise from `starts[g]` to `starts[g+1]`.

    Each group must begin with the least int64, and one spare entry must follow the last group.
    """
    groups, sought = np.ascontiguousarray(groups, np.int32), np.ascontiguousarray(sought, np.int64)
    last, out = starts.copy(), np.empty(len(groups), np.int64)
    arrays = (array.ctypes.data for array in (starts, entries, last, groups, sought))
    _kernel.call(*arrays, len(out), out.ctypes.data)
    return out
