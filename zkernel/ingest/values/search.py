"""The search of an analysis's sums for components that are not read, or read in the wrong unit."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import accumulate, takewhile
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from zkernel.ingest.analysis.closing import closes
from zkernel.ingest.headers import hints
from zkernel.ingest.headers.candidates import Field
from zkernel.ingest.headers.names import read_header
from zkernel.ingest.values.amounts import Amounts
from zkernel.ingest.values.gap import explain, is_varied
from zkernel.ingest.values.sample import Array
from zkernel.ingest.values.tolerances import (
    BEYOND_CHANCE,
    CLOSE_MISS,
    LAB_ERROR,
    LAB_ROUNDING,
    LEAST_METHANE,
    LOOSE_MISS,
    in_most,
)
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.units import FRACTION, PER_VOLUME, PERCENT, Unit
from zkernel.model.components import NON_HYDROCARBONS
from zkernel.model.species import BUILTIN
from zkernel.model.status import LEAST_GAP

_ROUNDING = 1e-9
# Old analyses are written in tenths of a percent. From this many components on, their rounding
# often adds up to a tenth, and it takes this many rows to tell that from a column of tenths.
_TENTH = 0.001
_MANY_COMPONENTS = 5
_MANY_ROWS = 10
# So many unread columns at each end of an analysis are taken to stand with it.
_NEAR_COLUMNS = 2
# A component that is read is doubted for a small excess only if it is this near to it, as a share.
_EXCESS_MISS = 0.1
# Beside a gravity, unread columns are the rest of the gas if they come this near the whole. Several
# columns in several rows need not come so near.
_REST_MISS = 0.005
_STEADY_REST_MISS = 0.02

# Often measured apart from the rest, and so in another unit.
TRACES = ("h2s", "h2o", "he", "h2", "o2", "ar", "co")
_PPM = units.parse("composition", "ppm", "a trace")
# A header that neither says moles nor sets a unit apart. "Heavy fraction" is a name, and no unit.
_ONLY_A_NAME = re.compile(r"(?!.*\bmol)[^(\[,]*", re.I)

Shares = dict[str, Array]  # of the whole gas in each row, by column


class _Neighbours(NamedTuple):
    """The unread columns of numbers that stand with the components. Those outside go outward."""

    before: list[str]
    among: list[str]
    after: list[str]


class _Run(NamedTuple):
    """Columns side by side, and how far their sum misses the gap in each row."""

    names: list[str]
    miss: Array


def _is_in_steps(values: Array, step: float) -> bool:
    return bool(abs(values - step * np.round(values / step)).max(initial=0) < _ROUNDING)


class Search:
    """A search in which the columns with no unit are in `scale`.

    The components are `analysed` if they are meant to be the whole gas, and not only impurities
    beside a gravity. `unread` are the columns that may be components. `order` is that of all the
    table's columns, if it is known.
    """

    def __init__(
        self,
        amounts: Amounts,
        scale: Unit,
        analysed: bool,
        unread: Sequence[Field],
        order: Sequence[str] = (),
    ) -> None:
        self.amounts, self.scale, self.analysed, self.order = amounts, scale, analysed, order
        # Beside a gravity the gap is most of the gas, and almost any column would fit in it.
        self._unread = [one for one in unread if analysed or not hints.is_unrelated(one.name)]
        # Then the sums have nothing to show, and are not looked at row by row.
        self._is_whole = analysed and amounts.largest_gap(scale) < LEAST_GAP
        self.in_other_unit = False  # whether what was found is not in `scale`

    @cached_property
    def rows(self) -> NDArray[np.bool_]:
        """Those that are searched."""
        if not self.analysed:
            return np.ones(self.amounts.sample.rows, bool)
        return np.asarray(self.amounts.analysed_rows() & ~self.amounts.has_words)

    @cached_property
    def total(self) -> Array:
        return self.amounts.total(self.scale)[self.rows]

    @cached_property
    def gap(self) -> Array:
        return 1 - self.total

    @cached_property
    def shares(self) -> Array:
        return self.amounts.shares(self.scale)[:, self.rows]

    def inputs_in_excess(self) -> tuple[str, ...]:
        """The inputs with no unit that the analysis is whole without, as with H2S in ppm."""
        if self._is_whole or not self.analysed or self.gap.min(initial=0) > -LEAST_GAP:
            return ()
        excess = -self.gap
        columns = self._above_rounding(self._may_be_in_excess(is_varied(excess)))
        main = [name for name in columns if name in BUILTIN and name not in TRACES]
        traces = {name: line for name, line in columns.items() if name not in main}
        share = np.where(excess > LAB_ERROR, CLOSE_MISS, _EXCESS_MISS)
        tolerance = np.minimum(share * excess, LAB_ERROR)
        found = explain(excess, traces, tolerance, go_together=True)
        return found or explain(excess, columns, tolerance, unlikely=main)

    def unread_components(self) -> Shares:
        """The unread columns that are some of the gas."""
        if not self._unread:
            return {}
        if self._is_whole or self.gap.max(initial=0) < LEAST_GAP:
            return self._up_to_own_total() if self.analysed else {}
        if not self.analysed:
            return self._rest_of_the_gas() or self._named_like_alkanes()
        return self._in_the_gap() or self._subtotal() or self._rescaled() or self._up_to_own_total()

    def undecided(self) -> list[str]:
        """The columns that these rows do not rule out, since they hold next to nothing here."""
        parts = zip(self.amounts.parts, self.shares, strict=True)
        traces = {
            b.column: line for b, line in parts if b.column and b.is_bare and b.input in TRACES
        }
        columns = traces | self._unread_shares
        return [name for name, line in columns.items() if not (abs(line) >= LEAST_GAP).any()]

    @cached_property
    def _unread_shares(self) -> Shares:
        found, bare_scale = {}, self.amounts.scales(self.scale)
        for name, unit_below in self._unread:
            if (values := self.amounts.sample.unread(name)) is None:
                continue
            unit = hints.unit_in("composition", name, unit_below)
            if unit == FRACTION and _ONLY_A_NAME.fullmatch(name):
                unit = None
            found[name] = (values * (unit.scale if unit and unit.scale else bare_scale))[self.rows]
        return found

    def _shares_of(self, names: Sequence[str]) -> Shares:
        return {name: self._unread_shares[name] for name in names}

    def _may_be_in_excess(self, excess_varies: bool) -> Shares:
        """By input. A steady excess may be the size of a common hydrocarbon by chance."""
        found = {}
        for part, line in zip(self.amounts.parts, self.shares, strict=True):
            is_common = part.input in BUILTIN and part.input not in NON_HYDROCARBONS
            has_no_unit = part.column is not None and part.is_bare
            if has_no_unit and part.input != "c1" and (excess_varies or not is_common):
                found[part.input] = line
        return found

    def _above_rounding(self, columns: Shares) -> Shares:
        """In a few rows of tenths, a tenth too much or too little says nothing."""
        components, rows = self.shares.shape
        is_coarse = components >= _MANY_COMPONENTS and _is_in_steps(self.shares, _TENTH)
        if not is_coarse or rows >= _MANY_ROWS:
            return columns
        return {name: line for name, line in columns.items() if round(line.max() / _TENTH) > 1}

    def _neighbours(self) -> _Neighbours:
        read = {part.column for part in self.amounts.parts}
        places = [place for place, name in enumerate(self.order) if name in read]
        if not places:
            return _Neighbours([], [], [])
        first, last = places[0], places[-1]
        unread = {one.name for one in self._unread}

        def may_be_gas(name: str) -> bool:
            return name in self._unread_shares and not hints.is_unrelated(name)

        def unbroken(names: Sequence[str]) -> list[str]:
            # Another input, such as a gravity, does not part two components.
            others = (name for name in names if name in unread or not read_header(name))
            return list(takewhile(may_be_gas, others))

        return _Neighbours(
            before=unbroken(self.order[:first][::-1]),
            among=[name for name in self.order[first:last] if name in self._unread_shares],
            after=unbroken(self.order[last + 1 :]),
        )

    def _in_the_gap(self) -> Shares:
        """Columns in the analysis's own unit that add up to its gap."""
        room = (1 + LOOSE_MISS) * self.gap.max() + LEAST_GAP
        columns = {name: line for name, line in self._unread_shares.items() if line.min() < room}
        if not columns:
            return {}
        columns = self._above_rounding(columns)
        # Whole percents are more often a count or a code.
        unlikely = [
            name
            for name, line in columns.items()
            if hints.is_unrelated(name) or _is_in_steps(line, PERCENT.scale)
        ]
        before, among, after = self._neighbours()
        near = [*before[:_NEAR_COLUMNS], *among, *after[:_NEAR_COLUMNS]]
        tolerance = np.minimum(CLOSE_MISS * self.gap, LAB_ERROR)
        return self._shares_of(explain(self.gap, columns, tolerance, unlikely=unlikely, near=near))

    def _is_gap_steady(self) -> bool:
        """Whether it varies by no more than rounding, up and down, would make it."""
        return bool(np.ptp(self.gap) <= 2 * LAB_ROUNDING)

    def _subtotal(self) -> Shares:
        """A column that is the missing gas together with an impurity that is read."""
        if np.ptp(self.gap) < _ROUNDING:
            return {}
        read = zip(self.amounts.names, self.shares, strict=True)
        impurities = [line for name, line in read if name in NON_HYDROCARBONS]
        for name, line in self._unread_shares.items():
            if hints.is_unrelated(name) or not 0 < line.max() < 1:
                continue
            for rest in (line - impurity for impurity in impurities):
                is_near = in_most(abs(rest - self.gap) < LEAST_GAP)
                if is_near and explain(self.gap, {name: rest}):
                    return {name: line}
        return {}

    def _in_other_units(self, field: Field) -> Iterator[Array]:
        """The column's shares of the gas, in each unit that it may have."""
        values = np.asarray(self.amounts.sample.unread(field.name))[self.rows]
        unit = hints.unit_in("composition", field.name, field.unit)
        if unit and unit.basis == PER_VOLUME:
            return (values * unit.scale / BUILTIN[name].molar_mass for name in ("h2s", "h2o"))
        return (values * other.scale for other in (FRACTION, PERCENT, _PPM))

    def _rescaled(self) -> Shares:
        """A column that is just the gap in another unit, such as ppm."""
        if self._is_gap_steady():
            return {}
        whole_gap = self.gap.sum()
        for field in self._unread:
            if field.name not in self._unread_shares or hints.is_unrelated(field.name):
                continue
            for line in self._in_other_units(field):
                is_near = abs(line.sum() - whole_gap) < CLOSE_MISS * whole_gap
                if is_near and explain(self.gap, {field.name: line}):
                    self.in_other_unit = True
                    return {field.name: line}
        return {}

    def _up_to_own_total(self) -> Shares:
        """An analysis that was not normalised closes on the total that stands beside it."""
        for name in (one.name for one in self._unread if hints.is_a_total(one.name)):
            if (values := self.amounts.sample.unread(name)) is None:
                continue
            total = (values * self.amounts.scales(self.scale))[self.rows]
            gap = np.where(closes(total), total - self.total, 0)
            if gap.max(initial=0) >= LEAST_GAP:
                return self._shares_of(explain(gap, self._above_rounding(self._unread_shares)))
        return {}

    def _named_like_alkanes(self) -> Shares:
        """Beside a gravity: part of an analysis, under names that are nearly known."""
        if not any(map(self._may_be_methane, self._unread_shares.values())):
            return {}
        like = {name: hints.nearest_component(name) for name in self._unread_shares}
        found = self._shares_of([n for n, of in like.items() if of and of not in NON_HYDROCARBONS])
        has_methane = any(like[n] == "c1" and self._may_be_methane(found[n]) for n in found)
        return found if has_methane else {}

    def _may_be_methane(self, line: Array) -> bool:
        """Whether the column is of the size of the methane that goes with the impurities."""
        share = line.sum() / self.gap.sum() if self.gap.sum() > 0 else 0
        return bool(LEAST_METHANE <= share <= 1 + LAB_ERROR and line.max() < 1)

    def _rest_of_the_gas(self) -> Shares:
        """Beside a gravity: the hydrocarbons, under names that are not known."""
        if not any(map(self._may_be_methane, self._unread_shares.values())):
            return {}
        columns = {name: line for name, line in self._unread_shares.items() if line.max() < 1}
        if not self.total.any():  # nothing that is read speaks for an analysis
            names = explain(self.gap, columns, np.full_like(self.gap, LEAST_GAP))
            return self._shares_of(names) if len(names) >= BEYOND_CHANCE else {}
        tolerance = np.minimum(CLOSE_MISS * np.minimum(self.gap, self.total), LAB_ERROR)
        found = self._shares_of(self._run_that_closes() or explain(self.gap, columns, tolerance))
        # Shares that make a whole by themselves, such as oil and water, are another whole.
        added = np.sum(list(found.values()), axis=0)
        miss_alone, miss = np.median(abs(added - 1)), np.median(abs(added - self.gap))
        return found if miss_alone > min(miss, LAB_ROUNDING) else {}

    def _run_that_closes(self) -> list[str]:
        """Columns next to the impurities. They may miss the whole as any analysis does."""
        before, among, after = self._neighbours()
        runs = [
            self._best_run(among, after),
            self._best_run(among, before),
            self._best_run(among + before, after),
            self._best_run(among + after, before),
        ]
        names, miss = min(runs, key=lambda run: float(np.median(run.miss)))
        is_steady = min(len(names), len(miss)) >= BEYOND_CHANCE and in_most(
            miss <= _STEADY_REST_MISS
        )
        if len(names) > 1 and (is_steady or np.median(miss) <= _REST_MISS):
            chosen = set(names)
            return [name for name in self.order if name in chosen]
        return []

    def _best_run(self, start: list[str], more: list[str]) -> _Run:
        """`start` and as many of `more` as come nearest the gap."""
        left = self.gap - sum(self._shares_of(start).values())
        lefts = accumulate(self._shares_of(more).values(), np.subtract, initial=left)
        misses = [abs(line) for line in lefts]
        count = int(np.argmin(np.median(misses, axis=1)))
        return _Run(start + more[:count], misses[count])
