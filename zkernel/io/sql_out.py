"""Writing a new table in SQLite or PostgreSQL, in one transaction. No table is ever replaced."""

from __future__ import annotations

import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import pyarrow as pa

from zkernel.disk import writing
from zkernel.errors import InputError, require
from zkernel.io import postgres, sqlite
from zkernel.io.secrets import redact
from zkernel.io.sql import cause_of, quoted
from zkernel.io.sql_columns import POSTGRES, SQLITE, stored_schema, stored_table
from zkernel.model.diagnostics import Diagnostic

_BUSY_MS = 30_000  # that SQLite waits for another program's transaction


class NewTable:
    """The table `name` in the database at `uri`. Its name is only ever quoted, or a parameter."""

    def __init__(self, uri: str, name: str) -> None:
        self._uri, self._name = uri, name
        self.shown = f"the table {name!r} in {redact(uri)}"
        if not name.strip() or "\0" in name:
            raise InputError(f"{name!r} cannot be a table's name. Give another as into (--into).")

    def check(self) -> None:
        """Refuse a name that is taken, or a database that is out of reach, before any work."""
        raise NotImplementedError

    def write(self, schema: pa.Schema, tables: Iterable[pa.Table], notes: list[Diagnostic]) -> None:
        raise NotImplementedError

    def _is_taken(self) -> InputError:
        return InputError(
            f"There is already {self.shown}, and zkernel never replaces one. Give another name as "
            "into (--into), or drop that table first."
        )

    @contextmanager
    def _cursor(self, connect: Any) -> Iterator[Any]:
        """Whatever has not been committed when it closes is undone."""
        manager = require("adbc_driver_manager", "sql")
        try:
            with connect() as connection, connection.cursor() as cursor:
                yield cursor
            return
        except manager.Error as error:
            cause = cause_of(error, self._uri)
        # Out here, so that the driver's own error, password and all, is not attached.
        raise InputError(
            f"Cannot write {self.shown}: {cause}. Nothing was written. Check the address, the "
            "login and its rights, and that no other program has locked the database."
        )

    def _fill(
        self, cursor: Any, name: str, schema: pa.Schema, tables: Iterable[pa.Table], **place: Any
    ) -> None:
        """A batch at a time, so that Ctrl-C is heard."""
        cursor.execute("BEGIN")
        cursor.adbc_ingest(name, schema.empty_table(), mode="create", **place)
        for table in tables:
            cursor.adbc_ingest(name, table, mode="append", **place)
        cursor.execute("COMMIT")


class SqliteTable(NewTable):
    def __init__(self, uri: str, name: str) -> None:
        super().__init__(uri, name)
        self.path = sqlite.new_path_of(uri)

    @contextmanager
    def _own_cursor(self) -> Iterator[Any]:
        driver = require("adbc_driver_sqlite.dbapi", "sql")
        uri = sqlite.file_uri(self.path, "rwc")
        with self._cursor(lambda: driver.connect(uri, autocommit=True)) as cursor:
            cursor.execute(f"PRAGMA busy_timeout = {_BUSY_MS}")
            cursor.fetchall()
            yield cursor

    def check(self) -> None:
        require("adbc_driver_sqlite.dbapi", "sql")
        if self.path.exists():
            with self._own_cursor() as cursor:
                asked = "SELECT 1 FROM sqlite_master WHERE name = ? COLLATE NOCASE"
                cursor.execute(asked, (self._name,))
                if cursor.fetchall():
                    raise self._is_taken()

    def write(self, schema: pa.Schema, tables: Iterable[pa.Table], notes: list[Diagnostic]) -> None:
        """SQLite cannot write while the source is being read, so the rows wait in a file.

        That lies beside the database, since the usual place for such files may be in memory.
        """
        stored = stored_schema(schema, SQLITE, notes)
        try:
            with tempfile.TemporaryFile(dir=self.path.parent) as waiting:
                with pa.ipc.new_stream(waiting, stored) as writer:
                    for table in tables:
                        writer.write_table(stored_table(table, stored, SQLITE, notes))
                waiting.seek(0)
                self._copy(stored, pa.ipc.open_stream(waiting))
        except OSError as error:
            raise writing.cannot_write(self.path, error) from error

    def _copy(self, schema: pa.Schema, batches: Iterable[Any]) -> None:
        self.check()
        is_new = not self.path.exists()
        try:
            with self._own_cursor() as cursor:
                self._fill(cursor, self._name, schema, batches)
        finally:
            if is_new and self.path.exists() and not self.path.stat().st_size:
                writing.discard(self.path)


class PostgresTable(NewTable):
    def _place(self, cursor: Any) -> tuple[str | None, str]:
        """Its schema and its own name. What comes before a dot is a schema, if that exists."""
        schema, dot, name = self._name.partition(".")
        if dot and name:
            cursor.execute("SELECT 1 FROM pg_namespace WHERE nspname::text = $1", (schema,))
            if cursor.fetchall():
                return schema, name
        return None, self._name

    def _checked_place(self, cursor: Any) -> tuple[str | None, str]:
        schema, name = self._place(cursor)
        if len(name.encode()) > POSTGRES.longest_name:
            raise InputError(
                f"PostgreSQL would cut the name {name!r} short. Give one of at most "
                f"{POSTGRES.longest_name} bytes as into (--into)."
            )
        whole = ".".join(map(quoted, filter(None, (schema, name))))
        cursor.execute("SELECT 1 WHERE to_regclass($1) IS NOT NULL", (whole,))
        if cursor.fetchall():
            raise self._is_taken()
        return schema, name

    def check(self) -> None:
        with self._cursor(lambda: postgres.connect(self._uri)) as cursor:
            self._checked_place(cursor)

    def write(self, schema: pa.Schema, tables: Iterable[pa.Table], notes: list[Diagnostic]) -> None:
        stored = stored_schema(schema, POSTGRES, notes)
        with self._cursor(lambda: postgres.connect(self._uri)) as cursor:
            cursor.execute("SET client_encoding = 'UTF8'")
            place, name = self._checked_place(cursor)
            rows = (stored_table(table, stored, POSTGRES, notes) for table in tables)
            self._fill(cursor, name, stored, rows, db_schema_name=place)


def new_table(uri: str, name: str) -> NewTable:
    return PostgresTable(uri, name) if postgres.is_server(uri) else SqliteTable(uri, name)
