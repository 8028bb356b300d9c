"""SQLite and PostgreSQL through ADBC: read-only, and streamed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pyarrow as pa

from zkernel.errors import InputError, require
from zkernel.io.base import BATCH_ROWS, Dialect, Reader, ReadOptions, check_width
from zkernel.io.secrets import redact

SQLITE_SUFFIXES = (".db", ".sqlite", ".sqlite3")


def is_database(source: str) -> bool:
    scheme = source.partition(":")[0].lower() if ":" in source else ""
    return scheme in ("sqlite", "postgresql", "postgres") or source.lower().endswith(
        SQLITE_SUFFIXES
    )


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


class SqlReader(Reader):
    """Each read runs the statement anew, on a connection of its own."""

    def __init__(self, uri: str, options: ReadOptions) -> None:
        super().__init__(redact(uri))
        self._uri = uri
        if (options.table is None) == (options.query is None):
            raise InputError(
                f"{self.name} is a database. Say what to read with either --table or --query."
            )
        if options.query is not None:
            sources = [f"(\n{options.query.strip().rstrip(';')}\n) AS source"]
        else:
            table = str(options.table)
            sources = list(
                dict.fromkeys([_quoted(table), ".".join(map(_quoted, table.split(".", 1)))])
            )
        for self._source in sources:
            try:
                self.schema = self._describe()
                break
            except InputError:
                if self._source is sources[-1]:
                    raise
        check_width(self.name, len(self.schema))

    def _connect(self) -> Any:
        raise NotImplementedError

    def _prepare(self, cursor: Any) -> None:
        raise NotImplementedError

    def _describe(self) -> pa.Schema:
        raise NotImplementedError

    def _rows(self, names: Sequence[str], limit: int | None) -> Iterator[pa.RecordBatch]:
        raise NotImplementedError

    def _execute(self, statement: str) -> Iterator[Any]:
        """Yield the result's schema, and then its batches."""
        with self._cursor() as cursor:
            self._prepare(cursor)
            cursor.execute(statement)
            reader = cursor.fetch_record_batch()
            yield reader.schema
            yield from reader

    @contextmanager
    def _cursor(self) -> Iterator[Any]:
        manager = require("adbc_driver_manager", "sql")
        try:
            with self._connect() as connection, connection.cursor() as cursor:
                yield cursor
            return
        except (manager.Error, pa.ArrowException, OSError) as error:
            cause = " ".join(redact(str(error), self._uri).split())[:400]
        # Raised out here, so that the driver's own error, password and all, is not attached to it.
        raise InputError(
            f"Cannot read {self.name}: {cause.rstrip('.')}. Check the address, the login, and the "
            "table or query."
        )

    def _tables(self, columns: Sequence[str] | None, limit: int | None) -> Iterator[pa.Table]:
        schema = pa.schema(
            field for field in self.schema if columns is None or field.name in columns
        )
        schema = schema if len(schema) else pa.schema([self.schema.field(0)])
        for batch in filter(len, self._rows(schema.names, limit)):
            arrays = [getattr(column, "storage", column) for column in batch.columns]
            yield pa.table(arrays, names=schema.names).cast(schema)

    def batches(self, columns: Sequence[str] | None = None) -> Iterator[pa.Table]:
        return self._tables(columns, None)

    def head(self, columns: Sequence[str] | None = None) -> pa.Table | None:
        tables = list(self._tables(columns, 4096))
        return pa.concat_tables(tables) if tables else None


class PostgresReader(SqlReader):
    def _connect(self) -> Any:
        return require("adbc_driver_postgresql.dbapi", "sql").connect(self._uri, autocommit=True)

    def _prepare(self, cursor: Any) -> None:
        # A synchronised scan may start mid-table, and a resumed run must see the same order.
        for setting in ("default_transaction_read_only = on", "synchronize_seqscans = off"):
            cursor.execute(f"SET {setting}")

    def _describe(self) -> pa.Schema:
        schema, *_ = self._execute(f"SELECT * FROM {self._source} LIMIT 0")
        # NUMERIC arrives as its exact text.
        numeric = [
            f.name
            for f in schema
            if b"numeric" in (f.metadata or {}).values() or "numeric" in str(f.type)
        ]
        self.dialect = Dialect(untyped=frozenset(numeric))
        return pa.schema(
            (field.name, getattr(field.type, "storage_type", field.type)) for field in schema
        )

    def _rows(self, names: Sequence[str], limit: int | None) -> Iterator[pa.RecordBatch]:
        stream = self._execute(
            f"SELECT {', '.join(map(_quoted, names))} FROM {self._source} LIMIT {limit or 'ALL'}"
        )
        next(stream)
        return stream


def sqlite_path(uri: str) -> Path:
    """`sqlite:///here.db` is relative and `sqlite:////data/a.db` absolute; either is found."""
    path = uri[len("sqlite:") :].removeprefix("//") if uri.lower().startswith("sqlite:") else uri
    spellings = [path] if path == uri else [path.removeprefix("/"), path]
    found = next((Path(spelling) for spelling in spellings if Path(spelling).is_file()), None)
    if found is None:
        raise InputError(f"There is no SQLite database at {redact(uri)}. Check the path.")
    return found.resolve()


class SqliteReader(SqlReader):
    """A SQLite column can hold any type in any row, but the driver settles on what it sees first.

    So one scan finds each column's widest type, and every read starts with a made-up row of those.
    """

    _SEEDS = ((pa.int64(), "0"), (pa.float64(), "0.5"), (pa.string(), "''"), (pa.binary(), "x'00'"))

    def _connect(self) -> Any:
        return require("adbc_driver_sqlite.dbapi", "sql").connect(
            sqlite_path(self._uri).as_uri() + "?mode=ro"
        )

    def _prepare(self, cursor: Any) -> None:
        cursor.adbc_statement.set_options(**{"adbc.sqlite.query.batch_rows": str(BATCH_ROWS)})

    def _describe(self) -> pa.Schema:
        names = list(self._execute(f"SELECT * FROM {self._source} LIMIT 0"))[0].names  # noqa: RUF015
        rank = "max(CASE typeof({}) WHEN 'real' THEN 1 WHEN 'text' THEN 2 WHEN 'blob' THEN 3 END)"
        ranks = ", ".join(rank.format(_quoted(name)) for name in names)
        _, batch = self._execute(f"SELECT count(*), {ranks} FROM {self._source}")
        self.rows, *widest = (column[0].as_py() or 0 for column in batch.columns)
        return pa.schema(
            (name, self._SEEDS[rank][0]) for name, rank in zip(names, widest, strict=True)
        )

    def _rows(self, names: Sequence[str], limit: int | None) -> Iterator[pa.RecordBatch]:
        kinds = [self.schema.field(name).type for name in names]
        # The driver would cut a real in a text column to seven digits; quote() keeps them all.
        exact = "CASE typeof({0}) WHEN 'real' THEN quote({0}) ELSE {0} END"
        picked = (
            (exact if kind == pa.string() else "{0}").format(_quoted(name))
            for name, kind in zip(names, kinds, strict=True)
        )
        seeds = ", ".join(dict(self._SEEDS)[kind] for kind in kinds)
        stream = self._execute(
            f"SELECT {seeds} UNION ALL SELECT * FROM (SELECT {', '.join(picked)} FROM "
            f"{self._source} LIMIT {limit or -1})"
        )
        next(stream)
        yield next(stream).slice(1)
        yield from stream


def open_database(uri: str, options: ReadOptions) -> SqlReader:
    return (
        PostgresReader if uri.lower().startswith("postgres") and "://" in uri else SqliteReader
    )(uri, options)
