"""What a table or a call supplies about its gas, as the values that all others derive from."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from math import nan

from zkernel.model import components
from zkernel.physics.values import Values, reserve
from zkernel.simd.lanes import Lanes

# Each input's name among the values, where `gravity` and the like are what a row ends up with.
_NAMES = {
    "pressure": "p",
    "temperature": "t",
    "gravity": "given_gravity",
    "molar_mass": "given_molar_mass",
    "tpc": "given_tpc",
    "ppc": "given_ppc",
    "c7plus_mw": "c7plus_mw",
    "c7plus_sg": "c7plus_sg",
    "oil_api": "oil_api",
}
reserve(*_NAMES.values(), "gas", "inputs", "blank", "pool_guess", "stand_ins")


@dataclass(frozen=True)
class Gas:
    inputs: frozenset[str]
    analysed: bool  # whether the components can be a whole analysis, rather than impurities

    @cached_property
    def components(self) -> tuple[str, ...]:
        return tuple(name for name in components.NAMES if name in self.inputs)

    @property
    def weighed(self) -> bool:
        """Whether a row with no analysis can have a gravity."""
        return bool(self.inputs & {"gravity", "molar_mass", "oil_api"})

    @property
    def has_own_point(self) -> bool:
        return {"tpc", "ppc"} <= self.inputs

    def values(self, inputs: Mapping[str, Lanes], blank: float = 0.0) -> Values:
        """An input that is not supplied is NaN. `blank` is what a component's NaN counts as."""
        given = {value: inputs.get(name, nan) for name, value in _NAMES.items()}
        return Values(given | {"gas": self, "inputs": inputs, "blank": blank, "pool_guess": 0.0})
