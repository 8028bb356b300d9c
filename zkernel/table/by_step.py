"""An experiment on a batch of samples, with a row of results for each sample and step."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from zkernel.ingest.values.cells import Column
from zkernel.model.diagnostics import Diagnostic, warning
from zkernel.physics.caveats import FLASH_STATUS
from zkernel.simd.program import Chunk
from zkernel.table import engine
from zkernel.table.engine import Computed, Labels, Tally
from zkernel.table.plan import Plan
from zkernel.table.programs import LISTED_STEP, STATED_T, STEP_PRESSURE
from zkernel.table.steps import Lists

Rows = NDArray[np.int64]

_NO_STEP = -1
_DECIMALS_IN_PSIA = 9  # which take off what converting a listed pressure and back has added
_KEYS_SHOWN = 5


class Stepped(NamedTuple):
    computed: Computed  # but its `parsed` columns still have a row for each sample
    samples: Rows  # each row's sample, by its place in the batch
    of_steps: pa.Table  # the columns that are carried from a table of steps


def taken_column(column: Any, rows: Rows) -> Any:
    try:
        return column.take(pa.array(rows, mask=rows < 0))
    except pa.ArrowNotImplementedError:  # as for views of strings
        cells = [*column.to_pylist(), None]
        return pa.array([cells[row] for row in rows], column.type)


def taken(table: pa.Table, rows: Rows) -> pa.Table:
    """These rows of `table`. One that is below 0 is blank."""
    columns = [taken_column(column, rows) for column in table.columns]
    return pa.Table.from_arrays(columns, schema=table.schema)


def lists_of(plan: Plan, batch: Mapping[str, Column], samples: int) -> Rows:
    """The place of each sample's list. One that has none gets the place after the last."""
    lists: Lists = plan.options.experiment.lists
    if lists.groups is None:
        return np.zeros(samples, np.int64)
    return lists.groups.find(batch, plan.steps_keys, samples)[0].astype(np.int64)


def as_bits(places: Rows) -> int:
    """A set of places, as one number."""
    flags = np.bincount(places) > 0
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def _listed(lists: Lists, places: Rows, width: int) -> Rows:
    """For each sample, the places of its steps among all the lists'."""
    starts = np.append(lists.starts, lists.starts[-1])
    steps = starts[places, None] + np.arange(width)
    return np.where(steps < starts[places + 1, None], steps, _NO_STEP)


def _spread(column: Any, samples: Rows, exists: NDArray[np.bool_]) -> Any:
    if isinstance(column, Labels):
        return column._replace(codes=column.codes[samples])
    if column.ndim == 1:
        return column[samples]
    return column.reshape(-1) if column.size == len(samples) else column[exists]


def _tidy(plan: Plan, pressures: NDArray[np.float64], is_listed: NDArray[np.bool_]) -> None:
    """So that 300 bara, which was converted to psia and back, is 300 again."""
    decimals = _DECIMALS_IN_PSIA - round(math.log10(plan.form(STEP_PRESSURE).scale))
    np.copyto(pressures, pressures.round(decimals), where=is_listed)


def apply(plan: Plan, batch: Mapping[str, Column], count: int) -> Stepped:
    """Run the plan's experiment on `count` samples. Each gets at least one row."""
    procedure, lists = plan.options.experiment.procedure, plan.options.experiment.lists
    inputs, used = dict[Any, list[Chunk]](), 0
    listed = np.full((count, procedure.steps), _NO_STEP)
    if lists:
        places = lists_of(plan, batch, count)
        listed, used = _listed(lists, places, procedure.steps), as_bits(places)
        psia = np.append(lists.psia, np.nan)[listed.T]
        inputs = {(LISTED_STEP, i): [Chunk(line)] for i, line in enumerate(psia)}
        if lists.degr is not None:
            degr = np.append(lists.degr, np.nan)[listed]
            ends = np.fmin.reduce(degr, axis=1), np.fmax.reduce(degr, axis=1)
            inputs |= {name: [Chunk(end)] for name, end in zip(STATED_T, ends, strict=True)}
    computed = engine.apply(plan, batch, count, more_inputs=inputs)

    pressures: Any = computed.columns[plan.names[STEP_PRESSURE, ""]]
    steps = np.full(pressures.shape, _NO_STEP)
    first = int(procedure.for_simulator)  # which has the saturation pressure before them
    steps[:, first : first + procedure.steps] = listed
    _tidy(plan, pressures, steps != _NO_STEP)
    exists = ~np.isnan(pressures)
    exists[:, : procedure.steps if procedure.is_counted else 1] = True
    samples = np.repeat(np.arange(count), exists.sum(axis=1))
    columns = {name: _spread(one, samples, exists) for name, one in computed.columns.items()}

    tally, status = computed.tally, plan.names[FLASH_STATUS, ""]
    codes, words = columns[status]
    rows_by_word = zip(words, np.bincount(codes, minlength=len(words)).tolist(), strict=True)
    tally.counts[status] = Counter(dict(rows_by_word))
    tally.rows, tally.samples, tally.lists_used = len(samples), count, used
    return Stepped(computed._replace(columns=columns), samples, of_steps(plan, steps[exists]))


def of_steps(plan: Plan, steps: Rows | None = None) -> pa.Table:
    """The columns that are carried from a table of steps, at these steps or with no rows."""
    if not plan.step_columns:
        return pa.table({})
    places, names = zip(*plan.step_columns, strict=True)
    table = plan.options.experiment.lists.carried.select(places).rename_columns(names)
    table = table.cast(pa.schema(field.with_nullable(True) for field in table.schema))
    return table.slice(0, 0) if steps is None else taken(table, steps)


def about_unused_steps(plan: Plan, tally: Tally) -> Iterator[Diagnostic]:
    """Once every sample has been seen: the steps that none of them took."""
    experiment = plan.options.experiment
    if not experiment or not experiment.on:
        return
    names, sizes = experiment.lists.names, np.diff(experiment.lists.starts)
    bits = np.frombuffer(tally.lists_used.to_bytes(len(names) // 8 + 1, "little"), np.uint8)
    unused = np.flatnonzero(np.unpackbits(bits, bitorder="little")[: len(names)] == 0)
    if len(unused):
        keys = [repr(names[place]) for place in unused[:_KEYS_SHOWN]]
        keys += [f"{len(unused) - len(keys):,} more"] * (len(unused) > len(keys))
        count, table = int(sizes[unused].sum()), experiment.name
        yield warning(
            "steps_without_sample", experiment.on, count=count, steps=table, keys=tuple(keys)
        )
