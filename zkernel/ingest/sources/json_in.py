"""A JSON file as a table: its rows are found, made flat, and given what stands beside them."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import islice
from typing import Any

from zkernel.ingest.layout.cells import input_in
from zkernel.ingest.sources import grids, json_columns
from zkernel.ingest.sources.json_cells import holds_number
from zkernel.ingest.sources.json_rows import Rows
from zkernel.ingest.sources.json_shapes import GAS, Split
from zkernel.io.base import Reader, ReadOptions, damaged, reading
from zkernel.io.decoding import Text
from zkernel.io.json_in import JsonReader, Record, values

START = re.compile(rb'\s*(\[\s*([{\[\]]|$)|\{\s*("|\}|$))')
# One line of such a file is read as it would be among many.
_ONE_TO_A_LINE = re.compile(r"\.(jsonl|ndjson)(\.gz)?$", re.I)

Records = Callable[[], Iterable[Record]]  # gives a table's flat records, from the start


def read(name: str, text: Text, options: ReadOptions) -> Reader:
    rows = Rows(name, options)
    with text.guard(), reading(name, "JSON", RecursionError):
        rest = values(name, text)
        first = list(islice(rest, 2))
        is_document = len(first) == 1 and text.head.lstrip().startswith(b"{")
        if is_document:
            split = _split(name, first[0], rows)
        elif first and type(first[0]) is list:
            split = Split([*first, *rest], [])
        else:
            return _reader(name, text, rows, lambda: rows.of_records(values(name, text)))

        if split.rows and type(split.rows[0]) is list:
            if not all(type(line) is list for line in split.rows):
                raise damaged(name, "JSON rows", "an item is not a list")
            if not (any(split.beside) and _has_plain_header(split.rows)):
                return _grid_reader(name, split, rows, options)
            split = Split(_as_records(split.rows, rows), split.beside)
        return _reader(name, text, rows, partial(rows.of_document, split))


def _split(name: str, document: Record, rows: Rows) -> Split:
    is_record = _ONE_TO_A_LINE.search(name) and not rows.lacking([document])
    found = None if is_record else rows.shapes.in_document(document)
    return found or Split([document], [])


def _reader(name: str, text: Text, rows: Rows, records: Records) -> Reader:
    reader = JsonReader(name, text, records)
    while rows.start_again_if_revised():
        reader = JsonReader(name, text, records)

    if split := json_columns.split_measurements(reader, rows.flattener.with_units):
        records = _then(records, json_columns.with_blanks_together, split, rows.account)
        reader = JsonReader(name, text, records)
    if GAS in rows.shapes.needs and (lone := json_columns.lone_gas_column(reader.schema.names)):
        reader = JsonReader(name, text, _then(records, json_columns.renamed, *lone))
    reader.notes = [*text.notes, *rows.account.diagnostics()]
    return reader


def _then(records: Records, change: Callable[..., Iterator[Record]], *details: Any) -> Records:
    return lambda: change(records(), *details)


def _has_plain_header(lines: list[list[Any]]) -> bool:
    """Whether the first line names inputs, and the next is a row of data."""
    header = lines[0]
    if not all(type(cell) is str for cell in header) or max(map(len, lines)) > len(header):
        return False
    return any(map(input_in, header)) and holds_number(lines[1:2])


def _as_records(lines: list[list[Any]], rows: Rows) -> list[Record]:
    header = list(rows.flattener.distinct((name, None) for name in lines[0]))
    return [dict(zip(header, line, strict=False)) for line in lines[1:] if line]


def _grid_reader(name: str, split: Split, rows: Rows, options: ReadOptions) -> Reader:
    """Lists of lists are read as a sheet is, so they may have titles or be a report."""
    cells = ([_cell(cell) for cell in line] for line in split.rows)
    if not (grid := grids.trimmed(name, cells)):
        raise damaged(name, "JSON records", "an item is not an object")
    reader = grids.read(name, grid, options)[0]
    for fields in split.beside:
        for key, cell in fields.items():
            rows.leave_out(key, cell)
    reader.notes += rows.account.diagnostics()
    return reader


def _cell(value: Any) -> Any:
    if value is None:
        return ""
    return json.dumps(value) if isinstance(value, dict | list) else value
