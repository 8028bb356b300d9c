"""Which component an unread column is. It takes good evidence, since a wrong guess does harm."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from zkernel.ingest.headers import hints
from zkernel.ingest.headers.binding import Binding
from zkernel.ingest.headers.names import read_header
from zkernel.ingest.values.sample import Array
from zkernel.ingest.vocabulary.inputs import species_of
from zkernel.ingest.vocabulary.lexicon import words
from zkernel.model.components import AIR_MOLAR_MASS, HEAVY, LIGHT
from zkernel.model.species import BUILTIN

_ALKANES = (*LIGHT, *HEAVY)


@dataclass(frozen=True)
class Clues:
    parts: Sequence[Binding]  # the components that are read
    shares: Array  # a line for each
    order: Sequence[str]  # of the table's columns
    gravity: Array | None

    def _is_read(self, name: str) -> bool:
        return any(part.input == name for part in self.parts)

    def _by_place(self, column: str) -> str | None:
        """The one alkane that is missing between the columns on either side."""
        read, at = {part.column: part.input for part in self.parts}, self.order.index(column)
        sides = [read.get(name) for name in self.order[max(at - 1, 0) : at + 2]]
        places = sorted(_ALKANES.index(name) for name in sides if name in _ALKANES)
        if len(places) < 2 or places[1] - places[0] > 3:
            return None
        holes = [n for n in _ALKANES[max(places[0] - 1, 0) : places[1]] if not self._is_read(n)]
        return holes[0] if len(holes) == 1 else None

    def _by_mass(self, share: Array) -> str | None:
        """The component whose molar mass the gas's gravity calls for."""
        if self.gravity is None or share.max() < 0.02:
            return None
        masses = np.array([of.molar_mass for b in self.parts if (of := species_of(b.input))])
        row = int(np.argmax(share))
        mass = (self.gravity[row] * AIR_MOLAR_MASS - masses @ self.shares[:, row]) / share[row]
        free = [name for name in ("n2", "co2", "h2s", "c2", "he") if not self._is_read(name)]
        near = [name for name in free if abs(mass - BUILTIN[name].molar_mass) < 1.5]
        return near[0] if len(near) == 1 else None

    def component(self, column: str, share: Array) -> str | None:
        header, mentioned = read_header(column), hints.components_in(column)
        if header:
            return header.input if species_of(header.input) else None
        # m_C1 is likely a mass, and would be read as moles.
        if len(mentioned) > 1 or hints.is_unrelated(column) or words(column)[:1] == ["m"]:
            return None
        named = next(iter(mentioned), None) or hints.nearest_component(column)
        if named and not self._is_read(named):
            return named
        if not self._is_read("c1") and np.median(share) > 0.6:
            return "c1"
        return self._by_place(column) or self._by_mass(share)
