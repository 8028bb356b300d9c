"""A user's own fluid model, as an Eclipse 300 deck gives it, in psia and °R."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

OWN = "z_"  # before the name of a deck's component, where that is none of zkernel's own
LIGHTEST_HEAVY = 88.0  # the molar mass above which one is past the hexanes

Triangle: TypeAlias = tuple[tuple[float, ...], ...]  # for each component, its kij with those before


class DeckComponent(NamedTuple):
    name: str
    input: str  # the one that gives its amount: `c1` for a methane, and `z_F1` for an F1
    species: str  # the input that a header of its name would be without a deck, if any
    molar_mass: float
    tc: float
    pc: float
    acentric: float
    omega_a: float | None  # None for the equation's own
    omega_b: float | None
    shift: float
    surface_shift: float

    @property
    def is_water(self) -> bool:
        return self.input == "h2o"


@dataclass(frozen=True)
class Deck:
    file: str  # its name, for messages
    equation: str  # PR or SRK
    is_corrected: bool  # whether a heavy component takes Robinson and Peng's later m
    components: tuple[DeckComponent, ...]
    kij: Triangle
    surface_kij: Triangle
    composition: tuple[float, ...]  # for a table that has none; or empty
    temperature: str  # likewise, with its unit
    unread: tuple[str, ...]  # its other keywords

    def __hash__(self) -> int:
        return hash(self.digest)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(one.name for one in self.components)

    @property
    def inputs(self) -> tuple[str, ...]:
        return tuple(one.input for one in self.components)

    def lacks(self, species: Iterable[str]) -> list[str]:
        """Those of these inputs that it has no component for. Water is left out of any flash."""
        return [name for name in species if name not in (*self.inputs, "h2o")]

    def content(self) -> dict[str, Any]:
        """All that decides the numbers, as JSON holds it. Resuming compares it in every release."""
        stored = ("name", "molar_mass", "tc", "pc", "acentric", "omega_a", "omega_b", "shift")
        return {
            "equation": self.equation,
            "prcorr": self.is_corrected,
            **{field: [getattr(one, field) for one in self.components] for field in stored},
            "surface_shift": [one.surface_shift for one in self.components],
            "kij": list(map(list, self.kij)),
            "surface_kij": list(map(list, self.surface_kij)),
            "composition": list(self.composition),
            "temperature": self.temperature,
        }

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(json.dumps(self.content(), sort_keys=True).encode()).hexdigest()[:32]
