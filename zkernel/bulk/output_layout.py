"""The columns and the dialect of a run's output, and each input's conversion to them."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import pyarrow as pa

from zkernel.bulk import schemas
from zkernel.bulk.convert import Conversion
from zkernel.bulk.planning import Planned
from zkernel.bulk.provenance import provenance
from zkernel.bulk.schemas import Key
from zkernel.errors import InputError
from zkernel.io import footers, formats
from zkernel.io.base import Dialect, Quick
from zkernel.io.texts import TEXT
from zkernel.model.diagnostics import Diagnostic, note
from zkernel.table import by_step
from zkernel.table.arrow import result_schema


def check_keep(keep: Sequence[str] | None, found: Sequence[Planned]) -> None:
    names = dict.fromkeys(name for planned in found for name in planned.schema.names)
    if unknown := [name for name in keep or () if name not in names]:
        raise InputError(
            f"--keep names {unknown[0]!r}, which is not a column. The columns are: "
            f"{', '.join(names)}."
        )


def _numbers(planned: Planned) -> frozenset[str]:
    own = (b for b in planned.plan.bindings if not b.matched)
    return frozenset(b.column for b in own if b.column and b.input != "basis")


def _own_fields(planned: Planned, kept: Callable[[str], bool], typed: bool) -> dict[Key, pa.Field]:
    """With `typed`, the input columns that were text only for want of types become numbers."""
    as_numbers = planned.dialect.untyped & _numbers(planned) if typed else ()
    units = {b.column: b.unit.name for b in planned.plan.bindings if b.unit and b.origin == "cells"}
    fields = {}
    for key, field in zip(schemas.keys(planned.schema.names), planned.schema, strict=True):
        if field.name in as_numbers:
            metadata = {"unit": units[field.name]} if field.name in units else field.metadata
            field = pa.field(field.name, pa.float64(), metadata=metadata)
        if kept(field.name):
            fields[key] = field
    return fields


def _scan(
    found: Sequence[Planned],
    owns: Sequence[dict[Key, pa.Field]],
    picks: Callable[[Key, pa.Field], bool],
) -> Iterator[tuple[Key, Any]]:
    """See `schemas.Scan`."""
    for planned, own in zip(found, owns, strict=True):
        picked = {key: field for key, field in own.items() if picks(key, field)}
        if picked:
            with suppress(InputError):  # a bad file is named when it is run
                yield from _columns(planned, picked, picks)


def _columns(
    planned: Planned, fields: dict[Key, pa.Field], picks: Callable[[Key, pa.Field], bool]
) -> Iterator[tuple[Key, Any]]:
    """The batches of one input's `fields`, for as long as the test picks any of them."""
    as_read = dict(zip(schemas.keys(planned.schema.names), planned.schema, strict=True))
    # A column that becomes numbers holds any float.
    fields = {key: field for key, field in fields.items() if field == as_read[key]}
    names = list(dict.fromkeys(name for name, _ in fields))
    for table in planned.open().batches(names) if names else ():
        for key, column in zip(schemas.keys(table.column_names), table.columns, strict=True):
            if key in fields:
                yield key, column
        if not any(picks(key, field) for key, field in fields.items()):
            return


def _unit(field: pa.Field) -> bytes | None:
    return (field.metadata or {}).get(b"unit")


def _same_input_unit(name: str, *both: Planned) -> bool:
    """However each file spells it, or if only an option or a sum gives it."""
    first, second = (
        next((b.unit for b in p.plan.bindings if b.column == name), None) for p in both
    )
    if not (first and second):
        return False
    return first._replace(name=second.name, unmarked=second.unmarked) == second


def _refuse_two_units(found: Sequence[Planned], owns: Sequence[dict[Key, pa.Field]]) -> None:
    first: dict[Key, tuple[Planned, bytes | None]] = {}
    for planned, own in zip(found, owns, strict=True):
        for key, field in () if planned.is_empty else own.items():
            other, unit = first.setdefault(key, (planned, _unit(field)))
            if unit != _unit(field) and not _same_input_unit(key[0], planned, other):
                raise InputError(
                    f"Column {key[0]!r} has one unit in {other.input.name} and another in "
                    f"{planned.input.name}, so they do not fit in one table. Write to a folder."
                )


def _true_text(planned: Planned, decimal: str) -> set[str]:
    """The text columns in which what looks like a number, with this `decimal` mark, may be none."""
    text = {field.name for field in planned.schema if "string" in str(field.type)}
    loose = planned.dialect.untyped - planned.dialect.marked
    return text - loose if (planned.plan.style.decimal or ".") == decimal else text


def _dialect(found: Sequence[Planned]) -> Dialect:
    """The target is written as the first input was."""
    first, plan = found[0].dialect, found[0].plan
    decimal = (plan.style.decimal if first.untyped else plan.options.decimal) or "."
    numbers = frozenset().union(*map(_numbers, found))
    untyped = frozenset().union(*(planned.dialect.untyped for planned in found))
    return replace(
        first,
        decimal=decimal,
        untyped=untyped.difference(*(_true_text(planned, decimal) - numbers for planned in found)),
        marked=frozenset().union(*(planned.dialect.marked for planned in found)),
        numbers=numbers,
        headers=tuple(dict(pair for planned in found for pair in planned.dialect.headers).items()),
    )


def _respelt(
    planned: Planned, own: dict[Key, pa.Field], merged: dict[Key, pa.Field], decimal: str
) -> frozenset[str]:
    """One text file must have one decimal mark."""
    inputs = _numbers(planned) & {name for name, _ in own}
    if (planned.plan.style.decimal or decimal) == decimal:
        inputs &= planned.dialect.marked if decimal != "." else set()
    floats = {
        field.name
        for key, field in own.items()
        if merged[key].type == TEXT
        and (pa.types.is_floating(field.type) or pa.types.is_decimal(field.type))
    }
    as_text_already = {field.name for field in own.values() if "string" in str(field.type)}
    return frozenset(inputs & as_text_already | floats)


def _about_case(carried: Sequence[str], results: Collection[str]) -> list[Diagnostic]:
    return [
        note("names_differ_in_case", [name], result=name.lower())
        for name in carried
        if name.lower() in results
    ]


def _about_lost_types(found: Sequence[Planned], merged: dict[Key, pa.Field]) -> list[Diagnostic]:
    lost = dict(pair for planned in found for pair in planned.dialect.lost_types)
    return [
        note("type_not_kept", [name], kind=lost[name], becomes=str(field.type))
        for (name, _), field in merged.items()
        if name in lost
    ]


def _with_quick(each: Conversion, planned: Planned, target: str | None) -> Conversion:
    """A line may pass through as it is, if writing its cells again would give the same bytes."""
    style, names = each.plan.style, planned.schema.names
    decimal = style.decimal or (None if style.doubts_points else ".")
    # What is also read in another way must stay text.
    numbers = _numbers(planned) - {*each.plan.strays, *each.plan.watched}
    if target != "text":
        return replace(each, quick=Quick(each.as_numbers & numbers, decimal, None))
    is_whole = each.schema.names == [*names, *(result.name for result in each.plan.results)]
    is_alike = planned.dialect.separator == each.dialect.written_separator and not each.respelt
    lines = Quick(numbers, decimal, tuple(each.plan.reads))
    return replace(
        each, quick=lines if is_whole and is_alike else Quick(frozenset(), decimal, None)
    )


def _with_own_units(merged: dict[Key, pa.Field], own: dict[Key, pa.Field]) -> Iterator[pa.Field]:
    """The `merged` fields as one input has them. Each part of a folder keeps its own units."""
    for key, field in merged.items():
        unit = _unit(own[key]) if key in own else None
        yield field.with_metadata({b"unit": unit}) if unit and unit != _unit(field) else field


def _added_fields(found: Sequence[Planned]) -> dict[str, pa.Field]:
    """By name: any columns of a table of steps, and the results of every input."""
    fields = {}
    for plan in dict.fromkeys(planned.plan for planned in found):
        for field in (*by_step.of_steps(plan).schema, *result_schema(plan)):
            fields[field.name] = field
    return fields


def _format_of(name: str | None) -> str | None:
    if name is None or name == formats.DATABASE:
        return name
    return formats.format_of(name) or "text"


class _Layout:
    """What all the inputs share. `name` is as for `conversions`."""

    def __init__(
        self,
        found: Sequence[Planned],
        keep: Sequence[str] | None,
        name: str | None,
        notes: list[Diagnostic],
    ) -> None:
        self._format, self._keep = _format_of(name), None if keep is None else set(keep)
        self._is_typed = self._format is None or self._format in formats.TYPED
        dialect = _dialect(found)
        separator = formats.separator_for(name or "", found[0].input.name, dialect.separator)
        self._dialect = replace(dialect, separator=separator)

        self.owns = [_own_fields(one, partial(self._is_kept, one), self._is_typed) for one in found]
        if self._format:
            _refuse_two_units(found, self.owns)
        scan = partial(_scan, found, self.owns)
        self._merged = schemas.merge(self.owns, scan, self._format or "parquet", notes)
        self._results = _added_fields(found)
        if self._is_typed and self._format != formats.DATABASE:  # which renames such columns
            notes += _about_case([name for name, _ in self._merged], self._results)
        notes += _about_lost_types(found, self._merged)

        is_one_for_one = len(found) == 1 and not found[0].plan.options.experiment
        self._footer = footers.carried(
            [planned.schema for planned in found],
            pa.schema(self._merged.values()),
            self._results.values(),
            is_one_for_one and bool(self._format),
        )

    def _is_kept(self, planned: Planned, column: str) -> bool:
        is_in_path = not self._format and column in planned.path_columns
        return (self._keep is None or column in self._keep) and not is_in_path

    def conversion(self, planned: Planned, own: dict[Key, pa.Field]) -> Conversion:
        plan, kept = planned.plan, tuple(name for name, _ in own)
        fields = [*_with_own_units(self._merged, own), *self._results.values()]
        reads = None
        if self._keep is not None:  # some column must be read, to count the rows
            reads = (*kept, *plan.reads) or (planned.schema.names[0],)
        as_numbers = respelt = frozenset[str]()
        if self._is_typed:
            as_numbers = planned.dialect.untyped & _numbers(planned)
        else:
            respelt = _respelt(planned, own, self._merged, self._dialect.decimal)
        conversion = Conversion(
            plan=plan,
            schema=pa.schema(fields, self._footer | provenance(plan)),
            dialect=self._dialect,
            own=(*kept, *(result.name for result in plan.results)),
            reads=reads,
            as_numbers=as_numbers,
            marked=frozenset() if self._format == "xlsx" else planned.dialect.marked,
            respelt=respelt,
        )
        return _with_quick(conversion, planned, self._format)


def conversions(
    found: Sequence[Planned], keep: Sequence[str] | None, name: str | None, notes: list[Diagnostic]
) -> list[Conversion]:
    """One for each input. `name` is the target file's, DATABASE, or None for a folder of parts."""
    layout = _Layout(found, keep, name, notes)
    made: dict[Any, Conversion] = {}  # thousands of files share a few
    each = []
    for planned, own in zip(found, layout.owns, strict=True):
        columns = tuple((key, _unit(field), str(field.type)) for key, field in own.items())
        like = (planned.plan, planned.dialect, columns, *planned.schema.names)
        if like not in made:
            made[like] = layout.conversion(planned, own)
        each.append(made[like])
    return each
