"""Changes to a JSON table's columns that only the whole file can show to be needed."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from zkernel.ingest.layout.cells import has_word, input_in, is_figure
from zkernel.ingest.sources.json_account import Account
from zkernel.ingest.sources.json_beside import inputs_in, is_of_gas
from zkernel.io.json_in import JsonReader, Record


def split_measurements(
    reader: JsonReader, with_units: Mapping[str, Sequence[str]]
) -> dict[str, list[str]]:
    """The measurements that have several columns, such as "pressure" and "pressure (psia)".

    The first column of each is the one for its blanks: one with a unit, and with values.
    """
    present, found = set(reader.schema.names), {}
    for name, headers in with_units.items():
        columns = [header for header in (*headers, name) if header in present]
        if len(columns) > 1:
            found[name] = sorted(columns, key=lambda c: (c == name, c in reader.blank_columns))
    return found


def _is_number(cell: object) -> bool:
    return is_figure(cell) if isinstance(cell, str) else cell is not None


def _may_be_read(name: str) -> bool:
    key = name.rpartition(".")[2]
    return bool(input_in(key)) or has_word(key, "amounts")


def with_blanks_together(
    rows: Iterable[Record], split: Mapping[str, list[str]], account: Account
) -> Iterator[Record]:
    """A null, or a word such as "n/a", goes in its measurement's first column whatever its unit.

    A number stays with its unit. The account names the measurements whose unit changes.
    """
    filled: dict[str, set[tuple[str, ...]]] = defaultdict(set)  # the columns that rows have filled
    first_of = {column: columns[0] for columns in split.values() for column in columns[1:]}
    for row in rows:
        for name, columns in split.items():
            if numbers := tuple(column for column in columns if _is_number(row.get(column))):
                filled[name].add(numbers)
        together: Record = {}
        for column, cell in row.items():
            first = first_of.get(column)
            if first is None or _is_number(cell):
                together[column] = cell
            elif row.get(first) is None and together.get(first) is None:
                together[first] = cell
            elif cell is not None:
                together[column] = cell
        yield together
    for name, found in filled.items():
        if len(found) > 1 and _may_be_read(name):
            columns = [c for c in split[name] if any(c in numbers for numbers in found)]
            account.in_several_units[name] = tuple(columns)


def lone_gas_column(headers: Sequence[str]) -> tuple[str, str] | None:
    """A header such as "composition.methane" that alone describes the gas, and its plain form.

    A path is passed over only where several of a gas's headers share it, and this one is alone.
    """
    plain = {header: header.partition(" (")[0].rpartition(".")[0] for header in headers}
    keys = {header: header.removeprefix(f"{path}.") for header, path in plain.items() if path}
    found = [(header, key) for header, key in keys.items() if is_of_gas(input_in(key) or "")]
    if len(found) != 1 or any(is_of_gas(h.input) for h in inputs_in(tuple(headers)).values()):
        return None
    return found[0]


def renamed(rows: Iterable[Record], old: str, new: str) -> Iterator[Record]:
    for row in rows:
        yield {new if header == old else header: cell for header, cell in row.items()}
