"""PostgreSQL. What the driver would garble, the server sends as its own text."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from typing import Any

import pyarrow as pa

from zkernel.errors import require
from zkernel.io import sql_text
from zkernel.io.base import Dialect
from zkernel.io.secrets import escaped
from zkernel.io.sql import SqlReader
from zkernel.io.texts import marked
from zkernel.model.diagnostics import note

_SETTINGS = (
    "default_transaction_read_only = on",
    "client_encoding = 'UTF8'",
    # Rows must come in one order every time, whichever columns are asked for.
    "synchronize_seqscans = off",
    "max_parallel_workers_per_gather = 0",
    "enable_indexonlyscan = off",
)
_SIMPLE = ("smallint", "integer", "bigint", "real", "double precision", "boolean", "text")
_NATIVE = {*_SIMPLE, "character varying", "character", "name", "bytea"}
_NUMBERS = ("numeric", "money")
# Arrow holds these types too, but not the values for which the test is true.
_UNLESS = {
    "date": "NOT isfinite({0})",
    "timestamp without time zone": "NOT isfinite({0})",
    "timestamp with time zone": "NOT isfinite({0})",
    "time without time zone": "{0} = '24:00'",
    **{
        f"{name}[]": "array_ndims({0}) > 1 OR array_lower({0}, 1) <> 1"
        for name in (*_SIMPLE, "character varying")
    },
}


def is_server(uri: str) -> bool:
    return uri.lower().startswith(("postgres:", "postgresql:"))


def connect(uri: str) -> Any:
    uri = escaped(uri)
    if "connect_timeout" not in uri and "PGCONNECT_TIMEOUT" not in os.environ:
        uri += ("&" if "?" in uri else "?") + "connect_timeout=30"
    return require("adbc_driver_postgresql.dbapi", "sql").connect(uri, autocommit=True)


class PostgresReader(SqlReader):
    tokens = sql_text.POSTGRES

    def connect(self) -> Any:
        return connect(self._uri)

    def prepare(self, cursor: Any) -> None:
        for setting in _SETTINGS:
            cursor.execute(f"SET {setting}")

    def _one_row(self, picked: Sequence[str], source: str) -> list[Any]:
        _, batch = self._execute(f"SELECT {', '.join(picked)} FROM {source}")
        return [column[0].as_py() for column in batch.columns]

    def _describe(self, found: pa.Schema) -> None:
        # By place, since a join may give two columns one name.
        aliases = [f"c{i}" for i in range(len(found))]
        self._from = f"{self._source} AS source({', '.join(aliases)})"
        # COALESCE turns a domain into its base type, and the join gives a row to ask about.
        types = self._one_row(
            [f"pg_typeof(COALESCE({alias}, NULL))::text" for alias in aliases],
            f"(SELECT * FROM {self._from} LIMIT 0) AS none RIGHT JOIN (SELECT 1) AS one ON true",
        )
        tests = {
            a: _UNLESS[t].format(a) for a, t in zip(aliases, types, strict=True) if t in _UNLESS
        }
        odd = (
            self._one_row([f"bool_or({test})" for test in tests.values()], self._from)
            if tests
            else []
        )
        native = {alias for alias, is_odd in zip(tests, odd, strict=True) if not is_odd}
        self._picked, self._types, fields = [], types, []
        for alias, kind, field in zip(aliases, types, found, strict=True):
            if kind in _NATIVE or alias in native:
                self._picked.append(alias)
                fields.append(pa.field(field.name, field.type))
                continue
            text = f"CASE WHEN num_nulls({alias}) = 0 THEN format('%s', {alias}) END"
            self._picked.append(f"{alias}::numeric::text" if kind in _NUMBERS else text)
            fields.append(pa.field(field.name, pa.string()))
            self.tell(note("read_as_exact_text", [field.name], kind=kind))
        self.schema = pa.schema(fields)
        numbers = frozenset(
            f.name for f, kind in zip(found, types, strict=True) if kind in _NUMBERS
        )
        self.dialect = Dialect(untyped=numbers, marked=numbers)

    def _tables(self, columns: Sequence[str] | None, limit: int | None) -> Iterator[pa.Table]:
        names = self.schema.names
        places = [i for i, name in enumerate(names) if columns is None or name in columns] or [0]
        picked = ", ".join(self._picked[i] for i in places)
        stream = self._execute(f"SELECT {picked} FROM {self._from} LIMIT {limit or 'ALL'}")
        next(stream)
        for batch in stream:
            arrays = [
                marked(array) if self._types[i] in _NUMBERS else array
                for i, array in zip(places, batch.columns, strict=True)
            ]
            yield pa.Table.from_arrays(arrays, schema=pa.schema(map(self.schema.field, places)))
