"""The hour that a log in local time holds twice, when the clocks go back.

Times with no zone do not say which of the two they mean. The only sign of it is a stream that is in
order, but for one step back within an hour in which clocks are changed.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from zkernel.ingest.vocabulary.dates import BLANK, Integers
from zkernel.model.units import NANOSECONDS

_HOUR = NANOSECONDS["h"]
_MONTHS = (2, 3, 4, 9, 10, 11)  # autumn, in either hemisphere
_NIGHT = range(-1, 4)  # the hours from the start of a Sunday
_FIRST_SUNDAY = 3 * 24  # in hours from the start of 1970


def _may_repeat(hours: Integers) -> NDArray[np.bool_]:
    months = hours.astype("datetime64[h]").astype("datetime64[M]").astype(np.int64) % 12 + 1
    at_night = (hours - _FIRST_SUNDAY - _NIGHT.start) % (7 * 24) < len(_NIGHT)
    return at_night & np.isin(months, _MONTHS)


def _hours_with_a_step_back(times: Integers) -> Integers:
    steps = np.diff(times)
    rows = np.flatnonzero((steps < 0) & (steps > -_HOUR))
    hours = times[rows] // _HOUR
    return np.unique(hours[(hours == times[rows + 1] // _HOUR) & _may_repeat(hours)])


def _step_back(times: Integers, hour: int) -> int | None:
    """Where one stream's times step back in this hour, if they do so in no ordinary hour."""
    back = np.flatnonzero(np.diff(times) < 0)
    hours = times[back] // _HOUR
    is_in_order = ((hours == times[back + 1] // _HOUR) & _may_repeat(hours)).all()
    return int(back[hours == hour][0]) + 1 if is_in_order and (hours == hour).sum() == 1 else None


def repeated_hour(
    times: Integers, groups: NDArray[np.int32], analysed_at: Integers, analysed_for: Integers
) -> int | None:
    """A row in an hour that its stream holds twice, and in which that stream has an analysis.

    The last two are the times and the groups of all the analyses.
    """
    is_newest_first = len(times) > 1 and times[0] > times[-1] != BLANK
    direction = -1 if is_newest_first else 1
    for hour in _hours_with_a_step_back(times[::direction]):
        for group in np.unique(analysed_for[analysed_at // _HOUR == hour]):
            rows = np.flatnonzero((groups == group) & (times != BLANK))[::direction]
            if (place := _step_back(times[rows], hour)) is not None:
                return int(rows[place])
    return None
