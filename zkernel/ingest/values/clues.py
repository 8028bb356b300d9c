"""Which component an unread column is. It takes good evidence, since a wrong guess does harm."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from zkernel.ingest.headers import hints
from zkernel.ingest.headers.binding import Binding
from zkernel.ingest.headers.names import read_header
from zkernel.ingest.values.misspelt import misspelt_impurities
from zkernel.ingest.values.sample import Array
from zkernel.ingest.values.tolerances import LEAST_METHANE
from zkernel.ingest.vocabulary.inputs import species_of
from zkernel.ingest.vocabulary.lexicon import words
from zkernel.model.components import AIR_MOLAR_MASS, HEAVY, LIGHT
from zkernel.model.species import BUILTIN

# A smaller share of the gas moves its gravity too little to show a molar mass.
_LEAST_WEIGHED = 0.02
# g/mol. How far a rounded gravity may put a component's molar mass out.
_MASS_ERROR = 1.5
_ALKANES = (*LIGHT, *HEAVY)
_COMMON = ("n2", "co2", "h2s", "c2", "he")


class Clues:
    """`shares` has a line for each of the `parts` that are read. `order` is of all the columns."""

    def __init__(
        self, parts: Sequence[Binding], shares: Array, order: Sequence[str], gravity: Array | None
    ) -> None:
        self._parts, self._shares, self._order, self._gravity = parts, shares, order, gravity
        self._places = {name: place for place, name in enumerate(order)}
        self._inputs = {part.column: part.input for part in parts}
        self._read = {part.input for part in parts}

    def _by_name(self, column: str) -> str | None:
        suggested = misspelt_impurities(column) or hints.components_in(column)
        name = min(suggested) if suggested else hints.nearest_component(column)
        return None if name in self._read else name

    def _by_size(self, share: Array) -> str | None:
        """Methane, if the column leaves no room for it elsewhere."""
        return "c1" if "c1" not in self._read and 1 - np.median(share) < LEAST_METHANE else None

    def _by_place(self, column: str) -> str | None:
        """The one alkane that is missing between the columns on either side."""
        at = self._places[column]
        sides = [self._inputs.get(name) for name in self._order[max(at - 1, 0) : at + 2]]
        alkanes = [name for name in _ALKANES if name in sides]
        if len(alkanes) < 2:
            return None
        lighter, heavier = alkanes
        carbon_numbers_between = BUILTIN[heavier].first - BUILTIN[lighter].first - 1
        # From the one before the lighter, since labs list iso and normal in either order.
        between = _ALKANES[max(_ALKANES.index(lighter) - 1, 0) : _ALKANES.index(heavier)]
        missing = [name for name in between if name not in self._read]
        return missing[0] if len(missing) == 1 and carbon_numbers_between <= 1 else None

    def _by_gravity(self, share: Array) -> str | None:
        """The component whose molar mass the gas's gravity calls for."""
        if self._gravity is None or share.max() < _LEAST_WEIGHED:
            return None
        masses = np.array([of.molar_mass for b in self._parts if (of := species_of(b.input))])
        row = int(np.argmax(share))
        mass = (self._gravity[row] * AIR_MOLAR_MASS - masses @ self._shares[:, row]) / share[row]
        free = [name for name in _COMMON if name not in self._read]
        near = [name for name in free if abs(mass - BUILTIN[name].molar_mass) < _MASS_ERROR]
        return near[0] if len(near) == 1 else None

    def component(self, column: str, share: Array) -> str | None:
        """The input that `column` is, given its `share` of the gas in each row."""
        if header := read_header(column):
            return header.input if species_of(header.input) else None
        may_be_mass = words(column)[:1] == ["m"]  # m_C1, which would be read as moles
        if may_be_mass or len(hints.components_in(column)) > 1 or hints.is_unrelated(column):
            return None
        return (
            self._by_name(column)
            or self._by_size(share)
            or self._by_place(column)
            or self._by_gravity(share)
        )
