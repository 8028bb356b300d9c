"""From the records of a JSON file to flat rows. A record that holds rows gives each of them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

from zkernel.ingest.json.account import Account
from zkernel.ingest.json.beside import Beside, has_analysis, other_states, path_of
from zkernel.ingest.json.cells import holds_number, is_amount_key, is_metadata
from zkernel.ingest.json.fields import Flattener, UnitsByKey, units_by_key
from zkernel.ingest.json.lists import Listings
from zkernel.ingest.json.needs import GAS, Needs
from zkernel.ingest.json.shapes import Shapes, Split
from zkernel.ingest.layout.cells import component
from zkernel.ingest.layout.content import HEAD_ROWS
from zkernel.ingest.request import Request
from zkernel.io.base import check_width, damaged
from zkernel.io.json_in import Record, are_flat, in_batches, keys_of

# The longest analyses have about 150 names. A larger object beside the rows is a table of its own,
# such as a list of wells, and copying it into every row would bury them.
_MOST_FIELDS_BESIDE = 250
_MOLE_FRACTIONS = ("x", "y", "z", "xs", "ys", "zs")


class Rows:
    """Makes the rows of one file, and keeps the account of what is not in them."""

    def __init__(self, name: str, request: Request) -> None:
        self._name, self._named = name, request.headers
        self._listings = Listings(request.headers)
        self._keeps_records = request.layout == "rows"
        self.needs = Needs(self._listings, request)
        self.shapes = Shapes(self._listings, self.needs, self._keeps_records)
        self.flattener = Flattener(name, self._listings)
        self._of_document: list[Record] | None = None

    @property
    def account(self) -> Account:
        return self.flattener.account

    def start_again_if_revised(self) -> bool:
        """Forget the rows so far, if a later list has shown how an earlier one is to be read."""
        if not self._listings.revised:
            return False
        self._listings.revised = False
        self.flattener = Flattener(self._name, self._listings)
        self._of_document = None
        return True

    def of_document(self, split: Split) -> list[Record]:
        """They are kept, since the document is in memory anyway."""
        if self._of_document is None:
            self._of_document = self._of_split(split, self.needs.of_file, {})
        return self._of_document

    def of_records(self, records: Iterable[Any]) -> Iterator[Record]:
        return chain.from_iterable(self._batches(records, self.needs.of_file, {}))

    def _batches(
        self, records: Iterable[Any], needs: frozenset[str], known_units: UnitsByKey
    ) -> Iterator[list[Record]]:
        lacking = None
        for batch in in_batches(records):
            if None in batch:
                batch = [{} if record is None else record for record in batch]
            if set(map(type, batch)) != {dict}:
                raise damaged(self._name, "JSON records", "an item is not an object")
            if are_flat(batch) and not known_units:
                yield batch
                continue
            if lacking is None:
                lacking = self._sought_inside(batch[:HEAD_ROWS], needs)
            for record in batch:
                if lacking and (split := self.shapes.in_record(record, lacking)):
                    yield self._of_split(split, lacking, known_units)
                else:
                    yield [self.flattener.flat(record, known_units)]

    def _sought_inside(self, head: list[Record], needs: frozenset[str]) -> frozenset[str]:
        """The needs that rows inside the records meet. Records that run as they are stay whole."""
        lacking = frozenset() if self._keeps_records else self.needs.lacking(head, needs)
        has_rows = lacking and any(self.shapes.in_record(record, lacking) for record in head)
        return lacking if has_rows else frozenset()

    def _of_split(
        self, split: Split, needs: frozenset[str], known_units: UnitsByKey
    ) -> list[Record]:
        known_units = {**known_units, **stated_units(split)}
        needs = self.needs.lacking(split.beside, needs)
        rows = list(chain.from_iterable(self._batches(split.rows, needs, known_units)))
        return self.with_beside(rows, split.beside, known_units)

    def with_beside(
        self, rows: list[Record], beside: list[Record], known_units: UnitsByKey
    ) -> list[Record]:
        """Flat `rows`, each with what it takes from the objects that it is in."""
        for fields in beside:
            if shared := self._shared(fields, known_units, rows):
                check_width(self._name, len({*keys_of(rows), *shared}))
                filled = {h: None for row in rows for h, cell in row.items() if cell is not None}
                for header in other_states(shared, tuple(filled)):
                    if header.lower() not in self._named:
                        self._leave_out(header, shared.pop(header), rows)
                rows = Beside(shared, tuple(filled), self.account).joined(rows)
        return rows

    def _shared(self, fields: Record, known_units: UnitsByKey, rows: list[Record]) -> Record:
        """The flat fields that go into every row. Other lists and tables are left out."""
        rest = {}
        for key, cell in fields.items():
            if is_metadata(key, cell) and key.lower() not in self.needs.named_paths:
                self.account.left_out.update([key] if holds_number(cell) else [])
            elif _count_fields(cell) > _MOST_FIELDS_BESIDE:
                self._leave_out(key, cell, rows)
            else:
                rest[key] = cell
        shared = []
        for header, cell in self.flattener.fields(rest, known_units):
            if type(cell) is list:
                self._leave_out(header, cell, rows)
            else:
                shared.append((header, cell))
        return self.flattener.distinct(shared)

    def _leave_out(self, header: str, cell: Any, rows: list[Record]) -> None:
        if not holds_number(cell) or header in self.account.unclear:
            return
        if self._may_be_of_gas(header.removeprefix(path_of(header)), cell, rows):
            self.account.gas_left_out.add(header)
        else:
            self.account.left_out.add(header)

    def _may_be_of_gas(self, key: str, cell: Any, rows: list[Record]) -> bool:
        """Whether a field beside the rows may belong to an analysis that they would lack."""
        if not rows or has_analysis(rows[0]):
            return False
        are_amounts = type(cell) is list and (key in _MOLE_FRACTIONS or is_amount_key(key))
        if are_amounts and any(component(one) for one in rows[0].values() if type(one) is str):
            return True  # the rows are components, and their amounts stand apart
        return GAS in self.needs.met_by({key: cell})


def stated_units(split: Split) -> UnitsByKey:
    """The units that the objects round the rows state. The innermost has the last word."""
    return {k: unit for fields in split.beside[::-1] for k, unit in units_by_key(fields).items()}


def _count_fields(cell: Any) -> int:
    """Those of an object and of the objects in it. A measurement counts as one."""
    if type(cell) is not dict or "value" in cell:
        return 1
    return sum(map(_count_fields, cell.values()))
