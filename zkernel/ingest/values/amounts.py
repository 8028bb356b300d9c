"""An analysis in some rows of a table, and whether it is in percent or in fractions."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from zkernel.ingest.headers.binding import Binding
from zkernel.ingest.values import basis
from zkernel.ingest.values.sample import FIRST_ROWS, Array, Peek, Sample, windows
from zkernel.ingest.vocabulary.units import FRACTION, PERCENT, Unit
from zkernel.model.components import NON_HYDROCARBONS
from zkernel.model.subtotals import COPY_ROUNDING, COPY_SHARE, Overlap


def is_copy(total: Array, added: Array) -> NDArray[np.bool_]:
    return (added > 0) & (abs(total - added) <= COPY_SHARE * total + COPY_ROUNDING)


class Amounts:
    """A line for each of `parts`, with 0 for what is blank or not a number."""

    def __init__(self, bindings: Sequence[Binding], sample: Sample) -> None:
        self.sample, self.parts = sample, [binding for binding in bindings if binding.is_part]
        self.names = [binding.input for binding in self.parts]
        self.raw = np.empty((len(self.parts), sample.rows))
        for line, binding in zip(self.raw, self.parts, strict=True):
            line[:] = sample.of(binding)
        self.raw[~(np.abs(self.raw) < 1e30)] = 0
        self._stated = np.array([binding.scale for binding in self.parts])
        self.bare = self._stated == 0
        self._burns = np.array([name not in NON_HYDROCARBONS for name in self.names], bool)
        column = next((b.column for b in bindings if b.input == "basis" and sample.rows), None)
        self.row_scales = None if column is None else basis.read(sample.window[column], column)[1]

    def analysed_rows(self) -> NDArray[np.bool_]:
        """A percent analysis that reports only 1.0 of helium is not pure helium."""
        return np.asarray((self.raw[self._burns] if self._burns.any() else self.raw).any(axis=0))

    def scales(self, scale: Unit) -> Array | float:
        """What a column with no unit is multiplied by."""
        own = self.row_scales
        return scale.scale if own is None else np.where(np.isfinite(own), own, scale.scale)

    def shares(self, scale: Unit) -> Array:
        """Of the whole gas, if the columns with no unit are in `scale`."""
        shares = self.raw * np.where(self.bare, scale.scale, self._stated)[:, None]
        for i, part in enumerate(self.parts):
            if part.by_row and self.row_scales is not None:
                own = np.isfinite(self.row_scales)
                shares[i, own] = self.raw[i, own] * self.row_scales[own]
        for part in sorted(self.parts, key=lambda part: len(part.less)):
            if part.less:
                self._count_once(shares, part)
        return shares

    def _count_once(self, shares: Array, total: Binding) -> None:
        """As the kernels do."""
        own, inside = shares[self.names.index(total.input)], list(map(self.names.index, total.less))
        added = shares[inside].sum(axis=0)
        if total.overlap is Overlap.WHOLE:
            shares[inside] *= own <= 0
            return
        if total.overlap is not Overlap.LESS:
            own[is_copy(own, added)] = 0
        if total.overlap is not Overlap.COPY:
            own[:] = np.maximum(own - added, 0)

    def is_too_large_for_fractions(self) -> bool:
        """Whatever the sums are. Only hydrocarbons count, since a trace may be in ppm."""
        sums = self.raw[self.bare & self._burns].sum(axis=0)
        return bool((sums > 0).any() and np.median(sums[sums > 0]) > 3)

    def likely_scale(self) -> Unit:
        """Good enough to weigh columns by, while the sums may still be off."""
        if not self.bare.any() or self.is_too_large_for_fractions():
            return PERCENT
        if votes := self.votes():
            return PERCENT if 2 * sum(votes) > len(votes) else FRACTION
        return FRACTION if "c1" in self.names and self.bare[self.names.index("c1")] else PERCENT

    def votes(self) -> list[bool]:
        """For each row that sums to the whole in just one scale, whether that is percent."""
        percent, fraction = (
            abs(self.shares(scale).sum(axis=0) - 1) <= 0.05 + 1e-9 for scale in (PERCENT, FRACTION)
        )
        fraction &= self.analysed_rows()
        if self.row_scales is not None:
            percent = np.where(np.isfinite(self.row_scales), self.row_scales < 1, percent)
            fraction = np.where(np.isfinite(self.row_scales), self.row_scales == 1, fraction)
        return list(percent[percent != fraction][:FIRST_ROWS].tolist())


def by_sums(first: Amounts, bindings: Sequence[Binding], peek: Peek) -> Unit | None:
    """Percent or fraction: whichever most of the first rows sum to. None if none sums to either."""
    if first.sample.rows == 0 and all(binding.column is None for binding in first.parts):
        first = Amounts(bindings, Sample({"": np.zeros(1)}, first.sample.style))
    votes = first.votes()
    if len(votes) < 32 and not first.sample.is_all:
        names = [binding.column for binding in bindings if binding.column is not None]
        later = windows(peek, names)
        next(later, None)
        for window in later:
            enough = len(votes) > 0 or first.is_too_large_for_fractions()
            votes += Amounts(bindings, Sample(window, first.sample.style)).votes()
            if enough or len(votes) >= 32:
                break
    if not votes:
        return None
    lead = 2 * sum(votes) - len(votes)
    return PERCENT if lead > 0 or (lead == 0 and votes[0]) else FRACTION
