"""Long form, with a row for each site, time and component, as a row for each site and time."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from zkernel.errors import WARNING
from zkernel.io.base import MemoryReader, Reader, check_width
from zkernel.io.layout.cells import component, has_word, input_in, is_unit, plain, size
from zkernel.io.texts import as_text, marked
from zkernel.vocabulary import hints, neighbours, units
from zkernel.vocabulary.headers import read_header
from zkernel.vocabulary.inputs import kind_of
from zkernel.vocabulary.lexicon import lexicon, squash, words
from zkernel.vocabulary.numerals import is_amount, is_blank

Codes = NDArray[np.int64]
_ROWS = 4096  # that show the layout


class Roles(NamedTuple):
    """The places of the columns that name a measurement, and give its value and unit."""

    label: int
    value: int
    unit: int | None


def _is_text(kind: pa.DataType) -> bool:
    return "string" in str(kind) and not pa.types.is_nested(kind)


def may_be_long(names: Sequence[str]) -> bool:
    """From the headers alone, so that an ordinary table costs nothing."""
    inputs = set(map(input_in, names))
    has_gas = not inputs.isdisjoint(("gravity", "molar_mass", "tpc", "ppr"))
    return "c1" not in inputs and (not has_gas or any(has_word(n, "listings") for n in names))


def _label_column(names: Sequence[str], columns: Sequence[Sequence[str]]) -> int | None:
    """The one that names the most inputs; of a formula and a name, the name."""

    def score(i: int) -> tuple[int, int, int]:
        distinct = [cell for cell in dict.fromkeys(columns[i]) if not is_amount(cell)][:150]
        found = neighbours.inputs_among(distinct)
        return len(found), has_word(names[i], "listings"), i

    count, is_headed, best = max(map(score, range(len(names))))
    if count > 1 or (count and is_headed and len(columns[best]) >= _ROWS):
        return best
    # Sorted by its labels, a long table may show none that we know in its first rows.
    headed = [i for i, name in enumerate(names) if has_word(name, "listings")]
    has_values = any(squash(name) in lexicon()["amounts"] for name in names)
    few = (i for i in headed if len(set(columns[i])) < 20 and len(columns[i]) >= _ROWS)
    return next(few, None) if has_values else None


def _value_column(names: Sequence[str], columns: Sequence[Sequence[str]], label: int) -> int | None:
    def holds_numbers(i: int) -> bool:
        cells = [cell for cell in columns[i][:200] if not is_blank(cell)]
        return i != label and 2 * sum(map(is_amount, cells)) > len(cells)

    def is_most_in_methane(i: int) -> bool:
        sizes = defaultdict(list)
        for name, cell in zip(columns[label][:500], columns[i], strict=False):
            sizes[component(name)].append(size(cell))
        means = {name: sum(found) / len(found) for name, found in sizes.items() if name}
        return (
            len(means) > 1
            and means.get("c1", 0) > 0.4 * sum(means.values()) > 0
            and (means["c1"] > 1.5 * min(means.values()))
        )

    numeric = [i for i in range(len(names)) if holds_numbers(i) and not input_in(names[i])]
    numeric = [i for i in numeric if not has_word(names[i], "not_amounts")]
    by_unit = {i: _unit_in(names[i]) for i in numeric}
    in_moles = [i for i in numeric if units.says_moles(by_unit[i])]
    named = [i for i in numeric if by_unit[i] or has_word(names[i], "amounts")]
    exact = [i for i in named if squash(names[i]) in lexicon()["amounts"]]
    found = in_moles or exact or named or list(filter(is_most_in_methane, numeric))
    return found[0] if len(found) == 1 else None


def _unit_in(header: str) -> str:
    """As in "Mole %" or "Value (mol %)"."""
    text = " ".join(word for word in words(header) if word not in lexicon()["amounts"])
    return (
        text
        if len(text) > 1 and (units.find("composition", text) or hints.basis_in(words(text)))
        else ""
    )


def find_roles(names: Sequence[str], columns: Sequence[Sequence[str]]) -> Roles | None:
    """`columns` are the first rows as text. None if the table is not in long form."""
    if not (names and may_be_long(names) and len(columns[0]) > 1):
        return None
    label = _label_column(names, columns)
    if label is None or (value := _value_column(names, columns, label)) is None:
        return None

    # Beside a pressure and a temperature, a few measurements do not make a gas.
    is_whole = set(map(input_in, names)) >= {"pressure", "temperature"}
    listed = neighbours.inputs_among(list(dict.fromkeys(columns[label]))[:150])
    if is_whole and len(columns[0]) < _ROWS and listed.isdisjoint(["c1", "gravity", "molar_mass"]):
        return None

    def holds_units(i: int) -> bool:
        distinct = [cell for cell in set(columns[i]) if not is_blank(cell)]
        known = [cell for cell in distinct if is_unit(cell) and len(squash(cell)) > 1]
        return squash(names[i]) in lexicon()["basis"] or 2 * len(known) > len(distinct)

    rest = [i for i in range(len(names)) if i not in (label, value)]
    by_units = sorted(
        filter(holds_units, rest), key=lambda i: not any(map(is_unit, columns[i][:200]))
    )
    unit = by_units[0] if by_units else None
    # A report has no column that says which sample a row is of.
    keys = (set(columns[i]) - {""} for i in rest if i != unit and names[i][:7] != "column_")
    rows = sum(map(bool, columns[value]))
    labels = [cell for cell in columns[label] if component(cell) == "c1"]
    is_keyed = any(0 < len(key) <= (rows / 2 if len(labels) != 1 else 1) for key in keys)
    is_keyed = is_keyed or (len(columns[0]) >= _ROWS and bool(rest))
    return Roles(label, value, unit) if is_keyed else None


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

    keys = [i for i, line in lines.items() if line.any()]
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
        text = as_text(values) if _is_text(values.type) else marked(as_text(values))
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


def _pivoted(reader: Reader, roles: Roles) -> MemoryReader:
    table, names = pa.concat_tables(reader.batches()), reader.schema.names
    if pc.any(is_header := pc.equal(as_text(table[roles.label]), names[roles.label])).as_py():
        table = table.filter(pc.invert(is_header).fill_null(True))  # files that were joined
    below = (reader.schema.field(roles.value).metadata or {}).get(b"unit", b"").decode()
    labels, measured = _measurements(table, roles, _unit_in(names[roles.value]) or below)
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

    old, new = reader.dialect, frozenset(f.name for f in fields[len(kept) :] if _is_text(f.type))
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
    result.note(
        f"The table is in long form. Its {len(table):,} rows are {shape[0]:,} sample(s), by {by}."
    )
    if dropped := [repr(names[i]) for i in lines if i not in kept]:
        result.note(f"Left out, since they differ within a sample: {', '.join(dropped)}.")
    if len(clashes):
        row = int(clashes[0])
        result.note(
            f"{WARNING}{len(clashes):,} row(s) give a second value for the same sample, the first "
            f"for {measured[labels[row]][0]!r} in data row {row + 1:,}. A sample that needs such a "
            "value is invalid. Remove one of the two rows, or add a column that tells them apart."
        )
    return result


def _roles_in(reader: Reader) -> Roles | None:
    schema = reader.schema
    if not (any(map(_is_text, schema.types)) and may_be_long(schema.names)):
        return None
    if (head := reader.head()) is None:
        return None
    flat = (pa.nulls(len(c)) if pa.types.is_nested(c.type) else c for c in head.columns)
    columns = [as_text(column[:_ROWS]).fill_null("").to_pylist() for column in flat]
    return find_roles(schema.names, columns)


def widened(reader: Reader) -> Reader:
    """`reader` itself, unless its table is in long form."""
    roles = _roles_in(reader)
    return _pivoted(reader, roles) if roles else reader
