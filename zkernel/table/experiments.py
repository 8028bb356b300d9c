"""An experiment on a table in memory. Its results have the samples' key and the steps' columns."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd
import pyarrow as pa

from zkernel.errors import warn
from zkernel.ingest.values.cells import Column, as_arrow
from zkernel.model.diagnostics import Severity, only
from zkernel.physics.remarks import REMARKS
from zkernel.table import by_step
from zkernel.table.arrow import Stream, columns_of, in_slices, result_arrays, result_schema
from zkernel.table.by_step import Stepped
from zkernel.table.engine import Tally
from zkernel.table.frames import Frame, to_frame
from zkernel.table.plan import Plan

# A step that a sample lacks is blank, and these stay what they are beside a blank.
_NULLABLE = {
    pa.bool_(): pd.BooleanDtype(),
    pa.int64(): pd.Int64Dtype(),
    pa.int32(): pd.Int32Dtype(),
}


def _warn(plan: Plan, tally: Tally, is_whole: bool = True) -> None:
    remarks = (one.said for code, one in REMARKS.items() if code in tally.remarks)
    warn([*tally.doubts.values(), *only(Severity.WARNING, remarks)])
    if is_whole:
        warn(by_step.about_unused_steps(plan, tally))


def warn_of_unused_steps(plan: Plan, samples: Frame) -> None:
    """`samples` need have only their keys."""
    lists = by_step.lists_of(plan, samples.columns(None), len(samples))
    warn(by_step.about_unused_steps(plan, Tally(lists_used=by_step.as_bits(lists))))


def on_frame(plan: Plan, frame: Frame, is_whole: bool = True) -> pd.DataFrame:
    """With its index repeated. Unless it `is_whole`, other frames have the rest of the samples."""
    computed, samples, of_steps = by_step.apply(plan, frame.columns(plan.reads), len(frame))
    _warn(plan, computed.tally, is_whole)
    results = to_frame(computed, frame.index.take(samples))
    for name, column in reversed(list(zip(of_steps.column_names, of_steps.columns, strict=True))):
        results.insert(0, name, column.to_pandas(types_mapper=_NULLABLE.get).array)
    for key in reversed(plan.steps_keys):
        if key not in frame.index.names:
            results.insert(0, key, frame.cells(key).take(samples))
    return results


def _as_table(plan: Plan, batch: dict[str, Column], stepped: Stepped) -> pa.Table:
    fields = [*stepped.of_steps.schema, *result_schema(plan)]
    columns = [*stepped.of_steps.columns, *result_arrays(stepped.computed)]
    for key in reversed(plan.steps_keys):
        own = as_arrow(batch[key])
        columns.insert(0, by_step.taken_column(own, stepped.samples))
        fields.insert(0, pa.field(key, own.type))
    return pa.table(columns, schema=pa.schema(fields))


def _batches(plan: Plan, table: Frame | Stream) -> Iterator[tuple[dict[str, Column], int]]:
    if isinstance(table, Frame):
        yield table.columns(plan.reads), len(table)
        return
    for part in in_slices(table, plan):
        yield columns_of(part, plan.reads), len(part)
    yield columns_of(table.schema.empty_table(), plan.reads), 0  # so that there is always one


def on_table(plan: Plan, table: Frame | Stream) -> pa.Table:
    tally, parts = Tally(), []
    for batch, count in _batches(plan, table):
        stepped = by_step.apply(plan, batch, count)
        tally.add(stepped.computed.tally)
        parts.append(_as_table(plan, batch, stepped))
    _warn(plan, tally)
    return pa.concat_tables(parts)
