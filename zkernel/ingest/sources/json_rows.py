"""From the records of a JSON file to flat rows. A record that holds rows gives each of them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

from zkernel.ingest.layout.cells import HEAD_ROWS
from zkernel.ingest.sources.json_account import Account
from zkernel.ingest.sources.json_beside import Beside
from zkernel.ingest.sources.json_cells import holds_number
from zkernel.ingest.sources.json_fields import Flattener, UnitsByKey, units_by_key
from zkernel.ingest.sources.json_lists import Listings
from zkernel.ingest.sources.json_shapes import GAS, Shapes, Split
from zkernel.io.base import ReadOptions, check_width, damaged
from zkernel.io.json_in import Record, are_flat, in_batches, keys_of

# The longest analyses have about 150 names. A larger object beside the rows is a table of its own,
# such as a list of wells, and copying it into every row would bury them.
_MOST_FIELDS_BESIDE = 250


class Rows:
    """Makes the rows of one file, and keeps the account of what is not in them."""

    def __init__(self, name: str, options: ReadOptions) -> None:
        self._name = name
        self._listings = Listings(options.known)
        self.shapes = Shapes(self._listings, options)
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

    def lacking(self, records: list[Record], needs: frozenset[str] | None = None) -> frozenset[str]:
        """Those of the needs that none of the records meets by itself."""
        lacking = self.shapes.needs if needs is None else needs
        for record in records:
            if lacking:
                lacking -= self.shapes.met_in_one_row(record)
        return lacking

    def of_document(self, split: Split) -> list[Record]:
        """They are kept, since the document is in memory anyway."""
        if self._of_document is None:
            self._of_document = self._of_split(split, self.shapes.needs, {})
        return self._of_document

    def of_records(self, records: Iterable[Any]) -> Iterator[Record]:
        return chain.from_iterable(self._batches(records, self.shapes.needs, {}))

    def _batches(
        self, records: Iterable[Any], needs: frozenset[str], known_units: UnitsByKey
    ) -> Iterator[list[Record]]:
        lacking = None
        for batch in in_batches(records):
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
        lacking = frozenset() if self.shapes.keeps_records else self.lacking(head, needs)
        has_rows = lacking and any(self.shapes.in_record(record, lacking) for record in head)
        return lacking if has_rows else frozenset()

    def _of_split(
        self, split: Split, needs: frozenset[str], known_units: UnitsByKey
    ) -> list[Record]:
        for fields in reversed(split.beside):
            known_units = {**known_units, **units_by_key(fields)}
        needs = self.lacking(split.beside, needs)
        rows = list(chain.from_iterable(self._batches(split.rows, needs, known_units)))
        for fields in split.beside:
            if shared := self._shared(fields, known_units):
                headers = keys_of(rows)
                check_width(self._name, len({*headers, *shared}))
                rows = Beside(shared, headers, self.account).joined(rows)
        return rows

    def _shared(self, fields: Record, known_units: UnitsByKey) -> Record:
        """The flat fields that go into every row. Other lists and tables are left out."""
        tables = {key for key, cell in fields.items() if _count_fields(cell) > _MOST_FIELDS_BESIDE}
        for key in tables:
            self.leave_out(key, fields[key])
        rest = {key: cell for key, cell in fields.items() if key not in tables}
        shared = []
        for header, cell in self.flattener.fields(rest, known_units):
            if type(cell) is list:
                self.leave_out(header, cell)
            else:
                shared.append((header, cell))
        return self.flattener.distinct(shared)

    def leave_out(self, key: str, cell: Any) -> None:
        if not holds_number(cell) or key in self.account.unclear:
            return
        is_of_gas = GAS in self.shapes.met_by({key.rpartition(".")[2]: cell})
        (self.account.gas_left_out if is_of_gas else self.account.left_out).add(key)


def _count_fields(cell: Any) -> int:
    """Those of an object and of the objects in it. A measurement counts as one."""
    if type(cell) is not dict or "value" in cell:
        return 1
    return sum(map(_count_fields, cell.values()))
