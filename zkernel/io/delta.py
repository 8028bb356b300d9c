"""A Delta table, through deltalake. Only its log says which rows of its files still count."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import pyarrow as pa

from zkernel.errors import InputError, require
from zkernel.io import pandas_types
from zkernel.io.base import BATCH_ROWS, Reader, check_width, gathered
from zkernel.io.secrets import redact
from zkernel.io.sql import quoted

# With more partitions the rows would come in another order each time.
_IN_ORDER = {"datafusion.execution.target_partitions": "1"}


class DeltaReader(Reader):
    """It reads the version that was the latest when it was opened."""

    def __init__(self, uri: str) -> None:
        super().__init__(redact(uri))
        pandas_types.load()
        self._uri, self._deltalake = uri, require("deltalake", "delta")
        with self._guard():
            self._table = self._deltalake.DeltaTable(uri)
            self.schema, self.rows = pa.schema(self._table.schema().to_arrow()), self._table.count()
        check_width(self.name, len(self.schema))

    @contextmanager
    def _guard(self) -> Iterator[None]:
        """Its errors come from Rust, and share no class."""
        try:
            yield
        except MemoryError:
            raise
        except Exception as error:
            cause = " ".join(redact(str(error), self._uri).split())[:400].rstrip(".")
            raise InputError(
                f"Cannot read the Delta table {self.name}: {cause}. Check that it is whole, or "
                "export it as Parquet."
            ) from None

    def _read(self, columns: Sequence[str] | None, rows: int) -> Iterator[pa.Table]:
        names = [name for name in self.schema.names if columns is None or name in columns]
        # A batch with no columns still has to have its rows counted.
        schema = pa.schema(map(self.schema.field, names or self.schema.names[:1]))
        with self._guard():
            query = self._deltalake.QueryBuilder(_IN_ORDER).register("source", self._table)
            stream = query.execute(f"SELECT {', '.join(map(quoted, schema.names))} FROM source")
            for table in gathered(filter(len, pa.RecordBatchReader.from_stream(stream)), rows):
                yield table.cast(schema).select(names)

    def batches(self, columns: Sequence[str] | None = None) -> Iterator[pa.Table]:
        return self._read(columns, BATCH_ROWS)

    def head(self, columns: Sequence[str] | None = None) -> pa.Table | None:
        return next(self._read(columns, 4096), None)
