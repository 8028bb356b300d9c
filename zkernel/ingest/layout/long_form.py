"""Long form, with a row for each site, time and component, as a row for each site and time."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from zkernel.ingest.headers import hints
from zkernel.ingest.headers.names import read_header
from zkernel.ingest.layout.cells import component, has_word, input_in, plain, size
from zkernel.ingest.layout.roles import Roles, is_text, roles_in, unit_in
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.inputs import kind_of
from zkernel.ingest.vocabulary.lexicon import squash, words
from zkernel.io.base import MemoryReader, Reader, ReadOptions, check_width
from zkernel.io.numerals import is_blank
from zkernel.io.texts import as_text, marked
from zkernel.model.diagnostics import (
    note,
    warning,
)

Codes = NDArray[np.int64]


def _codes(column: Any) -> tuple[Codes, list[str]]:
    """A number for each row's cell, in the order that they first come, and the cells as text."""
    text = pc.utf8_trim_whitespace(as_text(column)).fill_null("")
    coded = text.combine_chunks().dictionary_encode()
    return np.asarray(coded.indices).astype(np.int64), coded.dictionary.to_pylist()


def _combined(lines: Sequence[Codes], rows: int) -> Codes:
    codes = np.zeros(rows, np.int64)
    for line in lines:
        codes = pd.factorize(codes * (line.max(initial=0) + 1) + line)[0]
    return codes


def _measurements(
    table: pa.Table, roles: Roles, shared: str
) -> tuple[Codes, list[tuple[str, str]]]:
    """Each row's column in the result, and each column's name and unit. CH4 is methane."""
    labels, names = _codes(table[roles.label])
    unit_codes, said = (0 * labels, [""]) if roles.unit is None else _codes(table[roles.unit])
    pairs, distinct = pd.factorize(labels * len(said) + unit_codes)
    found = [(plain(names[n // len(said)]), plain(said[n % len(said)])) for n in distinct]

    def identity(label: str) -> object:
        header = read_header(label)
        return (
            (header.input, header.named.exactly, header.unit)
            if header and component(label)
            else squash(label)
        )

    stated: dict[object, list[str]] = defaultdict(list)
    for label, unit in found:
        stated[identity(label)] += [] if is_blank(unit) else [unit]
    columns: dict[object, tuple[int, str, str]] = {}
    places = []
    for label, unit in found:
        header = read_header(label)
        unit = "".join(stated[identity(label)][:1]) if is_blank(unit) else unit
        unit = unit or (shared if component(label) and header and not header.unit else "")
        known = units.find(kind_of(header.input) or "", unit) if header else None
        key = identity(label), known[1:] if known else squash(unit)
        places.append(columns.setdefault(key, (len(columns), label or "(blank)", unit))[0])
    listed = [entry[1:] for entry in columns.values()]
    twice = {label for label, _ in listed if sum(other == label for other, _ in listed) > 1}
    return np.array(places)[pairs], [
        (f"{n} ({u})", "") if n in twice else (n, u) for n, u in listed
    ]


def _filled_down(column: Any, labels: Codes) -> Any:
    """A merged cell leaves its value in a sample's first row, and blanks below it."""
    given = np.asarray(column.is_valid())
    if given.all() or not given[0] or not (labels[given] == labels[0]).all():
        return column
    return column.take(np.maximum.accumulate(np.where(given, np.arange(len(given)), 0)))


def _sample_codes(names: Sequence[str], lines: dict[int, Codes], labels: Codes) -> Codes:
    """By the columns that tell samples apart. A flag or a row's own number would split them."""
    rows = len(labels)

    def cost(keys: Sequence[int]) -> int:
        samples = _combined([lines[i] for i in keys], rows)
        clashes = rows - len(pd.unique(samples * (labels.max() + 1) + labels))
        return int(samples.max() + 2 * clashes)

    keys = [i for i, line in lines.items() if line.any() and not hints.property_in(names[i])]
    sure = [i for i in keys if has_word(names[i], "keys") and lines[i].max() + 1 < rows]
    keys = [i for i in keys if i in sure or lines[i].max() < 0.6 * rows]
    best = cost(keys)
    while (best + 1) * (labels.max() + 1) > rows and (loose := set(keys) - set(sure)):
        fewer, left_out = min((cost([i for i in keys if i != j]), j) for j in loose)
        if fewer >= best:
            break
        best, keys = fewer, [i for i in keys if i != left_out]
    return _combined([lines[i] for i in keys], rows)


def _spread(values: Any, cells: Codes, shape: tuple[int, int]) -> tuple[Any, Codes, Codes]:
    """The values, the row of each cell of the result, and the cells that have two values."""
    given = np.flatnonzero(np.asarray(values.is_valid()))
    places = np.full(shape[0] * shape[1], -1)
    places[cells[given][::-1]] = given[::-1]
    again = given[places[cells[given]] != given]
    first = places[cells[again]]
    texts = [as_text(values.take(rows)).to_pylist() for rows in (first, again)]
    differ = [
        i for i, (a, b) in enumerate(zip(*texts, strict=True)) if a != b and size(a) != size(b)
    ]
    if differ:  # a word in a number's place makes its row invalid
        text = as_text(values) if is_text(values.type) else marked(as_text(values))
        both = [f"{plain(texts[0][i])} or {plain(texts[1][i])}" for i in differ]
        places[cells[again[differ]]] = len(values) + np.arange(len(both))
        values = pa.chunked_array([*text.chunks, pa.array(both, text.type)]).cast(pa.string())
    return values.combine_chunks(), places.reshape(shape), again[differ]


def _descriptions(
    table: pa.Table, columns: Sequence[int], measured: Sequence[tuple[str, str]], places: Codes
) -> dict[str, Any]:
    """What a column such as MW holds in the rows of a heavy fraction."""
    found = {}
    for (label, _), rows in zip(measured, places.T, strict=True):
        for i in columns if component(label) else ():
            if (input_in(name := f"{label} {table.column_names[i]}") or "").endswith(
                ("_mw", "_sg")
            ):
                found[name] = table[i].take(pa.array(rows, mask=(rows < 0) | (rows >= len(table))))
    return found


def _say(reader: Reader, text: str) -> None:
    make = warning if text.startswith("Warning: ") else note
    reader.tell(make("in_so_many_words", text=text.removeprefix("Warning: ")))


def _pivoted(reader: Reader, roles: Roles) -> MemoryReader:
    table, names = pa.concat_tables(reader.batches()), reader.schema.names
    if pc.any(is_header := pc.equal(as_text(table[roles.label]), names[roles.label])).as_py():
        table = table.filter(pc.invert(is_header).fill_null(True))  # files that were joined
    below = (reader.schema.field(roles.value).metadata or {}).get(b"unit", b"").decode()
    labels, measured = _measurements(table, roles, unit_in(names[roles.value]) or below)
    check_width(reader.name, len(measured))
    others = {i: _filled_down(table[i], labels) for i in range(len(names)) if i not in roles}
    lines = {i: _codes(column)[0] for i, column in others.items()}
    samples = _sample_codes(names, lines, labels)
    shape = int(samples.max()) + 1, len(measured)
    values, places, clashes = _spread(table[roles.value], samples * shape[1] + labels, shape)
    first = np.unique(samples, return_index=True)[1]
    kept = [i for i, line in lines.items() if (line[first][samples] == line).all()]
    fields = [reader.schema.field(i) for i in kept]
    fields += [pa.field(n, values.type, metadata={"unit": u} if u else None) for n, u in measured]
    arrays = [others[i].take(first) for i in kept]
    arrays += [values.take(pa.array(line, mask=line < 0)) for line in places.T]

    described = _descriptions(table, [i for i in lines if i not in kept], measured, places)
    fields += [pa.field(name, column.type) for name, column in described.items()]
    arrays += described.values()

    old, new = reader.dialect, frozenset(f.name for f in fields[len(kept) :] if is_text(f.type))
    has_marks = names[roles.value] in old.marked or values.type != table[roles.value].type
    dialect = replace(
        old,
        untyped=old.untyped | new,
        marked=old.marked | new if has_marks else old.marked,
        headers=(*old.headers, *((n, f"{n} ({u})") for n, u in measured if words(u))),
    )
    result = MemoryReader(reader.name, pa.table(arrays, schema=pa.schema(fields)), dialect)
    result.sheet, result.notes = reader.sheet, reader.notes
    by = ", ".join(repr(names[i]) for i in kept) or "the whole table"
    _say(
        result,
        f"The table is in long form. Its {len(table):,} rows are {shape[0]:,} sample(s), by {by}.",
    )
    if dropped := [repr(names[i]) for i in lines if i not in kept]:
        _say(result, f"Left out, since they differ within a sample: {', '.join(dropped)}.")
    if len(clashes):
        row = int(clashes[0])
        _say(
            result,
            f"Warning: {len(clashes):,} row(s) give a second value for the same sample, the first "
            f"for {measured[labels[row]][0]!r} in data row {row + 1:,}. A sample that needs such a "
            "value is invalid. Remove one of the two rows, or add a column that tells them apart.",
        )
    return result


def widened(reader: Reader, options: ReadOptions) -> Reader:
    """`reader` itself, unless its table is in long form."""
    roles = roles_in(reader, options)
    return _pivoted(reader, roles) if roles else reader
