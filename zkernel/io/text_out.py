"""Writing CSV and TSV. pyarrow's writer has no decimal comma, and quotes every text cell."""

from __future__ import annotations

import codecs
import gzip
import re
from collections.abc import Iterable
from itertools import chain, islice
from pathlib import Path
from typing import IO, Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from zkernel.errors import WARNING
from zkernel.io.base import LINES, Dialect
from zkernel.io.texts import TEXT, as_text

# A spreadsheet runs a cell that starts with one of these, unless it is just a number or dashes.
_STARTS = np.isin(np.arange(256), list(b"=+-@\t\r"))
_HARMLESS = r"^\s*([-+]*|[-+]?[\d.,'’ ]+([eE][-+]?\d+)?\s*%?|[-+](inf|nan)\w*|[^-+=@].*)\s*$"


def _literal(text: str) -> pa.Scalar:
    return pa.scalar(text, TEXT)


def _formula_in(text: Any) -> str | None:
    for piece in filter(len, getattr(text, "chunks", [text])):
        _, offsets, data = piece.buffers()
        if data is None or not data.size:
            continue
        # First bytes first: a pattern on every cell would slow the whole run.
        starts = np.frombuffer(offsets, np.int64, len(piece), 8 * piece.offset)
        rows = np.flatnonzero(_STARTS[np.frombuffer(data, np.uint8).take(starts, mode="clip")])
        some = piece.take(rows)
        if len(found := some.filter(pc.invert(pc.match_substring_regex(some, _HARMLESS)))):
            return str(found[0])
    return None


def _cells(text: Any, kind: pa.DataType, separator: str, decimal: str) -> Any:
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


def _write_rows(
    file: IO[bytes], table: pa.Table, separator: str, decimal: str, formulas: dict[str, str]
) -> None:
    """`formulas` gets an example for each column that holds any."""
    cells = []
    for field, column in zip(table.schema, table.columns, strict=True):
        text = as_text(column)
        if field.name == LINES:
            cells.append(text)
            continue
        kind = field.type.value_type if pa.types.is_dictionary(field.type) else field.type
        if "string" in str(kind) and field.name not in formulas and (found := _formula_in(text)):
            formulas[field.name] = found
        cells.append(_cells(text, kind, separator, decimal))
    cells[-1] = pc.binary_join_element_wise(cells[-1], _literal(""), _literal("\n"))
    lines = pc.binary_join_element_wise(*cells, _literal(separator))
    for piece in filter(len, getattr(lines, "chunks", [lines])):
        file.write(piece.buffers()[2][: pc.sum(pc.binary_length(piece)).as_py()])


def write_stream(
    file: Any, schema: pa.Schema, tables: Iterable[pa.Table], dialect: Dialect, notes: list[str]
) -> None:
    separator = dialect.written_separator
    headers, tables = dict(dialect.headers), iter(tables)
    first = list(islice(tables, 1))  # a refusal in the first batch must leave no header behind
    header = pa.table([[headers.get(name, name)] for name in schema.names], names=schema.names)
    formulas: dict[str, str] = {}
    for table in chain([header], first, tables):
        _write_rows(file, table, separator, dialect.decimal, formulas)
    notes += [
        f"{WARNING}Column {name!r} holds text that a spreadsheet would run as a formula, such as "
        f"{example[:40]!r}. It is written as it is. To open it safely, write .xlsx."
        for name, example in formulas.items()
    ]


def write(
    path: Path,
    schema: pa.Schema,
    tables: Iterable[pa.Table],
    dialect: Dialect,
    notes: list[str],
    zipped: bool,
) -> None:
    with open(path, "wb") as raw, gzip.GzipFile("", "wb", 3, raw) if zipped else raw as file:
        if dialect.bom:  # without it Excel would take UTF-8 for its own code page
            file.write(codecs.BOM_UTF8)
        write_stream(file, schema, tables, dialect, notes)
