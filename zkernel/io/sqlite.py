"""SQLite, where any column can hold any type in any row."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from itertools import chain
from pathlib import Path, PurePath
from typing import Any
from urllib.parse import quote

import pyarrow as pa

from zkernel.disk.paths import with_home
from zkernel.errors import InputError, require
from zkernel.io import sql_text
from zkernel.io.base import BATCH_ROWS, Dialect
from zkernel.io.numerals import EXACT
from zkernel.io.secrets import redact
from zkernel.io.sql import SqlReader, quoted
from zkernel.io.texts import as_text
from zkernel.model.diagnostics import note

SUFFIXES = (".db", ".sqlite", ".sqlite3")
_SEEDS = {pa.int64(): "0", pa.float64(): "0.5", pa.string(): "''", pa.binary(): "x'00'"}
# A letter for what a cell holds. L is an integer too long for a float.
_KIND = (
    "CASE typeof({0}) WHEN 'integer' THEN CASE WHEN {0} BETWEEN -9007199254740992 AND "
    "9007199254740992 THEN 'i' ELSE 'L' END "
    "WHEN 'null' THEN NULL ELSE substr(typeof({0}), 1, 1) END"
)
_MIXED = (
    f"CASE typeof({{0}}) WHEN 'real' THEN '{EXACT}' || quote({{0}}) "
    f"WHEN 'integer' THEN '{EXACT}' || {{0}} "
    "WHEN 'blob' THEN '\\x' || lower(hex({0})) ELSE CAST({0} AS TEXT) END"
)


def _spellings(uri: str) -> list[Path]:
    """`sqlite:///here.db` is relative and `sqlite:////data/a.db` absolute; either is found."""
    path = uri[len("sqlite:") :].removeprefix("//") if uri.lower().startswith("sqlite:") else uri
    return [Path(path)] if path == uri else [Path(path.removeprefix("/")), Path(path)]


def path_of(uri: str) -> Path:
    found = next(filter(Path.is_file, _spellings(uri)), None)
    if found is None:
        raise InputError(f"There is no SQLite database at {redact(uri)}. Check the path.")
    return found.resolve()


def new_path_of(uri: str) -> Path:
    """That of a database to write to, which need not exist yet."""
    spellings = [with_home(path) for path in _spellings(uri)]
    new = (path for path in spellings if path.parent.is_dir() and not path.exists())
    found = next(chain(filter(Path.is_file, spellings), new), None)
    if found is None or found.name == ":memory:":
        raise InputError(
            f"Cannot write a SQLite database at {redact(uri)}. Give a file in a folder that exists."
        )
    return found.resolve()


def file_uri(path: PurePath, mode: str = "ro") -> str:
    """SQLite refuses a host in its URIs, so a Windows share's server must be part of the path."""
    place = path.as_posix().removeprefix("//?/")
    place = f"/{place[3:]}" if place.upper().startswith("UNC/") else place
    rooted = place if place.startswith("/") else f"/{place}"  # as a drive letter is not
    return f"file://{quote(os.fsencode(rooted), safe='/:')}?mode={mode}"


def _type(kinds: set[str]) -> pa.DataType:
    """The one that loses none of them."""
    for held, kind in (("iL", pa.int64()), ("ir", pa.float64()), ("b", pa.binary())):
        if kinds <= set(held):
            return kind
    return pa.string()


def _valid(column: pa.Array) -> pa.Array:
    """SQLite does not check that its text is UTF-8."""
    try:
        column.validate(full=True)
        return column
    except pa.ArrowInvalid:
        return as_text(column.view(pa.binary())).cast(pa.string())


class SqliteReader(SqlReader):
    """The driver settles on the types that it sees first.

    So one scan finds what each column holds, and every read starts with a made-up row of its type.
    """

    tokens = sql_text.SQLITE

    def connect(self) -> Any:
        uri = file_uri(path_of(self._uri))
        return require("adbc_driver_sqlite.dbapi", "sql").connect(uri)

    def prepare(self, cursor: Any) -> None:
        cursor.adbc_statement.set_options(**{"adbc.sqlite.query.batch_rows": str(BATCH_ROWS)})

    def _describe(self, found: pa.Schema) -> None:
        surveys = (f"group_concat(DISTINCT {_KIND.format(quoted(name))})" for name in found.names)
        _, batch = self._execute(f"SELECT count(*), {', '.join(surveys)} FROM {self._source}")
        self.rows, *letters = (column[0].as_py() for column in batch.columns)
        held = {n: set(text or "") - {","} for n, text in zip(found.names, letters, strict=True)}
        self.schema = pa.schema((name, _type(kinds)) for name, kinds in held.items())
        mixed = [f.name for f in self.schema if f.type == pa.string() and len(held[f.name]) > 1]
        self.dialect = Dialect(marked=frozenset(mixed))
        for name in mixed:
            self.tell(note("read_as_text", [name]))

    def _tables(self, columns: Sequence[str] | None, limit: int | None) -> Iterator[pa.Table]:
        # Always every column: for fewer, SQLite may go by an index, and so in another order.
        picked = (
            _MIXED.format(quoted(name)) if name in self.dialect.marked else quoted(name)
            for name in self.schema.names
        )
        seeds = ", ".join(_SEEDS[kind] for kind in self.schema.types)
        stream = self._execute(
            f"SELECT {seeds} UNION ALL SELECT * FROM (SELECT {', '.join(picked)} FROM "
            f"{self._source} LIMIT {limit or -1})"
        )
        next(stream)
        for number, batch in enumerate(stream):
            arrays = [_valid(column[0 if number else 1 :]) for column in batch.columns]
            yield pa.Table.from_arrays(arrays, schema=self.schema)
