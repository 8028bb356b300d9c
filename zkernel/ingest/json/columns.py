"""Changes to a JSON table's columns that only the whole file can show to be needed."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from zkernel.ingest.json.account import Account
from zkernel.ingest.json.beside import inputs_in, path_of
from zkernel.ingest.layout.cells import component, has_word, input_in, is_figure
from zkernel.ingest.layout.content import HEAD_ROWS
from zkernel.ingest.vocabulary.inputs import STATE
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
        yield _with_blanks_moved(row, first_of)
    for name, found in filled.items():
        if len(found) > 1 and _may_be_read(name):
            account.in_several_units.update(*found)


def _with_blanks_moved(row: Record, first_of: Mapping[str, str]) -> Record:
    moved = {}
    for column, cell in row.items():
        first = first_of.get(column)
        if first is None or _is_number(cell):
            moved[column] = cell
        elif row.get(first) is None:
            moved[first] = cell
        elif cell is not None:  # a word beside a number in another unit
            moved[column] = cell
    return moved


def _names_a_gas(headers: Sequence[str]) -> bool:
    return any(read.input not in STATE for read in inputs_in(tuple(headers)).values())


def plain_components(headers: Sequence[str]) -> dict[str, str]:
    """New headers for a gas such as "composition.ethane" alone, which its path would hide.

    A shared path is passed over only in a gas with methane and more. So where nothing else
    describes the gas, the path is dropped, if it would be passed over in such a gas.
    """
    nested = [header for header in headers if path_of(header)]
    # The first headers nearly always show a gas, and thousands take seconds to read.
    if not nested or _names_a_gas(headers[:HEAD_ROWS]) or _names_a_gas(headers):
        return {}
    keys = {header: header.removeprefix(path_of(header)) for header in nested}
    found = {header: key for header, key in keys.items() if component(key)}
    paths = set(map(path_of, found))
    if len(paths) != 1:
        return {}
    return found if _is_passed_over(paths.pop()) else {}


def _is_passed_over(path: str) -> bool:
    """As "composition." is, and neither "mass." nor "limits." is."""
    read = inputs_in((f"{path}c1", f"{path}c2")).values()
    return bool(read) and not any(header.unit for header in read)


def renamed(rows: Iterable[Record], headers: Mapping[str, str]) -> Iterator[Record]:
    for row in rows:
        yield {headers.get(header, header): cell for header, cell in row.items()}
