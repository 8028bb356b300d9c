"""The amounts of an analysis's components in some rows of a table."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from zkernel.ingest.headers.binding import Binding
from zkernel.ingest.values import basis_column
from zkernel.ingest.values.sample import Array, Sample
from zkernel.ingest.vocabulary.units import Unit
from zkernel.model.components import NON_HYDROCARBONS
from zkernel.model.subtotals import COPY_ROUNDING, COPY_SHARE, Overlap

# Instruments write this or more for "no value". It marks a cell, and is no limit to tune.
_NO_VALUE = np.float64(1e30)


def is_copy(subtotal: Array, parts: Array) -> NDArray[np.bool_]:
    """For each row, whether a subtotal is just the sum of its `parts`."""
    return (parts > 0) & (abs(subtotal - parts) <= COPY_SHARE * subtotal + COPY_ROUNDING)


class Amounts:
    """Its arrays have a line for each of `parts`, which are the bindings of the components."""

    def __init__(self, bindings: Sequence[Binding], sample: Sample) -> None:
        self.sample = sample
        self.parts = [binding for binding in bindings if binding.is_part]
        self.names = [binding.input for binding in self.parts]
        # As the table writes them, with 0 for what is blank or not a number.
        self.raw = np.empty((len(self.parts), sample.rows))
        for line, binding in zip(self.raw, self.parts, strict=True):
            line[:] = sample.of(binding)
        self.has_words = np.isinf(self.raw).any(axis=0)  # such a row is invalid, whatever its sum
        self.raw[~(np.abs(self.raw) < _NO_VALUE)] = 0
        self._stated_scales = np.array([binding.scale for binding in self.parts])
        self.is_bare = self._stated_scales == 0
        self.is_hydrocarbon = np.array([name not in NON_HYDROCARBONS for name in self.names], bool)
        # What a basis column says of each row's scale. It is not finite where that says nothing.
        self.row_scales: Array | None = None
        for binding in bindings:
            if binding.input == "basis" and binding.column is not None and sample.rows:
                column = sample.window[binding.column]
                self.row_scales = basis_column.read(column, binding.column).scale

    def of(self, name: str) -> Array:
        """The line of `raw` for the input `name`."""
        return self.raw[self.names.index(name)]

    def analysed_rows(self) -> NDArray[np.bool_]:
        """The rows that hold an analysis. One that reports only helium does not."""
        lines = self.raw[self.is_hydrocarbon] if self.is_hydrocarbon.any() else self.raw
        return np.asarray(lines.any(axis=0))

    def scales(self, scale: Unit) -> Array | float:
        """What a column with no unit is multiplied by, in a table that is in `scale`."""
        if self.row_scales is None:
            return scale.scale
        return np.where(np.isfinite(self.row_scales), self.row_scales, scale.scale)

    def shares(self, scale: Unit) -> Array:
        """Each part's share of the whole gas, if the columns with no unit are in `scale`."""
        shares = self.raw * np.where(self.is_bare, scale.scale, self._stated_scales)[:, None]
        if self.row_scales is not None:
            stated = np.isfinite(self.row_scales)
            for i, part in enumerate(self.parts):
                if part.by_row:
                    shares[i, stated] = self.raw[i, stated] * self.row_scales[stated]
        subtotals = [part for part in self.parts if part.less]
        for subtotal in sorted(subtotals, key=lambda part: len(part.less)):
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
