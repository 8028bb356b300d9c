"""Where the rows are in a JSON object. Each shape gives the rows, and what stands beside them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from itertools import chain, islice
from typing import Any, NamedTuple

from zkernel.ingest.json.cells import holds_number, is_amount_key, is_object, spaced, without
from zkernel.ingest.json.lists import Listings, is_column
from zkernel.ingest.json.needs import ALL_NEEDS, GAS, NAMED, Needs
from zkernel.ingest.layout.cells import component, has_word, input_in, is_word, shape_of
from zkernel.ingest.layout.content import HEAD_ROWS
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.inputs import STATE
from zkernel.ingest.vocabulary.lexicon import lexicon, words
from zkernel.io.base import MAX_COLUMNS
from zkernel.io.json_in import Record, keys_of

INDEX = "index"  # the column for the samples' names, as pandas calls it
_FIELD_WORDS = (
    *("groups", "listings", "amounts", "basis"),
    *("not_amounts", "other_quantities", "other_measures"),
)
_BY_MASS = lexicon().section("amounts")["mass"] - {"w"}  # "W-1" is a well


class Split(NamedTuple):
    rows: list[Any]  # records, or the lines of a grid
    beside: list[Record]  # the rest of each object that the rows are in, the innermost first


@lru_cache(maxsize=8192)
def _is_field_name(key: str) -> bool:
    """Whether it names a part of one sample, as "base_conditions" does and "Base case" does not."""
    said = words(spaced(key))
    known = (any(word in lexicon()[name] for name in _FIELD_WORDS) for word in said)
    is_by_mass = any(word in _BY_MASS for word in said)
    return len(key) > 1 and bool(said) and (all(known) or is_by_mass or is_amount_key(key))


def _is_count(index: list[Any]) -> bool:
    return list(map(str, index)) == list(map(str, range(len(index))))


def _zipped(columns: dict[str, list[Any]]) -> list[Record]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _named_sample(name: str, sample: Any) -> Record:
    if type(sample) is list:
        return {INDEX: name, "composition": sample or None}
    fields = {"remark": sample} if type(sample) is str else sample or {}
    return {f"{INDEX}.1" if INDEX in fields else INDEX: name} | fields


class Shapes:
    """Tells the shapes of one file's objects, by the needs that their fields meet."""

    def __init__(self, listings: Listings, needs: Needs, keeps_records: bool) -> None:
        self._listings, self._needs, self._keeps_records = listings, needs, keeps_records

    def _members(self, fields: Record) -> Record:
        """The objects and lists in `fields`, less any in which the user has named a column."""
        return {
            key: cell
            for key, cell in fields.items()
            if (type(cell) is list or is_object(cell))
            and key.lower() not in self._needs.named_paths
        }

    def _is_list_of_rows(self, cell: Any) -> bool:
        is_nested = type(cell) is list and bool(cell) and not is_column(cell)
        return is_nested and not self._listings.of_one_sample(cell)

    def in_document(self, document: Record) -> Split | None:
        """The rows in a file that is one object. None if that object is the one row."""
        lacking = self._needs.lacking([document], self._needs.of_file)
        return (
            _pandas_table(document)
            or self._listed_rows(document, ALL_NEEDS)
            or self._columns_by_row_name(document)
            or self._wrapped_samples(document)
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
            if self._is_list_of_rows(cell) and self._needs.met_by(cell) & (wanted | {NAMED})
        ]
        return Split(fields[lists[0]], [without(fields, lists)]) if len(lists) == 1 else None

    def _only_list(self, document: Record, lacking: frozenset[str]) -> Split | None:
        """A list whose keys mean nothing to us is still the rows, for a refusal to name them."""
        lists = [
            key for key, cell in self._members(document).items() if self._may_be_rows(key, cell)
        ]
        if lacking and len(lists) == 1:
            return Split(document[lists[0]], [without(document, lists)])
        return None

    def _may_be_rows(self, key: str, cell: Any) -> bool:
        if self._keeps_records and self._listings.of_one_sample(cell):
            return not has_word(key, "listings")
        return self._is_list_of_rows(cell)

    def _columns(self, fields: Record, lacking: frozenset[str]) -> Split | None:
        """{"gravity": 0.7, "p_psia": [2000, 3000], "t_degf": [150, 160]}"""
        listing = self._listings.in_parallel_lists("", fields)
        rest = without(fields, listing.items[0]) if listing else fields
        lists = {key: cell for key, cell in rest.items() if is_column(cell)}
        needed = [
            key for key in islice(lists, MAX_COLUMNS) if self._needs.met_by_keys([key]) & lacking
        ]
        lengths = {len(lists[key]) for key in needed}
        if len(lengths) != 1:
            return None
        columns = {key: cells for key, cells in lists.items() if len(cells) in lengths}
        return Split(_zipped(columns), [without(fields, columns)])

    def _columns_by_row_name(self, fields: Record) -> Split | None:
        """{"p_psia": {"A": 2000, "B": 3000}, "t_degf": {"A": 150, "B": 160}}, as pandas writes."""
        if not all(map(is_object, fields.values())) or not (met := self._needs.met_by_keys(fields)):
            return None
        names = keys_of(fields.values())
        # Wells may be called C1 and C2, and a component may have a fraction and a molar mass.
        head = names[:HEAD_ROWS]
        are_fields = self._needs.met_by_keys(head) or any(map(is_amount_key, head))
        if not names or (are_fields and met.isdisjoint(STATE)):
            return None
        index = {} if _is_count(list(names)) else {INDEX: list(names)}
        columns = {key: list(map(cells.get, names)) for key, cells in fields.items()}
        return Split(_zipped(index | columns), [])

    def _samples_by_name(self, fields: Record, is_whole_file: bool = False) -> Split | None:
        """{"inlet": {"c1": 90, ...}, "export": {"c1": 80, ...}}, or with a list for each."""
        members = _possible_samples(self._members(fields))
        is_alone = is_whole_file and len(fields) == 1
        meets = {key: self._needs.met_by(cell) for key, cell in members.items()}
        named = [k for k in members if self._has_own_name(k, members[k], meets[k], is_alone)]
        samples = set(filter(meets.get, named)) if is_alone else self._alike(fields, named, meets)
        if not samples:
            return None
        samples |= _failed_samples(fields, samples)
        rows = [_named_sample(key, cell) for key, cell in fields.items() if key in samples]
        return Split(rows, [without(fields, samples)])

    def _wrapped_samples(self, document: Record) -> Split | None:
        """{"fluids": {"inlet": [...], "export": [...]}}, where nothing else has a gas."""
        members = self._members(document)
        gases = [key for key, cell in members.items() if GAS in self._needs.met_by(cell)]
        if len(gases) != 1 or type(members[gases[0]]) is not dict:
            return None
        rest = without(document, gases)
        inner = self._samples_by_name(members[gases[0]])
        if inner is None or GAS in self._needs.met_by_values(rest):
            return None
        return Split(inner.rows, [*inner.beside, rest])

    def _alike(self, fields: Record, named: list[str], meets: dict[str, set[str]]) -> set[str]:
        """The samples, if several `named` members meet a need that the other fields do not."""
        shared = _repeated(meets[key] for key in named)
        met_beside = self._needs.met_by_values(without(fields, meets))
        if shared <= met_beside or not _have_one_form(fields, named):
            return set()
        # Once there are samples, "base" is one too if it meets all that they do.
        alike = {key for key in meets if meets[key] >= shared}
        return alike.union(key for key in named if meets[key] & shared)

    def _has_own_name(self, key: str, cell: Any, meets: set[str], is_alone: bool) -> bool:
        """Whether `key` may be a sample's name. Whatever could be a row by itself has one."""
        if meets >= ALL_NEEDS or self._is_list_of_rows(cell):
            return True
        if is_alone and type(cell) is dict:
            return _BY_MASS.isdisjoint(words(spaced(key))) and not units.find("composition", key)
        return not _is_field_name(key)

    def _wrapped(self, fields: Record, lacking: frozenset[str], by_name: bool) -> Split | None:
        """{"status": "ok", "result": {...}}, where one inner object has any of the other shapes."""
        found = {}
        for key, cell in islice(self._members(fields).items(), HEAD_ROWS):
            if type(cell) is dict and self._needs.met_by(cell) & (lacking | {NAMED}):
                found[key] = self._unwrapped(cell, lacking, by_name)
        opened = [(key, inner) for key, inner in found.items() if inner]
        if len(opened) != 1:
            return None
        key, inner = opened[0]
        return Split(inner.rows, [*inner.beside, without(fields, [key])])

    def _unwrapped(self, fields: Record, lacking: frozenset[str], by_name: bool) -> Split | None:
        found = _pandas_table(fields)
        if by_name:
            found = found or self._columns_by_row_name(fields) or self._samples_by_name(fields)
        return found or self._inside(fields, lacking, by_name)


def _possible_samples(members: Record) -> Record:
    found = {key: cell for key, cell in members.items() if _may_be_sample(key, cell)}
    # Reading the keys of a table that is far too wide would only delay its refusal.
    return found if len(_keys_in(found.values())) <= MAX_COLUMNS else {}


def _may_be_sample(key: str, cell: Any) -> bool:
    """As a column is not, nor "C1": {"fraction": 0.9, "mw": 16}."""
    if type(cell) is list:
        return not is_column(cell)
    return not (any(map(is_amount_key, islice(cell, HEAD_ROWS))) and component(key))


def _repeated(groups: Iterable[Iterable[Any]]) -> set[Any]:
    """Whatever is in two or more of the groups."""
    return {item for item, count in Counter(chain.from_iterable(groups)).items() if count > 1}


def _have_one_form(members: Record, keys: list[str]) -> bool:
    """Whether two of these members are lists, or are objects with a key in common."""
    return bool(_repeated(members[k] if type(members[k]) is dict else [list] for k in keys))


def _keys_in(cells: Iterable[Any]) -> set[str]:
    """Those of the objects among `cells`, and of the first items of the lists."""
    firsts = (cell[0] if type(cell) is list and cell else cell for cell in cells)
    return set(keys_of(cell for cell in firsts if type(cell) is dict))


def _failed_samples(fields: Record, samples: set[str]) -> set[str]:
    """The other keys that name a sample, though they give no input."""
    keys, shapes = _keys_in(map(fields.get, samples)), set(map(shape_of, samples))
    rest = {key: cell for key, cell in without(fields, samples).items() if not _is_field_name(key)}
    # Beside a status or a count, a null is more likely "error": null than a sample.
    has_values = any(not isinstance(cell, dict | list | None) for cell in rest.values())
    found = set()
    for key, cell in rest.items():
        has_their_keys = set() < _keys_in([cell]) <= keys
        is_empty = cell in (None, {}, []) and not has_values
        is_named_alike = shape_of(key) in shapes and "9" in shape_of(key)
        may_be_failed = isinstance(cell, str | dict | None) and not holds_number(cell)
        if has_their_keys or is_empty or (is_named_alike and may_be_failed) or _says_why(key, cell):
            found.add(key)
    return found


def _says_why(key: str, cell: Any) -> bool:
    """As "pending" and {"error": "leaked"} do, unless they are the status of the whole file."""
    said = list(cell) if type(cell) is dict else [cell]
    is_excuse = any(type(text) is str and is_word(text, "no_result") for text in said)
    return is_excuse and not (has_word(spaced(key), "remarks") or input_in(key))


def _pandas_table(fields: Record) -> Split | None:
    """What pandas writes for the orients "table" and "split", and a database's columns and rows."""
    match fields:
        case {"schema": {"fields": list()}, "data": [dict(), *_] as rows}:
            return Split(rows, [without(fields, ["schema", "data"])])
        case {"columns": list() as header, "data": list() as lines}:
            used = ["columns", "data"]
            index = fields.get(INDEX)
            if type(index) is list and len(index) == len(lines):
                used.append(INDEX)
                if not _is_count(index) and all(type(line) is list for line in lines):
                    header = [INDEX, *header]
                    lines = [[name, *line] for name, line in zip(index, lines, strict=True)]
            if lines and type(lines[0]) is dict:
                return Split(lines, [without(fields, used)])
            return Split([header, *lines], [without(fields, used)])
        case {"columns": [str(), *_] as header, "rows": [list(), *_] as lines}:
            return Split([header, *lines], [without(fields, ["columns", "rows"])])
    return None


def _only_columns(document: Record, listings: Listings) -> Split | None:
    """Lists of one length, and nothing else, are columns whatever their keys are."""
    lengths = {len(cell) if type(cell) is list else None for cell in document.values()}
    if len(lengths) != 1 or None in lengths:
        return None
    listing = listings.in_parallel_lists("", document)
    is_one_sample = listing is not None and listing.keys.amount is not None
    if is_one_sample or any(listings.in_list("", cell) for cell in document.values()):
        return None
    return Split(_zipped(document), [])
