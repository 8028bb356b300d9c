"""The fields that stand beside a JSON file's rows, and so belong to each row that has no own."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from functools import lru_cache

from zkernel.ingest.headers import hints, neighbours
from zkernel.ingest.headers.names import Header, read_header
from zkernel.ingest.json.account import Account
from zkernel.ingest.json.cells import holds_number
from zkernel.ingest.vocabulary.inputs import STATE, WHOLE_GAS, species_of
from zkernel.io.json_in import Record


@lru_cache(maxsize=64)
def inputs_in(headers: tuple[str, ...]) -> dict[str, Header]:
    """What each header names, by itself or beside the others as "composition.methane" does."""
    found = {header: read for header in headers if (read := read_header(header))}
    together, gases = neighbours.read_together([h for h in headers if h not in found], (), {})
    for gas in gases:
        found.update(gas.headers)
    return found | together


def _is_hydrocarbon(name: str) -> bool:
    species = species_of(name)
    return bool(species and species.first)


def has_analysis(row: Record) -> bool:
    return any(_is_hydrocarbon(read.input) for read in inputs_in(tuple(row)).values())


def _is_of_analysis(name: str) -> bool:
    """Whether the input is a component, or describes one."""
    return bool(species_of(name)) or name.endswith(("_mw", "_sg"))


def is_of_gas(name: str) -> bool:
    return name in WHOLE_GAS or _is_of_analysis(name)


def path_of(header: str) -> str:
    """With its closing dot: "composition." for "composition.methane (mol. %)"."""
    name = header.partition(" (")[0]
    return name[: name.rfind(".") + 1]


def other_states(fields: Record, headers: tuple[str, ...]) -> list[str]:
    """Those such as "stats.max.pressure", beside rows that have their own pressure.

    As columns they would only make the rows' own look like one choice among several.
    """
    own = [read.input for read in inputs_in(headers).values() if read.input in STATE]
    shared = inputs_in(tuple(fields))
    unread = (header for header in fields if path_of(header) and header not in shared)
    return [header for header in unread if any(hints.measures(kind, header) for kind in own)]


class Beside:
    """Gives flat rows the flat `fields` that stand beside them. `headers` are those they fill."""

    def __init__(self, fields: Record, headers: tuple[str, ...], account: Account) -> None:
        self._fields, self._account = fields, account
        self._shared, self._own = inputs_in(tuple(fields)), inputs_in(headers)
        inputs = Counter(read.input for read in self._shared.values())
        self._has_analysis = any(map(_is_hydrocarbon, inputs))
        self._has_gas = self._has_analysis or not WHOLE_GAS.isdisjoint(inputs)
        # An analysis goes whole or not at all, with any unknown names in it.
        parts = {h for h, read in self._shared.items() if _is_of_analysis(read.input)}
        self._paths = set(map(path_of, parts)) - {""}
        self._parts = parts | {
            h for h in fields if h not in self._shared and path_of(h) in self._paths
        }
        self._columns = {header: self._column(header, inputs) for header in fields}

    def _column(self, header: str, inputs: Counter[str]) -> str | None:
        """The column that a field goes in. None if the rows have its input, but it cannot join."""
        read = self._shared.get(header)
        if read is None or header in self._own:
            return header
        rivals = [own for own, its in self._own.items() if its.input == read.input]
        if inputs[read.input] > 1:  # there are several gases beside the rows
            return None if rivals else header
        if rivals:
            return next((own for own in rivals if _has_same_unit(self._own[own], read)), None)
        return self._with_the_rows_gas(header) if is_of_gas(read.input) else header

    def _with_the_rows_gas(self, header: str) -> str:
        """The columns of one gas are read together only if they share a path."""
        gas = next((own for own, its in self._own.items() if is_of_gas(its.input)), header)
        return path_of(gas) + header.removeprefix(path_of(header))

    def _has_own_gas(self, own: dict[str, str]) -> bool:
        """Whether a row's `own` inputs take the place of all the components beside the rows."""
        if any(map(_is_hydrocarbon, own.values())):
            return self._has_gas
        has_gravity = not WHOLE_GAS.isdisjoint(own.values())
        return self._has_analysis and (has_gravity or not self._paths.isdisjoint(map(path_of, own)))

    def _for_row(self, row: Record) -> Record:
        """What a row takes. Whatever it does not take goes into the account."""
        own = {h: read.input for h, read in self._own.items() if row.get(h) is not None}
        inputs, has_own_gas = set(own.values()), self._has_own_gas(own)
        taken = {}
        for header, cell in self._fields.items():
            read = self._shared.get(header)
            if has_own_gas and header in self._parts:
                self._overrule(header)
            elif read and read.input in inputs:
                self._overrule(header)
                if self._has_analysis and species_of(read.input):
                    self._account.mixed.add(header)
            elif column := self._free_column(header, row):
                taken[column] = cell
        return taken

    def _free_column(self, header: str, row: Record) -> str | None:
        """Where a field goes in a row with no value for its input, unless the row says null."""
        column, read = self._columns[header], self._shared.get(header)
        if column is None:
            self._account.withheld.add(header)
            return None
        has_null = column in row or column.partition(" (")[0] in row
        has_null_group = path_of(column).removesuffix(".") in row
        if has_null and read and species_of(read.input):
            self._account.withheld.add(header)  # since a blank component counts as 0
        elif has_null or has_null_group:
            self._overrule(header)
        else:
            if column != header and column in self._own:
                self._account.stood_in.add(header)
            return column
        return None

    def _overrule(self, header: str) -> None:
        if holds_number(self._fields[header]):
            self._account.overruled.add(header)

    def joined(self, rows: Iterable[Record]) -> list[Record]:
        taken: dict[object, Record] = {}  # rows with the same fields and nulls take the same
        found = []
        for row in rows:
            form = tuple(row), tuple(header for header, cell in row.items() if cell is None)
            if form not in taken:
                taken[form] = self._for_row(row)
            found.append(taken[form] | row)
        return found


def _has_same_unit(first: Header, second: Header) -> bool:
    return (first.unit, first.unknown_unit) == (second.unit, second.unknown_unit)
