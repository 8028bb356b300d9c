"""Columns that count the same gas twice: a subtotal beside all of its parts, or beside some.

Labs differ on whether C7+ includes the benzene beside it, so the analysis's sum decides.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import lru_cache

import numpy as np

from zkernel.table import advice
from zkernel.table.binding import Binding, in_order
from zkernel.table.values.amounts import Amounts
from zkernel.table.values.sample import Array
from zkernel.vocabulary.inputs import species_of
from zkernel.vocabulary.species import BUILTIN
from zkernel.vocabulary.units import Unit

# What is left of a subtotal without these parts is one component.
_REMAINDERS = {
    ("c4", "ic4"): "nc4",
    ("c4", "nc4"): "ic4",
    ("c5", "ic5"): "nc5",
    ("c5", "nc5"): "ic5",
    ("c5", "ic5", "neoc5"): "nc5",
    ("c6plus", "c7plus"): "c6",
}
_ROUNDING = 1.5e-4


@lru_cache(maxsize=64)
def nested(parts: tuple[Binding, ...]) -> list[tuple[Binding, list[str]]]:
    """Each column that may include others, narrowest first, with those others."""
    found = []
    for total in parts:
        own = species_of(total.exactly or total.input)
        inside = [
            b.input
            for b in parts
            if b != total and own and (of := species_of(b.input)) and own.covers(of)
        ]
        if own and inside and total.column is not None:
            found.append((own.last - own.first, total, inside))
    return [pair[1:] for pair in sorted(found, key=lambda pair: pair[0])]


class _Resolver:
    def __init__(self, amounts: Amounts, scale: Unit, inputs: Collection[str]) -> None:
        rows = amounts.analysed_rows()
        self.shares = dict(zip(amounts.names, amounts.shares(scale)[:, rows], strict=True))
        self.parts, self.inputs = dict(zip(amounts.names, amounts.parts, strict=True)), inputs
        self.notes: list[str] = []

    def _sum(self, names: Collection[str]) -> Array:
        return np.sum([self.shares[name] for name in names], axis=0)

    def _gain(self, removed: Array) -> float:
        """How much nearer the whole the rows come without `removed`: 1 at best, −1 at worst."""
        excess, rows = self._sum(self.parts) - 1, removed != 0
        gains = (abs(excess) - abs(excess - removed))[rows] / abs(removed[rows])
        return float(gains.mean()) if rows.any() else 0.0

    def _drop(self, names: Collection[str], why: str) -> None:
        columns = advice.listed(self.parts.pop(name).column for name in names)
        self.notes.append(f"Not counted: {columns}, {why}.")

    def drop_copy(self, total: Binding, inside: list[str]) -> None:
        """Where `total` is just the sum of the others, keep the side whose mass is known better."""
        own, added = self.shares[total.input], self._sum(inside)
        both = (own > 0) & (added > 0)
        alike = abs(own - added)[both] <= 0.02 * own[both] + _ROUNDING
        if not both.any() or alike.mean() < 0.9 or self._gain(np.where(both, own, 0)) <= 0:
            return
        described = [f"{name}_mw" in self.inputs for name in (total.input, *inside)]
        blank = ((own > 0) & (added == 0)).any()
        if (described[0] and not any(described[1:])) or blank:
            self._drop(inside, f"which {total.column!r} includes")
        else:
            self._drop([total.input], "a subtotal of other columns")

    def drop_parts(self, total: Binding, inside: list[str]) -> None:
        """Where `total` is more than the others, it either includes them or stands beside them."""
        own = species_of(total.exactly or total.input)
        extras = [name for name in inside if name not in BUILTIN]
        options = [inside, extras] if extras else [inside]
        gain, names = max((self._gain(self._sum(names)), names) for names in options)
        if total.input not in BUILTIN and self._gain(self.shares[total.input]) > max(gain, 0.5):
            self._drop([total.input], "a subtotal of other columns")
        elif gain > 0.5 and own:
            rest = _REMAINDERS.get((own.name, *names))
            if (
                rest
                and (rest == total.input or rest not in self.parts)
                and f"{own.name}_mw" not in self.inputs
            ):
                self.shares[rest] = self.shares[total.input] - self._sum(names)
                del self.parts[total.input]
                self.parts[rest] = total._replace(input=rest, less=tuple(names), exactly="")
            else:
                self._drop(names, f"which {total.column!r} includes")
        elif extras and total.input in ("c6plus", "c7plus") and self._gain(self._sum(extras)) >= 0:
            self._drop(extras, f"which {total.column!r} is taken to include")

    def check_sum(self, part: Binding) -> None:
        """ "Inerts" beside CO2 may be the nitrogen alone."""
        if self._gain(-self._sum(part.less)) > 0.9:
            self.parts[part.input] = part._replace(less=())


def resolve(
    bindings: Sequence[Binding], amounts: Amounts, scale: Unit
) -> tuple[list[Binding], list[str]]:
    """`bindings` with nothing counted twice, and notes on what was left out."""
    resolver = _Resolver(amounts, scale, [binding.input for binding in bindings])
    for part in amounts.parts:
        if part.less and "+" not in (part.column or ""):
            resolver.check_sum(part)
    for step in (resolver.drop_copy, resolver.drop_parts):
        for total, inside in nested(tuple(amounts.parts)):
            left = [n for n in inside if n in resolver.parts and resolver.parts[n].column]
            if left and resolver.parts.get(total.input) == total:
                step(total, left)
    kept = [*(binding for binding in bindings if not binding.is_part), *resolver.parts.values()]
    kept = [b._replace(less=tuple(n for n in b.less if n in resolver.parts)) for b in kept]
    return sorted(kept, key=lambda binding: in_order(binding.input)), resolver.notes
