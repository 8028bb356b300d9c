"""Lists of names and amounts in JSON, such as [{"name": "Methane", "value": 92}, ...]."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import pyarrow as pa

from zkernel.ingest.analysis.basis import unit_in_heading
from zkernel.ingest.analysis.closing import list_closes
from zkernel.ingest.headers import hints
from zkernel.ingest.headers.names import read_header
from zkernel.ingest.json.account import Account
from zkernel.ingest.json.cells import (
    holds_number,
    is_amount_key,
    is_unit_key,
    joined_unit,
    measurement,
    spaced,
)
from zkernel.ingest.layout import subjects
from zkernel.ingest.layout.cells import component, has_word, input_in, is_unit, size
from zkernel.ingest.layout.check import Verdict
from zkernel.ingest.layout.content import HEAD_ROWS
from zkernel.ingest.layout.long.roles import label_column, roles_among
from zkernel.ingest.request import Request
from zkernel.ingest.vocabulary.figures import with_unit
from zkernel.ingest.vocabulary.inputs import STATE, WHOLE_GAS, species_of
from zkernel.io.base import Dialect, MemoryReader
from zkernel.io.json_in import Record, are_flat, keys_of
from zkernel.model.species import BUILTIN


class Entry(NamedTuple):
    """One field that a list gives its record."""

    label: str
    unit: str
    cell: Any


class ItemKeys(NamedTuple):
    """What each key of a list's items is for."""

    label: str
    amount: str | None  # None if it cannot be told
    units: tuple[str, ...]
    others: tuple[str, ...]


class Listing(NamedTuple):
    items: list[Record]
    keys: ItemKeys

    def labels(self) -> list[str]:
        cells = (item.get(self.keys.label) for item in self.items)
        return [str(cell or "").strip() or "(blank)" for cell in cells]

    def is_long_form(self) -> bool:
        """Whether it gives some input twice, and has a key that may tell the two samples apart."""
        labels = self.labels()
        if not self.keys.others or len(set(labels)) == len(labels):
            return False
        seen = set()
        for label, item in zip(labels, self.items, strict=True):
            measured = label, _amount(item, self.keys)[1]
            if measured in seen and input_in(label):
                return True
            seen.add(measured)
        return False


def _spread(item: Record, prefix: str = "") -> Record:
    """An item whose inner objects, other than measurements, are keys of its own."""
    found = {}
    for key, cell in item.items():
        if type(cell) is dict and not measurement(cell):
            found.update(_spread(cell, f"{prefix}{key}."))
        else:
            found[prefix + key] = cell
    return found


def _as_items(cells: list[Any]) -> list[Record]:
    """Each of the ways to write a list of names and amounts, as objects. Else nothing."""
    cells = [cell for cell in cells if cell is not None]
    types = set(map(type, cells))
    if types == {list} and all(map(_is_pair, cells)):
        return [dict(zip(("name", "value", "unit"), pair, strict=False)) for pair in cells]
    if types != {dict}:
        return []
    if _is_one_component_each(cells):
        return [{"name": name, "value": cell[name]} for cell in cells for name in cell]
    return cells if are_flat(cells) else list(map(_spread, cells))


def _is_one_component_each(items: list[Record]) -> bool:
    """As [{"Methane": 92}, {"Ethane": 6}] is."""
    if set(map(len, items)) != {1}:
        return False
    names = keys_of(items)
    return len(names) == len(items) and any(map(component, names[:HEAD_ROWS]))


def _is_pair(cells: list[Any]) -> bool:
    """As ["Methane", 92] is, with or without a unit, and ["Component", "Mole %"] is not."""
    match cells:
        case [str(), amount] | [str(), amount, str()]:
            return amount is None or holds_number(amount)
    return False


def _value_and_unit(cell: Any) -> tuple[Any, str]:
    """Of {"value": 92, "unit": "mol%"}, of "92 mol%", or of 92."""
    if type(cell) is str:
        return with_unit(cell) or (cell, "")
    found = type(cell) is dict and measurement(cell)
    return (found.value, found.unit) if found else (cell, "")


def _as_text(cell: Any) -> str:
    value = _value_and_unit(cell)[0]
    return "" if value is None or isinstance(value, dict | list) else str(value)


@lru_cache(maxsize=1024)
def _may_be_amount(key: str) -> bool:
    """As "x" or "z" may, and an id, a molar mass or a limit may not."""
    name = spaced(key)
    if input_in(name) or hints.property_in(name) or has_word(name, "not_amounts"):
        return False
    return len(name) == 1 or not hints.is_unrelated(name)


def _possible_places(keys: Sequence[str], columns: Sequence[Sequence[str]]) -> list[int]:
    """Those of the columns that may be the amount, even if all its cells are null."""
    numeric = [i for i, cells in enumerate(columns) if any(map(holds_number, cells))]
    possible = [i for i in numeric if _may_be_amount(keys[i])]
    return possible or [i for i, key in enumerate(keys) if is_amount_key(key)]


def _places(
    keys: Sequence[str], columns: Sequence[Sequence[str]]
) -> tuple[int, int | None, int | None] | None:
    """Which column is the label, which the amount if that can be told, and which the unit."""
    headings = list(map(spaced, keys))
    if roles := roles_among(headings, columns):
        return roles.label, roles.value, roles.unit
    # No key says that it is the amount. It is still known if only one can be.
    possible = _possible_places(keys, columns)
    label = label_column(headings, columns)
    if not possible or label is None:
        return None
    if len(possible) > 1:
        return label, None, None
    amount = possible[0]
    # Items with a molar mass or a gravity may be gases of their own, unless they add up to one.
    may_be_gases = not (is_amount_key(keys[amount]) or WHOLE_GAS.isdisjoint(map(input_in, keys)))
    amounts = zip(map(input_in, columns[label]), map(size, columns[amount]), strict=True)
    return None if may_be_gases and not list_closes(amounts) else (label, amount, None)


def _are_wells(keys: Sequence[str], columns: Sequence[Sequence[str]], label: int) -> bool:
    """Whether items called C1 and C2 are samples, as they would be in a table."""
    table = pa.table([pa.array(cells) for cells in columns], names=list(map(spaced, keys)))
    rows = Verdict(MemoryReader("", table, Dialect()), Request(), is_reshaped=False)
    cells = list(columns[label])
    labels = subjects.Labels(spaced(keys[label]), cells, list(map(component, cells)))
    return any(labels.inputs) and subjects.are_names(labels, rows)


def _find_keys(items: Sequence[Record], keys: Sequence[str]) -> ItemKeys | None:
    """None unless the items name inputs in their cells, and have numbers for them."""
    columns = [[_as_text(item.get(key)) for item in items] for key in keys]
    if not keys or (places := _places(keys, columns)) is None:
        return None
    label, amount, unit = places
    if _are_wells(keys, columns, label):
        return None
    key_at: dict[int | None, str] = dict(enumerate(keys))
    return _item_keys(keys, keys[label], key_at.get(amount), key_at.get(unit))


def _item_keys(keys: Sequence[str], label: str, amount: str | None, unit: str | None) -> ItemKeys:
    rest = [key for key in keys if key not in (label, amount)]
    units = tuple(key for key in rest if key == unit or is_unit_key(key))
    return ItemKeys(label, amount, units, others=tuple(key for key in rest if key not in units))


def _shows_its_use(key: str, items: Sequence[Record]) -> bool:
    """Whether these items have a number under `key`, or a known name under one such as "name"."""
    cells = [item[key] for item in items if item.get(key) is not None]
    if any(map(holds_number, cells)):
        return True
    return _may_be_label(key) and any(input_in(str(cell)) for cell in cells)


@lru_cache(maxsize=1024)
def _may_be_label(key: str) -> bool:
    return has_word(spaced(key), "listings")


@dataclass
class _Seen:
    """What the lists at one path, whose items have the same keys, have shown so far."""

    silent: list[str]  # the keys that have not yet shown their use
    keys: ItemKeys | None


class Listings:
    """Finds the lists of names and amounts in one file. Lists that are alike are judged once."""

    def __init__(self, named: frozenset[str]) -> None:
        """`named` are the columns that the user has named, in lower case."""
        self._named = named
        self._seen: dict[tuple[str, tuple[str, ...]], _Seen] = {}
        self.revised = False  # whether a later list has changed how an earlier one is read

    def _is_of_samples(self, key: str) -> bool:
        """Whether an item that has this key is a row of a table, and not one measurement."""
        return key.lower() in self._named or input_in(key) in STATE or bool(component(key))

    def _keys(self, path: str, items: list[Record]) -> ItemKeys | None:
        keys, head = keys_of(items), items[:HEAD_ROWS]
        seen = self._seen.get((path, keys))
        if seen is None and any(map(self._is_of_samples, keys[:HEAD_ROWS])):
            seen = _Seen([], None)
        elif seen is None:
            silent = [key for key in keys if not _shows_its_use(key, head)]
            seen = _Seen(silent, _find_keys(head, keys))
        # The first list may have had only nulls, or only unknown names.
        elif shown := [key for key in seen.silent if _shows_its_use(key, head)]:
            found = _find_keys(head, keys) or seen.keys
            self.revised |= found != seen.keys
            seen = _Seen([key for key in seen.silent if key not in shown], found)
        self._seen[path, keys] = seen
        return seen.keys

    def in_list(self, path: str, cells: list[Any]) -> Listing | None:
        items = _as_items(cells)
        keys = self._keys(path, items) if items else None
        return keys and Listing(items, keys)

    def of_one_sample(self, cells: Any) -> Listing | None:
        """`cells`, if it is a list of one sample's names and amounts."""
        if type(cells) is not list or not self.in_list("", cells[:HEAD_ROWS]):
            return None
        found = self.in_list("", cells)
        return None if found is None or found.is_long_form() else found

    def in_parallel_lists(self, path: str, fields: Record) -> Listing | None:
        """As in {"names": ["Methane", "Ethane"], "values": [92, 8]}. The items have those keys."""
        lists = {key: cells for key, cells in fields.items() if is_column(cells)}
        if len(lists) < 2:
            return None
        names = next(filter(_names_inputs, lists.values()), ())
        lists = {key: cells for key, cells in lists.items() if len(cells) == len(names)}
        items = [dict(zip(lists, row, strict=True)) for row in zip(*lists.values(), strict=True)]
        found = self.in_list(path, items)
        return None if found is None or found.is_long_form() else found


def is_column(cells: Any) -> bool:
    """Whether it is a list of single values."""
    return type(cells) is list and bool(cells) and not isinstance(cells[0], dict | list)


def _names_inputs(cells: list[Any]) -> bool:
    return any(type(cell) is str and input_in(cell) for cell in cells[:HEAD_ROWS])


@lru_cache(maxsize=1024)
def _unit_in_key(key: str) -> str:
    """As in "molePercent"."""
    return key if len(key) > 1 and is_unit(key) else unit_in_heading(spaced(key))


def _amount(item: Record, keys: ItemKeys) -> tuple[Any, str]:
    """An item's amount, and the unit that the item itself gives."""
    value, unit = _value_and_unit(item.get(keys.amount or ""))
    if keys.units:
        unit = joined_unit((unit, *(str(item.get(key) or "") for key in keys.units)))
    return value, unit


@lru_cache(maxsize=4096)
def _description(label: str, key: str, unit: str) -> tuple[str, str] | None:
    """The name and unit for a heavy fraction's molar mass or gravity, if `key` holds one."""
    species = species_of(component(label) or "")
    # Up to C10, a list's molar masses are those of the pure components, which are known.
    is_heavy = species and species.describable and (species.is_plus or species.name not in BUILTIN)
    if not (is_heavy and hints.property_in(spaced(key))):
        return None
    header = read_header(f"{label} {spaced(key)} {unit}")
    if header is None or not header.input.endswith(("_mw", "_sg")):
        return f"{label} {key}", unit  # as a column, where the checks of headers will see it
    suffix = header.input.rpartition("_")[2].upper()
    return f"{label} {suffix}", header.unit.name if header.unit else ""


@lru_cache(maxsize=1024)
def _names_sample(key: str) -> bool:
    return has_word(spaced(key), "keys") and not has_word(spaced(key), "not_amounts")


def _other_entries(path: str, listing: Listing, key: str, account: Account) -> Iterator[Entry]:
    """What is kept of a key that is neither the label, the amount nor the unit."""
    cells = [item.get(key) for item in listing.items]
    if _names_sample(key) and cells.count(cells[0]) == len(cells):
        yield Entry(key, "", cells[0])
        return
    for label, item, cell in zip(listing.labels(), listing.items, cells, strict=True):
        if cell is None or not holds_number(cell):
            continue
        value, unit = _value_and_unit(cell)
        if described := _description(label, key, unit):
            yield Entry(*described, value)
        elif is_amount_key(key) and _amount(item, listing.keys)[0] is None:
            account.gas_left_out.add(path + key)
        else:
            account.left_out.add(path + key)


def entries(path: str, listing: Listing, account: Account) -> Iterator[Entry]:
    """The fields of a list whose amounts are known. `path` is its own, with the closing dot."""
    of_all = _unit_in_key(listing.keys.amount or "")
    for label, item in zip(listing.labels(), listing.items, strict=True):
        value, unit = _amount(item, listing.keys)
        yield Entry(label, joined_unit((unit, of_all)), value)
    for key in listing.keys.others:
        yield from _other_entries(path, listing, key, account)


def possible_amounts(listing: Listing) -> tuple[str, ...]:
    """The keys to choose from, in a list whose amount cannot be told."""
    keys = filter(_may_be_amount, listing.keys.others)
    return tuple(key for key in keys if any(holds_number(item.get(key)) for item in listing.items))
