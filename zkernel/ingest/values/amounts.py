"""The amounts of an analysis's components in some rows of a table."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zkernel.ingest.headers.binding import Binding
from zkernel.ingest.values import basis_column
from zkernel.ingest.values.sample import Array, Sample
from zkernel.ingest.vocabulary.limits import cached_by_table
from zkernel.ingest.vocabulary.units import Unit
from zkernel.model.components import NON_HYDROCARBONS
from zkernel.model.subtotals import COPY_ROUNDING, COPY_SHARE, Overlap

# Instruments write this or more for "no value". It marks a cell, and is no limit to tune.
_NO_VALUE = np.float64(1e30)


def is_copy(subtotal: Array, parts: Array) -> NDArray[np.bool_]:
    """For each row, whether a subtotal is just the sum of its `parts`."""
    return (parts > 0) & (abs(subtotal - parts) <= COPY_SHARE * subtotal + COPY_ROUNDING)


class _Parts:
    """What the bindings alone say of the components."""

    def __init__(self, bindings: Sequence[Binding]) -> None:
        self.parts = [binding for binding in bindings if binding.is_part]
        self.names = [binding.input for binding in self.parts]
        self.stated_scales = np.array([binding.scale for binding in self.parts])
        self.is_bare = self.stated_scales == 0
        self.is_hydrocarbon = np.array([name not in NON_HYDROCARBONS for name in self.names], bool)
        # Those of which a row must have some, to be an analysis.
        self.telling = self.is_hydrocarbon if self.is_hydrocarbon.any() else slice(None)
        subtotals = (part for part in self.parts if part.less)
        self.subtotals = sorted(subtotals, key=lambda part: len(part.less))
        self.basis = next((b.column for b in bindings if b.input == "basis"), None)
        self.has_bare = bool(self.is_bare.any())
        # Then a sum on any scale is the plain sum times that scale.
        self.are_alike = bool(self.is_bare.all()) and not self.subtotals and self.basis is None


_parts_of = cached_by_table(_Parts)


class Amounts:
    """Its arrays have a line for each of `parts`, which are the bindings of the components."""

    def __init__(self, bindings: Sequence[Binding], sample: Sample) -> None:
        self.sample, self._known = sample, _parts_of(tuple(bindings))
        self.parts, self.names = self._known.parts, self._known.names
        self.is_bare, self.is_hydrocarbon = self._known.is_bare, self._known.is_hydrocarbon
        self.has_bare, self.is_all_bare = self._known.has_bare, self._known.are_alike
        self._lines = list(map(sample.of, self.parts))
        # A row with a word is invalid, whatever its sum.
        self.has_words: Any = np.False_
        with np.errstate(all="ignore"):
            self._add_up()
        if not -_NO_VALUE < self._least_sum <= self._greatest_sum < _NO_VALUE:
            self.has_words = np.isinf(self.raw).any(axis=0)
            self.raw[~(np.abs(self.raw) < _NO_VALUE)] = 0
            self._lines = list(self.raw)
            self._add_up()
        # What a basis column says of each row's scale. It is not finite where that says nothing.
        self.row_scales: Array | None = None
        if (basis := self._known.basis) is not None and sample.rows:
            self.row_scales = basis_column.read(sample.window[basis], basis).scale

    @cached_property
    def raw(self) -> Array:
        """As the table writes them, with 0 for what is blank or not a number."""
        return np.array(self._lines) if self._lines else np.empty((0, self.sample.rows))

    def _add_up(self) -> None:
        self._sums = sums = np.zeros(self.sample.rows)
        for line in self._lines:  # a clean table never needs them in one array
            sums += line
        self._least_sum = float(sums[sums.argmin()]) if len(sums) else 0.0
        self._greatest_sum = float(sums[sums.argmax()]) if len(sums) else 0.0

    def of(self, name: str) -> Array:
        """The line of `raw` for the input `name`."""
        return self._lines[self.names.index(name)]

    def analysed_rows(self) -> NDArray[np.bool_]:
        """The rows that hold an analysis. One that reports only helium does not."""
        return np.asarray((self.raw != 0)[self._known.telling].any(axis=0))

    def largest_gap(self, scale: Unit) -> float:
        """How far from the whole any row's sum is. A clean table is told by this alone."""
        if not (self._known.are_alike and self.sample.rows):
            return float(abs(self.total(scale) - 1).max()) if self.sample.rows else math.inf
        return max(1 - self._least_sum * scale.scale, self._greatest_sum * scale.scale - 1)

    def all_have_methane(self) -> bool:
        """A quick way to know that every row holds an analysis."""
        return "c1" in self.names and np.count_nonzero(self.of("c1")) == self.sample.rows

    def total(self, scale: Unit) -> Array:
        """Each row's sum of `shares`."""
        if not self._known.are_alike:
            return np.asarray(self.shares(scale).sum(axis=0))
        return self._sums * scale.scale

    def scales(self, scale: Unit) -> Array | float:
        """What a column with no unit is multiplied by, in a table that is in `scale`."""
        if self.row_scales is None:
            return scale.scale
        return np.where(np.isfinite(self.row_scales), self.row_scales, scale.scale)

    def shares(self, scale: Unit) -> Array:
        """Each part's share of the whole gas, if the columns with no unit are in `scale`."""
        shares = self.raw * np.where(self.is_bare, scale.scale, self._known.stated_scales)[:, None]
        if self.row_scales is not None:
            stated = np.isfinite(self.row_scales)
            for i, part in enumerate(self.parts):
                if part.by_row:
                    shares[i, stated] = self.raw[i, stated] * self.row_scales[stated]
        for subtotal in self._known.subtotals:
            self._count_once(shares, subtotal)
        return shares

    def _count_once(self, shares: Array, subtotal: Binding) -> None:
        """Take out of `shares` what a subtotal and its parts both hold, as the kernels do."""
        own = shares[self.names.index(subtotal.input)]
        inside = [self.names.index(name) for name in subtotal.less]
        parts = shares[inside].sum(axis=0)
        if subtotal.overlap is Overlap.WHOLE:
            shares[inside] *= own <= 0
            return
        if subtotal.overlap is not Overlap.LESS:
            own[is_copy(own, parts)] = 0
        if subtotal.overlap is not Overlap.COPY:
            own[:] = np.maximum(own - parts, 0)
