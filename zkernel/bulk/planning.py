"""A plan for each input of a source."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import pyarrow as pa

from zkernel.bulk.sources import Input, Source
from zkernel.bulk.summary import HOW_TO_PICK_FILES
from zkernel.errors import WARNING, InputError
from zkernel.io.base import Dialect, Reader, ReadOptions
from zkernel.table import engine
from zkernel.table.arrow import columns_of, fields_of
from zkernel.table.cells import Column
from zkernel.table.options import Options, read_options
from zkernel.table.plan import Plan, make_plan
from zkernel.vocabulary.numerals import Style

_READ_OPTIONS = ("sheet", "encoding", "table", "query")


def split_options(given: Mapping[str, Any], *named: str | None) -> tuple[ReadOptions, Options]:
    """The reader's options and the engine's. `named` are other headers that the user gave."""
    options = read_options({key: value for key, value in given.items() if key not in _READ_OPTIONS})
    known = frozenset(
        name.strip().lower() for name in (*dict(options.columns).values(), *named) if name
    )
    reading = {key: str(given[key]) for key in _READ_OPTIONS if given.get(key) is not None}
    return ReadOptions(
        **reading, known=known, constants=frozenset(dict(options.constants))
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
    notes: list[str]
    reader: Reader | None  # kept only when it is the one input: a workbook's holds all its rows
    plan: Plan = None  # type: ignore[assignment]

    def open(self) -> Reader:
        return self.reader or self.input.open()

    def peek(self, names: Sequence[str] | None) -> Iterator[dict[str, Column]]:
        """Only the first rows."""
        return (columns_of(head, names) for head in [self.open().head()] if head is not None)


def _plan(
    group: Sequence[Planned], outputs: tuple[str, ...], options: Options, notes: Sequence[str]
) -> Plan:
    """One plan for inputs that make one table."""
    heads: dict[int, pa.Table | None] = {}

    def tables(i: int, names: Sequence[str] | None) -> Iterator[pa.Table]:
        if i not in heads:
            heads[i] = group[i].open().head()
        if (head := heads[i] if i == 0 else heads.pop(i)) is None:
            return
        yield head
        skip = len(head)
        for table in group[i].open().batches(names):
            yield table.slice(min(skip, len(table)))
            skip = max(skip - len(table), 0)

    def peek(names: Sequence[str] | None) -> Iterator[dict[str, Column]]:
        for i in range(len(group)):
            # In a dataset, a corrupt file is named when its turn comes.
            with suppress(*([InputError] if len(group) > 1 else [])):
                yield from (columns_of(table, names) for table in tables(i, names))

    first = group[0]
    style = Style(doubts_points=first.dialect.separator not in (None, ","))
    return make_plan(
        fields_of(first.schema),
        peek,
        outputs,
        options,
        style=style,
        notes=notes,
        beside_inputs=True,
    )


def plan_source(
    source: Source, outputs: tuple[str, ...], options: Options
) -> tuple[list[Planned], dict[str, str]]:
    """The inputs that opened, with plans that may have problems, and why the rest did not."""
    found, failed = [], {}
    groups: dict[Any, list[Planned]] = {}
    for item in source.inputs:
        try:
            r = item.open()
        except InputError as error:
            failed[item.name] = str(error)
            continue
        kept = r if len(source.inputs) == 1 else None
        found.append(
            Planned(item, r.schema, r.dialect, r.rows, r.group_rows, r.path_columns, r.notes, kept)
        )
        groups.setdefault((fields_of(r.schema), r.dialect.separator), []).append(found[-1])
    for group in groups.values():
        shared = _plan(group, outputs, options, source.notes)
        if not shared.problems:
            # One dataset has one set of result columns.
            options = replace(options, output_units=shared.system)
        for planned in group:
            planned.plan = shared
            if planned.dialect.separator and len(group) > 1:
                # Each text file has its own decimal mark and scale, if it shows them.
                own = _plan([planned], outputs, options, source.notes)
                planned.plan = (
                    own if own.settled or shared.problems else replace(shared, style=own.style)
                )
    return found, failed


def rehearse(found: Sequence[Planned]) -> None:
    """Give each plan the doubts that running it on its first input's first rows would raise."""
    plans: dict[Plan, Plan] = {}
    for planned in found:
        if planned.plan not in plans:
            plans[planned.plan] = engine.rehearsed(planned.plan, planned.peek)
        planned.plan = plans[planned.plan]


def runnable(found: Sequence[Planned], failed: dict[str, str], all_or_none: bool) -> list[Planned]:
    """Those with a sound plan. The others join `failed`, or with `all_or_none` stop the run."""
    several = len(found) + len(failed) > 1
    for planned in found:
        if planned.plan.problems:
            name, lines = planned.input.name, list(planned.plan.problems)
            if not all(map(str.isascii, lines)):  # a garbled header may be the whole cause
                lines += [note for note in planned.notes if "--encoding" in note]
            lines += [n.removeprefix(WARNING) for n in planned.notes if "Read sheet" in n]
            failed[name] = f"{name}: " * several + "\n".join(lines)
    sound = [planned for planned in found if not planned.plan.problems]
    if failed and (all_or_none or not sound):
        others = f"\n{len(failed) - 1} more file(s) failed too." if len(failed) > 1 else ""
        cure = f"\n{HOW_TO_PICK_FILES}" if sound else ""
        raise InputError(next(iter(failed.values())) + others + cure)
    return sound
