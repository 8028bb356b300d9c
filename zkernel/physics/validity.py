"""Each output's own validity, and from those the row's status.

An output rests on the nearest values behind it that have a status, and is blank where any of those
has a fault. The one furthest along the route is its main status: a fault there explains the row,
and the output's cautions are dropped. Outputs that share a main status are judged together, so z
and its properties pay for one judgement.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from zkernel.physics.caveats import CAVEATS, FLASH_STATUS, STATUSES
from zkernel.physics.checks import (
    bounds,
    cautions,
    fail_if_blank,
    final_status,
    flag_outside,
    joined_all,
)
from zkernel.physics.remarks import Remarked, remarks
from zkernel.physics.values import Derived, Values

# From a status and the names of the values behind it, to that status with a table's own flags.
Further = Callable[[Any, Collection[str]], Any]


def _reached(start: Iterable[Derived], stop_at: Collection[str] = ()) -> Iterator[Derived]:
    """Each value in `start` and behind it, in the order of reading, but none behind `stop_at`."""
    seen, waiting = set[Derived](), list(start)[::-1]
    while waiting:
        if (one := waiting.pop()) not in seen:
            seen.add(one)
            yield one
            if one.name not in stop_at:
                waiting += one.reads[::-1]


class Wanted:
    """A value that is wanted, and the statuses on which it rests."""

    def __init__(self, values: Values, name: str) -> None:
        self.values, self.derived = values, values.derived(name)
        self.value = self.derived.value
        nearest = [one for one in _reached([self.derived], STATUSES) if one.name in STATUSES]
        inputs = [one for one in nearest if STATUSES[one.name].is_of_input]
        found = dict.fromkeys(self._status_of(one) for one in nearest if one not in inputs)
        statuses = sorted(found, key=lambda one: -len(list(_reached([one]))))
        covered = set(_reached(statuses))  # an input's faults are in any status that has read it
        self.of_inputs = [self._status_of(one) for one in inputs if one not in covered]
        # What reads only the analysis's own sums has no nearer status than the analysis's.
        self.main, *self.others = statuses + self.of_inputs or [values.derived("analysis_status")]
        # A flash's results are blank for a phase that is absent, and a remark says so.
        may_be_blank = any(STATUSES[one.name].column == FLASH_STATUS for one in nearest)
        self.needs_check = not may_be_blank and name not in STATUSES

    def _status_of(self, one: Derived) -> Derived:
        return self.values.derived(STATUSES[one.name].name)

    @property
    def status(self) -> Any:
        """It is blank wherever this has a fault."""
        return joined_all(one.value for one in (self.main, *self.others))

    @property
    def behind(self) -> set[str]:
        return {one.name for one in _reached([self.derived, self.main, *self.others])}


class Verdict(NamedTuple):
    status: Any
    remarks: list[Remarked]


def _judge_together(group: Sequence[Wanted], further: Further) -> Verdict:
    """For values that have one main status."""
    limits, lates = [], [other.value for one in group for other in one.others]
    behind = set[str]()
    for one in group:
        names = one.behind
        behind |= names
        for name in sorted(names):
            for caveat in CAVEATS.get(name, ()):
                limits += bounds(one.values, caveat.limits)
                if caveat.late:
                    lates.append(one.values[caveat.late])
    late = joined_all(lates)
    # A fault that blanks the whole group is as good as a main one.
    shared = [one for one in group[0].of_inputs if all(one in other.of_inputs for other in group)]
    status = joined_all(one.value for one in (group[0].main, *shared))
    unchecked = [one.value for one in group if one.needs_check]
    if unchecked and len(group) == 1:
        status = fail_if_blank(status, late, unchecked)
    elif unchecked:
        late = fail_if_blank(late, late, unchecked)
    status = further(flag_outside(status, limits), behind)
    return Verdict(final_status(status, late), remarks(group[0].values, behind, status))


def _as_it_is(status: Any, behind: Collection[str]) -> Any:
    return status


def judge(
    wanted: Sequence[Wanted], heeded: Sequence[Wanted] = (), further: Further = _as_it_is
) -> Verdict:
    """The row's status for the `wanted` values. Of those that are `heeded`, only cautions count."""
    groups = defaultdict(list)
    for one in wanted:
        groups[one.main].append(one)
    verdicts = [_judge_together(group, further) for group in groups.values()]
    statuses = [verdict.status for verdict in verdicts]
    for one in {one.main: one for one in heeded if one.main not in groups}.values():
        statuses.append(cautions(_judge_together([one], further).status))
    return Verdict(joined_all(statuses), [one for verdict in verdicts for one in verdict.remarks])


def status_of(values: Values, name: str) -> Any:
    """The status that a row would have if this value were its only output."""
    return judge([Wanted(values, name)]).status
