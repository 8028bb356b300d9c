"""Where the rows are in a JSON object. Each shape gives the rows, and what stands beside them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable
from functools import lru_cache
from itertools import islice
from typing import Any, NamedTuple

from zkernel.ingest.layout.cells import HEAD_ROWS, component, has_word, input_in
from zkernel.ingest.layout.headings import gas_is_given
from zkernel.ingest.sources.json_beside import is_of_gas
from zkernel.ingest.sources.json_cells import measurement, spaced
from zkernel.ingest.sources.json_lists import Listing, Listings, is_column
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.inputs import STATE
from zkernel.ingest.vocabulary.lexicon import lexicon, words
from zkernel.io.base import MAX_COLUMNS, ReadOptions
from zkernel.io.json_in import Record, keys_of

# What a row needs. A key that the user has named, but not as an input, is a need too.
GAS, NAMED = "gas", "named"
ALL_NEEDS = frozenset({*STATE, GAS})

INDEX = "index"  # the column for the samples' names, as pandas calls it
_FIELD_WORDS = (
    *("groups", "listings", "analysis", "amounts", "basis"),
    *("not_amounts", "other_quantities", "other_measures"),
)


class Split(NamedTuple):
    rows: list[Any]  # records, or the lines of a grid
    beside: list[Record]  # the rest of each object that the rows are in, the innermost first


def _need_met_by(name: str | None) -> str | None:
    if name is None or name in STATE:
        return name
    return GAS if is_of_gas(name) else None


@lru_cache(maxsize=8192)
def _need_in(key: str) -> str | None:
    return _need_met_by(input_in(key))


@lru_cache(maxsize=8192)
def _is_field_name(key: str) -> bool:
    """Whether it names a part of one sample, as "base_conditions" does and "Base case" does not."""
    said = words(spaced(key))
    known = (any(word in lexicon()[name] for name in _FIELD_WORDS) for word in said)
    return bool(said) and (all(known) or (len(key) > 1 and _is_amount_key(key)))


def _is_amount_key(key: str) -> bool:
    return has_word(key, "amounts") or bool(units.find("composition", key))


def _without(fields: Record, keys: Collection[str]) -> Record:
    return {key: cell for key, cell in fields.items() if key not in keys}


def _is_count(index: list[Any]) -> bool:
    return list(map(str, index)) == list(map(str, range(len(index))))


def _zipped(columns: dict[str, list[Any]]) -> list[Record]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _is_object(cell: Any) -> bool:
    """Whether it is an object of fields, and not one value with its unit."""
    if type(cell) is not dict:
        return False
    measured = measurement(cell)
    return measured is None or isinstance(measured.value, dict | list)


def _named_sample(name: str, sample: Any) -> Record:
    if type(sample) is list:
        return {INDEX: name, "composition": sample or None}
    fields = sample or {}
    return {f"{INDEX}.1" if INDEX in fields else INDEX: name} | fields


class Shapes:
    """Tells the shapes of one file's objects, by the needs that their fields meet."""

    def __init__(self, listings: Listings, options: ReadOptions) -> None:
        self._listings = listings
        self.keeps_records = getattr(options, "layout", "auto") == "rows"
        self.needs = ALL_NEEDS - options.constants - ({GAS} if gas_is_given(options) else set())
        # The user names a column by its header, which may have a path and a unit round its key.
        inputs = {header: name for name, header in options.mapped}
        self._named: dict[str, str] = {}
        self._named_paths: set[str] = set()
        for header in options.known:
            *path, key = header.partition(" (")[0].split(".")
            need = _need_met_by(inputs.get(header)) or NAMED
            self._named.update({header: need, key: need})
            self._named_paths.update(path)

    def _met_by_keys(self, keys: Iterable[str]) -> set[str]:
        found = (self._named.get(key.lower()) or _need_in(key) for key in islice(keys, MAX_COLUMNS))
        return set(filter(None, found))

    def met_by(self, cell: Any) -> set[str]:
        """The needs that anything inside `cell` meets."""
        if type(cell) is dict:
            inner = [one for one in cell.values() if isinstance(one, dict | list)]
            return self._met_by_keys(cell).union(*map(self.met_by, inner[:HEAD_ROWS]))
        if type(cell) is not list:
            return set()
        head = cell[:HEAD_ROWS]
        if listing := self._listings.in_list("", head):
            return self._met_by_keys(listing.labels())
        texts = [one for one in head if type(one) is str]
        return self._met_by_keys(texts).union(*map(self.met_by, head))

    def met_in_one_row(self, fields: Record) -> set[str]:
        """Those that the values of an object meet, and its groups of values such as a composition."""
        found = self._met_in_fields(fields)
        for cell in islice(filter(_is_object, fields.values()), HEAD_ROWS):
            found |= self._met_in_fields(cell)
        return found

    def _met_in_fields(self, fields: Record) -> set[str]:
        single = (k for k, cell in fields.items() if not (type(cell) is list or _is_object(cell)))
        found = self._met_by_keys(single)
        listings = [self._listings.in_parallel_lists("", fields)]
        listings += map(self._listing, fields.values())
        for listing in filter(None, listings):
            found |= self._met_by_keys(listing.labels())
        return found

    def _listing(self, cells: Any) -> Listing | None:
        """`cells`, if it is a list of one sample's names and amounts."""
        if type(cells) is not list or not self._listings.in_list("", cells[:HEAD_ROWS]):
            return None
        found = self._listings.in_list("", cells)
        return None if found is None or found.is_long_form() else found

    def _members(self, fields: Record) -> Record:
        """The objects and lists in `fields`, less any in which the user has named a column."""
        return {
            key: cell
            for key, cell in fields.items()
            if (type(cell) is list or _is_object(cell)) and key.lower() not in self._named_paths
        }

    def _is_list_of_rows(self, cell: Any) -> bool:
        is_nested = type(cell) is list and bool(cell) and not is_column(cell)
        return is_nested and not self._listing(cell)

    def in_document(self, document: Record) -> Split | None:
        """The rows in a file that is one object. None if that object is the one row."""
        lacking = self.needs - self.met_in_one_row(document)
        return (
            _pandas_table(document)
            or self._listed_rows(document, ALL_NEEDS)
            or self._columns_by_row_name(document)
            or self._samples_by_name(document, is_whole_file=True)
            or (self._inside(document, lacking, by_name=True) if lacking else None)
            or self._only_list(document, lacking)
            or _only_columns(document, self._listings)
        )

    def in_record(self, record: Record, lacking: frozenset[str]) -> Split | None:
        """The rows inside one of several records, if they meet a need that the records do not."""
        found = self._inside(record, lacking, by_name=False)
        return found if found and type(found.rows[0]) is dict else None

    def _inside(self, fields: Record, lacking: frozenset[str], by_name: bool) -> Split | None:
        return (
            self._listed_rows(fields, lacking)
            or self._columns(fields, lacking)
            or self._wrapped(fields, lacking, by_name)
        )

    def _listed_rows(self, fields: Record, wanted: frozenset[str]) -> Split | None:
        """{"gravity": 0.7, "points": [{"p_psia": 2000, ...}, ...]}"""
        lists = [
            key
            for key, cell in self._members(fields).items()
            if self._is_list_of_rows(cell) and self.met_by(cell) & (wanted | {NAMED})
        ]
        return Split(fields[lists[0]], [_without(fields, lists)]) if len(lists) == 1 else None

    def _only_list(self, document: Record, lacking: frozenset[str]) -> Split | None:
        """A list whose keys mean nothing to us is still the rows, so that a refusal can name them."""
        lists = [
            key for key, cell in self._members(document).items() if self._may_be_rows(key, cell)
        ]
        if lacking and len(lists) == 1:
            return Split(document[lists[0]], [_without(document, lists)])
        return None

    def _may_be_rows(self, key: str, cell: Any) -> bool:
        if self.keeps_records and self._listing(cell):
            return not has_word(key, "listings")
        return self._is_list_of_rows(cell)

    def _columns(self, fields: Record, lacking: frozenset[str]) -> Split | None:
        """{"gravity": 0.7, "p_psia": [2000, 3000], "t_degf": [150, 160]}"""
        listing = self._listings.in_parallel_lists("", fields)
        rest = _without(fields, listing.items[0]) if listing else fields
        lists = {key: cell for key, cell in rest.items() if is_column(cell)}
        needed = [key for key in islice(lists, MAX_COLUMNS) if self._met_by_keys([key]) & lacking]
        lengths = {len(lists[key]) for key in needed}
        if len(lengths) != 1:
            return None
        columns = {key: cells for key, cells in lists.items() if len(cells) in lengths}
        return Split(_zipped(columns), [_without(fields, columns)])

    def _columns_by_row_name(self, fields: Record) -> Split | None:
        """{"p_psia": {"A": 2000, "B": 3000}, "t_degf": {"A": 150, "B": 160}}, as pandas writes."""
        if not all(map(_is_object, fields.values())) or not (met := self._met_by_keys(fields)):
            return None
        names = keys_of(fields.values())
        # Wells may be called C1 and C2, and a component may have a fraction and a molar mass.
        head = names[:HEAD_ROWS]
        are_fields = self._met_by_keys(head) or any(map(_is_field_name, head))
        if not names or (are_fields and met.isdisjoint(STATE)):
            return None
        index = {} if _is_count(list(names)) else {INDEX: list(names)}
        columns = {key: list(map(cells.get, names)) for key, cells in fields.items()}
        return Split(_zipped(index | columns), [])

    def _samples_by_name(self, fields: Record, is_whole_file: bool = False) -> Split | None:
        """{"inlet": {"c1": 90, ...}, "export": {"c1": 80, ...}}, or with a list for each."""
        members = {k: c for k, c in self._members(fields).items() if _may_be_sample(k, c)}
        meets = {key: self.met_by(cell) for key, cell in members.items()}
        named = [k for k in members if self._is_list_of_rows(members[k]) or not _is_field_name(k)]
        counts = Counter(need for key in named for need in meets[key])
        is_alone = is_whole_file and len(fields) == 1
        shared = {need for need, count in counts.items() if count > 1 or is_alone}
        if shared <= self._met_in_fields(_without(fields, members)):
            return None
        samples = {key for key in named if meets[key] & shared}
        samples |= {key for key in members if meets[key] >= shared}
        samples |= _failed_samples(fields, samples)
        rows = [_named_sample(key, cell) for key, cell in fields.items() if key in samples]
        return Split(rows, [_without(fields, samples)])

    def _wrapped(self, fields: Record, lacking: frozenset[str], by_name: bool) -> Split | None:
        """{"status": "ok", "result": {...}}, where one inner object has any of the other shapes."""
        found = {}
        for key, cell in self._members(fields).items():
            if type(cell) is dict and self.met_by(cell) & (lacking | {NAMED}):
                found[key] = self._unwrapped(cell, lacking, by_name)
        opened = [(key, inner) for key, inner in found.items() if inner]
        if len(opened) != 1:
            return None
        key, inner = opened[0]
        return Split(inner.rows, [*inner.beside, _without(fields, [key])])

    def _unwrapped(self, fields: Record, lacking: frozenset[str], by_name: bool) -> Split | None:
        found = _pandas_table(fields)
        if by_name:
            found = found or self._columns_by_row_name(fields) or self._samples_by_name(fields)
        return found or self._inside(fields, lacking, by_name)


def _may_be_sample(key: str, cell: Any) -> bool:
    """As a column is not, nor "C1": {"fraction": 0.9, "mw": 16}."""
    if type(cell) is list:
        return not is_column(cell)
    return not (any(map(_is_amount_key, islice(cell, HEAD_ROWS))) and component(key))


def _failed_samples(fields: Record, samples: set[str]) -> set[str]:
    """Those that give no input: they are empty, or have only keys that the `samples` have too."""
    keys = set(keys_of(fields[key] for key in samples if type(fields[key]) is dict))
    rest = {key: cell for key, cell in _without(fields, samples).items() if not _is_field_name(key)}
    alike = {key for key, cell in rest.items() if type(cell) is dict and cell and keys >= {*cell}}
    empty = {key for key, cell in rest.items() if cell in (None, {}, [])}
    # Beside a status or a count, a null is more likely "error": null than a sample.
    has_values = any(not isinstance(cell, dict | list | None) for cell in rest.values())
    return alike if has_values else alike | empty


def _pandas_table(fields: Record) -> Split | None:
    """What pandas writes for the orients "table" and "split"."""
    match fields:
        case {"schema": {"fields": list()}, "data": [dict(), *_] as rows}:
            return Split(rows, [_without(fields, ["schema", "data"])])
        case {"columns": list() as header, "data": list() as lines}:
            used = ["columns", "data"]
            index = fields.get(INDEX)
            if type(index) is list and len(index) == len(lines):
                used.append(INDEX)
                if not _is_count(index) and all(type(line) is list for line in lines):
                    header = [INDEX, *header]
                    lines = [[name, *line] for name, line in zip(index, lines, strict=True)]
            if lines and type(lines[0]) is dict:
                return Split(lines, [_without(fields, used)])
            return Split([header, *lines], [_without(fields, used)])
    return None


def _only_columns(document: Record, listings: Listings) -> Split | None:
    """Lists of one length, and nothing else, are columns whatever their keys are."""
    lengths = {len(cell) if type(cell) is list else 0 for cell in document.values()}
    if len(lengths) != 1 or lengths == {0}:
        return None
    listing = listings.in_parallel_lists("", document)
    is_one_sample = listing is not None and listing.keys.amount is not None
    if is_one_sample or any(listings.in_list("", cell) for cell in document.values()):
        return None
    return Split(_zipped(document), [])
