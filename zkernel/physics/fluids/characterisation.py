"""What a row's fluid is made into: its model, and how that model's components are reported."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from zkernel.model.deck import Deck
from zkernel.physics.definitions import named, one_of_several
from zkernel.physics.flash.columns import Members
from zkernel.physics.peng_robinson.fluid import Fluid
from zkernel.simd.lanes import Lanes


class Characterisation(NamedTuple):
    fluid: Fluid  # untuned
    at_surface: Fluid  # as the separators take it
    amounts: Sequence[Lanes]  # of its components, before they are made to sum to 1
    columns: Mapping[str, Members]
    # From the surface fluid and a stock-tank oil's composition, each component's gravity in it.
    liquid_gravities: Callable[[Fluid, Sequence[Lanes]], Sequence[Lanes]]
    plus: Lanes  # how much of it is in plus fractions, whose make-up is only assumed
    status: Lanes


@one_of_several("characterisation")
def _way_to_characterisation(fluid: Deck | None) -> str:
    return "characterised_deck" if fluid else "characterised_analysis"


@named("fluid_feed")
def _fluid_feed(characterisation: Characterisation) -> dict[str, Lanes]:
    return {str(place): amount for place, amount in enumerate(characterisation.amounts)}


named("fluid_columns")(lambda characterisation: characterisation.columns)
