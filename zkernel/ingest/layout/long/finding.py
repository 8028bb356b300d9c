"""Whether a table has the columns of a long one, in whatever order its rows come."""

from __future__ import annotations

from itertools import groupby

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from zkernel.ingest.layout.cells import has_word, is_digits
from zkernel.ingest.layout.content import HEAD_ROWS, is_text, texts_of
from zkernel.ingest.layout.long import roles
from zkernel.ingest.layout.long.roles import Roles
from zkernel.ingest.layout.long.samples import coded
from zkernel.ingest.request import Request
from zkernel.io.base import MAX_COLUMNS, Reader


def _distinct_cells(reader: Reader, places: list[int]) -> dict[int, set[str]]:
    """Those of some whole columns, or of as much as shows one to have too many for labels."""
    names, found = reader.schema.names, {place: set[str]() for place in places}
    for table in reader.batches([names[place] for place in places]):
        for place, cells in found.items():
            if len(cells) <= MAX_COLUMNS:
                column = table[table.column_names.index(names[place])]
                cells.update(texts_of(pc.unique(column)[: MAX_COLUMNS + 1]))
        if all(len(cells) > MAX_COLUMNS for cells in found.values()):
            break
    return found


def _label_further_down(
    reader: Reader, first: list[list[str]], request: Request, is_told: bool
) -> int | None:
    """Sorted by its labels, a long table may show none that is known in its first rows."""
    names = reader.schema.names
    places = [
        place
        for place, (kind, cells) in enumerate(zip(reader.schema.types, first, strict=True))
        if is_text(kind) and not all(map(is_digits, cells))
        if is_told or has_word(names[place], "listings") or _may_be_sorted(names[place], cells)
    ]
    cells = _distinct_cells(reader, places) if places else {}
    columns = [sorted(cells.get(place, ())) for place in range(len(names))]
    return roles.label_column(names, columns, request.inputs_by_header)


def _may_be_sorted(name: str, cells: list[str]) -> bool:
    """Whether it may hold labels in runs, none of which comes back after another."""
    return len(list(groupby(cells))) == len(set(cells)) < len(cells) and not has_word(name, "keys")


def _with_every_label(table: pa.Table, label: int) -> list[list[str]]:
    """The cells of the first rows, and of the first and the last row of each label."""
    labels = coded(table[label])[0]
    firsts = np.unique(labels, return_index=True)[1][:MAX_COLUMNS]
    lasts = len(labels) - 1 - np.unique(labels[::-1], return_index=True)[1][:MAX_COLUMNS]
    rows = np.unique(np.concatenate([np.arange(min(HEAD_ROWS, len(table))), firsts, lasts]))
    return [texts_of(column) for column in table.take(rows).columns]


def find(reader: Reader, request: Request, is_told: bool) -> tuple[pa.Table, Roles] | None:
    """The whole table and its columns' roles. It is held in memory only if it may be long."""
    names = reader.schema.names
    if not any(map(is_text, reader.schema.types)) or (head := reader.head()) is None:
        return None
    first = [texts_of(column) for column in head[:HEAD_ROWS].columns]
    label = roles.label_column(names, first, request.inputs_by_header)
    if label is None:
        label = _label_further_down(reader, first, request, is_told)
    if label is None:
        return None
    table = pa.concat_tables(reader.batches())
    columns = _with_every_label(table, label)
    if (value := roles.value_column(names, columns, label)) is None:
        return None
    return table, Roles(label, value, roles.unit_column(names, columns, (label, value)))
