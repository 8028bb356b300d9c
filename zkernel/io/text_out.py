"""Writing CSV and TSV. pyarrow's writer has no decimal comma, and quotes every text cell."""

from __future__ import annotations

import codecs
import gzip
import re
from collections.abc import Callable, Iterable
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from zkernel.io.base import LINES, Dialect
from zkernel.io.texts import TEXT, as_text
from zkernel.model.diagnostics import Diagnostic, warning
from zkernel.simd.threads import behind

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


class _Lines:
    """Turns tables into lines. `formulas` gets an example for each column that holds any."""

    def __init__(self, dialect: Dialect) -> None:
        self._separator, self._decimal = dialect.written_separator, dialect.decimal
        self.formulas: dict[str, str] = {}

    def _column(self, name: str, column: Any, end: str) -> Any:
        if pa.types.is_dictionary(column.type):  # a status has few words, and many rows
            pieces = []
            for piece in column.chunks:
                used = piece.indices.unique()
                words = self._column(name, piece.dictionary.take(used), end)
                pieces.append(words.take(pc.index_in(piece.indices, used)))
            return pa.chunked_array(pieces, TEXT)
        text = as_text(column)
        if name != LINES:
            is_new = "string" in str(column.type) and name not in self.formulas
            if is_new and (found := _formula_in(text)):
                self.formulas[name] = found
            text = _cells(text, column.type, self._separator, self._decimal)
        return pc.binary_join_element_wise(text, _literal(""), _literal(end)) if end else text

    def __call__(self, table: pa.Table) -> list[pa.Buffer]:
        ends = [""] * (table.num_columns - 1) + ["\n"]
        cells = map(self._column, table.column_names, table.columns, ends)
        lines = pc.binary_join_element_wise(*cells, _literal(self._separator))
        pieces = ((piece.buffers(), len(piece)) for piece in lines.chunks if len(piece))
        return [data[: np.frombuffer(starts, np.int64)[rows]] for (_, starts, data), rows in pieces]


def write_stream(
    put: Callable[[list[pa.Buffer]], object],
    schema: pa.Schema,
    tables: Iterable[pa.Table],
    dialect: Dialect,
    notes: list[Diagnostic],
) -> None:
    headers, tables, lines = dict(dialect.headers), iter(tables), _Lines(dialect)
    first = list(islice(tables, 1))  # a refusal in the first batch must leave no header behind
    header = pa.table([[headers.get(name, name)] for name in schema.names], names=schema.names)
    for table in chain([header], first, tables):
        put(lines(table))
    notes += [
        warning("formula_in_text", [name], example=example[:40])
        for name, example in lines.formulas.items()
    ]


def write(
    path: Path,
    schema: pa.Schema,
    tables: Iterable[pa.Table],
    dialect: Dialect,
    notes: list[Diagnostic],
    zipped: bool,
) -> None:
    with open(path, "wb") as raw, gzip.GzipFile("", "wb", 3, raw) if zipped else raw as file:
        if dialect.bom:  # without it Excel would take UTF-8 for its own code page
            file.write(codecs.BOM_UTF8)
        with behind(file.writelines) as put:  # writing takes as long as making the lines
            write_stream(put, schema, tables, dialect, notes)
