"""The hour that a log in local time holds twice, when the clocks go back.

Times with no zone do not say which of the two they mean. The only sign of it is a stream that is in
order, but steps back or stands still once, within an hour in which clocks are changed.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from zkernel.ingest.vocabulary.dates import BLANK, Integers, day_and_month
from zkernel.model.units import NANOSECONDS

_HOUR = NANOSECONDS["h"]
_MONTHS = (2, 3, 4, 9, 10, 11)  # autumn, in either hemisphere
_NIGHT = range(-1, 4)  # the hours from the start of a Sunday
_MOST_SLIPS = 2  # rows out of order, in a stream that still counts as in order
_FIRST_SUNDAY = 3 * 24  # in hours from the start of 1970


def _may_repeat(times: Integers) -> NDArray[np.bool_]:
    _, months = day_and_month(times)
    at_night = (times // _HOUR - _FIRST_SUNDAY - _NIGHT.start) % (7 * 24) < len(_NIGHT)
    return at_night & np.isin(months, _MONTHS)


def _repeat_in(times: Integers, hour: int) -> int | None:
    """Where one stream's times fail to rise within this hour, if they nearly always do rise."""
    stops = np.flatnonzero(np.diff(times) <= 0)
    is_here = (times[stops] // _HOUR == hour) & (times[stops + 1] // _HOUR == hour)
    others = len(stops) - 1
    is_in_order = others <= _MOST_SLIPS and 4 * others < len(times)
    return int(stops[is_here][0]) + 1 if is_in_order and is_here.sum() == 1 else None


class ClockChanges:
    """The hours that may come twice, and in which some stream has an analysis."""

    def __init__(self, times: Integers, groups: Integers) -> None:
        """From the time and the group of each analysis."""
        hours = times // _HOUR
        is_due = (times != BLANK) & _may_repeat(times)
        self._analysed = set(zip(hours[is_due], groups[is_due], strict=True))
        self._starts = np.unique(hours[is_due]) * _HOUR

    def _rows_within(self, times: Integers) -> NDArray[np.intp]:
        if not len(times):
            return np.empty(0, np.intp)
        starts = self._starts[(self._starts <= times.max()) & (self._starts + _HOUR > times.min())]
        if not len(starts):
            return np.empty(0, np.intp)
        return np.flatnonzero(np.isin(times // _HOUR, starts // _HOUR))

    def repeated_hour(self, times: Integers, groups: NDArray[np.int32]) -> int | None:
        """A row in such an hour that its own stream holds twice."""
        if not len(some := self._rows_within(times)):
            return None
        direction = -1 if np.sign(np.diff(times)).sum() < 0 else 1  # it may be newest first
        some = some[::direction]
        some = some[np.argsort(groups[some], kind="stable")]
        earlier, later = some[:-1], some[1:]
        is_alike = (groups[later] == groups[earlier]) & (
            times[later] // _HOUR == times[earlier] // _HOUR
        )
        stops = later[is_alike & (times[later] <= times[earlier])]
        suspects = set(zip(times[stops] // _HOUR, groups[stops], strict=True))
        for hour, group in sorted(suspects & self._analysed):
            rows = np.flatnonzero((groups == group) & (times != BLANK))[::direction]
            if (place := _repeat_in(times[rows], hour)) is not None:
                return int(rows[place])
        return None
