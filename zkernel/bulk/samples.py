"""An experiment's results with a name for each sample, for a picture or a simulator's file."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from zkernel.bulk.planning import Planned
from zkernel.ingest.values import cells
from zkernel.io.base import Reader
from zkernel.table import by_step, keys
from zkernel.table.arrow import columns_of, in_slices
from zkernel.table.by_step import Stepped
from zkernel.table.plan import Plan


class Labelled(NamedTuple):
    plan: Plan
    names: list[str]  # of its samples, as a message gives them
    stepped: Stepped


def _has_letters(text: Any) -> bool:
    return text is not None and bool(pc.any(pc.match_substring_regex(text, r"\pL")).as_py())


def _naming_column(plan: Plan, reader: Reader) -> str | None:
    """The key, a report's column of samples, or the text that best tells the first rows apart."""
    key = next(iter(plan.steps_keys or plan.link.keys), None)
    if (column := key or reader.sample_column) or not (head := reader.head()):
        return column
    texts = {name: cells.text_of(one) for name, one in columns_of(head, plan.ignored).items()}
    kinds = {name: len(pc.unique(text)) for name, text in texts.items() if _has_letters(text)}
    return max(kinds, key=kinds.__getitem__, default=None)


def _labelled(planned: Planned, column: str | None, table: pa.Table, first: int) -> Labelled:
    plan, count = planned.plan, len(table)
    cells_of = columns_of(table)
    given = keys.spelt(cells_of[column], column).to_pylist() if column else [None] * count
    names = [name or f"row {first + place}" for place, name in enumerate(given, 1)]
    return Labelled(plan, names, by_step.apply(plan, columns_of(table, plan.reads), count))


def each_batch(found: Sequence[Planned]) -> Iterator[Labelled]:
    for planned in found:
        reader, done = planned.open(), 0
        column = _naming_column(planned.plan, reader)
        for table in in_slices(reader.batches(), planned.plan):
            yield _labelled(planned, column, table, done)
            done += len(table)
        planned.notes = reader.notes


def first_samples(found: Sequence[Planned], most: int) -> Iterator[Labelled]:
    for planned in found:
        reader = planned.open()
        if most and (head := reader.head()):
            yield _labelled(planned, _naming_column(planned.plan, reader), head[:most], 0)
            most -= len(head[:most])
