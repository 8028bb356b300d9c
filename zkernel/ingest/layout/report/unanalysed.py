"""Samples that a stack of reports names, but gives no list for, as when a cylinder leaked."""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from zkernel.ingest.layout.cells import has_word, input_in
from zkernel.ingest.layout.report.facts import Fact
from zkernel.ingest.layout.report.grid import Grid
from zkernel.ingest.layout.report.listings import Listing
from zkernel.ingest.layout.report.sections import Section, Side
from zkernel.ingest.vocabulary.inputs import STATE
from zkernel.model.diagnostics import Diagnostic, warning


class Around(NamedTuple):
    """The facts that stand with one list: its own, and those of each sample that has no list."""

    above: list[list[Fact]]
    own: list[Fact]
    below: list[list[Fact]]


def _is_a_name(fact: Fact) -> bool:
    return fact.is_key() and fact.label_column is not None and not has_word(fact.label, "times")


def _naming_label(sections: Sequence[Section]) -> str | None:
    """The label, such as "Sample", that comes once for each sample and most often of all."""
    counts = [Counter(f.label for f in section.facts if _is_a_name(f)) for section in sections]
    totals = Counter[str]()
    for count in counts:
        totals.update(count)
    for label, _ in totals.most_common():
        # One that comes twice with every list has two meanings.
        if len(counts) == 1 or any(count[label] == 1 for count in counts):
            return label
    return None


class _Parter:
    """Parts a list's facts wherever another name begins another sample."""

    def __init__(self, grid: Grid, sections: Sequence[Section]) -> None:
        self._grid = grid
        # One list with two pressures, and two names, is a stack too.
        states = _rows_of_states(sections[0].facts)
        self._is_stacked = len(sections) > 1 or any(count > 1 for count in states.values())
        self._label = _naming_label(sections)
        names = (f.value for section in sections for f in section.facts if f.label == self._label)
        self._times_named = Counter(names)
        self.said: list[Diagnostic] = []

    def _names(self, listing: Listing, section: Section) -> tuple[Fact, list[Fact]] | None:
        """The list's own name, and with it all that may be of other samples."""
        names = [fact for fact in section.facts if fact.label == self._label]
        if len(names) < 2 or len(listing.parts[0].columns.samples) > 1:
            return None
        above = [name for name in names if name.row <= listing.bottom]
        below = names[len(above) :]
        is_below = section.sides.get(names[0].label) is Side.BELOW
        own = below[0] if below and (is_below or not above) else above[-1]
        # A footer or a table of contents gives a name again.
        others = [one for one in names if one.row != own.row and self._times_named[one.value] == 1]
        return own, sorted([own, *others])

    def _start(self, listing: Listing, before: Fact, name: Fact, own: Fact) -> int | None:
        """The row at which the sample of `name` begins, if anything shows that one does."""
        if name is own and name.row > listing.bottom:  # its list comes first
            return self._grid.blank_row_above(listing.block.top, before.row + 1)
        floor = max(before.row, listing.bottom) if name.row > listing.bottom else before.row
        start = self._grid.blank_row_above(name.row, floor + 1)
        return name.row if start is None and self._is_stacked else start

    def parted(self, listing: Listing, section: Section) -> Around:
        whole = Around([], section.facts, [])
        if (found := self._names(listing, section)) is None:
            return whole
        own, names = found
        starts = [self._start(listing, before, name, own) for before, name in pairwise(names)]
        if None in starts:
            # A title's name that stands on a list is not that list's.
            facts = [own, *(fact for fact in section.facts if fact is not own)]
            return Around([], facts, []) if own.row > listing.bottom else whole
        rows = [start for start in starts if start is not None]
        groups: list[list[Fact]] = [[] for _ in names]
        for fact in section.facts:
            groups[bisect_right(rows, fact.row)].append(fact)
        # Samples begin alike. "Location" under "Laboratory" is the laboratory's.
        if len({self._opening(group, name) for group, name in zip(groups, names, strict=True)}) > 1:
            return whole
        is_on_both_sides = names[0].row < listing.block.top < names[-1].row
        if is_on_both_sides and own.label not in section.sides:
            self.said.append(warning("between_two_lists", [own.label]))
        place = names.index(own)
        return Around(groups[:place], groups[place], groups[place + 1 :])

    def _opening(self, facts: Sequence[Fact], name: Fact) -> str:
        """The first label in the paragraph of `name`."""
        top = self._grid.blank_row_above(name.row, facts[0].row) or 0
        return next(fact.label for fact in facts if fact.row >= top)


def _rows_of_states(facts: Sequence[Fact]) -> Counter[str]:
    """How many rows each label of a pressure or a temperature has."""
    rows = {(fact.label, fact.row) for fact in facts if input_in(fact.label) in STATE}
    return Counter(label for label, _ in sorted(rows))


def _about_spare_states(parts: Sequence[Around]) -> Iterator[Diagnostic]:
    """If one list has two pressures and another has not, one may be some other sample's."""
    counts = [_rows_of_states(part.own) for part in parts]
    for label in dict.fromkeys(label for count in counts for label in count if count[label] > 1):
        if any(count[label] <= 1 for count in counts):
            yield warning("between_two_lists", [label], input=input_in(label))


def parted(
    grid: Grid, listings: Sequence[Listing], sections: Sequence[Section]
) -> tuple[list[Around], list[Diagnostic]]:
    """One for each listing, and warnings of what may be another sample's."""
    parter = _Parter(grid, sections)
    parts = list(map(parter.parted, listings, sections))
    return parts, [*parter.said, *_about_spare_states(parts)]
