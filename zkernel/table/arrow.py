"""The engine's Arrow side: any Arrow stream in, a table of results out."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import tee
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from zkernel.errors import InputError, warn
from zkernel.ingest.headers.candidates import Field, fields_of
from zkernel.ingest.values.cells import Column
from zkernel.ingest.values.sample import Peek
from zkernel.io import pandas_types
from zkernel.io.base import gathered
from zkernel.table import engine
from zkernel.table.engine import Computed, Labels
from zkernel.table.options import read_options_in_memory
from zkernel.table.outputs import is_worded, read_outputs
from zkernel.table.plan import Plan
from zkernel.table.planner import make_plan

if TYPE_CHECKING:
    from zkernel.table.frames import Frame

_WORDS = pa.dictionary(pa.int8(), pa.string())
_BATCH_ROWS = 1 << 18
_STEP_ROWS = 1 << 16  # fewer, since each repeats all of its sample's columns


def columns_of(
    batch: pa.Table | pa.RecordBatch, names: Sequence[str] | None = None
) -> dict[str, Column]:
    pairs = zip(batch.schema.names, batch.columns, strict=True)
    return {name: column for name, column in pairs if names is None or name in names}


def in_slices(tables: Iterable[pa.Table], plan: Plan) -> Iterator[pa.Table]:
    """Samples, so few at a time that their steps make one batch."""
    size = plan.options.experiment.samples_in(_STEP_ROWS)
    return (table.slice(at, size) for table in tables for at in range(0, len(table), size))


def result_schema(plan: Plan) -> pa.Schema:
    return pa.schema(
        pa.field(
            name,
            _WORDS if is_worded(output) else pa.float64(),
            metadata={"unit": unit} if unit else None,
        )
        for name, output, _, unit in plan.results
    )


def result_arrays(computed: Computed) -> list[pa.Array]:
    return [
        pa.DictionaryArray.from_arrays(
            pa.array(column.codes, mask=column.codes < 0),
            pa.array(column.words, pa.string()),
            safe=False,
        )
        if isinstance(column, Labels)
        else pa.array(column, from_pandas=True)
        for column in computed.columns.values()
    ]


def _is_known_to_arrow(column: Any) -> bool:
    try:
        pa.chunked_array(column.head(0))
    except pa.ArrowException:
        return False
    return True


def _in_arrows_types(frame: Any) -> Any:
    """A Polars frame without its own types. Long integers become their digits, and the rest go."""
    own = [column for column in frame.get_columns() if not _is_known_to_arrow(column)]
    integers = {column.name: str for column in own if column.dtype.is_integer()}
    return frame.drop(one.name for one in own if one.name not in integers).cast(integers)


def _batches_of(table: Any) -> pa.RecordBatchReader:
    try:
        return pa.RecordBatchReader.from_stream(table)
    except pa.ArrowException as error:
        if hasattr(table, "get_columns"):
            return pa.RecordBatchReader.from_stream(_in_arrows_types(table))
        raise InputError(
            f"This {type(table).__name__} cannot be read as a table ({error}). Pass all the "
            "columns together, in a frame or a dict."
        ) from None


class Stream:
    """A table that may only be readable once. What planning looks at is kept for the run."""

    def __init__(self, table: Any) -> None:
        pandas_types.load()
        if isinstance(table, pa.Table):
            self.schema, self._tables = table.schema, iter([table])
        elif hasattr(table, "__arrow_c_stream__"):
            reader = _batches_of(table)
            self.schema, self._tables = reader.schema, gathered(reader, _BATCH_ROWS)
        else:
            raise InputError(
                f"This {type(table).__name__} is not a table in memory. Pass a pyarrow, Polars, "
                "DuckDB or pandas table, or a dict. For a file, use zkernel.process, and for a "
                "Dask frame, its .gas accessor."
            )

    @property
    def fields(self) -> tuple[Field, ...]:
        return fields_of(self.schema)

    def plan(
        self, outputs: str | Iterable[str], options: Mapping[str, Any], peek: Peek | None = None
    ) -> Plan:
        chosen = read_options_in_memory(options)
        return make_plan(self.fields, peek or self.peek, read_outputs(outputs, chosen), chosen)

    def peek(self, names: Sequence[str] | None) -> Iterator[dict[str, Column]]:
        self._tables, ahead = tee(self._tables)
        return (columns_of(table, names) for table in ahead)

    def __iter__(self) -> Iterator[pa.Table]:
        tables, self._tables = self._tables, iter(())
        return tables


def _each_part(plan: Plan, stream: Stream) -> Iterator[Computed]:
    tally = engine.Tally()
    for part in stream:
        computed = engine.apply(plan, columns_of(part, plan.reads), len(part))
        tally.add(computed.tally)
        yield computed
    warn(tally.doubts.values())


def results(plan: Plan, table: Frame | Stream) -> pa.Table:
    computed = _each_part(plan, table) if isinstance(table, Stream) else [table.apply(plan)]
    schema = result_schema(plan)
    return pa.Table.from_batches(
        [pa.record_batch(result_arrays(c), schema=schema) for c in computed], schema
    )
