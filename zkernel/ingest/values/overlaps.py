"""Columns that count the same gas twice: a subtotal beside all of its parts, or beside some.

Labs differ on whether C7+ includes the benzene beside it, so the analysis's sum decides. Both sides
stay wherever the kernels can choose between them, since a row may fill in only one.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import lru_cache

import numpy as np

from zkernel.ingest.analysis import scale as scales
from zkernel.ingest.headers.binding import Binding, in_order
from zkernel.ingest.values.amounts import Amounts, is_copy
from zkernel.ingest.values.sample import Array
from zkernel.ingest.values.tolerances import in_most, over_half
from zkernel.ingest.vocabulary.inputs import species_of
from zkernel.model.diagnostics import Diagnostic, note
from zkernel.model.species import BUILTIN
from zkernel.model.subtotals import Overlap

_ROUNDING = 1e-9
# A change whose `_gain` is less than this may be only the scatter of the sums.
_CLEAR_GAIN = 0.5
# What is left of a subtotal without these parts is one component.
_REMAINDERS = {
    ("c4", "ic4"): "nc4",
    ("c4", "nc4"): "ic4",
    ("c5", "ic5"): "nc5",
    ("c5", "nc5"): "ic5",
    ("c5", "ic5", "neoc5"): "nc5",
    ("c6plus", "c7plus"): "c6",
}
Parts = dict[str, Binding]  # the components, by input


@lru_cache(maxsize=64)
def _subtotals(parts: tuple[Binding, ...]) -> list[tuple[Binding, list[str]]]:
    """Each column that may include others, narrowest first, with the inputs of those others."""
    species = {b: of for b in parts if b.column is not None and (of := species_of(b.input))}
    found, widths = [], {}
    for part, of in species.items():
        own = species_of(part.exactly) or of
        if inside := [b.input for b, other in species.items() if b != part and own.covers(other)]:
            found.append((part, inside))
            widths[part] = own.last - own.first
    return sorted(found, key=lambda pair: widths[pair[0]])


def _is_named_sum(part: Binding) -> bool:
    """Whether it is a sum only by a name such as "Inerts", which may mean something else."""
    return bool(part.less) and "+" not in (part.column or "")


class _Resolver:
    """Tries other readings of an analysis's `parts`, and keeps those that its sums bear out."""

    def __init__(self, bindings: Sequence[Binding], amounts: Amounts) -> None:
        self._others = [binding for binding in bindings if not binding.is_part]
        self._sample, self._rows = amounts.sample, amounts.analysed_rows()
        self._scale = scales.provisional(amounts)
        self._tried: dict[tuple[Binding, ...], dict[str, Array]] = {}
        self.parts: Parts = dict(zip(amounts.names, amounts.parts, strict=True))
        self.notes: list[Diagnostic] = []

    def bindings(self, parts: Parts) -> list[Binding]:
        kept = (b._replace(less=tuple(n for n in b.less if n in parts)) for b in parts.values())
        return sorted([*self._others, *kept], key=lambda binding: in_order(binding.input))

    def _shares(self, parts: Parts) -> dict[str, Array]:
        key = tuple(parts.values())
        if key not in self._tried:
            amounts = Amounts(self.bindings(parts), self._sample)
            shares = amounts.shares(self._scale)[:, self._rows]
            self._tried[key] = dict(zip(amounts.names, shares, strict=True))
        return self._tried[key]

    def _excess(self, parts: Parts) -> Array:
        """How far each row's sum is above the whole."""
        return np.asarray(np.sum([*self._shares(parts).values()], axis=0) - 1)

    def _gain(self, parts: Parts) -> float:
        """How much of the change to these `parts` is toward the whole: 1 at best, −1 at worst."""
        old, new = self._excess(self.parts), self._excess(parts)
        change, nearer = abs(old - new), abs(old) - abs(new)
        rows = change > _ROUNDING
        return float((nearer[rows] / change[rows]).mean()) if rows.any() else 0

    def _without(self, names: Collection[str]) -> Parts:
        return {name: part for name, part in self.parts.items() if name not in names}

    def _with(self, total: Binding, inside: Sequence[str], overlap: Overlap) -> Parts:
        return self.parts | {total.input: total._replace(less=tuple(inside), overlap=overlap)}

    def _drop(self, names: Collection[str]) -> list[str]:
        """Stop counting these inputs, and return their columns."""
        columns = [self.parts[name].column or "" for name in names]
        self.parts = self._without(names)
        return columns

    def _is_described(self, name: str) -> bool:
        return any(binding.input == f"{name}_mw" for binding in self._others)

    def settle_named_sum(self, part: Binding) -> None:
        """Beside CO2, "Inerts" may be the nitrogen alone, and "Acid gas" may be a rate."""
        alone = self._with(part, (), Overlap.LESS)
        miss_as_sum = np.median(abs(self._excess(self.parts)))
        miss_alone = np.median(abs(self._excess(alone)))
        miss_without = np.median(abs(self._excess(self._without([part.input]))))
        if miss_without + _ROUNDING < min(miss_as_sum, miss_alone):
            self.notes.append(note("does_not_fit_analysis", self._drop([part.input])))
        elif miss_alone + _ROUNDING < miss_as_sum:
            self.parts = alone

    def settle_copy(self, total: Binding, inside: list[str]) -> None:
        """Where `total` is just the sum of the others, the side with the better mass counts."""
        shares = self._shares(self.parts)
        own, added = shares[total.input], np.sum([shares[name] for name in inside], axis=0)
        has_both = (own > 0) & (added > 0)
        by_parts = self._with(total, inside, Overlap.REST)
        if not in_most(is_copy(own, added)[has_both]) or self._gain(by_parts) <= 0:
            return
        is_ever_alone = ((own > 0) & ~has_both).any()
        if self._is_described(total.input) and not any(map(self._is_described, inside)):
            self.parts = self._with(total, inside, Overlap.WHOLE)
        elif total.input in BUILTIN or is_ever_alone:
            self.parts = by_parts
        else:
            self.notes.append(note("subtotal_by_sum", self._drop([total.input])))

    def settle_rest(self, total: Binding, inside: list[str]) -> None:
        """Where `total` is more than the others, it either includes them or stands beside them."""
        name = total.exactly or total.input
        # Such as benzene or C12, which a lab may report besides the C7+ that holds them.
        details = [part for part in inside if part not in BUILTIN]
        if details and self._are_more_than(total, details):
            inside, details = [part for part in inside if part in BUILTIN], []
        gain, included = self._best_left_out(inside, details)
        if name not in BUILTIN and self._gain(self._without([total.input])) > max(
            gain, _CLEAR_GAIN
        ):
            self.notes.append(note("subtotal_by_sum", self._drop([total.input])))
        elif gain > _CLEAR_GAIN:
            self._include(total, included, details)
        elif details and name in ("c6plus", "c7plus") and self._gain(self._without(details)) >= 0:
            self._drop_details(total, details)
        elif len(inside) > 1 and self._gain(self._with(total, inside, Overlap.WHOLE)) == 0:
            # No row here has both sides, so each later row is judged by itself.
            self.parts = self._with(total, inside, Overlap.COPY)

    def _best_left_out(self, *choices: list[str]) -> tuple[float, list[str]]:
        """The greatest gain from leaving out one of these lists of parts, and that list."""
        gains = ((self._gain(self._without(names)), names) for names in choices if names)
        return max(gains, default=(0, []))

    def _are_more_than(self, total: Binding, names: list[str]) -> bool:
        """Whether `total` is too small to include these parts, in most rows that have any."""
        shares = self._shares(self.parts)
        own, added = shares[total.input], np.sum([shares[name] for name in names], axis=0)
        is_more = (added > own) & ((own == 0) | ~is_copy(own, added))
        return bool(is_more.any()) and over_half(is_more[added > 0])

    def _include(self, total: Binding, included: list[str], details: list[str]) -> None:
        """Count once the parts that `total` is shown to include."""
        name, others = total.exactly or total.input, self._without([total.input])
        rest = _REMAINDERS.get((name, *included))
        if rest and rest not in others and not self._is_described(name):
            remainder = total._replace(input=rest, less=tuple(included), exactly="")
            self.parts = others | {rest: remainder}
        elif included == details:
            self._drop_details(total, details)
        else:
            self.parts = self._with(total, included, Overlap.WHOLE)

    def _drop_details(self, total: Binding, details: list[str]) -> None:
        self.notes.append(note("included_in_subtotal", self._drop(details), subtotal=total.column))


def are_possible(bindings: Sequence[Binding]) -> bool:
    """Whether any of these columns may include another."""
    parts = tuple(binding for binding in bindings if binding.is_part)
    return bool(_subtotals(parts)) or any(part.less for part in parts)


def in_analysis(
    bindings: Sequence[Binding], amounts: Amounts
) -> tuple[Sequence[Binding], list[Diagnostic]]:
    """The `bindings` of a whole analysis with nothing counted twice, and notes on that."""
    subtotals = _subtotals(tuple(amounts.parts))
    resolver = _Resolver(bindings, amounts)
    if amounts.analysed_rows().any():
        for part in filter(_is_named_sum, amounts.parts):
            resolver.settle_named_sum(part)
    for settle in (resolver.settle_copy, resolver.settle_rest):
        for total, inside in subtotals:
            left = [name for name in inside if name in resolver.parts]
            if left and resolver.parts.get(total.input) == total:
                settle(total, left)
    return resolver.bindings(resolver.parts), resolver.notes


def _cannot_be_a_sum(total: Binding, amounts: Amounts) -> bool:
    own = amounts.of(total.input)
    parts = np.sum([amounts.of(name) for name in total.less], axis=0)
    return over_half((own < parts) | (own > scales.largest_amount(total, parts)))


def beside_gravity(
    bindings: Sequence[Binding], amounts: Amounts
) -> tuple[Sequence[Binding], list[Diagnostic]]:
    """`bindings` without a column such as "Acid gas" that is too small or large to be a sum."""
    unfit = [b for b in amounts.parts if _is_named_sum(b) and _cannot_be_a_sum(b, amounts)]
    notes = [note("does_not_fit_gas", [part.column or ""]) for part in unfit]
    return [binding for binding in bindings if binding not in unfit], notes
