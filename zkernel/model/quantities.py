"""A quantity: an input that a table gives, or a result that it gets."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

from zkernel.model import components
from zkernel.model.units import DIMENSIONS, Dimension


class Range(NamedTuple):
    """It includes its ends, but never infinity."""

    low: float = -math.inf
    high: float = math.inf


@dataclass(frozen=True)
class Quantity:
    name: str
    dimension: str = "number"  # a key of DIMENSIONS, or for an analysis's columns a kind of unit
    valid: Range = Range()  # noqa: RUF009 (a named tuple is immutable)
    # An input that belongs to the gas comes from the table of analyses, where there is one.
    belongs_to: Literal["row", "gas"] = "gas"
    known_as: str = ""  # its name in the equations, if its own stands for something else there
    is_optional: bool = False  # whether an input's readers do without it, and judge it themselves

    @property
    def symbol(self) -> str:
        """Its name in the equations."""
        return self.known_as or self.name

    @property
    def units(self) -> Dimension:
        return DIMENSIONS[self.dimension]


# The input of the water that rows have for themselves, where a table of analyses gives their gas.
MOISTURE = "moisture"


def _by_name(*quantities: Quantity) -> dict[str, Quantity]:
    return {one.name: one for one in quantities}


# The inputs that any header may give, and by which a table's layout is told. Beside these, any
# other species is an input, and a heavy one has its `_mw` and `_sg`. Sums run in this order.
USUAL_INPUTS = _by_name(
    Quantity("pressure", "pressure", belongs_to="row", known_as="given_p"),
    Quantity("temperature", "temperature", belongs_to="row", known_as="given_t"),
    Quantity("gravity", known_as="given_gravity"),
    Quantity("molar_mass", "molar_mass", known_as="given_molar_mass"),
    Quantity("tpc", "temperature", known_as="given_tpc"),
    Quantity("ppc", "pressure", known_as="given_ppc"),
    Quantity("ppr", belongs_to="row", known_as="given_ppr"),
    Quantity("tpr", belongs_to="row", known_as="given_tpr"),
    Quantity("c7plus_mw", "molar_mass"),
    Quantity("c7plus_sg", "liquid_gravity"),
    Quantity("oil_api", "api"),
    *(Quantity(name, "composition") for name in components.NAMES),
    *(Quantity(f"k_{name}") for name in components.NAMES),
    Quantity("basis", "basis"),
    Quantity("other", "composition"),
)
# Those that are declared beside an equation. Each is looked for only if an output needs it, so a
# new one never changes how a table is read for any other output.
ON_REQUEST: dict[str, Quantity] = {}


def all_inputs() -> dict[str, Quantity]:
    return USUAL_INPUTS | ON_REQUEST
