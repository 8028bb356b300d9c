"""Writing CSV and TSV. pyarrow's writer has no decimal comma, and quotes every text cell."""

from __future__ import annotations

import codecs
import gzip
import re
from collections.abc import Iterable
from itertools import chain, islice
from pathlib import Path
from typing import IO, Any

import pyarrow as pa
import pyarrow.compute as pc

from zkernel.io.base import Dialect

_TEXT = pa.large_string()


def _literal(text: str) -> pa.Scalar:
    return pa.scalar(text, _TEXT)


def _cells(column: Any, separator: str, decimal: str) -> Any:
    kind = column.type
    try:
        if pa.types.is_duration(kind):  # a cast would drop its unit
            raise pa.ArrowNotImplementedError
        text = column.cast(_TEXT)
    except (pa.ArrowNotImplementedError, pa.ArrowInvalid):
        text = pa.array([None if cell is None else str(cell) for cell in column.to_pylist()], _TEXT)
    if decimal == "," and (pa.types.is_floating(kind) or pa.types.is_decimal(kind)):
        text = pc.replace_substring(text, ".", ",")
    if not (pa.types.is_floating(kind) or pa.types.is_integer(kind)) or separator == decimal:
        special = pc.match_substring_regex(text, f'["\\r\\n{re.escape(separator)}]')
        if pc.any(special).as_py():
            quote = _literal('"')
            quoted = pc.binary_join_element_wise(
                quote, pc.replace_substring(text, '"', '""'), quote, _literal("")
            )
            text = pc.if_else(special, quoted, text)
    return text.fill_null("")


def _write_rows(file: IO[bytes], columns: Iterable[Any], separator: str, decimal: str) -> None:
    cells = [_cells(column, separator, decimal) for column in columns]
    cells[-1] = pc.binary_join_element_wise(cells[-1], _literal(""), _literal("\n"))
    lines = pc.binary_join_element_wise(*cells, _literal(separator))
    for piece in filter(len, getattr(lines, "chunks", [lines])):
        file.write(piece.buffers()[2][: pc.sum(pc.binary_length(piece)).as_py()])


def write_stream(
    file: Any, schema: pa.Schema, tables: Iterable[pa.Table], dialect: Dialect
) -> None:
    separator = dialect.separator or (";" if dialect.decimal == "," else ",")
    headers, tables = dict(dialect.headers), iter(tables)
    first = list(islice(tables, 1))  # a refusal in the first batch must leave no header behind
    _write_rows(
        file, (pa.array([headers.get(name, name)]) for name in schema.names), separator, "."
    )
    for table in chain(first, tables):
        _write_rows(file, table.columns, separator, dialect.decimal)


def write(
    path: Path, schema: pa.Schema, tables: Iterable[pa.Table], dialect: Dialect, zipped: bool
) -> None:
    with open(path, "wb") as raw, gzip.GzipFile("", "wb", 3, raw) if zipped else raw as file:
        if dialect.bom:  # without it Excel would take UTF-8 for its own code page
            file.write(codecs.BOM_UTF8)
        write_stream(file, schema, tables, dialect)
