"""Cutting an input into parts, and writing one part. The cuts depend on the input alone."""

from __future__ import annotations

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa

from zkernel.bulk.convert import Conversion
from zkernel.bulk.journal import FOLDER
from zkernel.bulk.planning import Planned
from zkernel.bulk.sources import File
from zkernel.disk import writing
from zkernel.ingest.values.cells import unmarked
from zkernel.io import formats, parquet_out
from zkernel.io.texts import as_text
from zkernel.model.diagnostics import Diagnostic
from zkernel.simd.threads import single_threaded
from zkernel.table.engine import Tally

# Resuming relies on these staying as they are.
PART_ROWS = 500_000
_LARGEST_GROUP = 4_000_000
_LARGEST_FILE = 1 << 26


@dataclass(frozen=True)
class Part:
    """What a thread or a Dask worker is sent."""

    name: str  # its path in the target
    conversion: Conversion
    source: File | Sequence[pa.Table]  # a file that the worker reads, or batches read for it
    groups: tuple[int, ...] | None = None


def _folded(name: str) -> str:
    """Windows and macOS take names that are alike in this for one."""
    return unicodedata.normalize("NFC", name).casefold()


def _distinct(stems: list[str]) -> list[str]:
    """Of inputs whose whole names differ only in case, the second gets "~2"."""
    seen, found = Counter[str](), []
    for stem in stems:
        seen[_folded(stem)] += 1
        count = seen[_folded(stem)]
        found.append(stem if count == 1 else f"{stem}~{count}")
    return found


def stems(found: Sequence[Planned]) -> list[str]:
    """Each input's path without its suffix, unless its parts would clash or be out of order."""
    names = [planned.input.relative for planned in found]
    chosen = [name[: len(name) - len(formats.suffix_of(name) or "")] for name in names]
    numbered = [is_streamed(planned) or len(_ranges(planned)) > 1 for planned in found]
    counts = Counter(map(_folded, chosen))
    pairs = zip(names, chosen, strict=True)
    chosen = [name if counts[_folded(stem)] > 1 else stem for name, stem in pairs]

    def span(i: int) -> list[str]:
        return [part_name(chosen[i], number if numbered[i] else None) for number in (0, 99_999)]

    i = 1
    while i < len(names):
        if span(i - 1)[1] >= span(i)[0] and chosen[i - 1 : i + 1] != names[i - 1 : i + 1]:
            chosen[i - 1 : i + 1] = names[i - 1 : i + 1]
            i = max(i - 1, 1)  # the longer name may now be out of order with the one before
        else:
            i += 1
    return _distinct(chosen)


def part_name(stem: str, number: int | None = None) -> str:
    return f"{stem}.parquet" if number is None else f"{stem}-{number:05}.parquet"


def is_of(part: str, stem: str) -> bool:
    return re.fullmatch(r"(-\d{5,})?\.parquet", part.removeprefix(stem)) is not None


def is_streamed(planned: Planned) -> bool:
    """Whether it may be too large for one part, and can only be cut as it is read."""
    if not isinstance(planned.input, File) or planned.plan.options.experiment:
        return True
    if planned.group_rows:
        return max(planned.group_rows) > _LARGEST_GROUP
    return planned.input.size > _LARGEST_FILE


def _ranges(planned: Planned) -> list[tuple[int, ...]]:
    ranges: list[tuple[int, ...]] = []
    rows = PART_ROWS
    for group, size in enumerate(planned.group_rows):
        if rows >= PART_ROWS:
            ranges.append(())
            rows = 0
        ranges[-1] += (group,)
        rows += size
    return ranges


def _in_parts(tables: Iterable[pa.Table], rows: int) -> Iterator[list[pa.Table]]:
    """The batches of each part of so many rows. They stay apart, as their types may differ."""
    batches, room = list[pa.Table](), rows
    for table in tables:
        while len(table) >= room:
            yield [*batches, table.slice(0, room)]
            batches, room, table = [], rows, table.slice(room)
        if len(table):
            batches.append(table)
            room -= len(table)
    if batches:
        yield batches


def cut(planned: Planned, stem: str, conversion: Conversion) -> Iterator[Part]:
    if isinstance(planned.input, File) and not is_streamed(planned):
        if len(ranges := _ranges(planned)) > 1:
            yield from (
                Part(part_name(stem, i), conversion, planned.input, groups)
                for i, groups in enumerate(ranges)
            )
        else:
            yield Part(part_name(stem), conversion, planned.input)
        return
    reader, number = planned.open(), -1
    experiment = conversion.plan.options.experiment
    rows = experiment.samples_in(PART_ROWS) if experiment else PART_ROWS
    for number, batches in enumerate(_in_parts(conversion.batches(reader), rows)):
        yield Part(part_name(stem, number), conversion, batches)
    if number < 0:
        yield Part(part_name(stem, 0), conversion, [planned.schema.empty_table()])
    planned.notes = reader.notes


def digest(part: Part) -> str:
    """A fingerprint of rows from a database, which has no file to take one from."""
    hashed = hashlib.sha256()
    for column in pa.concat_tables(part.source).columns:
        # Only the values count: not how they were batched, nor the bytes under a null.
        values = column.drop_null()
        values = unmarked(values) if pa.types.is_string(values.type) else values
        values = np.asarray(as_text(values) if pa.types.is_nested(values.type) else values)
        hashed.update(np.asarray(column.is_null()).tobytes())
        hashed.update(
            repr(values.tolist()).encode() if values.dtype == object else values.tobytes()
        )
    return hashed.hexdigest()[:32]


def write(part: Part, target: Path) -> tuple[Tally, int, list[Diagnostic]]:
    """Write the part whole or not at all. Return its tally, its size and the reader's notes."""
    source, each, tally, path = part.source, part.conversion, Tally(), target / part.name
    if isinstance(source, File):
        reader = source.open(part.groups)
        tables = each.batches(reader)
    else:
        reader, tables = None, filter(len, source)
    # There is already one part on every core.
    with single_threaded(), writing.replacing(path, drafts=target / FOLDER) as draft:
        parquet_out.write(draft, each.schema, (each.apply(table, tally) for table in tables))
        path.parent.mkdir(parents=True, exist_ok=True)
    return tally, path.stat().st_size, reader.notes if reader else []
