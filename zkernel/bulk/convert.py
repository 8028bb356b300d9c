"""One input's batches, with their results beside them, in the columns that all inputs share."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from zkernel.bulk import schemas
from zkernel.bulk.planning import Planned
from zkernel.bulk.provenance import provenance
from zkernel.bulk.schemas import Key
from zkernel.errors import InputError
from zkernel.ingest.values.cells import unmarked
from zkernel.io import footers, formats
from zkernel.io.base import LINES, Dialect, Quick, Reader
from zkernel.io.texts import TEXT, as_text
from zkernel.model.diagnostics import Diagnostic, note
from zkernel.table import by_step, engine
from zkernel.table.arrow import columns_of, in_slices, result_arrays, result_schema
from zkernel.table.engine import Computed, Tally
from zkernel.table.plan import Plan


@dataclass(frozen=True)
class Conversion:
    """Everything that a worker needs to turn an input's batches into output."""

    plan: Plan
    schema: pa.Schema
    dialect: Dialect
    own: tuple[str, ...]  # those of the schema's columns that this input fills
    reads: tuple[str, ...] | None  # None for every column
    as_numbers: frozenset[str]
    marked: frozenset[str]  # see `Dialect`; none for a workbook, whose writer reads the marks
    respelt: frozenset[str]  # numbers that are written as text, with the target's decimal mark
    quick: Quick | None = None

    def batches(self, reader: Reader) -> Iterator[pa.Table]:
        if self.plan.options.experiment:
            return in_slices(reader.batches(self.reads), self.plan)
        if self.quick:
            return reader.quick_batches(self.reads, self.quick)
        return reader.batches(self.reads)

    def _carried(self, name: str, column: Any, parsed: Any) -> Any:
        """`parsed` is the column as numbers, if it is an input that came as text."""
        if name in self.as_numbers:
            return _finite(column if parsed is None else parsed)
        if name in self.marked and pa.types.is_string(column.type):
            column = unmarked(column)
        if name not in self.respelt:
            return column
        numbers = as_text(column if parsed is None else _finite(parsed))
        return pc.coalesce(
            pc.replace_substring(numbers, ".", self.dialect.decimal), as_text(column)
        )

    def _own_columns(self, table: pa.Table, computed: Computed) -> dict[Key, Any]:
        columns = zip(schemas.keys(table.column_names), table.columns, strict=True)
        return {key: self._carried(key[0], c, computed.parsed.get(key[0])) for key, c in columns}

    def _joined(self, columns: dict[Key, Any], computed: Computed) -> pa.Table:
        columns |= zip(schemas.keys(computed.columns), result_arrays(computed), strict=True)
        wanted = zip(schemas.keys(self.schema.names), self.schema.types, strict=True)
        rows = computed.tally.rows
        arrays = [schemas.conformed(columns.get(key), kind, rows) for key, kind in wanted]
        return pa.Table.from_arrays(arrays, schema=self.schema)

    def _apply_by_step(self, table: pa.Table, tally: Tally) -> pa.Table:
        batch = columns_of(table, self.plan.reads)
        computed, samples, of_steps = by_step.apply(self.plan, batch, len(table))
        tally.add(computed.tally)
        own = self._own_columns(table, computed)
        columns = {key: by_step.taken_column(column, samples) for key, column in own.items()}
        columns |= zip(schemas.keys(of_steps.column_names), of_steps.columns, strict=True)
        return self._joined(columns, computed)

    def apply(self, table: pa.Table, tally: Tally) -> pa.Table:
        if self.plan.options.experiment:
            return self._apply_by_step(table, tally)
        computed = engine.apply(self.plan, columns_of(table, self.plan.reads), len(table))
        tally.add(computed.tally)
        if table.column_names[:1] == [LINES]:
            return pa.table([table[0], *result_arrays(computed)], [LINES, *computed.columns])
        return self._joined(self._own_columns(table, computed), computed)


def _finite(values: Any) -> Any:
    array = values if isinstance(values, pa.Array | pa.ChunkedArray) else pa.array(values)
    finite = pc.is_finite(array)
    return array if pc.all(finite).as_py() else pc.if_else(finite, array, None)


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
    return bool(first and second and first[1:4] == second[1:4] and first.basis == second.basis)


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


def conversions(
    found: Sequence[Planned], keep: Sequence[str] | None, name: str | None, notes: list[Diagnostic]
) -> list[Conversion]:
    """One for each input. `name` is the target file's, DATABASE, or None for a folder of parts."""
    target, dialect = _format_of(name), _dialect(found)
    typed = target is None or target in formats.TYPED
    separator = formats.separator_for(name or "", found[0].input.name, dialect.separator)
    dialect = replace(dialect, separator=separator)
    to_keep = None if keep is None else set(keep)

    def is_kept(planned: Planned, column: str) -> bool:
        is_in_path = not target and column in planned.path_columns
        return (to_keep is None or column in to_keep) and not is_in_path

    owns = [_own_fields(planned, partial(is_kept, planned), typed) for planned in found]
    if target:
        _refuse_two_units(found, owns)
    merged = schemas.merge(owns, partial(_scan, found, owns), target or "parquet", notes)
    results = _added_fields(found)
    if typed and target != formats.DATABASE:  # a database renames such columns itself
        notes += _about_case([name for name, _ in merged], results)
    notes += _about_lost_types(found, merged)
    has_same_rows = len(found) == 1 and bool(target) and not found[0].plan.options.experiment
    inputs = [planned.schema for planned in found]
    footer = footers.carried(inputs, pa.schema(merged.values()), results.values(), has_same_rows)
    made: dict[Any, Conversion] = {}  # thousands of files share a few
    each = []
    for planned, own in zip(found, owns, strict=True):
        plan, numbers = planned.plan, _numbers(planned)
        own_units = tuple((key, _unit(field)) for key, field in own.items())
        types = tuple(str(field.type) for field in own.values())
        like = (plan, planned.dialect, own_units, types, *planned.schema.names)
        if like not in made:
            fields = [*_with_own_units(merged, own), *results.values()]
            kept = tuple(name for name, _ in own)
            conversion = Conversion(
                plan,
                pa.schema(fields, footer | provenance(plan)),
                dialect,
                (*kept, *(result.name for result in plan.results)),
                None if keep is None else (*kept, *plan.reads) or (planned.schema.names[0],),
                planned.dialect.untyped & numbers if typed else frozenset(),
                frozenset() if target == "xlsx" else planned.dialect.marked,
                frozenset() if typed else _respelt(planned, own, merged, dialect.decimal),
            )
            made[like] = _with_quick(conversion, planned, target)
        each.append(made[like])
    return each
