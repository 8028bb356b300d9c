"""What a table or a call supplies about its gas, as the values that all others derive from."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from math import nan

from zkernel.model import components
from zkernel.model.options import DEFAULTS
from zkernel.model.quantities import USUAL_INPUTS, all_inputs
from zkernel.physics.definitions import reserve
from zkernel.physics.values import Values
from zkernel.simd.lanes import Lanes

_OF_THE_ANALYSIS = frozenset(components.NAMES)  # these are read from `inputs`, all together

reserve(*(one.symbol for name, one in USUAL_INPUTS.items() if name not in _OF_THE_ANALYSIS))
reserve("gas", "given", "inputs", "blank", "pool_guess", "pooling", "stand_ins", "listed_moles")
reserve("described_together", "splits")


@dataclass(frozen=True)
class Gas:
    inputs: frozenset[str]
    analysed: bool  # whether the components can be a whole analysis, rather than impurities
    c6plus: components.Shares | None = None  # if they are not the usual ones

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
        single = (one for name, one in all_inputs().items() if name not in _OF_THE_ANALYSIS)
        given = {one.symbol: inputs.get(one.name, nan) for one in single}
        given |= {"gas": self, "given": self.inputs, "inputs": inputs, "blank": blank}
        given["splits"] = components.splits_with(self.c6plus)
        return Values(
            DEFAULTS | given | {"pool_guess": 0.0, "pooling": None, "described_together": None}
        )
