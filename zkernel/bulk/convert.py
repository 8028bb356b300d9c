"""One input's batches, with their results beside them."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from zkernel.bulk.planning import Planned
from zkernel.errors import InputError
from zkernel.io.base import Dialect
from zkernel.table import engine, inspection
from zkernel.table.arrow import columns_of, result_arrays, result_schema
from zkernel.table.engine import Tally
from zkernel.table.plan import Plan
from zkernel.version import __version__

FORMAT_VERSION = 1


def describe(plan: Plan) -> dict[str, Any]:
    """What decides the numbers. Resuming compares it, so it must read the same in every release."""
    seen = inspection.inspect(plan)
    return {
        "inputs": seen.inputs,
        "methods": seen.methods,
        "outputs": seen.outputs,
        "atmosphere_psia": plan.options.atmosphere,
        "decimal": plan.style.decimal or ".",
    }


@dataclass(frozen=True)
class Conversion:
    """Everything that a worker needs to turn an input's batches into output."""

    plan: Plan
    schema: pa.Schema
    dialect: Dialect
    kept: tuple[str, ...]
    reads: tuple[str, ...] | None  # None for every column
    as_numbers: frozenset[str]

    def apply(self, table: pa.Table, tally: Tally) -> pa.Table:
        computed = engine.apply(self.plan, columns_of(table, self.plan.reads), len(table))
        tally.add(computed.tally)
        arrays = [
            _finite(computed.parsed[name]) if name in self.as_numbers else column
            for name, column in zip(table.column_names, table.columns, strict=True)
            if name in self.kept
        ]
        return pa.Table.from_arrays([*arrays, *result_arrays(computed)], schema=self.schema)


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


def conversion(
    planned: Planned, keep: Sequence[str] | None, typed: bool, in_folder: bool = False
) -> Conversion:
    """With `typed`, the input columns that were text only for want of types become numbers."""
    plan, schema = planned.plan, planned.schema
    in_path = planned.path_columns if in_folder else ()
    fields = [f for f in schema if (keep is None or f.name in keep) and f.name not in in_path]
    kept = tuple(field.name for field in fields)
    numbers = {binding.column for binding in plan.bindings if binding.input != "basis"}
    as_numbers = planned.dialect.untyped & numbers if typed else frozenset[str]()
    by_cells = {b.column: b.unit.name for b in plan.bindings if b.unit and b.origin == "cells"}
    for i, field in enumerate(fields):
        if field.name in as_numbers:
            fields[i] = pa.field(
                field.name,
                pa.float64(),
                metadata={"unit": by_cells[field.name]}
                if field.name in by_cells
                else field.metadata,
            )
    # pandas' own metadata describes columns that --keep may have dropped.
    metadata = {
        key: value
        for key, value in (schema.metadata or {}).items()
        if keep is None or key != b"pandas"
    }
    record = {"format_version": FORMAT_VERSION, "version": __version__, "plan": describe(plan)}
    metadata[b"zkernel"] = json.dumps(record).encode()
    reads = None if keep is None else (*kept, *plan.reads) or (schema.names[0],)
    dialect = replace(planned.dialect, decimal=plan.style.decimal or ".")
    if not planned.dialect.untyped:
        dialect = replace(dialect, decimal=plan.options.decimal or ".")
    return Conversion(
        plan, pa.schema([*fields, *result_schema(plan)], metadata), dialect, kept, reads, as_numbers
    )
