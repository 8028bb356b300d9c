"""`zk.prepare`: a calculation that is planned once, for another engine to call on its batches."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from typing import Any, Unpack

import pyarrow as pa

from zkernel.accessor.methods import with_analyses
from zkernel.accessor.tables import in_memory
from zkernel.errors import InputError, warn
from zkernel.ingest.headers.candidates import Field
from zkernel.ingest.headers.names import read_header
from zkernel.ingest.values import unit_columns
from zkernel.ingest.values.basis_column import speaks_for
from zkernel.ingest.values.cells import Column
from zkernel.ingest.values.sample import FIRST_ROWS
from zkernel.ingest.vocabulary import units
from zkernel.model.diagnostics import columns_fix, problem, warning
from zkernel.model.options import TableOptions
from zkernel.table import arrow
from zkernel.table.arrow import Stream
from zkernel.table.frames import Frame
from zkernel.table.pairs import possible_names
from zkernel.table.plan import Plan


class _Lazy(Stream):
    """A Polars LazyFrame. Only as many of its rows are collected as planning asks for."""

    def __init__(self, frame: Any) -> None:
        super().__init__(frame.clear().collect())
        self._frame = frame

    def peek(self, names: Sequence[str] | None) -> Iterator[dict[str, Column]]:
        frame, start = self._frame if names is None else self._frame.select(names), 0
        for size in (FIRST_ROWS * 16**n for n in count()):
            rows = frame.slice(start, size).collect()
            yield from Stream(rows).peek(None)
            if len(rows) < size:
                return
            start += size


def _with_plain_words(schema: pa.Schema) -> pa.Schema:
    return pa.schema(
        field.with_type(pa.string()) if pa.types.is_dictionary(field.type) else field
        for field in schema
    )


class Prepared:
    """Called on a batch, it gives a `pyarrow.Table`. It pickles, and any thread may call it."""

    def __init__(self, plan: Plan, sample: Frame | Stream) -> None:
        self._plan, self._headers = plan, {field.name for field in sample.fields}
        # Any of these may yet turn out to be a basis column.
        self._blank = [
            name for name in self._like_a_basis(sample) if unit_columns.is_blank(name, sample.peek)
        ]

    @property
    def schema(self) -> pa.Schema:
        """That of the results."""
        return _with_plain_words(arrow.result_schema(self._plan))

    @property
    def columns(self) -> list[str]:
        """The names of the columns that it reads."""
        return list(dict.fromkeys([*self._plan.reads, *self._blank]))

    def __repr__(self) -> str:
        return f"<zkernel: {', '.join(self.schema.names)} from {', '.join(self.columns)}>"

    def _check(self, fields: Sequence[Field]) -> None:
        """A batch must have the sample's columns, and may state no other unit for one."""
        plan, times = self._plan, Counter(field.name for field in fields)
        if lacking := [name for name in plan.reads if not times[name]]:
            raise InputError(problem("batch_lacks", lacking, read=tuple(plan.reads)))
        if twins := [name for name in plan.reads if times[name] > 1]:
            raise InputError(problem("twin_columns", twins[:1], role="a prepared calculation"))
        stated, overruled = dict(fields), dict(plan.options.units)
        for b in plan.bindings:
            text = "" if b.matched or b.input in overruled else stated.get(b.column or "")
            if text and b.unit and not _agrees(units.find(b.kind, text), b.unit):
                raise InputError(
                    problem("batch_unit", [b.column or ""], unit=text, used=b.unit.name)
                )

    def _like_a_basis(self, table: Frame | Stream) -> list[str]:
        """The unread columns that could put an analysis by mass, where it is read by moles."""
        plan = self._plan
        parts = [b for b in plan.bindings if speaks_for(b) and not b.matched]
        is_settled = "basis" in dict(plan.options.columns) or any(b.by_row for b in parts)
        if is_settled or all(b.unit and b.unit.basis for b in parts):
            return []
        return [one.name for one in table.fields if unit_columns.is_plain_header(one.name)]

    def _check_unread(self, table: Frame | Stream) -> None:
        """For what would have been read, had the sample shown it."""
        new = [field.name for field in table.fields if field.name not in self._headers]
        for name in self._like_a_basis(table):
            if name in (*new, *self._blank) and unit_columns.says_mass(name, table.peek):
                raise InputError(problem("batch_by_mass", [name], fix=columns_fix({"basis": name})))
        if inputs := [name for name in new if read_header(name)]:
            warn([warning("batch_has_more", inputs)])

    def __call__(self, batch: Any) -> pa.Table:
        """`batch` is whatever `zk.compute` takes, or an Arrow array of structs."""
        if isinstance(batch, pa.StructArray | pa.ChunkedArray) and pa.types.is_struct(batch.type):
            batch = pa.Table.from_arrays(batch.flatten(), [field.name for field in batch.type])
        table = in_memory(batch, self._plan.options.key_names)
        self._check(table.fields)
        self._check_unread(table)
        return arrow.results(self._plan, table).cast(self.schema)

    def expression(self) -> Any:
        """For Polars: `frame.with_columns(calc.expression())` adds a column for each result."""
        import polars as pl

        types = pl.DataFrame(self.schema.empty_table()).schema
        rows = pl.struct([pl.col(name) for name in self.columns] or [pl.first()])
        results = rows.map_batches(self._of_structs, pl.Struct(types), is_elementwise=True)
        return results.struct.field("*")

    def _of_structs(self, rows: Any) -> Any:
        import polars as pl

        return pl.DataFrame(self(rows.struct.unnest())).to_struct()


def _agrees(stated: units.Unit | None, used: units.Unit) -> bool:
    if stated is None:
        return False
    return stated.basis == used.basis and not (stated.scale and units.differs(stated, used))


def prepare(
    sample: Any, outputs: str | Iterable[str] = ("z",), **options: Unpack[TableOptions]
) -> Prepared:
    """A calculation to call on many batches, as Polars, DuckDB and Spark do.

    `sample` is whatever `zk.compute` takes, or a Polars LazyFrame. Its first rows settle the
    columns, their units, and percent or fraction, once for all the batches. The result has
    `schema`, `columns` and `expression()`.

    Units: each result's is in its column's name, and in its field's `unit` metadata.

    Range: as for `zk.compute`. Statuses and other words are plain strings.

    Source: docs/methods.md has each output's equation and its authors.

    >>> calc = zk.prepare({"p_psia": [1000], "t_degf": 180, "gravity": 0.7}, ["z"])
    >>> calc({"p_psia": [2000, 4500], "t_degf": 180, "gravity": 0.7}).to_pandas().round(4)
            z z_status
    0  0.8448       ok
    1  0.9381       ok
    """
    is_lazy = hasattr(type(sample), "collect_schema") and hasattr(type(sample), "collect")
    table = _Lazy(sample) if is_lazy else in_memory(sample, possible_names(options))
    # With its own `peek`, a frame is taken as only the start of the rows.
    return Prepared(table.plan(outputs, with_analyses(options), table.peek).checked(), table)
