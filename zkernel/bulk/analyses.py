"""The option `gases`: a table of analyses, from memory or from anything that a run can read."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pyarrow as pa

from zkernel.bulk import sources
from zkernel.errors import InputError
from zkernel.ingest.conventions import usual_style
from zkernel.ingest.decks.reading import read_deck
from zkernel.ingest.instructions import Instructions
from zkernel.ingest.layout import choice
from zkernel.ingest.layout.content import of_table
from zkernel.ingest.request import Request
from zkernel.io import formats, pandas_types
from zkernel.io.base import Dialect, MemoryReader, Reader
from zkernel.table.arrow import Stream
from zkernel.table.gases import Gases
from zkernel.table.options import column_name
from zkernel.table.pairs import possible_names


def _in_memory(option: str, given: Any, key_names: Sequence[Any]) -> pa.Table:
    import pandas as pd

    from zkernel.table import dicts
    from zkernel.table.frames import Frame, with_keys

    if isinstance(given, pd.Series):
        given = given.to_dict()
    if isinstance(given, Mapping):
        return dicts.read(given).frame.table()
    if isinstance(given, pd.DataFrame):
        return Frame(with_keys(given, key_names)).table()
    if not hasattr(given, "__arrow_c_stream__"):
        raise InputError(
            f"{option} must be a table or a file, and this is a {type(given).__name__}. "
            "Pass a path, a dict, or a pandas, Polars or pyarrow table. Compute a lazy one first."
        )
    stream = Stream(given)
    return pa.concat_tables([stream.schema.empty_table(), *stream])


def _of(name: str, reader: Reader) -> Gases:
    tables = list(reader.batches()) or [reader.schema.empty_table()]
    style = usual_style(reader.dialect.separator)
    table = pa.table(pa.concat_tables(tables).columns, schema=reader.schema)
    return Gases(name, table, style, reader.notes, reader.sample_column)


def file_and_sheet(given: str | os.PathLike[str]) -> tuple[str, str | None]:
    """The parts of `FILE#Sheet` or `DATABASE#table`, unless a file has that very name."""
    book, _, sheet = os.fspath(given).rpartition("#")
    has_parts = formats.format_of(book) in formats.WORKBOOKS or sources.is_database(book)
    has_sheet = has_parts and not os.path.exists(given)
    return (book, sheet) if has_sheet else (os.fspath(given), None)


def load_table(option: str, given: Any, reading: Request, key_names: Sequence[Any]) -> Gases:
    """The whole of the table that was `given` for an option, in memory or as a file."""
    pandas_types.load()  # its times are read to the nanosecond
    if not isinstance(given, str | os.PathLike):
        reader = MemoryReader(option, _in_memory(option, given, key_names), Dialect())
        return _of(option, choice.read(of_table(reader), reading))
    file, sheet = file_and_sheet(given)
    if not sources.is_database(file):
        reading = replace(reading, sheet=sheet)
    elif sheet:
        reading = replace(reading, table=sheet)
    else:
        raise InputError(f"Name the database's table of {option} after a #, as in pvt.db#{option}.")
    with sources.opened(file, reading) as source:
        if len(source.inputs) > 1:
            raise InputError(
                f"{option} takes one file, and {source.name} holds {len(source.inputs)}. Join "
                "them first, or name one."
            )
        return _of(source.name, source.inputs[0].open())


def _load(given: Any, options: Mapping[str, Any]) -> Gases:
    columns = options["columns"] if isinstance(options.get("columns"), Mapping) else {}
    mapped = {str(name): column_name(column) for name, column in columns.items() if column}
    deck = read_deck(options["fluid"]) if options.get("fluid") else None
    reading = Request(
        instructions=Instructions(tuple(mapped.items()), deck=deck),
        keys=tuple(map(column_name, possible_names(options))),
        is_for_analyses=True,
    )
    return load_table("gases", given, reading, possible_names(options))


def with_analyses(options: Mapping[str, Any]) -> Mapping[str, Any]:
    """`options`, with any `gases` read."""
    if (given := options.get("gases")) is None or isinstance(given, Gases):
        return options
    return {**options, "gases": _load(given, options)}
