"""How near is near enough: the limits that several checks of an analysis share.

Amounts are shares of the whole gas, so 0.01 is 1 %.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

# Amounts that are rounded to 0.01 % add up to within about two of those steps.
LAB_ROUNDING = 2.01e-4
# A sound analysis that was not normalised may be this far from the whole.
LAB_ERROR = 0.01
# A column is the size of a gap in the sums if it misses by no more than this share of that gap.
CLOSE_MISS = 0.25
# Likewise, for a column that its place or its trend speaks for too.
LOOSE_MISS = 0.4
# A rule that holds in this share of the rows holds for the column. Real tables have bad rows.
MOST_ROWS = 0.7
# One or two numbers may match by chance. This many do not.
BEYOND_CHANCE = 3
# Even a rich natural gas has this much methane.
LEAST_METHANE = 0.4


def over_half(rows: NDArray[np.bool_]) -> bool:
    """Whether more of `rows` are true than false."""
    return bool(2 * np.count_nonzero(rows) > len(rows))


def in_most(rows: NDArray[np.bool_]) -> bool:
    """Whether `MOST_ROWS` of `rows` are true."""
    return bool(len(rows) and np.count_nonzero(rows) >= MOST_ROWS * len(rows))
