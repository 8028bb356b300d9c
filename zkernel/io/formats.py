"""Which reader or writer a file gets."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path, PurePath
from typing import Any

import pyarrow as pa

from zkernel.errors import InputError
from zkernel.io import excel_in, excel_out, implied, ipc, parquet, text_out
from zkernel.io.base import Dialect, Reader, ReadOptions, damaged, reading
from zkernel.io.text_in import TextReader

SUFFIXES = {
    **dict.fromkeys((".parquet", ".pq", ".parq"), "parquet"),
    **dict.fromkeys((".arrow", ".feather", ".ipc"), "ipc"),
    **dict.fromkeys((".csv", ".tsv", ".txt", ".csv.gz", ".tsv.gz", ".txt.gz"), "text"),
    ".xlsx": "xlsx",
}
TYPED = ("parquet", "ipc")


def suffix_of(path: str | PurePath) -> str | None:
    return next((suffix for suffix in SUFFIXES if str(path).lower().endswith(suffix)), None)


def format_of(path: str | PurePath) -> str | None:
    return SUFFIXES.get(suffix_of(path) or "")


def open_file(
    name: str,
    opener: Callable[[], Any],
    size: int,
    options: ReadOptions,
    groups: Sequence[int] | None,
    local: Path | None,
) -> Reader:
    """By its first bytes, since a suffix may be missing or wrong."""
    with reading(name, "a readable file"), opener() as file:
        start = file.read(16)
    if start.startswith(b"PK\x03\x04"):
        return excel_in.read(name, opener, options)
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{name} is an old .xls workbook, or has a password. Save it as plain .xlsx or as CSV."
        )
    if options.sheet is not None:
        raise InputError(f"{name} is not an xlsx workbook, so it has no sheets. Leave out --sheet.")
    if start.startswith(b"PAR1"):
        return implied.with_index(parquet.ParquetReader(name, opener, groups, local), groups)
    if start.startswith((b"ARROW1", b"\xff\xff\xff\xff")):
        reader = ipc.IpcReader(name, opener, stream=not start.startswith(b"ARROW1"))
        return implied.with_index(reader, None)
    if (expected := format_of(name)) not in ("text", None):
        raise damaged(name, f"in {expected} format", "it does not start as one")
    return TextReader(name, opener, size, options)


def write_file(
    path: Path,
    suffix: str,
    schema: pa.Schema,
    tables: Iterable[pa.Table],
    dialect: Dialect,
    notes: list[str],
) -> None:
    """What the user should know of it is added to `notes`."""
    kind = SUFFIXES[suffix]
    if kind == "text":
        if suffix.startswith(".tsv") or (suffix.startswith(".txt") and not dialect.separator):
            dialect = replace(dialect, separator="\t")
        text_out.write(path, schema, tables, dialect, notes, suffix.endswith(".gz"))
    elif kind == "xlsx":
        excel_out.write(path, schema, tables, dialect, notes)
    elif kind == "ipc":
        ipc.write(path, schema, tables, notes)
    else:
        parquet.write(path, schema, tables)
