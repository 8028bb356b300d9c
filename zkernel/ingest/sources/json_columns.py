"""Changes to a JSON table's columns that only the whole file can show to be needed."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from zkernel.ingest.layout.cells import component, has_word, input_in, is_figure
from zkernel.ingest.sources.json_account import Account
from zkernel.ingest.sources.json_beside import inputs_in, path_of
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
            account.in_several_units.update(*found)


def plain_components(headers: Sequence[str]) -> dict[str, str]:
    """New headers for a gas such as "composition.ethane" alone, which its path would hide.

    A shared path is passed over only in a gas with methane and more. So where nothing else
    describes the gas, the path is dropped, if it would be passed over in such a gas.
    """
    keys = {header: header.removeprefix(path_of(header)) for header in headers if path_of(header)}
    found = {header: key for header, key in keys.items() if component(key)}
    paths = set(map(path_of, found))
    if len(paths) != 1 or any(h.input not in STATE for h in inputs_in(tuple(headers)).values()):
        return {}
    path = paths.pop()
    usual = inputs_in((f"{path}c1", f"{path}c2")).values()
    return found if usual and not any(header.unit for header in usual) else {}


def renamed(rows: Iterable[Record], headers: Mapping[str, str]) -> Iterator[Record]:
    for row in rows:
        yield {headers.get(header, header): cell for header, cell in row.items()}
