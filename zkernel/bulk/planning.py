"""A plan for each input of a source. The source means the same however it is cut into files.

Each file is opened once, to see how it writes its numbers. Files that are alike then share one
plan, made as if they were one table.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import pyarrow as pa

from zkernel.bulk.analyses import with_analyses
from zkernel.bulk.pooling import FileRows, PooledRows
from zkernel.bulk.sharing import Share, shares
from zkernel.bulk.sources import Input, Source
from zkernel.bulk.survey import Survey, Surveyed
from zkernel.errors import InputError
from zkernel.ingest.analysis import scale as scales
from zkernel.ingest.conventions import Conventions, Dataset, usual_style
from zkernel.ingest.headers.candidates import fields_of
from zkernel.ingest.request import Request
from zkernel.ingest.values.cells import Column
from zkernel.io.base import Dialect, Reader
from zkernel.model.diagnostics import Diagnostic, problem
from zkernel.model.options import OPTIONS
from zkernel.table import engine, own_conditions
from zkernel.table.arrow import columns_of
from zkernel.table.needs import requested_inputs
from zkernel.table.options import Options, read_options
from zkernel.table.outputs import read_outputs
from zkernel.table.plan import Plan
from zkernel.table.planner import make_plan

_READ_OPTIONS = [name for name, option in OPTIONS.items() if option.about == "source"]
_TEXT_OPTIONS = [name for name in _READ_OPTIONS if OPTIONS[name].kind == "text"]
# A header on another sheet, or a list that was not read, may be the whole cause of a refusal.
_MAY_BE_CAUSES = (
    "sheet_read",
    "other_sheets",
    "several_states",
    "between_two_lists",
    "json_unclear_amount",
    "json_gas_left_out",
)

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
        layout=options.layout,
        instructions=options.instructions,
        keys=tuple(filter(None, (*options.key_names, *named))),
    ), options


def read_call(
    outputs: str | Iterable[str], given: Mapping[str, Any]
) -> tuple[Request, Options, tuple[str, ...]]:
    """As `split_options`, with the outputs checked too."""
    request, options = split_options(given)
    wanted = read_outputs(outputs, options)
    requested = requested_inputs(wanted, options)
    conditions = own_conditions.left_open(options) & (requested | {own_conditions.ATMOSPHERE})
    return replace(request, requested=requested, conditions=conditions), options, wanted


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
    layout: Diagnostic | None
    is_reshaped: bool
    notes: list[Diagnostic]
    reader: Reader | None  # kept only when it is the one input: a workbook's holds all its rows
    plan: Plan = None  # type: ignore[assignment]
    is_empty: bool = False

    @classmethod
    def of(cls, item: Input) -> Planned:
        reader = item.open()
        return cls(
            input=item,
            schema=reader.schema,
            dialect=reader.dialect,
            rows=reader.rows,
            group_rows=reader.group_rows,
            path_columns=reader.path_columns,
            index_column=reader.index_column,
            sheet=reader.sheet,
            layout=reader.layout,
            is_reshaped=reader.is_reshaped,
            notes=reader.notes,
            reader=reader,
        )

    def open(self) -> Reader:
        return self.reader or self.input.open()

    def peek(self, names: Sequence[str] | None) -> Iterator[dict[str, Column]]:
        """Only the first rows."""
        return (columns_of(head, names) for head in [self.open().head()] if head is not None)

    def in_doubt(self, other: str) -> Diagnostic:
        """Its fractions were only assumed, and the input `other` has percents."""
        return scales.in_doubt(self.plan.bindings, other).about(self.input.name)

    def causes(self) -> Causes:
        """Its plan's problems, and how it was opened where that may be their cause."""
        is_garbled = not all(map(str.isascii, self.schema.names))
        codes = (*_MAY_BE_CAUSES, "not_utf8") if is_garbled else _MAY_BE_CAUSES
        return [*self.plan.problems, *(one.as_error() for one in self.notes if one.code in codes)]


class _Planner:
    """Makes one plan for each group of a dataset's files that are alike."""

    def __init__(
        self, files: Sequence[Surveyed], options: Options, make: Callable[..., Plan]
    ) -> None:
        self._options, self._make = options, make
        self._shares = shares({file.fields for file in files}, options)
        self._taken = {field.name for file in files for field in file.fields}  # by no result
        # One dataset has one set of result columns, in the units of its first sound file.
        sound = (f.trial for f in files if f.trial and self._fits(f) and not f.trial.problems)
        self._system = next((trial.system for trial in sound), options.output_units)

    def _share(self, file: Surveyed) -> Share:
        return self._shares.get(file.fields, Share(self._options))

    def _fits(self, file: Surveyed) -> bool:
        """Whether its trial was made with the options that it has turned out to get."""
        return file.trial is not None and file.trial.options == self._share(file).options

    def _standing_trial(self, file: Surveyed, conventions: Conventions) -> Plan | None:
        """The plan that a file had by itself, if the other files change nothing in it."""
        trial = file.trial
        if trial is None or not self._fits(file) or conventions != file.shown.own_conventions():
            return None
        has_free_names = self._taken.isdisjoint(result.name for result in trial.results)
        has_same_results = has_free_names and trial.system == self._system
        return trial if trial.problems or has_same_results else None

    def plan(self, group: Sequence[Surveyed], conventions: Conventions) -> Plan:
        options, doubts = self._share(group[0])
        plan = self._standing_trial(group[0], conventions) if len(group) == 1 else None
        if plan is None:
            plan = self._make(
                group[0].fields,
                PooledRows([file.rows for file in group]).peek,
                options=options.replace(output_units=self._system),
                style=conventions.style,
                scale=conventions.scale,
                taken=self._taken,
            )
        if not plan.problems:
            self._system = plan.system
        return replace(plan, doubts=plan.doubts + doubts) if doubts else plan


def _plan_one(item: Input, options: Options, make: Callable[..., Plan]) -> Planned:
    planned = Planned.of(item)
    head = planned.open().head()
    planned.is_empty = not head
    planned.plan = make(
        fields_of(planned.schema),
        PooledRows([FileRows(planned.open, head)]).peek,
        options=options,
        style=usual_style(planned.dialect.separator),
        taken=planned.schema.names,
    )
    return planned


def _groups(
    files: Mapping[str, Surveyed], failed: dict[str, Causes]
) -> Iterator[tuple[Conventions, list[str]]]:
    """The names of the files that are alike, and how they write their numbers."""
    dataset = Dataset({name: file.shown for name, file in files.items()})
    groups = defaultdict(list)
    for name, file in files.items():
        try:
            conventions = dataset.conventions(file.shown, file.is_empty)
        except InputError as error:
            failed[name] = [one.about(name) for one in error.diagnostics]
        else:
            kind = conventions, tuple(sorted(file.fields)), file.shown.with_percent_signs
            groups[kind].append(name)
    return ((conventions, names) for (conventions, _, _), names in groups.items())


def _plan_several(
    inputs: Sequence[Input], options: Options, make: Callable[..., Plan]
) -> tuple[list[Planned], dict[str, Causes]]:
    survey = Survey(options, make)
    found: dict[str, Planned] = {}
    failed: dict[str, Causes] = {}
    for item in inputs:
        try:
            planned = Planned.of(item)
            is_empty = survey.add(item, planned.open()).is_empty
            found[item.name] = replace(planned, reader=None, is_empty=is_empty)
        except InputError as error:
            failed[item.name] = [one.about(item.name) for one in error.diagnostics]

    files = survey.files
    planner = _Planner(list(files.values()), options, make)
    plans: dict[Plan, Plan] = {}  # equal plans are one object, since thousands of files share a few
    for conventions, names in _groups(files, failed):
        plan = planner.plan([files[name] for name in names], conventions)
        plan = plans.setdefault(plan, plan)
        for name in names:
            found[name].plan = plan
            if plan.problems and len(names) > 1:  # one of them may be the cause
                own = planner.plan([files[name]], conventions)
                found[name].plan = plans.setdefault(own, own)
    return [planned for name, planned in found.items() if name not in failed], failed


def plan_source(
    source: Source, outputs: tuple[str, ...], options: Options
) -> tuple[list[Planned], dict[str, Causes]]:
    """The inputs that opened, with plans that may have problems, and why the rest did not."""
    make = partial(make_plan, outputs=outputs, notes=source.notes)
    if len(source.inputs) > 1:
        return _plan_several(source.inputs, options, make)
    item = source.inputs[0]
    try:
        return [_plan_one(item, options, make)], {}
    except InputError as error:
        return [], {item.name: list(error.diagnostics)}


def rehearse(found: Sequence[Planned]) -> None:
    """Give each plan the doubts that running it on its first input's first rows would raise."""
    plans: dict[Plan, Plan] = {}
    for planned in found:
        if planned.plan not in plans:
            plans[planned.plan] = engine.rehearsed(planned.plan, planned.peek)
        planned.plan = plans[planned.plan]


def _is_only_a_header(planned: Planned, headers: set[str]) -> bool:
    """A file that is only the other files' `headers` has no rows to lose."""
    return planned.is_empty and headers.issuperset(planned.schema.names)


def _refusal(failed: Mapping[str, Causes], some_are_sound: bool) -> InputError:
    """It gives the causes of the first failure, and counts the others."""
    causes = list(next(iter(failed.values())))
    if len(failed) > 1:
        causes.append(problem("more_files_failed", count=len(failed) - 1))
    if some_are_sound:
        causes.append(problem("pick_files"))
    return InputError(*causes)


def runnable(
    found: Sequence[Planned], failed: dict[str, Causes], all_or_none: bool
) -> list[Planned]:
    """Those with a sound plan. The others join `failed`, or with `all_or_none` stop the run."""
    several = len(found) + len(failed) > 1
    sound = [planned for planned in found if not planned.plan.problems]
    headers = set().union(*(planned.schema.names for planned in sound))
    for planned in found:
        if planned.plan.problems and not _is_only_a_header(planned, headers):
            name = planned.input.name
            failed[name] = [one.about(name if several else "") for one in planned.causes()]
    if failed and (all_or_none or not sound):
        raise _refusal(failed, some_are_sound=bool(sound))
    return sound
