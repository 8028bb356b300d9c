"""Each stream's analyses in the order of their times, and the one that is in force for a row."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from zkernel.errors import InputError
from zkernel.ingest.values import times
from zkernel.ingest.values.cells import Column, as_arrow, plain
from zkernel.ingest.values.times import Kind, Times
from zkernel.ingest.vocabulary.dates import BLANK, Integers
from zkernel.io.texts import as_text
from zkernel.model.diagnostics import problem
from zkernel.model.units import NANOSECONDS
from zkernel.simd.searching import last_not_after
from zkernel.table.clock_changes import ClockChanges
from zkernel.table.gases import Gases
from zkernel.table.groups import Codes, Groups

# Plain numbers from here up count from some epoch. So one that is ten times the analyses' largest
# is in a finer unit, as milliseconds are beside seconds.
_LEAST_SERIAL, _FINER_UNIT = 1e4, 10


def _shown(column: Column, row: int) -> str:
    return str(as_text(plain(as_arrow(column))[row : row + 1])[0].as_py() or "")


class History:
    """That of `gases`, by its columns of times. An analysis with a blank key is left out."""

    def __init__(self, gases: Gases, names: Sequence[str], groups: Groups) -> None:
        name, column = ",".join(names), times.joined([gases.columns[one] for one in names])
        self._table, self._name, self.orders = gases.name, name, times.settle_orders([column], name)
        own = times.read(column, name, self.orders)
        self.kind = own.kind

        rows = np.flatnonzero(groups.of_rows < groups.count)
        if len(lacking := rows[own.values[rows] == BLANK]):
            row, count = int(lacking[0]), len(lacking)
            cell = _shown(column, row)
            raise InputError(
                problem("analysis_without_time", [name], count=count, row=row + 1, cell=cell)
            )
        # Each group starts with an entry for no analysis, and so does that of the rows in none.
        every_group = np.arange(groups.count + 1)
        owners = np.concatenate([every_group, groups.of_rows[rows]])
        moments = np.concatenate([np.full(len(every_group), BLANK), own.values[rows]])
        places = np.concatenate([np.full(len(every_group), len(gases)), rows])
        order = np.lexsort((moments, owners))
        self._owners, self._places = owners[order], places[order].astype(np.int32)
        self._moments: Integers = np.append(moments[order], BLANK)
        self._starts: Integers = np.searchsorted(self._owners, np.arange(groups.count + 2))

        self._changes = ClockChanges(self._moments[:-1], self._owners)
        self._refuse_twins(groups, column)
        self._refuse_repeated_hour(own, groups.of_rows, column, name)
        self.is_of_days = own.kind is Kind.NAIVE and not (own.values[rows] % NANOSECONDS["d"]).any()

    def _refuse_twins(self, groups: Groups, column: Column) -> None:
        is_twin = (np.diff(self._moments[:-1]) == 0) & (np.diff(self._owners) == 0)
        if is_twin.any():
            first, second = map(int, self._places[is_twin.argmax() :][:2])
            whose = f" for {key!r}" if (key := groups.name_of(first)) else ""
            time, rows = _shown(column, first), (first + 1, second + 1)
            count = int(is_twin.sum())
            raise InputError(
                problem(
                    "two_at_one_time", [self._name], whose=whose, time=time, rows=rows, count=count
                )
            )

    def _refuse_repeated_hour(self, found: Times, groups: Codes, column: Column, name: str) -> None:
        if found.kind is Kind.NAIVE:
            row = self._changes.repeated_hour(found.values, groups)
            if row is not None:
                raise InputError(problem("repeated_hour", [name], time=_shown(column, row)))

    def check(self, found: Times, name: str) -> None:
        """Refuse the rows' times if they cannot be compared with these."""
        columns, table = [name], self._table
        if found.kind and self.kind and found.kind is not self.kind:
            ours, theirs, other = found.kind.value, self.kind.value, self._name
            if Kind.NUMBERS in (found.kind, self.kind):
                raise InputError(
                    problem(
                        "numbers_beside_times",
                        columns,
                        ours=ours,
                        theirs=theirs,
                        other=other,
                        gases=table,
                    )
                )
            raise InputError(
                problem(
                    "zoned_beside_naive",
                    columns,
                    ours=ours,
                    theirs=theirs,
                    other=other,
                    gases=table,
                )
            )
        if found.kind is self.kind is Kind.NUMBERS:
            largest, own = (times.as_number(some.max()) for some in (self._moments, found.values))
            if _LEAST_SERIAL < largest < own / _FINER_UNIT:
                raise InputError(
                    problem("times_in_two_units", columns, own=own, largest=largest, gases=table)
                )

    def find(
        self, groups: Codes, column: Column, found: Times, name: str, max_age: int | None
    ) -> tuple[Codes, NDArray[np.bool_] | None]:
        """Each row's analysis, and whether that is older than `max_age` nanoseconds."""
        self.check(found, name)
        self._refuse_repeated_hour(found, groups, column, name)
        entries = last_not_after(self._starts, self._moments, groups, found.values)
        if max_age is None:
            return self._places.take(entries), None
        taken = self._moments.take(entries)
        ages = (found.values - taken).view(np.uint64)  # which may be beyond an int64
        return self._places.take(entries), (ages > max_age) & (taken != BLANK)
