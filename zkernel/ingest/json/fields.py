"""A nested JSON record as a flat one, whose keys are the headers of its columns.

A nested field is named by its path. A value beside its unit is one field, "pressure (psia)". A list
of names and amounts gives a field for each name.
"""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from zkernel.ingest.headers.names import read_header
from zkernel.ingest.json import lists
from zkernel.ingest.json.account import Account
from zkernel.ingest.json.cells import is_unit_key, measurement, without
from zkernel.ingest.json.lists import Listing, Listings
from zkernel.ingest.layout.cells import component, input_in
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.inputs import STATE, kind_of
from zkernel.io.base import MAX_COLUMNS, check_width
from zkernel.io.json_in import Record, are_flat

Fields = Iterator[tuple[str, Any]]  # each is a header and a cell
UnitsByKey = Mapping[str, str]
_ANALYSIS = "composition"  # the key for the unit of all the components


def _is_map_of_units(key: str, cell: Any) -> bool:
    """As "units": {"pressure": "barg"} is, and "unit": {"name": "Train 1"} is not."""
    if type(cell) is not dict or not is_unit_key(key):
        return False
    is_text = all(isinstance(unit, str | None) for unit in cell.values())
    return is_text and any(name == _ANALYSIS or input_in(name) for name in cell)


def units_by_key(fields: Record) -> dict[str, str]:
    """The units that `fields` state for other keys."""
    maps = (cell for key, cell in fields.items() if _is_map_of_units(key, cell))
    return {key: unit for one in maps for key, unit in one.items() if unit}


def _without_maps_of_units(fields: Record) -> Record:
    return {key: cell for key, cell in fields.items() if not _is_map_of_units(key, cell)}


def _has_unit(name: str, unit: str) -> bool:
    """Whether a name such as "p_psia" says this unit itself."""
    header = read_header(name)
    own = header and header.unit
    return bool(header and own and own == units.find(kind_of(header.input) or "", unit))


def _meaning_of_unit(text: str) -> object:
    """The same for every spelling of one unit."""
    for kind in (*STATE, "composition"):
        if unit := units.find(kind, text):
            return kind, unit._replace(name="")
    return text


def _meaning_of_label(label: str) -> object:
    """The same for "CH4" and "Methane", but not for "Hexanes" and "n-Hexane"."""
    header = read_header(label) if component(label) else None
    return header._replace(word="") if header else label


class Flattener:
    """Flattens the records of one file, so that one measurement has one header in them all."""

    def __init__(self, name: str, listings: Listings) -> None:
        self.name, self.listings, self.account = name, listings, Account()
        # For each name, such as "pressure", its headers with a unit, such as "pressure (psia)".
        self.with_units: dict[str, list[str]] = {}
        self._by_spelling: dict[tuple[str, str, str], str] = {}
        self._labels: dict[object, str] = {}
        self._headers: dict[object, str] = {}

    def flat(self, record: Record, known_units: UnitsByKey) -> Record:
        """Any list that is not of names and amounts is carried as its JSON text."""
        fields = self.fields(record, known_units)
        return self.distinct((h, json.dumps(c) if type(c) is list else c) for h, c in fields)

    def distinct(self, fields: Iterable[tuple[str, Any]]) -> Record:
        """Of two fields with one header, the second gets ".1", as a repeated header does."""
        found: Record = {}
        repeats: dict[str, int] = {}
        for header, cell in fields:
            free = header
            while free in found:
                repeats[header] = repeats.get(header, 0) + 1
                free = f"{header}.{repeats[header]}"
            found[free] = cell
            if len(found) > MAX_COLUMNS:
                check_width(self.name, len(found))
        return found

    def fields(
        self, record: Record, known_units: UnitsByKey, path: str = "", unit: str = ""
    ) -> Fields:
        """`path` ends in a dot, and `unit` is one that was given for the whole of `record`."""
        types = set(map(type, record.values()))
        if dict in types and (own_units := units_by_key(record)):
            known_units, record = {**known_units, **own_units}, _without_maps_of_units(record)
        unit = unit or known_units.get(_ANALYSIS, "")
        listing = self.listings.in_parallel_lists(path, record) if list in types else None
        if listing and self._can_read(path, listing):
            yield from self._entries(path, listing, unit)
            record = without(record, listing.items[0])
        for key, cell in record.items():
            own_unit = known_units.get(key, "")
            if isinstance(cell, dict | list):
                yield from self._nested(path, key, cell, known_units, own_unit or unit)
            else:
                yield self.header(path, key, own_unit or _if_it_fits(unit, key)), cell

    def _nested(self, path: str, key: str, cell: Any, known_units: UnitsByKey, unit: str) -> Fields:
        inner = f"{path}{key}."
        if type(cell) is list:
            listing = self.listings.in_list(inner, cell)
            if listing and self._can_read(inner, listing):
                yield from self._entries(inner, listing, unit)
            else:
                yield path + key, cell
        elif measured := measurement(cell):
            unit = measured.unit or unit
            if isinstance(measured.value, dict | list):
                yield from self._nested(path, key, measured.value, known_units, unit)
            else:
                yield self.header(path, key, unit), measured.value
            if measured.rest:
                yield from self.fields(measured.rest, known_units, inner)
        elif unit or known_units or not are_flat([cell]):
            yield from self.fields(cell, known_units, inner, unit)
        else:  # the usual case, which needs no look at each field
            yield from [(inner + name, value) for name, value in cell.items()]

    def _can_read(self, path: str, listing: Listing) -> bool:
        """If not, and it lists components, the account says why."""
        shown = path.removesuffix(".") or listing.keys.label
        if listing.keys.amount is not None and not listing.is_long_form():
            return True
        if not any(map(component, listing.labels())):
            return False
        if listing.keys.amount is None:
            self.account.unclear[shown] = lists.possible_amounts(listing)
        else:
            self.account.gas_left_out.add(shown)
        return False

    def _entries(self, path: str, listing: Listing, unit: str) -> Fields:
        for label, own_unit, cell in lists.entries(path, listing, self.account):
            header = self.header(path, label, own_unit or _if_it_fits(unit, label), is_label=True)
            yield header, json.dumps(cell) if type(cell) is dict else cell

    def header(self, path: str, name: str, unit: str, is_label: bool = False) -> str:
        """A unit, and a component in a list, keep the spelling that they first had."""
        if not (unit or is_label):
            return path + name
        spelling = path, name, unit
        if spelling not in self._by_spelling:
            whole = self._label(path, name) if is_label else path + name
            unit = "" if _has_unit(name, unit) else unit
            self._by_spelling[spelling] = self._with_unit(whole, unit)
        return self._by_spelling[spelling]

    def _label(self, path: str, label: str) -> str:
        label = self._labels.setdefault((path, _meaning_of_label(label)), label)
        # "gas.C7+" is read as it stands, but "gas.C7+ MW" is not.
        is_hidden = input_in(label) and component(path + "c1") and not input_in(path + label)
        return label if is_hidden else path + label

    def _with_unit(self, name: str, unit: str) -> str:
        if not unit:
            return name
        meaning = name, _meaning_of_unit(unit)
        if meaning not in self._headers:
            self._headers[meaning] = f"{name} ({unit})"
            self.with_units.setdefault(name, []).append(f"{name} ({unit})")
        return self._headers[meaning]


def _if_it_fits(unit: str, name: str) -> str:
    """The unit of a whole analysis is not that of a molar mass, or of a date, in it."""
    if not unit or component(name):
        return unit
    is_of_analysis = units.find("composition", unit) is not None
    return "" if is_of_analysis or not input_in(name) else unit
