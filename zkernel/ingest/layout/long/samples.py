"""Which rows of a long table are one sample, and what its other columns say of each sample."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from zkernel.ingest.analysis import closing
from zkernel.ingest.analysis.basis import unit_in_heading
from zkernel.ingest.headers import hints
from zkernel.ingest.layout.cells import has_word, input_in, is_word
from zkernel.ingest.values.cells import factorised
from zkernel.io.texts import as_text

Codes = NDArray[np.int64]  # for each row, a number from 0 for what it holds, in order of appearance
Flags = NDArray[np.bool_]


def coded(column: Any) -> tuple[Codes, list[str]]:
    """An Arrow column's codes, and the text that each stands for."""
    text = pc.utf8_trim_whitespace(as_text(column)).fill_null("")
    found = text.combine_chunks().dictionary_encode()
    return np.asarray(found.indices).astype(np.int64), found.dictionary.to_pylist()


def _joined(first: Codes, second: Codes) -> Codes:
    return factorised(first * (second.max() + 1) + second)[0]


class Attribute:
    """A column besides the label, the value and the unit: a site, a time, a flag, a pressure."""

    def __init__(self, name: str, column: Any, labels: Codes) -> None:
        self.name = name
        self.cells, texts = coded(column)
        self.given: Flags = self.cells != (texts.index("") if "" in texts else -1)
        # Merged cells and pivot tables give a value once, and leave the rows under it blank.
        given_for = labels[self.given]
        is_rare = len(given_for) <= len(labels) - len(given_for)
        self.is_given_once = bool(
            self.given[0] and not self.given.all() and (is_rare or (given_for == labels[0]).all())
        )
        rows = np.arange(len(labels))
        self.source_rows = (
            np.maximum.accumulate(np.where(self.given, rows, 0)) if self.is_given_once else rows
        )
        self.key = self.cells[self.source_rows]

    @property
    def may_name_samples(self) -> bool:
        """Not if it has the components' molar masses, or their amounts in another unit."""
        return not (hints.property_in(self.name) or unit_in_heading(self.name))

    @property
    def names_samples(self) -> bool:
        """Whether its header says so. A time that differs in every row is the row's own."""
        if self.is_given_once:
            return is_word(self.name, "keys")
        repeats = self.cells.max() + 1 < len(self.cells)
        return has_word(self.name, "keys") and bool(self.given.all() and repeats)


class Cost(NamedTuple):
    """Of one way to group the rows. The fewer samples and faults, the better."""

    samples_and_faults: int
    faults: int  # measurements that come twice in a sample, and analyses that do not close


def open_analyses(samples: Codes, amounts: NDArray[np.float64]) -> int:
    """How many of the samples that have components do not close."""
    totals = np.bincount(samples, amounts)
    closed = max(closing.closes(totals).sum(), closing.closes(totals / 100).sum())
    return int((totals > 0).sum() - closed)


def find_samples(
    attributes: Sequence[Attribute], labels: Codes, amounts: NDArray[np.float64]
) -> tuple[Codes, list[Attribute]]:
    """Each row's sample, and the columns that tell them apart. A flag or a count would split them.

    `amounts` is 0 in the rows that are not part of an analysis.
    """

    def cost(samples: Codes) -> Cost:
        twice = len(labels) - (_joined(samples, labels).max() + 1)
        faults = int(twice) + open_analyses(samples, amounts)
        return Cost(int(samples.max()) + 1 + faults, faults)

    def grouped(keys: Sequence[Attribute]) -> Codes:
        samples = np.zeros(len(labels), np.int64)
        for one in keys:
            samples = _joined(samples, one.key)
        return samples

    varying = [one for one in attributes if one.key.any() and one.may_name_samples]
    sure, added = [one for one in varying if one.names_samples], list[Attribute]()
    samples = grouped(sure)
    best = cost(samples)
    for one in sorted(varying, key=lambda one: one.key.max()):
        if best.faults and not one.names_samples:
            finer = _joined(samples, one.key)
            if (finer_cost := cost(finer)) < best:
                samples, best, added = finer, finer_cost, [*added, one]
    for one in list(added):  # what helped at first may be of no use beside the later ones
        others = [other for other in added if other is not one]
        coarser = grouped(sure + others)
        if (coarser_cost := cost(coarser)) <= best:
            samples, best, added = coarser, coarser_cost, others
    return samples, sure + added


def rows_of_values(attribute: Attribute, samples: Codes) -> Codes | None:
    """For each sample, a row that gives its value, or -1. None if some sample has two values."""
    given = np.flatnonzero(attribute.given)
    rows = np.full(samples.max() + 1, -1)
    rows[samples[given][::-1]] = given[::-1]
    agree = attribute.cells[rows[samples[given]]] == attribute.cells[given]
    return rows if agree.all() else None


def with_outline(key: Attribute, rows: Codes, first_rows: Codes, started: Flags) -> Codes:
    """`rows`, with a name that stands once over several samples given to each, as in a pivot table.

    That holds only where no column to its left has `started` anew, and never for a measurement.
    """
    if not key.is_given_once or input_in(key.name):
        return rows
    return np.where((rows < 0) & ~started[first_rows], key.source_rows[first_rows], rows)
