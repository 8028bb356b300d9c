"""A run into one file or table, or onto standard output. Reading, computing and writing overlap."""

from __future__ import annotations

import glob
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, nullcontext
from functools import partial
from pathlib import Path

import pyarrow as pa

from zkernel.bulk.convert import Conversion
from zkernel.bulk.output_layout import conversions
from zkernel.bulk.planning import Planned
from zkernel.bulk.summary import Progress
from zkernel.disk import locks, writing
from zkernel.errors import InputError
from zkernel.io import formats, text_out
from zkernel.io.sql_out import NewTable
from zkernel.model.diagnostics import Diagnostic
from zkernel.simd.threads import ahead, single_threaded
from zkernel.table.engine import Tally


@contextmanager
def _target(path: Path | NewTable | None) -> Iterator[Callable[..., None]]:
    if isinstance(path, NewTable):
        yield lambda schema, tables, dialect, notes: path.write(schema, tables, notes)
        return
    if path is None:
        yield partial(text_out.write_stream, sys.stdout.buffer.writelines)
        sys.stdout.buffer.flush()
        return
    real = path.resolve()
    lock = real.with_name(f".{real.name}.lock")
    with nullcontext() if writing.is_stream(path) else locks.exclusive(lock, path):
        # What a killed run left behind.
        for stale in real.parent.glob(f".{glob.escape(real.name)}.{'?' * 12}.draft"):
            writing.discard(stale)
        with writing.replacing(path) as draft:
            yield lambda *what: formats.write_file(draft, formats.suffix_of(path) or "", *what)


def run(
    found: Sequence[Planned],
    target: Path | NewTable | None,
    keep: Sequence[str] | None,
    notes: list[Diagnostic],
    progress: Progress,
) -> Tally:
    name = formats.DATABASE if isinstance(target, NewTable) else str(target or "-")
    each_input = conversions(found, keep, name, notes)
    tally = Tally()

    def read() -> Iterator[tuple[Planned, Conversion, pa.Table]]:
        for planned, each in zip(found, each_input, strict=True):
            reader = planned.open()
            yield from ((planned, each, table) for table in each.batches(reader))
            planned.notes = reader.notes

    def compute(batches: Iterator[tuple[Planned, Conversion, pa.Table]]) -> Iterator[pa.Table]:
        for planned, each, table in batches:
            try:
                # But for an experiment, the physics is a small share, and the other cores are busy.
                with nullcontext() if each.plan.options.experiment else single_threaded():
                    result = each.apply(table, tally)
            except InputError as error:
                name = planned.input.name if len(found) > 1 else ""
                raise InputError(*(one.about(name) for one in error.diagnostics)) from None
            progress(len(table))
            yield result

    with _target(target) as write, ExitStack() as threads:
        # Deep enough to make the next row group while this one is written.
        tables = threads.enter_context(ahead(compute(threads.enter_context(ahead(read(), 2))), 8))
        if found[0].reader:  # before the threads are waited for
            threads.callback(found[0].reader.cancel)
        write(each_input[0].schema, tables, each_input[0].dialect, notes)
    return tally
