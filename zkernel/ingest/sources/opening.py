"""Which reader a file gets. Those of JSON and of workbooks are imported only for such a file."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from zkernel.errors import InputError
from zkernel.ingest.layout import choice
from zkernel.ingest.layout.content import of_table
from zkernel.ingest.request import Request
from zkernel.ingest.sources.text import content_of
from zkernel.io import implied, ipc, parquet_in
from zkernel.io.base import Reader, damaged, reading
from zkernel.io.decoding import Text
from zkernel.io.formats import OLE, ZIP, format_of

_JSON_START = re.compile(rb'\s*(\[\s*([{\[\]]|$)|\{\s*("|\}|$))')


def _typed(reader: Reader, request: Request, groups: Sequence[int] | None) -> Reader:
    """`groups` of rows are asked for only once a file is known to have a row for each sample."""
    reader = implied.with_index(reader, groups)
    return reader if groups else choice.read(of_table(reader), request)


def _text(name: str, text: Text, size: int, request: Request) -> Reader:
    if re.match(rb"\s*<(\?xml|!doctype|html|table|meta|head)", text.head, re.I):
        raise InputError(
            f"{name} is HTML or XML, and not a table that zkernel reads. Open it in a spreadsheet, "
            "and save it as .xlsx or CSV."
        )
    if _JSON_START.match(text.head):
        from zkernel.ingest.json.reading import read

        return read(name, text, request)
    if format_of(name) == "json" and text.head.strip():
        raise damaged(name, "JSON", "it does not start with a list or an object")
    return choice.read(content_of(name, text, size, request), request)


def open_file(
    name: str,
    opener: Callable[[], Any],
    size: int,
    request: Request,
    groups: Sequence[int] | None,
    local: Path | None,
) -> Reader:
    """With a row for each sample. Its first bytes tell its format, since a suffix may be wrong."""
    with reading(name, "a readable file"), opener() as file:
        start = file.read(16)
    if start.startswith((ZIP, OLE)):
        from zkernel.ingest.sources import workbooks

        return workbooks.read(name, opener, request)
    if request.sheet is not None:
        raise InputError(f"{name} is not a workbook, so it has no sheets. Leave out --sheet.")
    if start.startswith(b"PAR1"):
        return _typed(parquet_in.ParquetReader(name, opener, groups, local), request, groups)
    if start.startswith((b"ARROW1", b"\xff\xff\xff\xff")):
        is_stream = not start.startswith(b"ARROW1")
        return _typed(ipc.IpcReader(name, opener, is_stream), request, None)
    # Many a program exports text, and calls it .xls.
    if (expected := format_of(name)) not in ("text", "json", "xls", None):
        raise damaged(name, f"in {expected} format", "it does not start as one")
    return _text(name, Text(name, opener, request.encoding), size, request)
