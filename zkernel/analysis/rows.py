"""Rows with a measured z: what every rule makes of them, and a bounded sample of them."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from zkernel.analysis.every_rule import TRIALS, try_every_rule
from zkernel.ingest.values import cells
from zkernel.ingest.values.cells import Column
from zkernel.io.numerals import EXACT
from zkernel.physics.checks import flag_outside
from zkernel.physics.pseudocritical.fitted import FittedRule
from zkernel.simd.program import Program
from zkernel.simd.threads import single_threaded, spread_over_threads, thread_count
from zkernel.table import engine, row_checks
from zkernel.table.plan import Plan
from zkernel.table.programs import values_of

Array = NDArray[np.float64]
Result = TypeVar("Result")

# Small enough for the cache; not a power of two, or every rule's line would share its cache sets.
_SLICE = 33_000


@dataclass(frozen=True)
class Batch:
    plan: Plan
    columns: Mapping[str, Column]
    measured: Column
    by: Column | None
    source: str = ""
    first: int = 0  # its first row's place in its source


class Tried(NamedTuple):
    batch: Batch
    start: int  # its first row's place among all the rows
    z: Array  # a line for each of TRIALS: NaN for no value, negative for out of range
    allowed: frozenset[str]
    facts: dict[str, Array]

    def line(self, trial: str) -> Array:
        return self.z[TRIALS.index(trial), :]

    def table(self, rows: NDArray[Any], trials: Iterable[str] = TRIALS) -> pd.DataFrame:
        z = {trial: abs(self.line(trial)[rows]) for trial in trials}
        return pd.DataFrame(z | {name: line[rows] for name, line in self.facts.items()})

    def groups(self) -> tuple[NDArray[np.int64], list[str]]:
        """Each row's code, and the value of `by` that each code stands for."""
        by = self.batch.by
        if by is None:
            return np.zeros(self.z.shape[1], np.int64), [""]
        column = pa.chunked_array([cells.plain(pa.array(by) if isinstance(by, np.ndarray) else by)])
        coded = column.combine_chunks().dictionary_encode(null_encoding="encode")
        values = coded.dictionary.to_pylist()
        words = ["(blank)" if value is None or value != value else str(value) for value in values]
        words = [word.removeprefix(EXACT) for word in words]
        return np.asarray(coded.indices, np.int64), words


@lru_cache(maxsize=16)
def _program(plan: Plan, fitted: FittedRule | None, facts: tuple[str, ...]) -> Program:
    values = values_of(plan)
    lines = try_every_rule(values, plan.options.method, plan.options.correction, fitted)
    wanted = {name: lines[name] for name in (*TRIALS, *facts) if name in lines}
    marks = flag_outside(0.0, row_checks.fraction_bounds(plan, values))
    return Program(wanted, marks)


def _try(batch: Batch, start: int, fitted: FittedRule | None, facts: Collection[str]) -> Tried:
    plan, rows = batch.plan, len(batch.measured)
    program = _program(plan, fitted, tuple(facts))
    lines = program.results
    z = np.empty((len(TRIALS), rows))
    z[[name not in lines for name in TRIALS]] = np.nan
    found = {name: np.empty(rows) if name in lines else np.full(rows, np.nan) for name in facts}
    outputs = dict(zip(TRIALS, z, strict=True)) | found
    loaded = engine.load(plan, batch.columns, rows).inputs
    counts = program.run(rows, loaded, {name: outputs[name] for name in lines})
    row_checks.check_fractions(plan, counts, batch.columns)
    measured = cells.numbers(batch.measured, plan.style, "the measured z")
    found["measured"] = np.require(measured, requirements=["C", "A"])
    return Tried(batch, start, z, frozenset(TRIALS) & lines.keys(), found)


def each_slice(
    batches: Iterable[Batch],
    fitted: FittedRule | None,
    facts: Collection[str],
    then: Callable[[Tried], Result],
) -> Iterator[Result]:
    """Try the rules on a slice of rows at a time, and call `then` on the same thread."""

    def work(task: tuple[Batch, int]) -> Result:
        with single_threaded():
            return then(_try(*task, fitted, facts))

    start, tasks = 0, []
    for batch in batches:
        for at in range(0, len(batch.measured), _SLICE):
            rows = slice(at, at + _SLICE)
            piece = replace(
                batch,
                columns={name: column[rows] for name, column in batch.columns.items()},
                measured=batch.measured[rows],
                by=None if batch.by is None else batch.by[rows],
                first=batch.first + at,
            )
            tasks.append((piece, start))
            start += len(piece.measured)
            if len(tasks) == 8 * thread_count():
                yield from spread_over_threads(work, tasks)
                tasks = []
    yield from spread_over_threads(work, tasks)


class Lowest:
    """The rows with the lowest `key` so far, in bounded memory. Only those below `bar` matter."""

    def __init__(self, size: int) -> None:
        self.size, self.bar = size, np.inf
        self._tables: list[pd.DataFrame] = []

    def add(self, table: pd.DataFrame | None) -> None:
        if table is not None:
            self._tables.append(table)
            if sum(map(len, self._tables)) > 2 * self.size or len(self._tables) > 64:
                self._tables = [self.table()]
                if len(self._tables[0]) == self.size:
                    self.bar = self._tables[0]["key"].iloc[-1]

    def table(self) -> pd.DataFrame:
        if not self._tables:
            return pd.DataFrame()
        whole = pd.concat(self._tables, ignore_index=True)
        return whole.sort_values("key", kind="stable", ignore_index=True)[: self.size]


def shuffled(tried: Tried) -> NDArray[np.uint32]:
    """A key for each row that spreads any `Lowest` of them evenly over the table."""
    places = np.arange(tried.start, tried.start + tried.z.shape[1]).astype(np.uint32)
    return places * np.uint32(2654435769)
