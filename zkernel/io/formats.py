"""The formats by their suffixes, and which writer a file gets."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path, PurePath

import pyarrow as pa

from zkernel.io import excel_out, ipc, parquet_out, text_out
from zkernel.io.base import Dialect
from zkernel.model.diagnostics import Diagnostic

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
DATABASE = "database"  # a target that is no file
TYPED = ("parquet", "ipc", DATABASE)
WORKBOOKS = ("xlsx", "xlsm", "xlsb", "xls", "ods")
ZIP, OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"  # how a workbook starts


def suffix_of(path: str | PurePath) -> str | None:
    return next((suffix for suffix in SUFFIXES if str(path).lower().endswith(suffix)), None)


def format_of(path: str | PurePath) -> str | None:
    return SUFFIXES.get(suffix_of(path) or "")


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
    notes: list[Diagnostic],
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
