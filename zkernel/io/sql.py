"""Reading a database through ADBC: read-only, streamed, and never deaf to Ctrl-C."""

from __future__ import annotations

import queue
import threading
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import pyarrow as pa

from zkernel.errors import InputError, require
from zkernel.io import pandas_types
from zkernel.io.base import Reader, check_width, select
from zkernel.io.secrets import redact
from zkernel.io.sql_text import Tokens, without_ending


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def cause_of(error: Exception, uri: str) -> str:
    """A driver's words, on one line and with no password."""
    return " ".join(redact(str(error), uri).split())[:400].rstrip(".")


class _Statement(threading.Thread):
    """A driver can wait for minutes inside one call, so it gets a thread that we can leave."""

    def __init__(self, reader: SqlReader, text: str) -> None:
        super().__init__(name="zkernel-sql", daemon=True)
        self.items: queue.Queue[Any] = queue.Queue(1)  # the schema, batches, and None or an error
        self._reader, self._text, self._cursor, self._wanted = reader, text, None, True
        self._closing = threading.Lock()

    def _put(self, item: Any) -> bool:
        while self._wanted:
            with suppress(queue.Full):
                self.items.put(item, timeout=0.05)
                return True
        return False

    def _stream(self, cursor: Any) -> None:
        self._reader.prepare(cursor)
        cursor.execute(self._text)
        batches = cursor.fetch_record_batch()
        self._put(batches.schema)
        for batch in batches:
            if not self._put(batch):
                return

    def run(self) -> None:
        try:
            with self._reader.connect() as connection, connection.cursor() as self._cursor:
                try:
                    self._stream(self._cursor)
                finally:
                    with self._closing:
                        self._cursor = None
            self._put(None)
        except Exception as error:
            self._put(error)

    def stop(self) -> None:
        self._wanted = False
        with self._closing, suppress(Exception):  # not every driver can cancel
            if cursor := self._cursor:
                cursor.adbc_cancel()
        self.join(2)


class SqlReader(Reader):
    """Each read runs the statement anew, on a connection of its own."""

    tokens: Tokens

    def __init__(self, uri: str, table: str | None, query: str | None) -> None:
        super().__init__(redact(uri))
        pandas_types.load()
        self._uri, self._cancelled = uri, False
        if (table is None) == (query is None):
            raise InputError(
                f"{self.name} is a database. Say what to read with either --table or --query."
            )
        if query is not None:
            sources = [f"(\n{without_ending(query, self.tokens)}\n)"]
        else:
            name = str(table)
            sources = list(dict.fromkeys([quoted(name), ".".join(map(quoted, name.split(".", 1)))]))
        for self._source in sources:
            try:
                schema, *_ = self._execute(f"SELECT * FROM {self._source} AS source LIMIT 0")
                break
            except InputError:
                if self._source is sources[-1]:
                    raise
        check_width(self.name, len(schema))
        self._describe(schema)

    def connect(self) -> Any:
        raise NotImplementedError

    def prepare(self, cursor: Any) -> None:
        raise NotImplementedError

    def _describe(self, found: pa.Schema) -> None:
        """Set `schema`, from the one that the driver has `found`."""
        raise NotImplementedError

    def _tables(self, columns: Sequence[str] | None, limit: int | None) -> Iterator[pa.Table]:
        """At least these columns."""
        raise NotImplementedError

    def cancel(self) -> None:
        self._cancelled = True

    def _execute(self, text: str) -> Iterator[Any]:
        """Yield the result's schema, and then its batches."""
        manager = require("adbc_driver_manager", "sql")
        statement, item = _Statement(self, text), None
        statement.start()
        try:
            while not self._cancelled:
                with suppress(queue.Empty):
                    item = statement.items.get(timeout=0.1)
                    if item is None or isinstance(item, Exception):
                        break
                    yield item
            else:
                raise InputError(f"The reading of {self.name} was stopped.")
        finally:
            statement.stop()
        if isinstance(item, manager.Error | pa.ArrowException | OSError | UnicodeError):
            # The driver's own error, password and all, is not attached to this one.
            cause = cause_of(item, self._uri)
            raise InputError(
                f"Cannot read {self.name}: {cause}. Check the address, the login, and the table or "
                "query."
            )
        if item is not None:
            raise item

    def batches(self, columns: Sequence[str] | None = None) -> Iterator[pa.Table]:
        return (select(table, columns) for table in self._tables(columns, None) if len(table))

    def head(self, columns: Sequence[str] | None = None) -> pa.Table | None:
        tables = list(filter(len, self._tables(columns, 4096)))
        return select(pa.concat_tables(tables), columns) if tables else None
