"""The option `gases`: a table of analyses, from memory or from anything that a run can read."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd
import pyarrow as pa

from zkernel.bulk import sources
from zkernel.errors import InputError
from zkernel.io import formats
from zkernel.io.base import Dialect, MemoryReader, Reader, ReadOptions
from zkernel.io.layout import long_form
from zkernel.table import dicts
from zkernel.table.arrow import Stream
from zkernel.table.frames import Frame, with_key
from zkernel.table.gases import Gases
from zkernel.table.options import column_name
from zkernel.vocabulary.numerals import Style


def _in_memory(given: Any, on: object) -> pa.Table:
    if isinstance(given, pd.Series):
        given = given.to_dict()
    if isinstance(given, Mapping):
        return dicts.read(given).frame.table()
    if isinstance(given, pd.DataFrame):
        return Frame(with_key(given, on)).table()
    if not hasattr(given, "__arrow_c_stream__"):
        raise InputError(
            f"gases must be a table or a file of analyses, and this is a {type(given).__name__}. "
            "Pass a path, a dict, or a pandas, Polars or pyarrow table."
        )
    stream = Stream(given)
    return pa.concat_tables([stream.schema.empty_table(), *stream])


def _of(name: str, reader: Reader) -> Gases:
    tables = list(reader.batches()) or [reader.schema.empty_table()]
    style = Style(doubts_points=reader.dialect.separator not in (None, ","))
    table = pa.table(pa.concat_tables(tables).columns, schema=reader.schema)
    how = f"a # after the file's name gives, as in {name}#{reader.sheet}"
    notes = [note.replace("the sheet option (--sheet) names", how) for note in reader.notes]
    return Gases(name, table, style, notes, reader.sample_column)


def _load(given: Any, options: Mapping[str, Any]) -> Gases:
    mapped = options.get("columns") if isinstance(options.get("columns"), Mapping) else {}
    named = [*(mapped or {}).values(), options.get("on")]
    known = frozenset(column_name(name).strip().lower() for name in named if name)
    reading = ReadOptions(known=known, needs_state=False)
    if not isinstance(given, str | os.PathLike):
        reader = MemoryReader("gases", _in_memory(given, options.get("on")), Dialect())
        return _of("gases", long_form.widened(reader, reading))
    book, _, sheet = os.fspath(given).rpartition("#")
    if formats.format_of(book) in formats.WORKBOOKS and not os.path.exists(given):
        given, reading = book, replace(reading, sheet=sheet)
    with sources.opened(given, reading) as source:
        if len(source.inputs) > 1:
            raise InputError(
                f"gases takes one file, and {source.name} holds {len(source.inputs)}. Join them "
                "first, or name one."
            )
        return _of(source.name, source.inputs[0].open())


def with_analyses(options: Mapping[str, Any]) -> Mapping[str, Any]:
    """`options`, with any `gases` read."""
    if (given := options.get("gases")) is None or isinstance(given, Gases):
        return options
    return {**options, "gases": _load(given, options)}
