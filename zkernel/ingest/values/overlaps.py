"""Columns that count the same gas twice: a subtotal beside all of its parts, or beside some.

Labs differ on whether C7+ includes the benzene beside it, so the analysis's sum decides. Both sides
stay wherever the kernels can choose between them, since a row may fill in only one.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import lru_cache

import numpy as np

from zkernel.ingest.headers.binding import Binding, in_order
from zkernel.ingest.values.amounts import Amounts, is_copy
from zkernel.ingest.values.sample import Array
from zkernel.ingest.vocabulary.inputs import species_of
from zkernel.ingest.vocabulary.units import Unit
from zkernel.model import advice
from zkernel.model.species import BUILTIN
from zkernel.model.subtotals import Overlap

# What is left of a subtotal without these parts is one component.
_REMAINDERS = {
    ("c4", "ic4"): "nc4",
    ("c4", "nc4"): "ic4",
    ("c5", "ic5"): "nc5",
    ("c5", "nc5"): "ic5",
    ("c5", "ic5", "neoc5"): "nc5",
    ("c6plus", "c7plus"): "c6",
}
Parts = dict[str, Binding]


@lru_cache(maxsize=64)
def nested(parts: tuple[Binding, ...]) -> list[tuple[Binding, list[str]]]:
    """Each column that may include others, narrowest first, with those others."""
    found = []
    columns = [(b, of) for b in parts if b.column is not None and (of := species_of(b.input))]
    for total, of in columns:
        own = species_of(total.exactly) or of
        if inside := [b.input for b, other in columns if b != total and own.covers(other)]:
            found.append((own.last - own.first, total, inside))
    return [pair[1:] for pair in sorted(found, key=lambda pair: pair[0])]


def is_label(part: Binding) -> bool:
    """Whether it is a sum only by a name such as "Inerts", which may mean something else."""
    return bool(part.less) and "+" not in (part.column or "")


class _Resolver:
    def __init__(self, bindings: Sequence[Binding], amounts: Amounts, scale: Unit) -> None:
        self._others = [binding for binding in bindings if not binding.is_part]
        self._sample, self._scale, self._rows = amounts.sample, scale, amounts.analysed_rows()
        self.parts: Parts = dict(zip(amounts.names, amounts.parts, strict=True))
        self._known: dict[tuple[Binding, ...], dict[str, Array]] = {}
        self.notes: list[str] = []

    def bindings(self, parts: Parts) -> list[Binding]:
        kept = (b._replace(less=tuple(n for n in b.less if n in parts)) for b in parts.values())
        return sorted([*self._others, *kept], key=lambda binding: in_order(binding.input))

    def _shares(self, parts: Parts) -> dict[str, Array]:
        if (key := tuple(parts.values())) not in self._known:
            amounts = Amounts(self.bindings(parts), self._sample)
            shares = amounts.shares(self._scale)[:, self._rows]
            self._known[key] = dict(zip(amounts.names, shares, strict=True))
        return self._known[key]

    def _gain(self, parts: Parts) -> float:
        """How much nearer the whole the rows come with these parts: 1 at best, −1 at worst."""
        old, new = (np.sum([*self._shares(p).values()], axis=0) - 1 for p in (self.parts, parts))
        rows = abs(old - new) > 1e-12
        return (
            float(((abs(old) - abs(new))[rows] / abs(old - new)[rows]).mean()) if rows.any() else 0
        )

    def _without(self, names: Collection[str]) -> Parts:
        return {name: part for name, part in self.parts.items() if name not in names}

    def _with(self, total: Binding, inside: Sequence[str], overlap: Overlap) -> Parts:
        return self.parts | {total.input: total._replace(less=tuple(inside), overlap=overlap)}

    def _drop(self, names: Collection[str], why: str) -> None:
        self.notes.append(
            f"Not counted: {advice.listed(self.parts[n].column for n in names)}, {why}."
        )
        self.parts = self._without(names)

    def _is_described(self, name: str) -> bool:
        return any(binding.input == f"{name}_mw" for binding in self._others)

    def check_label(self, part: Binding) -> None:
        """ "Inerts" beside CO2 may be the nitrogen alone, and "Acid gas" may be a rate."""
        alone = self._with(part, (), Overlap.LESS)
        misses = [
            np.median(abs(np.sum([*self._shares(parts).values()], axis=0) - 1)) + 1e-9 * i
            for i, parts in enumerate((self.parts, alone, self._without([part.input])))
        ]
        if np.argmin(misses) == 1:
            self.parts = alone
        elif np.argmin(misses) == 2:
            self._drop([part.input], "which does not fit the analysis")

    def settle_copy(self, total: Binding, inside: list[str]) -> None:
        """Where `total` is just the sum of the others, the side with the better mass counts."""
        shares = self._shares(self.parts)
        own, added = shares[total.input], np.sum([shares[name] for name in inside], axis=0)
        both, by_parts = (own > 0) & (added > 0), self._with(total, inside, Overlap.REST)
        if not both.any() or is_copy(own, added)[both].mean() < 0.9 or self._gain(by_parts) <= 0:
            return
        if self._is_described(total.input) and not any(map(self._is_described, inside)):
            self.parts = self._with(total, inside, Overlap.WHOLE)
        elif total.input in BUILTIN or ((own > 0) & ~both).any():
            self.parts = by_parts
        else:
            self._drop([total.input], "a subtotal of other columns")

    def settle_rest(self, total: Binding, inside: list[str]) -> None:
        """Where `total` is more than the others, it either includes them or stands beside them."""
        name, extras = total.exactly or total.input, [n for n in inside if n not in BUILTIN]
        gain, names = max(
            (self._gain(self._without(some)), some) for some in (inside, extras) if some
        )
        rest = _REMAINDERS.get((name, *names))
        if name not in BUILTIN and self._gain(self._without([total.input])) > max(gain, 0.5):
            self._drop([total.input], "a subtotal of other columns")
        elif (
            gain > 0.5
            and rest
            and rest not in self._without([total.input])
            and not self._is_described(name)
        ):
            remainder = total._replace(input=rest, less=tuple(names), exactly="")
            self.parts = self._without([total.input]) | {rest: remainder}
        elif gain > 0.5 and names != extras:
            self.parts = self._with(total, names, Overlap.WHOLE)
        elif extras and (
            gain > 0.5 or (name in ("c6plus", "c7plus") and self._gain(self._without(extras)) >= 0)
        ):
            self._drop(extras, f"which {total.column!r} is taken to include")
        elif inside[1:] and self._gain(self._with(total, inside, Overlap.WHOLE)) == 0:
            # No row here has both sides, so each later row is judged by itself.
            self.parts = self._with(total, inside, Overlap.COPY)


def resolve(
    bindings: Sequence[Binding], amounts: Amounts, scale: Unit
) -> tuple[list[Binding], list[str]]:
    """`bindings` with nothing counted twice, and notes on what was left out."""
    resolver = _Resolver(bindings, amounts, scale)
    for part in filter(is_label, amounts.parts if amounts.analysed_rows().any() else ()):
        resolver.check_label(part)
    for step in (resolver.settle_copy, resolver.settle_rest):
        for total, inside in nested(tuple(amounts.parts)):
            left = [name for name in inside if name in resolver.parts]
            if left and resolver.parts.get(total.input) == total:
                step(total, left)
    return resolver.bindings(resolver.parts), resolver.notes
