"""A run into one file, or onto standard output. Reading, computing and writing overlap."""

from __future__ import annotations

import glob
import sys
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

import pyarrow as pa

from zkernel import files
from zkernel.bulk.convert import Conversion, conversion
from zkernel.bulk.planning import Planned
from zkernel.bulk.summary import Progress
from zkernel.errors import InputError
from zkernel.io import formats, text_out
from zkernel.kernels.threads import single_threaded, thread_count
from zkernel.table.engine import Tally

Item = TypeVar("Item")


@contextmanager
def _ahead(items: Iterator[Item], depth: int) -> Iterator[Iterator[Item]]:
    """`items`, made on another thread up to `depth` ahead of their use."""
    pool = ThreadPoolExecutor(1, thread_name_prefix="zkernel-ahead")

    def take() -> Iterator[Item]:
        waiting = deque(pool.submit(next, items, None) for _ in range(depth))
        while (item := waiting.popleft().result()) is not None:
            waiting.append(pool.submit(next, items, None))
            yield item

    try:
        yield take()
    finally:
        pool.shutdown(cancel_futures=True)


def _common_schema(conversions: Sequence[Conversion]) -> pa.Schema:
    schemas = [each.schema for each in conversions]
    if all(
        schema.equals(schemas[0]) and _units(schema) == _units(schemas[0]) for schema in schemas
    ):
        return schemas[0]
    try:
        schema = pa.unify_schemas(schemas, promote_options="permissive")
        if any(not _units(other).items() <= _units(schema).items() for other in schemas):
            raise pa.ArrowInvalid("one column has two units")
    except pa.ArrowException as error:
        raise InputError(
            f"The files' columns do not fit in one table ({error}). Write to a folder instead."
        ) from None
    results = [result.name for result in conversions[0].plan.results]
    return pa.schema(sorted(schema, key=lambda field: field.name in results), schema.metadata)


def _units(schema: pa.Schema) -> dict[str, bytes | None]:
    return {field.name: (field.metadata or {}).get(b"unit") for field in schema}


def _conformed(table: pa.Table, schema: pa.Schema) -> pa.Table:
    if table.schema.equals(schema):
        return table
    columns = [
        table[f.name].cast(f.type) if f.name in table.column_names else pa.nulls(len(table), f.type)
        for f in schema
    ]
    return pa.Table.from_arrays(columns, schema=schema)


@contextmanager
def _target(path: Path | None) -> Iterator[Callable[..., None]]:
    if path is None:
        yield lambda schema, tables, dialect: text_out.write_stream(
            sys.stdout.buffer, schema, tables, dialect
        )
        sys.stdout.buffer.flush()
        return
    real = path.resolve()
    with files.exclusive(real.with_name(f".{real.name}.lock"), path):
        # What a killed run left behind.
        for stale in real.parent.glob(f".{glob.escape(real.name)}.{'?' * 12}.draft"):
            stale.unlink(missing_ok=True)
        with files.replacing(path) as draft:
            yield lambda *what: formats.write_file(draft, formats.suffix_of(path) or "", *what)


def _is_csv(path: object) -> bool:
    return str(path).lower().endswith((".csv", ".csv.gz"))


def run(
    found: Sequence[Planned], path: Path | None, keep: Sequence[str] | None, progress: Progress
) -> Tally:
    typed = path is not None and formats.format_of(path) in formats.TYPED
    conversions = [conversion(planned, keep, typed) for planned in found]
    schema, tally = _common_schema(conversions), Tally()

    def read() -> Iterator[tuple[Conversion, pa.Table]]:
        for planned, each in zip(found, conversions, strict=True):
            reader = planned.open()
            yield from ((each, table) for table in reader.batches(each.reads))
            planned.notes = reader.notes

    def compute(batches: Iterator[tuple[Conversion, pa.Table]]) -> Iterator[pa.Table]:
        for each, table in batches:
            with single_threaded():  # the physics is a small share, and the other cores are busy
                result = _conformed(each.apply(table, tally), schema)
            progress(len(table))
            yield result

    dialect = conversions[0].dialect
    if dialect.separator == "\t" and _is_csv(path) and not _is_csv(found[0].input.name):
        dialect = replace(dialect, separator=None)  # TSV to CSV is a conversion
    with _target(path) as write, ExitStack() as threads:
        if thread_count() > 1:
            # Deep enough to make the next row group while this one is written.
            tables = threads.enter_context(
                _ahead(compute(threads.enter_context(_ahead(read(), 2))), 8)
            )
        else:
            tables = compute(read())
        write(schema, tables, dialect)
    return tally
