"""Which of several lists each fact stands with: the one above it, or the one below."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence

from zkernel.ingest.layout.cells import has_word
from zkernel.ingest.layout.report.facts import Fact
from zkernel.ingest.layout.report.grid import Grid
from zkernel.ingest.layout.report.listings import Listing


class _Stack:
    """Lists under one another. The first shows what leads a list, and the last what follows one."""

    def __init__(self, grid: Grid, listings: Sequence[Listing], facts: Sequence[Fact]) -> None:
        self._grid = grid
        self._leading = {fact.label for fact in facts if fact.row < listings[0].block.top}
        self._trailing = {fact.label for fact in facts if fact.row > listings[-1].bottom}

    def _floor(self, rows: range, facts: Sequence[Fact]) -> int:
        """The first of `rows` that is under all the facts that only ever follow a list."""
        only_trailing = self._trailing - self._leading
        return max((f.row + 1 for f in facts if f.label in only_trailing), default=rows.start)

    def _starts(self, facts: Sequence[Fact], floor: int) -> list[int]:
        """The rows of the facts that show the next sample to have begun."""
        leading = [fact for fact in facts if fact.label in self._leading]
        starts = [fact.row for fact in leading if fact.label not in self._trailing]
        starts = starts or [fact.row for fact in leading if fact.row >= floor]
        if starts or self._trailing:
            return starts
        # A name begins a sample, though the first has none.
        return [fact.row for fact in facts if has_word(fact.label, "keys")]

    def boundary(self, rows: range, facts: Sequence[Fact]) -> int:
        """The first of the `rows` between two lists that goes with the lower."""
        floor = self._floor(rows, facts)
        # With no label to go by, a paragraph that stands on a list goes with it.
        last = rows.stop if self._trailing else rows.stop - 1
        start = min(self._starts(facts, floor), default=last)
        paragraph = self._grid.blank_row_above(start, floor) if start < rows.stop else None
        return start if paragraph is None else paragraph


def _in_stack(grid: Grid, listings: Sequence[Listing], facts: Sequence[Fact]) -> list[list[Fact]]:
    stack, tops = _Stack(grid, listings, facts), [listing.block.top for listing in listings]
    between = defaultdict(list)
    for fact in facts:
        between[bisect_right(tops, fact.row)].append(fact)
    found = [list(between[0]), *([] for _ in listings[1:])]
    for below, listing in enumerate(listings, 1):
        start, some = listing.bottom + 1, between[below]
        boundary = len(grid.rows)
        if below < len(listings):
            under = [fact for fact in some if fact.row >= start]
            boundary = stack.boundary(range(start, tops[below]), under)
        for fact in some:
            found[below if fact.row >= max(boundary, start) else below - 1].append(fact)
    return found


def facts_by_listing(
    grid: Grid, listings: Sequence[Listing], facts: Sequence[Fact]
) -> list[list[Fact]]:
    """For each listing, the facts that stand with it."""
    stacks = defaultdict(list)
    for i, listing in enumerate(listings):
        stacks[listing.block.labels.start].append(i)
    lefts, by_stack = sorted(stacks), defaultdict(list)
    for fact in facts:
        by_stack[lefts[max(bisect_right(lefts, fact.column) - 1, 0)]].append(fact)
    found: list[list[Fact]] = [[] for _ in listings]
    for left, stack in stacks.items():
        shared_out = _in_stack(grid, [listings[i] for i in stack], by_stack[left])
        for i, some in zip(stack, shared_out, strict=True):
            found[i] = some
    return found
