"""A JSON file as a table: its rows are found, made flat, and given what stands beside them."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import islice
from typing import Any

from zkernel.ingest.json import columns
from zkernel.ingest.json.rows import Rows, stated_units
from zkernel.ingest.json.shapes import Split
from zkernel.ingest.layout import choice
from zkernel.ingest.layout.content import of_table
from zkernel.ingest.request import Request
from zkernel.ingest.sources import grids
from zkernel.ingest.vocabulary.inputs import STATE
from zkernel.io.base import Reader, damaged, reading
from zkernel.io.decoding import Text
from zkernel.io.grids import trimmed
from zkernel.io.json_in import JsonReader, Record, values, with_cells

# One line of such a file is read as it would be among many.
_ONE_TO_A_LINE = re.compile(r"\.(jsonl|ndjson)(\.gz)?$", re.I)

Records = Callable[[], Iterable[Record]]  # gives a table's flat records, from the start


def read(name: str, text: Text, request: Request) -> Reader:
    rows = Rows(name, request)
    with text.guard(), reading(name, "JSON", RecursionError):
        rest = values(name, text)
        first = list(islice(rest, 2))
        is_document = len(first) == 1 and text.head.lstrip().startswith(b"{")
        if is_document:
            split = _split(name, first[0], rows)
        elif first and type(first[0]) is list:
            split = Split([*first, *rest], [])
        else:
            return _reader(name, text, request, rows, lambda: rows.of_records(values(name, text)))

        if split.rows and type(split.rows[0]) is list:
            return _grid_reader(name, split, rows, request)
        return _reader(name, text, request, rows, partial(rows.of_document, split))


def _split(name: str, document: Record, rows: Rows) -> Split:
    whole = Split([document], [])
    if _ONE_TO_A_LINE.search(name) and not rows.needs.lacking([document], rows.needs.of_file):
        return whole
    return rows.shapes.in_document(document) or whole


def _reader(name: str, text: Text, request: Request, rows: Rows, records: Records) -> Reader:
    reader = JsonReader(name, text, records)
    while rows.start_again_if_revised():
        reader = JsonReader(name, text, records)

    if split := columns.split_measurements(reader, rows.flattener.with_units):
        records = _then(records, columns.with_blanks_together, split, rows.account)
        reader = JsonReader(name, text, records)
    is_gas_named = any(name not in STATE for name in request.inputs_by_header.values())
    seeks_gas = not (is_gas_named or request.gives_gas)
    if seeks_gas and (headers := columns.plain_components(reader.schema.names)):
        reader = JsonReader(name, text, _then(records, columns.renamed, headers))
    reader.notes = [*text.notes, *rows.account.diagnostics()]
    return choice.read(of_table(reader), request)


def _then(records: Records, change: Callable[..., Iterator[Record]], *details: Any) -> Records:
    return lambda: change(records(), *details)


def _grid_reader(name: str, split: Split, rows: Rows, request: Request) -> Reader:
    """Lists of lists are read as a sheet is, so they may have titles or be a report."""
    if not all(type(line) is list for line in split.rows):
        raise damaged(name, "JSON rows", "an item is not a list")
    known_units = stated_units(split)
    header = [
        rows.flattener.header("", cell, known_units.get(cell, "")) if type(cell) is str else cell
        for cell in split.rows[0]
    ]
    cells = ([_cell(cell) for cell in line] for line in [header, *split.rows[1:]])
    if not (grid := trimmed(name, cells)):
        raise damaged(name, "JSON records", "an item is not an object")
    reader = choice.read(grids.content_of(name, grid), request)

    # Every row has every column, so one row shows what they all take.
    (row,) = rows.with_beside([dict.fromkeys(reader.schema.names, True)], split.beside, known_units)
    reader.notes += rows.account.diagnostics()
    shared = {header: cell for header, cell in row.items() if header not in reader.schema.names}
    return with_cells(reader, shared) if shared else reader


def _cell(value: Any) -> Any:
    if value is None:
        return ""
    return json.dumps(value) if isinstance(value, dict | list) else value
