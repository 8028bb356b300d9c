"""A long table, with a row for each site, time and component, as a row for each site and time."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from zkernel.ingest.analysis.basis import normalisation_in, unit_in_heading
from zkernel.ingest.headers import hints
from zkernel.ingest.layout.cells import component, has_word, input_in, is_word, plain, size
from zkernel.ingest.layout.content import HEAD_ROWS, Proposal, is_text, sizes_of, texts_of
from zkernel.ingest.layout.long import finding
from zkernel.ingest.layout.long.measurements import find_measurements, with_units_apart
from zkernel.ingest.layout.long.roles import Roles, heads_amounts, may_hold_amounts
from zkernel.ingest.layout.long.samples import (
    Attribute,
    Codes,
    find_samples,
    open_analyses,
    rows_of_values,
    with_outline,
)
from zkernel.ingest.request import Request
from zkernel.ingest.vocabulary.lexicon import words
from zkernel.io.base import MemoryReader, Reader
from zkernel.io.texts import as_text, marked
from zkernel.model.diagnostics import Diagnostic, note, warning


def _taken(column: Any, rows: Codes) -> Any:
    """The cells in `rows`, with a blank for -1."""
    return column.take(pa.array(rows, mask=rows < 0))


class Pivot:
    """Which cell of the result each cell of a long table goes to."""

    def __init__(self, reader: Reader, table: pa.Table, roles: Roles) -> None:
        self._reader, self._table, self._roles = reader, table, roles
        field = reader.schema.field(roles.value)
        shared = unit_in_heading(field.name) or (field.metadata or {}).get(b"unit", b"").decode()
        self._labels, self._measured = find_measurements(reader.name, table, roles, shared)
        self._in_the_sum = np.array([one.is_in_the_sum for one in self._measured])[self._labels]
        self._amounts = sizes_of(table[roles.value]) * self._in_the_sum
        self._attributes = {
            i: Attribute(name, table[i], self._labels)
            for i, name in enumerate(reader.schema.names)
            if i not in roles
        }
        attributes = list(self._attributes.values())
        self._samples, self._keys = find_samples(attributes, self._labels, self._amounts)
        self.count = int(self._samples.max()) + 1
        self._kept = dict(self._sample_columns())
        self._left_out = [i for i in self._attributes if i not in self._kept]

    def _describes_fractions(self, attribute: Attribute) -> bool:
        """Whether it is a column such as MW that is filled in only beside heavy fractions."""
        labels = (
            np.unique(self._labels[attribute.given]) if hints.property_in(attribute.name) else ()
        )
        return len(labels) > 0 and all(self._description(i, attribute.name) for i in labels)

    def _description(self, label: int, heading: str) -> str | None:
        """The header, such as "C7+ MW", of what this column says of this measurement."""
        name = self._measured[label].label
        describes = (component(name) and input_in(f"{name} {heading}")) or ""
        return f"{name} {heading}" if describes.endswith(("_mw", "_sg")) else None

    def _sample_columns(self) -> Iterator[tuple[int, Codes]]:
        """Each column that has one value for a sample, and the row of each sample's."""
        first_rows = np.unique(self._samples, return_index=True)[1]
        started = np.zeros(len(self._table), bool)
        for place, attribute in self._attributes.items():
            rows = rows_of_values(attribute, self._samples)
            if rows is not None and not self._describes_fractions(attribute):
                is_key = attribute in self._keys or has_word(attribute.name, "keys")
                yield place, with_outline(attribute, rows, first_rows, started) if is_key else rows
            if attribute.is_given_once or attribute in self._keys:
                started |= attribute.given

    @property
    def is_keyed(self) -> bool:
        """Whether some column says which sample a row is of. A report has none."""
        kept = (self._attributes[i] for i in self._kept if self._attributes[i].may_name_samples)
        is_named = any(one.given[0] and not one.name.startswith("column_") for one in kept)
        return is_named or self.count > 1

    def other_analyses(self) -> list[str]:
        """The columns left out that are analyses too, and not these amounts in another unit."""
        found, faults = [], open_analyses(self._samples, self._amounts)
        for place in self._left_out:
            name = self._attributes[place].name
            says_basis = unit_in_heading(name) or normalisation_in(name) is not None
            if not may_hold_amounts(name) or says_basis:
                continue
            amounts = sizes_of(self._table[place]) * self._in_the_sum
            is_whole = (
                amounts.any() and open_analyses(self._samples, amounts) <= faults < self.count
            )
            if is_whole and not np.array_equal(amounts, self._amounts):
                found.append(name)
        return found

    def _places(self, count: int) -> tuple[Codes, Codes]:
        """The row of each value of the first samples, or -1; and the rows that give one again."""
        is_given = np.asarray(self._table[self._roles.value].is_valid())
        given = np.flatnonzero(is_given & (self._samples < count))
        cells = self._labels[given] * count + self._samples[given]
        places = np.full(len(self._measured) * count, -1)
        places[cells[::-1]] = given[::-1]
        return places.reshape(-1, count), given[places[cells] != given]

    def _values(self, places: Codes, again: Codes) -> tuple[Any, Codes, Codes]:
        """The values and their places, and the rows that contradict an earlier one."""
        values = self._table[self._roles.value]
        firsts = places[self._labels[again], self._samples[again]]
        pairs = zip(*(as_text(values.take(r)).to_pylist() for r in (firsts, again)), strict=True)
        both = {
            row: f"{plain(first)} or {plain(second)}"
            for row, (first, second) in zip(again, pairs, strict=True)
            if first != second and size(first) != size(second)
        }
        clashes = np.array(list(both), np.int64)
        if both:  # a word in a number's place makes its row invalid
            text = as_text(values) if is_text(values.type) else marked(as_text(values))
            places = places.copy()
            places[self._labels[clashes], self._samples[clashes]] = len(text) + np.arange(len(both))
            words_too = [*text.chunks, pa.array(both.values(), text.type)]
            values = pa.chunked_array(words_too).cast(pa.string())
        return values.combine_chunks(), places, clashes

    def _notes(self, clashes: Codes) -> Iterator[Diagnostic]:
        rows, keys = len(self._table), [self._attributes[i].name for i in self._kept]
        if keys:
            yield note("long_form", keys, rows=rows, count=self.count)
        else:
            yield note("long_form_of_one", rows=rows)
        if self._left_out:
            yield note("differ_in_a_sample", [self._attributes[i].name for i in self._left_out])
        if others := self.other_analyses():
            yield warning("other_analyses", others)
        if len(clashes):
            label, row = self._measured[self._labels[clashes[0]]].label, int(clashes[0]) + 1
            yield warning("two_values", [label], count=len(clashes), row=row)

    def _columns(self, values: Any, places: Codes, own: Codes) -> Iterator[tuple[pa.Field, Any]]:
        """Those made of the measurements. `own` are the places of their rows in the long table."""
        for (label, unit), rows in zip(self._measured, places, strict=True):
            metadata = {"unit": unit} if unit else None
            yield pa.field(label, values.type, metadata=metadata), _taken(values, rows)
        for i in (i for i in self._left_out if hints.property_in(self._attributes[i].name)):
            for place, rows in enumerate(own):
                if name := self._description(place, self._attributes[i].name):
                    yield pa.field(name, self._table[i].type), _taken(self._table[i], rows)

    def reader(self, count: int) -> MemoryReader:
        """The first `count` samples."""
        source, old = self._reader, self._reader.dialect
        own, again = self._places(count)
        values, places, clashes = self._values(own, again)
        made = list(self._columns(values, places, own))
        kept = [
            (source.schema.field(i), _taken(self._table[i], rows[:count]))
            for i, rows in self._kept.items()
        ]
        fields, arrays = zip(*kept, *made, strict=True)
        text = frozenset(field.name for field, _ in made if is_text(field.type))
        value_field = source.schema.field(self._roles.value)
        has_marks = value_field.name in old.marked or values.type != value_field.type
        dialect = replace(
            old,
            untyped=old.untyped | text,
            marked=old.marked | text if has_marks else old.marked,
            headers=(*old.headers, *((n, f"{n} ({u})") for n, u in self._measured if words(u))),
        )
        result = MemoryReader(source.name, pa.table(arrays, schema=pa.schema(fields)), dialect)
        result.is_reshaped, result.notes = True, [*source.notes, *self._notes(clashes)]
        return result


def _without_headers(table: pa.Table, label: int) -> pa.Table:
    """Files that were joined have their header again among the rows."""
    is_header = pc.equal(as_text(table[label]), table.column_names[label]).fill_null(False)
    return table.filter(pc.invert(is_header)) if pc.any(is_header).as_py() else table


def _has_a_reports_heading(table: pa.Table, roles: Roles) -> bool:
    """Whether a row such as "Component, Mol %" shows that its own header is only a title."""
    labels, values = (texts_of(table[place][:HEAD_ROWS]) for place in (roles.label, roles.value))
    pairs = zip(labels, values, strict=True)
    return any(is_word(label, "listings") and heads_amounts(value) for label, value in pairs)


def propose(reader: Reader, request: Request, is_told: bool = False) -> Proposal | None:
    """None if the table cannot be long. With `is_told`, the user has said that it is."""
    if (found := finding.find(reader, request, is_told)) is None:
        return None
    table, roles = found
    table = _without_headers(table, roles.label)
    if _has_a_reports_heading(table, roles) and not is_told:
        return None
    pivot = Pivot(reader, *with_units_apart(table, roles))
    if not (is_told or pivot.is_keyed):
        return None
    first = pivot.reader(min(pivot.count, HEAD_ROWS))
    leaves_analysis = any(one.code == "other_analyses" for one in first.notes)
    if leaves_analysis and not (is_told or heads_amounts(table.column_names[roles.value])):
        return None  # its columns are samples, and nothing sets this one apart
    return Proposal(
        "long",
        first,
        lambda: first if pivot.count <= HEAD_ROWS else pivot.reader(pivot.count),
        leaves_analysis,
    )
