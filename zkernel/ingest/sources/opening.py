"""Which reader a file gets."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from zkernel.errors import InputError
from zkernel.ingest.sources import json_in, text_in, workbooks
from zkernel.io import implied, ipc, parquet_in
from zkernel.io.base import Reader, ReadOptions, damaged, reading
from zkernel.io.decoding import Text
from zkernel.io.formats import format_of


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
