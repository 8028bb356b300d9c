"""Cutting an input into parts, and writing one part. The cuts depend on the input alone."""

from __future__ import annotations

import hashlib
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa

from zkernel import files
from zkernel.bulk.convert import Conversion
from zkernel.bulk.journal import FOLDER
from zkernel.bulk.planning import Planned
from zkernel.bulk.sources import File
from zkernel.io import formats, parquet
from zkernel.io.base import Dialect, MemoryReader
from zkernel.kernels.threads import single_threaded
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
    source: File | pa.Table  # a file that the worker reads, or rows that were read for it
    groups: tuple[int, ...] | None = None


def stems(found: Sequence[Planned]) -> list[str]:
    """Each input's path without its suffix, unless two would then write the same part."""
    names = [planned.input.relative for planned in found]
    short = [name[: len(name) - len(formats.suffix_of(name) or "")] for name in names]
    counts, cut = (
        Counter(short),
        {
            stem
            for stem, p in zip(short, found, strict=True)
            if is_streamed(p) or len(_ranges(p)) > 1
        },
    )
    return [
        name if counts[stem] > 1 or (stem[:-6] in cut and stem[-5:].isdecimal()) else stem
        for name, stem in zip(names, short, strict=True)
    ]


def part_name(stem: str, number: int) -> str:
    return f"{stem}-{number:05}.parquet"


def is_streamed(planned: Planned) -> bool:
    """Whether it is too large for one part and can only be read from its start."""
    if not isinstance(planned.input, File):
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


def _slices(tables: Iterable[pa.Table]) -> Iterator[pa.Table]:
    waiting = None
    for table in tables:
        waiting = table if waiting is None else pa.concat_tables([waiting, table])
        while len(waiting) >= PART_ROWS:
            yield waiting.slice(0, PART_ROWS)
            waiting = waiting.slice(PART_ROWS)
    if waiting is not None and len(waiting):
        yield waiting


def cut(planned: Planned, stem: str, conversion: Conversion) -> Iterator[Part]:
    if isinstance(planned.input, File) and not is_streamed(planned):
        if len(ranges := _ranges(planned)) > 1:
            yield from (
                Part(part_name(stem, i), conversion, planned.input, groups)
                for i, groups in enumerate(ranges)
            )
        else:
            yield Part(f"{stem}.parquet", conversion, planned.input)
        return
    reader, number = planned.open(), -1
    for number, table in enumerate(_slices(reader.batches(conversion.reads))):
        yield Part(part_name(stem, number), conversion, table)
    if number < 0:
        yield Part(part_name(stem, 0), conversion, planned.schema.empty_table())
    planned.notes = reader.notes


def digest(table: pa.Table) -> str:
    """A fingerprint of rows from a database, which has no file to take one from."""
    hashed = hashlib.sha256()
    for column in table.columns:
        # Only the values count: not how they were batched, nor the bytes under a null.
        values = np.asarray(column.drop_null())
        hashed.update(np.asarray(column.is_null()).tobytes())
        hashed.update(
            repr(values.tolist()).encode() if values.dtype == object else values.tobytes()
        )
    return hashed.hexdigest()[:32]


def write(part: Part, target: Path) -> tuple[Tally, int, list[str]]:
    """Write the part whole or not at all. Return its tally, its size and the reader's notes."""
    source, each, tally, path = part.source, part.conversion, Tally(), target / part.name
    reader = (
        source.open(part.groups)
        if isinstance(source, File)
        else MemoryReader("", source, Dialect())
    )
    # There is already one part on every core.
    with single_threaded(), files.replacing(path, drafts=target / FOLDER) as draft:
        parquet.write(
            draft, each.schema, (each.apply(table, tally) for table in reader.batches(each.reads))
        )
        path.parent.mkdir(parents=True, exist_ok=True)
    return tally, path.stat().st_size, reader.notes
