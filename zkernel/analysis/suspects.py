"""Why a row is a suspect, and the order in which suspects are listed."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from zkernel.analysis.rows import Array

SUSPECT = 0.05  # about the worst that the paper's own rule does on its 1,603 points
MAX_SUSPECTS = 1000
# A suspect's `kind`, in the order of the list. IN_WHOLE is a FAR row that a WHOLE explains.
WHOLE, TREND, FAR, IN_WHOLE = range(4)


class Kind(NamedTuple):
    kind: int
    out_of_range: bool  # for `auto`, or for the reference method


def key_of(least: Array, out_of_range: NDArray[np.bool_]) -> Array:
    """For `Lowest`: the worst first, with rows in range below zero and the others above."""
    return np.where(out_of_range, 1 / least, -least)


def first(found: pd.DataFrame, count: int) -> pd.DataFrame:
    """The `count` suspects that matter most, by kind, with those out of range last.

    The kinds take turns at the places, so that many of one cannot crowd out another.
    """
    found = found.assign(size=found["miss"].abs(), explained=found["kind"] == IN_WHOLE)
    found = found.sort_values(
        ["out_of_range", "kind", "size"], ascending=[True, True, False], ignore_index=True
    )
    found["turn"] = found.groupby(["out_of_range", "kind"]).cumcount()
    return found.sort_values(["out_of_range", "explained", "turn"])[:count].sort_index()


def far_from(alone: str | None) -> str:
    return f"more than {100 * SUSPECT:g} % from {alone or 'every rule'}"


def reason(of: Kind, miss: float, alone: str | None) -> str:
    """`miss` is in z for TREND, and a fraction of z for the other kinds."""
    kind, out_of_range = of
    if kind == WHOLE:
        said = f"whole sample off by {100 * miss:+.1f} %"
    elif kind == TREND:
        said = f"off its sample's trend by {miss:+.3f}"
    elif out_of_range:
        return "out of range"
    elif kind == IN_WHOLE:
        said = "in a sample that is off as a whole"
    else:
        said = far_from(alone)
    return f"out of range; {said}" if out_of_range else said
