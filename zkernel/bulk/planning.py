"""A plan for each input of a source. The source means the same however it is cut into files.

A file is read by its own decimal mark and its own sums, where it shows them. Where it does not, the
other files speak for it. Files that are then alike share one plan, made as if they were one table.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import pyarrow as pa

from zkernel.bulk.analyses import with_analyses
from zkernel.bulk.pooling import PooledRows
from zkernel.bulk.sharing import Fields, Share, shares
from zkernel.bulk.sources import Input, Source
from zkernel.errors import InputError
from zkernel.ingest.headers.candidates import fields_of
from zkernel.ingest.request import Request
from zkernel.ingest.values.cells import Column
from zkernel.ingest.values.reading import ASSUMED, SUMS
from zkernel.ingest.vocabulary.figures import Style
from zkernel.ingest.vocabulary.units import FRACTION, PERCENT, Unit
from zkernel.io.base import Dialect, Reader
from zkernel.model.diagnostics import (
    Diagnostic,
    problem,
)
from zkernel.table import engine
from zkernel.table.arrow import columns_of
from zkernel.table.options import Options, read_options
from zkernel.table.plan import Plan
from zkernel.table.planner import make_plan

_TEXT_OPTIONS = ("sheet", "encoding", "table", "query")
_READ_OPTIONS = (*_TEXT_OPTIONS, "header")
# A header in the wrong code page, or on another sheet, may be the whole cause of a refusal.
_SHEET_CHOICES = ("sheet_read", "other_sheets")

Causes = list[Diagnostic]  # why an input failed


def split_options(given: Mapping[str, Any], *named: str | None) -> tuple[Request, Options]:
    """The reader's options and the engine's. `named` are other headers that the user gave."""
    given = with_analyses(given)
    options = read_options({key: value for key, value in given.items() if key not in _READ_OPTIONS})
    reading: dict[str, Any] = {
        key: str(given[key]) for key in _TEXT_OPTIONS if given.get(key) is not None
    }
    if (header := given.get("header")) is not None and not isinstance(header, bool):
        raise InputError(
            f"header must be True or False, not {header!r}. zkernel finds the header's row itself."
        )
    return Request(
        **reading,
        header=header is not False,
        needs_gas=options.gases is None,
        layout=options.layout or "auto",
        instructions=options.instructions,
        keys=tuple(filter(None, (options.on, *named))),
    ), options


@dataclass
class Planned:
    """An input, what opening it showed, and its plan."""

    input: Input
    schema: pa.Schema
    dialect: Dialect
    rows: int | None
    group_rows: Sequence[int]
    path_columns: tuple[str, ...]
    index_column: str | None
    sheet: str | None
    notes: list[Diagnostic]
    reader: Reader | None  # kept only when it is the one input: a workbook's holds all its rows
    plan: Plan = None  # type: ignore[assignment]
    is_empty: bool = False

    @classmethod
    def of(cls, item: Input) -> Planned:
        r = item.open()
        facts = (r.rows, r.group_rows, r.path_columns, r.index_column, r.sheet, r.notes)
        return cls(item, r.schema, r.dialect, *facts, r)

    def open(self) -> Reader:
        return self.reader or self.input.open()

    def peek(self, names: Sequence[str] | None) -> Iterator[dict[str, Column]]:
        """Only the first rows."""
        return (columns_of(head, names) for head in [self.open().head()] if head is not None)

    def in_doubt(self, other: str) -> Diagnostic:
        """Its fractions were only assumed, and the input `other` has percents."""
        bare = [b.column or b.input for b in self.plan.bindings if b.origin == ASSUMED]
        return problem("scale_in_doubt", bare, other=other).about(self.input.name)

    def causes(self) -> Causes:
        """Its plan's problems, and how it was opened where that may be their cause."""
        is_garbled = not all(map(str.isascii, self.schema.names))
        codes = (*_SHEET_CHOICES, "not_utf8") if is_garbled else _SHEET_CHOICES
        return [*self.plan.problems, *(one.as_error() for one in self.notes if one.code in codes)]


class _Habits(NamedTuple):
    """How an input writes its numbers."""

    style: Style
    scale: Unit | None = None


def _own_habits(planned: Planned) -> _Habits:
    return _Habits(Style(doubts_points=planned.dialect.separator not in (None, ",")))


class _Planner:
    def __init__(
        self, outputs: tuple[str, ...], options: Options, notes: Sequence[Diagnostic]
    ) -> None:
        self.outputs, self.options, self.notes = outputs, options, notes
        self.taken: Collection[str] = ()  # the names that no result may have
        self.shares: dict[Fields, Share] = {}
        self._plans: dict[Plan, Plan] = {}  # thousands of files share a few

    def plan(self, group: Sequence[Planned], habits: _Habits) -> None:
        rows, fields = PooledRows([planned.open for planned in group]), fields_of(group[0].schema)
        options, doubts = self.shares.get(fields, Share(self.options))
        plan = make_plan(
            fields,
            rows.peek,
            self.outputs,
            replace(options, output_units=self.options.output_units),
            style=habits.style,
            scale=habits.scale,
            notes=self.notes,
            taken=self.taken or group[0].schema.names,
        )
        plan = replace(plan, doubts=plan.doubts + doubts) if doubts else plan
        if not plan.problems:  # one dataset has one set of result columns
            self.options = replace(self.options, output_units=plan.system)
        for planned in group:
            planned.plan = self._plans.setdefault(plan, plan)
            planned.is_empty |= rows.is_empty


class _Evidence:
    """What the inputs of a dataset have shown, each by itself."""

    def __init__(self, found: Sequence[Planned]) -> None:
        self._marks: dict[str | None, set[str]] = defaultdict(set)  # by separator
        self._scales: dict[str, dict[Unit, Planned]] = defaultdict(dict)  # by input
        for planned in found:
            if planned.plan.style.decimal:
                self._marks[planned.dialect.separator].add(planned.plan.style.decimal)
            for b in () if planned.plan.matching else planned.plan.bindings:
                if b.is_part and (b.origin in (SUMS, "cells") or b.input in planned.plan.over_one):
                    is_whole = b.scale == 1 and b.origin != ASSUMED
                    self._scales[b.input].setdefault(FRACTION if is_whole else PERCENT, planned)

    def _style(self, planned: Planned) -> Style:
        own, separator = _own_habits(planned).style, planned.dialect.separator
        if planned.plan.style.decimal:
            return own._replace(decimal=planned.plan.style.decimal)
        marks = self._marks[separator] or set().union(*self._marks.values())
        # Commas between cells make a decimal comma unlikely, whatever other kinds of file have.
        if len(marks) == 1 and (self._marks[separator] or marks != {separator}):
            return own._replace(decimal=min(marks))
        return own._replace(doubts_points=own.doubts_points or len(marks) > 1)

    def habits(self, planned: Planned) -> _Habits:
        """Raises if the others only put its units in doubt."""
        plan, style = planned.plan, self._style(planned)
        if plan.matching:
            return _Habits(style)
        own = next((b.scale for b in plan.bindings if b.origin == SUMS), None)
        if own:
            return _Habits(style, FRACTION if own == 1 else PERCENT)
        bare = [b.input for b in plan.bindings if b.origin == ASSUMED]
        shown = {unit: by for name in bare for unit, by in self._scales[name].items()}
        if len(shown) == 1 and all(
            by.plan.gas.analysed == plan.gas.analysed is True for by in shown.values()
        ):
            return _Habits(style, next(iter(shown)))
        if PERCENT in shown and plan.gas.weighed and not (planned.is_empty or plan.over_one):
            raise InputError(planned.in_doubt(shown[PERCENT].input.name))
        return _Habits(style)


def _settle_together(found: list[Planned], failed: dict[str, Causes], planner: _Planner) -> None:
    evidence, groups = _Evidence(found), defaultdict(list)
    planner.taken = {name for planned in found for name in planned.schema.names}
    for planned in found:
        headers = tuple(sorted(fields_of(planned.schema)))
        by_cells = tuple(b.input for b in planned.plan.bindings if b.origin == "cells")
        try:
            groups[evidence.habits(planned), headers, by_cells].append(planned)
        except InputError as error:
            failed[planned.input.name] = list(error.diagnostics)
    for (habits, *_), group in groups.items():
        planner.plan(group, habits)
        if group[0].plan.problems and group[1:]:  # one of them may be the cause
            for planned in group:
                planner.plan([planned], habits)


def plan_source(
    source: Source, outputs: tuple[str, ...], options: Options
) -> tuple[list[Planned], dict[str, Causes]]:
    """The inputs that opened, with plans that may have problems, and why the rest did not."""
    failed, several = dict[str, Causes](), len(source.inputs) > 1

    def each_alone(planner: _Planner, inputs: Sequence[Input]) -> Iterator[Planned]:
        for item in inputs:
            try:
                planned = Planned.of(item)
                planner.plan([planned], _own_habits(planned))
                yield replace(planned, reader=None) if several else planned
            except InputError as error:
                name = item.name if several else ""
                failed[item.name] = [one.about(name) for one in error.diagnostics]

    planner = _Planner(outputs, options, source.notes)
    found = list(each_alone(planner, source.inputs))
    if shared := shares({fields_of(planned.schema) for planned in found}, options):
        planner = _Planner(outputs, options, source.notes)
        planner.shares = shared
        found = list(each_alone(planner, [planned.input for planned in found]))
    if several:
        _settle_together(found, failed, planner)
    return [planned for planned in found if planned.input.name not in failed], failed


def rehearse(found: Sequence[Planned]) -> None:
    """Give each plan the doubts that running it on its first input's first rows would raise."""
    plans: dict[Plan, Plan] = {}
    for planned in found:
        if planned.plan not in plans:
            plans[planned.plan] = engine.rehearsed(planned.plan, planned.peek)
        planned.plan = plans[planned.plan]


def runnable(
    found: Sequence[Planned], failed: dict[str, Causes], all_or_none: bool
) -> list[Planned]:
    """Those with a sound plan. The others join `failed`, or with `all_or_none` stop the run."""
    several = len(found) + len(failed) > 1
    sound = [planned for planned in found if not planned.plan.problems]
    headers = {name for planned in sound for name in planned.schema.names}
    for planned in found:
        # A file that is only the others' header has no rows to lose.
        if planned.plan.problems and not (planned.is_empty and headers >= {*planned.schema.names}):
            name = planned.input.name
            failed[name] = [one.about(name if several else "") for one in planned.causes()]
    if failed and (all_or_none or not sound):
        causes = list(next(iter(failed.values())))
        if len(failed) > 1:
            causes.append(problem("more_files_failed", count=len(failed) - 1))
        if sound:
            causes.append(problem("pick_files"))
        raise InputError(*causes)
    return sound
