"""The one look that planning takes at each file of a dataset, while that file is open."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable
from typing import NamedTuple

import pyarrow as pa

from zkernel.bulk.pooling import FileRows, PooledRows, rows_after
from zkernel.bulk.sharing import Fields, least_share
from zkernel.bulk.sources import Input
from zkernel.errors import InputError
from zkernel.ingest.conventions import Shown, shows_the_same, usual_style
from zkernel.ingest.headers.candidates import fields_of
from zkernel.ingest.values.sample import FIRST_ROWS
from zkernel.io.base import Reader
from zkernel.table.arrow import columns_of
from zkernel.table.options import Options
from zkernel.table.plan import Plan

_MOST_BYTES_KEPT = 1 << 27  # of first rows. Past this a file is opened again for them.


class Surveyed(NamedTuple):
    """All that planning keeps of a file once it is closed."""

    fields: Fields
    shown: Shown
    rows: FileRows
    is_empty: bool
    trial: Plan | None  # its plan by itself, if one was needed to see what it shows


def _shown_by(plan: Plan, separator: str | None) -> Shown:
    return Shown(
        separator=separator,
        decimal=plan.style.decimal,
        bindings=tuple(binding for binding in plan.bindings if not binding.matched),
        over_one=plan.over_one,
        has_analysis=plan.gas.analysed,
        has_gravity=plan.gas.weighed,
    )


def _first_alike(examples: list[Shown], head: pa.Table | None) -> Shown | None:
    if not (examples and head):
        return None
    rows = columns_of(head[:FIRST_ROWS])
    return next((shown for shown in examples if shows_the_same(shown, rows)), None)


class Survey:
    """`make` is `make_plan`, with the outputs and notes that all of the dataset's plans have."""

    def __init__(self, options: Options, make: Callable[..., Plan]) -> None:
        self.files: dict[str, Surveyed] = {}
        self._options, self._make = options, make
        # What sound trials have shown, for each set of headers and separator.
        self._examples: dict[tuple[Fields, str | None], list[Shown]] = defaultdict(list)
        self._trials: dict[Plan, Plan] = {}  # equal ones are one object
        self._rows_kept: Counter[tuple[Fields, Shown]] = Counter()
        self._bytes_kept = 0

    def add(self, item: Input, reader: Reader) -> Surveyed:
        """A file that plainly shows what an earlier one did needs no trial of its own."""
        fields, separator = fields_of(reader.schema), reader.dialect.separator
        head = reader.head()
        examples = self._examples[fields, separator]
        shown, trial = _first_alike(examples, head), None
        if shown is None:
            trial = self._trial(fields, reader, head)
            shown = _shown_by(trial, separator)
            if not trial.problems and shown not in examples:
                examples.append(shown)
        rows = FileRows(item.open)
        if self._make_room((fields, shown), head):
            rows = FileRows(item.open, head, _is_whole(head, reader))
        self.files[item.name] = Surveyed(fields, shown, rows, not head, trial)
        return self.files[item.name]

    def _trial(self, fields: Fields, reader: Reader, head: pa.Table | None) -> Plan:
        plan = self._make(
            fields,
            PooledRows([FileRows(lambda: reader, head)]).peek,
            options=least_share(fields, self._options),
            style=usual_style(reader.dialect.separator),
            taken=reader.schema.names,
        )
        return self._trials.setdefault(plan, plan)

    def _make_room(self, kind: tuple[Fields, Shown], head: pa.Table | None) -> bool:
        """Whether to keep these first rows. A plan needs only the first among files of one kind."""
        if head is None:
            return True
        size = head.get_total_buffer_size()
        if self._rows_kept[kind] >= FIRST_ROWS or self._bytes_kept + size > _MOST_BYTES_KEPT:
            return False
        self._rows_kept[kind] += len(head)
        self._bytes_kept += size
        return True


def _is_whole(head: pa.Table | None, reader: Reader) -> bool:
    """Whether a short file ends with `head`. A plan seldom looks past the head of a longer one."""
    if head is not None and len(head) >= FIRST_ROWS:
        return False
    try:
        return next(rows_after(head, reader, None), None) is None
    except InputError:  # it is named when its turn comes to run
        return False
