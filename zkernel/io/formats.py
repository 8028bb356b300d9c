"""Which reader or writer a file gets."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path, PurePath
from typing import Any

import pyarrow as pa

from zkernel.errors import InputError
from zkernel.io import excel_out, implied, ipc, json_in, parquet_in, parquet_out, text_in, text_out
from zkernel.io.base import Dialect, Reader, ReadOptions, damaged, reading
from zkernel.io.decoding import Text
from zkernel.io.workbooks import reading as workbooks

WRITTEN = {
    **dict.fromkeys((".parquet", ".pq", ".parq"), "parquet"),
    **dict.fromkeys((".arrow", ".feather", ".ipc"), "ipc"),
    **dict.fromkeys((".csv", ".tsv", ".txt", ".csv.gz", ".tsv.gz", ".txt.gz"), "text"),
    ".xlsx": "xlsx",
}
_JSON = (".json", ".jsonl", ".ndjson")
SUFFIXES = {
    **WRITTEN,
    **{suffix: suffix[1:] for suffix in (".xlsm", ".xlsb", ".xls", ".ods")},
    **dict.fromkeys((*_JSON, *(f"{suffix}.gz" for suffix in _JSON)), "json"),
}
TYPED = ("parquet", "ipc")
WORKBOOKS = ("xlsx", "xlsm", "xlsb", "xls", "ods")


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
    if start.startswith((workbooks.ZIP, workbooks.OLE)):
        return workbooks.read(name, opener, options)
    if options.sheet is not None:
        raise InputError(f"{name} is not a workbook, so it has no sheets. Leave out --sheet.")
    if start.startswith(b"PAR1"):
        return implied.with_index(parquet_in.ParquetReader(name, opener, groups, local), groups)
    if start.startswith((b"ARROW1", b"\xff\xff\xff\xff")):
        reader = ipc.IpcReader(name, opener, stream=not start.startswith(b"ARROW1"))
        return implied.with_index(reader, None)
    # Many a program exports text, and calls it .xls.
    if (expected := format_of(name)) not in ("text", "json", "xls", None):
        raise damaged(name, f"in {expected} format", "it does not start as one")
    text = Text(name, opener, options.encoding)
    if re.match(rb"\s*<(\?xml|!doctype|html|table|meta|head)", text.head, re.I):
        raise InputError(
            f"{name} is HTML or XML, and not a table that zkernel reads. Open it in a spreadsheet, "
            "and save it as .xlsx or CSV."
        )
    if json_in.START.match(text.head):
        return json_in.read(name, text, options)
    if expected == "json" and text.head.strip():
        raise damaged(name, "JSON", "it does not start with a list or an object")
    return text_in.read(name, text, size, options)


def separator_for(target: str, source: str, own: str | None) -> str | None:
    """A text target keeps its source's `own`, unless its suffix asks for a conversion."""
    new, old = ((suffix_of(name) or "")[:4] for name in (target, source))
    if new == ".tsv" or (new == ".txt" and not own):
        return "\t"
    return None if own == "\t" and new == ".csv" != old else own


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
        text_out.write(path, schema, tables, dialect, notes, suffix.endswith(".gz"))
    elif kind == "xlsx":
        excel_out.write(path, schema, tables, dialect, notes)
    elif kind == "ipc":
        ipc.write(path, schema, tables, notes)
    else:
        parquet_out.write(path, schema, tables)
