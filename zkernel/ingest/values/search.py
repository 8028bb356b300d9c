"""The search for unread columns that would close an analysis's sum, and read ones that spoil it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cached_property
from itertools import chain, takewhile

import numpy as np

from zkernel.ingest.headers import hints
from zkernel.ingest.headers.candidates import Field
from zkernel.ingest.headers.names import read_header
from zkernel.ingest.values import closure
from zkernel.ingest.values.amounts import Amounts
from zkernel.ingest.values.sample import Array
from zkernel.ingest.vocabulary.units import FRACTION, PER_VOLUME, Unit
from zkernel.model.components import NON_HYDROCARBONS
from zkernel.model.species import BUILTIN
from zkernel.model.status import LEAST_GAP

# Often measured apart from the rest, and so in another unit.
TRACES = ("h2s", "h2o", "he", "h2", "o2", "ar", "co")
# A header that neither says moles nor sets a unit apart.
_ALL_NAME = re.compile(r"(?!.*\bmol)[^(\[,]*", re.I)


class Search:
    """`unread` are the columns that may be components. Those with no unit are in `scale`."""

    def __init__(
        self,
        amounts: Amounts,
        scale: Unit,
        analysed: bool,
        unread: Sequence[Field],
        order: Sequence[str] = (),
    ) -> None:
        self.amounts, self.scale, self.analysed = amounts, scale, analysed
        # Beside a gravity the gap is most of the gas, and almost any column would fit in it.
        self.unread = [field for field in unread if analysed or not hints.is_unrelated(field.name)]
        self.rows = amounts.analysed_rows() if analysed else np.ones(amounts.sample.rows, bool)
        self.shares = amounts.shares(scale)[:, self.rows]
        self.total = self.shares.sum(axis=0)
        self.in_other_unit: str | None = None
        self.order = order

    def unread_components(self) -> dict[str, Array]:
        return {name: self.unread_shares[name] for name in self.closers(self.order)}

    @cached_property
    def unread_shares(self) -> dict[str, Array]:
        found = {}
        for name, below in self.unread:
            if (values := self.amounts.sample.unread(name)) is not None:
                own = hints.unit_in("composition", name, below)
                # "Heavy fraction" is a name, and no unit.
                stated = own and own.scale and not (own == FRACTION and _ALL_NAME.fullmatch(name))
                scale = own.scale if own and stated else self.amounts.scales(self.scale)
                found[name] = (values * scale)[self.rows]
        return found

    def _above_rounding(self, columns: dict[str, Array]) -> dict[str, Array]:
        """In a few rows of tenths, a tenth too much or too little says nothing."""
        if self.rows.sum() >= 10 or abs(self.shares - self.shares.round(3)).max(initial=0) > 1e-9:
            return columns
        noise = 0.0005 * min(len(self.shares), 12) ** 0.5
        return {name: line for name, line in columns.items() if line.max(initial=0) > noise}

    def _beside(self, order: Sequence[str], most: int) -> tuple[list[str], list[str], list[str]]:
        """The unread numbers that run on before the components, among them, and after them."""
        columns, read = self.unread_shares, {part.column for part in self.amounts.parts}
        places = [i for i, name in enumerate(order) if name in read]
        if not places:
            return [], [], []
        unread = {field.name for field in self.unread}

        def run(names: Sequence[str]) -> list[str]:
            # A gravity between two components does not part them.
            near = (name for name in names[: most + 1] if name in unread or not read_header(name))
            return list(takewhile(lambda n: n in columns and not hints.is_unrelated(n), near))[
                :most
            ]

        among = [name for name in order[places[0] : places[-1]] if name in columns]
        return run(order[: places[0]][::-1]), among, run(order[places[-1] + 1 :])

    def closers(self, order: Sequence[str]) -> list[str]:
        if not self.unread:
            return []
        gap = 1 - self.total
        if gap.max(initial=0) < LEAST_GAP:
            return self._up_to_own_total() if self.analysed else []
        if not self.analysed:
            return self._rest_of_the_gas(gap, order) or self._look_like_alkanes()
        return (
            self._in_the_gap(gap, order)
            or self._subtotal(gap)
            or self._rescaled(gap)
            or self._up_to_own_total()
        )

    def _up_to_own_total(self) -> list[str]:
        """An analysis that was not normalised closes on the total that stands beside it."""
        for name in (field.name for field in self.unread if hints.is_a_total(field.name)):
            if (values := self.amounts.sample.unread(name)) is None:
                continue
            total = (values * self.amounts.scales(self.scale))[self.rows]
            gap = np.where(abs(total - 1) < 0.05, total - self.total, 0)
            if gap.max(initial=0) >= LEAST_GAP:
                columns = self._above_rounding(self.unread_shares)
                return closure.explain(gap, columns, gap, unlikely=columns)
        return []

    def _rescaled(self, gap: Array) -> list[str]:
        """A column that is just the gap in another unit, such as ppm."""
        if np.ptp(gap) <= 0.5 * LEAST_GAP:
            return []
        for name, below in self.unread:
            if name not in self.unread_shares or hints.is_unrelated(name):
                continue
            values = np.asarray(self.amounts.sample.unread(name))[self.rows]
            own = hints.unit_in("composition", name, below)
            scales = [1, 0.01, 1e-6]
            if own and own.basis == PER_VOLUME:
                scales = [own.scale / BUILTIN[trace].molar_mass for trace in ("h2s", "h2o")]
            for line in (values * scale for scale in scales):
                near = abs(line.sum() - gap.sum()) < 0.1 * gap.sum()
                if near and closure.explain(gap, {name: line}, gap, [name]):
                    self.unread_shares[name], self.in_other_unit = line, name
                    return [name]
        return []

    def _look_like_alkanes(self) -> list[str]:
        """Beside a gravity: part of an analysis, under names that are nearly known."""
        like = {name: hints.nearest_component(name) or "" for name in self.unread_shares}
        found = [name for name, near in like.items() if near and near not in NON_HYDROCARBONS]
        methane = (self.unread_shares[name] for name in found if like[name] == "c1")
        return found if any(0.6 < np.median(line) < 1 for line in methane) else []

    def _in_the_gap(self, gap: Array, order: Sequence[str]) -> list[str]:
        room = 1.35 * gap.max() + LEAST_GAP
        columns = {name: line for name, line in self.unread_shares.items() if line.min() < room}
        if not (columns := columns and self._above_rounding(columns)):
            return []
        # Whole percents are more often a count or a code.
        unlikely = [
            name
            for name, line in columns.items()
            if hints.is_unrelated(name) or abs(line - line.round(2)).max() < 1e-9
        ]
        inner, give = list(chain(*self._beside(order, 2))), np.minimum(0.25 * gap, 0.01)
        return closure.explain(gap, columns, give, unlikely, inner)

    def _rest_of_the_gas(self, gap: Array, order: Sequence[str]) -> list[str]:
        """Beside a gravity: the hydrocarbons, under names that are not known."""
        columns = {name: line for name, line in self.unread_shares.items() if line.max() < 1}
        most = gap.sum()
        if not any(0.4 * most <= line.sum() <= 1.01 * most for line in columns.values()):
            return []
        give = np.minimum(0.25 * gap, 0.01)
        if not self.total.any():
            found = closure.explain(gap, columns, 0.1 * give)
            return found if len(found) > 2 else []
        # A run of columns next to the impurities may miss the whole as any analysis does.
        before, among, after = self._beside(order, 20)
        runs = [
            [*before[:i][::-1], *among, *after[:j]]
            for i in range(len(before) + 1)
            for j in range(len(after) + 1)
        ]

        def miss(names: list[str], to: Array | float = gap, quantile: float = 0.5) -> float:
            added = np.sum([self.unread_shares[name] for name in names], axis=0)
            return float(np.quantile(abs(added - to), quantile))

        found = min((run for run in runs if run[1:]), key=miss, default=[])
        steady = min(len(found), len(gap)) > 2 and miss(found, quantile=0.9) <= 0.02
        if not (steady or (found and miss(found) <= 0.005)):
            found = closure.explain(gap, columns, np.minimum(give, 0.25 * self.total))
        # Shares that make a whole by themselves, such as oil and water, are another whole.
        return found if found and miss(found, 1) > min(miss(found), 2e-4) else []

    def _subtotal(self, gap: Array) -> list[str]:
        """A column that is the missing gas together with one that is read."""
        read = [
            line
            for name, line in zip(self.amounts.names, self.shares, strict=True)
            if name in NON_HYDROCARBONS
        ]
        if np.ptp(gap) < 1e-7:
            return []
        for name, line in self.unread_shares.items():
            if not 0 < line.max() < 0.9 or hints.is_unrelated(name):
                continue
            parts = (part for part in read if np.median(abs(line - part - gap)) < LEAST_GAP)
            fits = (line >= gap - LEAST_GAP).mean() > 0.5
            if fits and any(closure.explain(gap, {name: line - p}, gap, [name]) for p in parts):
                return [name]
        return []

    def inputs_in_excess(self) -> list[str]:
        """Inputs, not columns."""
        excess = self.total - 1
        if not self.analysed or not (excess >= LEAST_GAP).any():
            return []
        varied = len(np.unique(excess.round(7))) >= 3
        columns = {
            part.input: line
            for part, line in zip(self.amounts.parts, self.shares, strict=True)
            if part.column is not None and part.is_bare and part.input != "c1"
            if varied or part.input in NON_HYDROCARBONS or part.input not in BUILTIN
        }
        columns = self._above_rounding(columns)
        unlikely = [name for name in columns if name in BUILTIN and name not in TRACES]
        give = np.minimum(np.where(excess > 0.01, 0.2, 0.1) * excess, 0.01)
        traces = {name: line for name, line in columns.items() if name not in unlikely}
        found = closure.explain(excess, traces, give, apart=True)
        return found or closure.explain(excess, columns, give, unlikely)

    def undecided(self) -> tuple[str, ...]:
        """The columns that these rows do not rule out, since they hold next to nothing here."""
        parts = zip(self.amounts.parts, self.shares, strict=True)
        lines = {
            b.column: line for b, line in parts if b.column and b.is_bare and b.input in TRACES
        }
        lines |= self.unread_shares
        return tuple(name for name, line in lines.items() if not (abs(line) >= LEAST_GAP).any())
