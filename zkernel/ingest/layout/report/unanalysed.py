"""Samples that a stack of reports names, but gives no list for, as when a cylinder leaked."""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from zkernel.ingest.layout.cells import has_word, input_in
from zkernel.ingest.layout.report.facts import Fact
from zkernel.ingest.layout.report.grid import Grid
from zkernel.ingest.layout.report.listings import Listing


class Around(NamedTuple):
    """The facts that stand with one list: its own, and those of each sample that has no list."""

    above: list[list[Fact]]
    own: list[Fact]
    below: list[list[Fact]]


def _naming_label(facts_by_listing: Sequence[Sequence[Fact]]) -> str | None:
    """The label, such as "Sample", that comes once for each sample and most often of all."""
    counts = [
        Counter(fact.label for fact in facts if _is_a_name(fact)) for facts in facts_by_listing
    ]
    totals = Counter[str]()
    for count in counts:
        totals.update(count)
    for label, _ in totals.most_common():
        # One that comes twice with every list has two meanings.
        if len(counts) == 1 or any(count[label] == 1 for count in counts):
            return label
    return None


def _is_a_name(fact: Fact) -> bool:
    is_key = has_word(fact.label, "keys") and not has_word(fact.label, "times")
    return is_key and fact.label_column is not None and not input_in(fact.label)


def _parted(
    grid: Grid, listing: Listing, facts: list[Fact], label: str | None, is_stacked: bool
) -> Around:
    first_rows: dict[str, int] = {}  # of each name, since a footer may give it again
    for fact in facts:
        if fact.label == label:
            first_rows.setdefault(fact.value, fact.row)
    rows, starts = sorted(set(first_rows.values())), []
    if len(rows) < 2 or len(listing.parts[0].columns.samples) > 1:
        return Around([], facts, [])

    for before, row in pairwise(rows):
        floor = max(before, listing.bottom) + 1 if row > listing.bottom else before + 1
        start = grid.blank_row_above(row, floor)
        if start is None and not is_stacked:
            return Around([], facts, [])  # nothing shows that a second sample begins
        starts.append(row if start is None else start)
    groups: list[list[Fact]] = [[] for _ in rows]
    for fact in facts:
        groups[bisect_right(starts, fact.row)].append(fact)
    own = max(bisect_right(rows, listing.bottom) - 1, 0)
    return Around(groups[:own], groups[own], groups[own + 1 :])


def parted(
    grid: Grid, listings: Sequence[Listing], facts_by_listing: Sequence[list[Fact]]
) -> list[Around]:
    """Each list's facts, parted wherever a second name begins another sample."""
    label = _naming_label(facts_by_listing)
    return [
        _parted(grid, listing, facts, label, is_stacked=len(listings) > 1)
        for listing, facts in zip(listings, facts_by_listing, strict=True)
    ]
