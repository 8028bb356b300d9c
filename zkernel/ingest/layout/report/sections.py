"""Which of several lists each fact stands with: the one above it, or the one below."""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from enum import Enum
from itertools import accumulate
from math import inf
from typing import NamedTuple

from zkernel.ingest.layout.cells import input_in
from zkernel.ingest.layout.report.facts import Fact
from zkernel.ingest.layout.report.grid import Grid
from zkernel.ingest.layout.report.listings import Listing
from zkernel.model.diagnostics import Diagnostic, warning


class Side(Enum):
    """Where a label stands in each of a stack of reports."""

    ABOVE = "above its list"
    BELOW = "below its list"


class Section(NamedTuple):
    """The facts that stand with one list, and what is known of the labels in its stack."""

    facts: list[Fact]
    sides: dict[str, Side]


class _Gap(NamedTuple):
    """The rows between two lists, and the facts in them."""

    rows: range
    facts: list[Fact]
    blank_rows: list[int]


def _sides_by_blank_rows(gaps: Sequence[_Gap]) -> dict[str, Side]:
    """The side of the widest blanks between two lists that each label is mostly on."""
    votes = Counter[str]()
    for gap in gaps:
        if blanks := _in_widest_blanks(set(gap.blank_rows)):
            votes.update(fact.label for fact in gap.facts if fact.row > blanks[-1])
            votes.subtract(fact.label for fact in gap.facts if fact.row < blanks[0])
    return {label: Side.ABOVE if n > 0 else Side.BELOW for label, n in votes.items() if n}


def _sides_by_ends(first: Mapping[str, int], last: Mapping[str, int]) -> dict[str, Side]:
    """`first` are the labels above the first list, and `last` those below the last one.

    Each comes with the count of blank rows that part it from that list. The nearer end wins.
    """
    sides = {}
    for label in first.keys() | last.keys():
        above, below = first.get(label, inf), last.get(label, inf)
        if above != below:
            sides[label] = Side.ABOVE if above < below else Side.BELOW
    return sides


def _best_cuts(gap: _Gap, sides: dict[str, Side]) -> list[int]:
    """The rows that could begin the lower report, with the fewest labels on the wrong side."""
    changes = Counter[int]()  # in that number, once the cut is past each row
    for fact in gap.facts:
        if side := sides.get(fact.label):
            changes[fact.row] += 1 if side is Side.ABOVE else -1
    wrong, count = {}, 0
    for row in range(gap.rows.start, gap.rows.stop + 1):
        wrong[row] = count
        count += changes[row]
    fewest = min(wrong.values())
    cuts = [row for row in wrong if wrong[row] == fewest]
    return _in_widest_blanks(set(gap.blank_rows).intersection(cuts)) or cuts


def _in_widest_blanks(rows: set[int]) -> list[int]:
    """The first row of each of the longest runs among these blank rows."""
    widths = {}
    for start in sorted(row for row in rows if row - 1 not in rows):
        widths[start] = next(n for n in range(len(rows) + 1) if start + n not in rows)
    widest = max(widths.values(), default=0)
    return [start for start, width in widths.items() if width == widest]


def _disputed(gap: _Gap, cuts: Sequence[int]) -> list[Fact]:
    """The names and inputs that these cuts give to different lists.

    A label that comes twice between two lists is there for each of them.
    """
    counts = Counter(fact.label for fact in gap.facts)
    between = (fact for fact in gap.facts if cuts[0] <= fact.row < cuts[-1])
    return [f for f in between if counts[f.label] == 1 and (f.is_key() or input_in(f.label))]


class _Stack:
    """Lists under one another."""

    def __init__(self, grid: Grid, listings: Sequence[Listing], facts: Sequence[Fact]) -> None:
        self._grid, self._listings = grid, listings
        tops = [listing.block.top for listing in listings]
        # For each count of lists that have begun above them.
        self._facts: list[list[Fact]] = [[] for _ in range(len(listings) + 1)]
        for fact in facts:
            self._facts[bisect_right(tops, fact.row)].append(fact)
        self._gaps = [self._gap_above(i) for i in range(1, len(listings))]
        self._first = self._distances(self._facts[0], range(listings[0].block.top)[::-1])
        last = self._distances(self._facts[-1], range(listings[-1].bottom + 1, len(grid.rows)))
        by_ends = _sides_by_ends(self._first, last)
        at_one_end = {label: by_ends[label] for label in self._first.keys() ^ last.keys()}
        self._sides = by_ends | _sides_by_blank_rows(self._gaps) | at_one_end
        self.unclear: dict[str, None] = {}  # labels that could as well be the neighbour's

    def _distances(self, facts: Sequence[Fact], outward: range) -> dict[str, int]:
        """How many blank rows there are before each label, going `outward` from a list."""
        blanks = accumulate(int(not any(self._grid.rows[row])) for row in outward)
        by_row = dict(zip(outward, blanks, strict=True))
        found: dict[str, int] = {}
        for fact in (fact for fact in facts if fact.row in by_row):
            found[fact.label] = min(by_row[fact.row], found.get(fact.label, len(outward)))
        return found

    def _gap_above(self, i: int) -> _Gap:
        lower = self._listings[i]
        start = min(self._listings[i - 1].bottom + 1, lower.block.top)
        rows = range(start, lower.block.top)
        # A blank row under a list's own heading parts no reports.
        headings = [row for row in lower.parts[0].columns.heading_rows if row >= start]
        above = range(start, min(headings, default=rows.stop))
        blank_rows = [row for row in above if not any(self._grid.rows[row])]
        return _Gap(rows, [fact for fact in self._facts[i] if fact.row >= start], blank_rows)

    def _begins_a_sample(self, gap: _Gap, name_row: int) -> bool:
        """A name does if it is known to, or if it comes after the end of another sample."""
        return any(fact.label in self._sides for fact in gap.facts if fact.row <= name_row)

    def _boundary(self, gap: _Gap) -> int:
        """The first row that goes with the lower list."""
        cuts = _best_cuts(gap, self._sides)
        names = [fact.row for fact in gap.facts if fact.is_key() and fact.row >= cuts[0]]
        if names and self._begins_a_sample(gap, names[0]):
            return max(cut for cut in cuts if cut <= names[0])
        disputed = _disputed(gap, cuts)
        self.unclear.update(dict.fromkeys(fact.label for fact in disputed))
        like_the_first = [fact.row for fact in disputed if fact.label in self._first]
        if cuts[0] in gap.blank_rows:
            return cuts[0] if like_the_first else cuts[-1]
        return min(like_the_first + names[:1], default=cuts[-1])

    def sections(self) -> Iterator[Section]:
        boundaries = [0, *map(self._boundary, self._gaps), len(self._grid.rows)]
        for i in range(len(self._listings)):
            above = [fact for fact in self._facts[i] if fact.row >= boundaries[i]]
            below = [fact for fact in self._facts[i + 1] if fact.row < boundaries[i + 1]]
            yield Section(above + below, self._sides)


def find_sections(
    grid: Grid, listings: Sequence[Listing], facts: Sequence[Fact]
) -> tuple[list[Section], list[Diagnostic]]:
    """One for each listing, and a warning if some labels could stand with either of two lists."""
    stacks = defaultdict(list)
    for i, listing in enumerate(listings):
        stacks[listing.block.labels.start].append(i)
    lefts, by_stack = sorted(stacks), defaultdict(list)
    for fact in facts:
        by_stack[lefts[max(bisect_right(lefts, fact.column) - 1, 0)]].append(fact)
    found: dict[int, Section] = {}
    unclear: dict[str, None] = {}
    for left, places in stacks.items():
        stack = _Stack(grid, [listings[i] for i in places], by_stack[left])
        found.update(zip(places, stack.sections(), strict=True))
        unclear.update(stack.unclear)
    said = [warning("between_two_lists", unclear)] if unclear else []
    return [found[i] for i in range(len(listings))], said
