"""What a row needs, and which of those needs each part of a JSON file meets."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from itertools import islice
from typing import Any

from zkernel.ingest.json.beside import is_of_gas
from zkernel.ingest.json.cells import is_object
from zkernel.ingest.json.lists import Listings
from zkernel.ingest.layout.cells import input_in
from zkernel.ingest.layout.content import HEAD_ROWS
from zkernel.ingest.request import Request
from zkernel.ingest.vocabulary.inputs import STATE
from zkernel.io.base import MAX_COLUMNS
from zkernel.io.json_in import Record

# A row needs a pressure, a temperature and a gas, and any other column that the user has named.
GAS, NAMED = "gas", "named"
ALL_NEEDS = frozenset({*STATE, GAS})


def _need_met_by(name: str | None) -> str | None:
    if name is None or name in STATE:
        return name
    return GAS if is_of_gas(name) else None


@lru_cache(maxsize=8192)
def _need_in(key: str) -> str | None:
    return _need_met_by(input_in(key))


class Needs:
    """Finds which needs the parts of one file meet."""

    def __init__(self, listings: Listings, request: Request) -> None:
        self._listings = listings
        # Those that the options leave to the file.
        self.of_file = ALL_NEEDS - request.constants - ({GAS} if request.gives_gas else set())
        # The user names a column by its header, which may have a path and a unit round its key.
        self._named: dict[str, str] = {}
        self.named_paths: set[str] = set()
        for header in request.headers:
            *path, key = header.partition(" (")[0].split(".")
            need = _need_met_by(request.inputs_by_header.get(header)) or NAMED
            self._named.update({header: need, key: need})
            self.named_paths.update(path)

    def met_by_keys(self, keys: Iterable[str]) -> set[str]:
        found = (self._named.get(key.lower()) or _need_in(key) for key in islice(keys, MAX_COLUMNS))
        return set(filter(None, found))

    def met_by(self, cell: Any) -> set[str]:
        """The needs that anything inside `cell` meets."""
        if type(cell) is dict:
            inner = [one for one in cell.values() if isinstance(one, dict | list)]
            return self.met_by_keys(cell).union(*map(self.met_by, inner[:HEAD_ROWS]))
        if type(cell) is not list:
            return set()
        head = cell[:HEAD_ROWS]
        if listing := self._listings.in_list("", head):
            return self.met_by_keys(listing.labels())
        texts = [one for one in head if type(one) is str]
        return self.met_by_keys(texts).union(*map(self.met_by, head))

    def lacking(self, records: Iterable[Record], needs: frozenset[str]) -> frozenset[str]:
        """Those of `needs` that no record meets with its own values, or with a group of them."""
        for record in records:
            groups = islice(filter(is_object, record.values()), HEAD_ROWS)
            for fields in (record, *groups):
                if not needs:
                    return needs
                needs -= self.met_by_values(fields)
        return needs

    def met_by_values(self, fields: Record) -> set[str]:
        """Those that an object's single values meet, and its lists of names and amounts."""
        single = (k for k, cell in fields.items() if not (type(cell) is list or is_object(cell)))
        found = self.met_by_keys(single)
        listings = [self._listings.in_parallel_lists("", fields)]
        listings += map(self._listings.of_one_sample, fields.values())
        for listing in filter(None, listings):
            found |= self.met_by_keys(listing.labels())
        return found
