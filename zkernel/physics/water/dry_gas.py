"""The gas that water and hydrates are reckoned for: a fluid, or in some rows only a gravity."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from zkernel.model.status import APPROXIMATED, HIDDEN, NO_SOLUTION, OUT_OF_RANGE, RESCALED
from zkernel.physics.caveats import caveat
from zkernel.physics.checks import Limit, fail, flag, sound
from zkernel.physics.definitions import named
from zkernel.physics.fluids.characterisation import Characterisation
from zkernel.physics.gas.supplied import Gas
from zkernel.physics.peng_robinson.fluid import Fluid
from zkernel.simd.arithmetic import either
from zkernel.simd.lanes import Lanes, bit_and, is_nan, where
from zkernel.simd.stage import stage

_SWEET = 0.05  # the most CO2 and H2S for the rules by gravity


class DryGas(NamedTuple):
    fluid: Fluid | None  # None if no row has an analysis
    gravity: Lanes | None  # None if every row must have one
    is_analysed: Lanes  # 1 or 0
    status: Lanes

    def by_row(self, of_fluid: Callable[[Fluid], Lanes], of_gravity: Callable[[], Lanes]) -> Lanes:
        """Whichever of the two suits each row."""
        if self.fluid is None:
            return of_gravity()
        if self.gravity is None:
            return of_fluid(self.fluid)
        return either(self.is_analysed, of_fluid(self.fluid), of_gravity())


@stage
def _status(
    analysis: Lanes, of_fluid: Lanes, of_gravity: Lanes, acid: Lanes, h2o: Lanes, stand_ins: Lanes
) -> tuple[Lanes, Lanes]:
    """And 1 in the rows with an analysis. A flash's limits on water do not apply here."""
    is_analysed = sound(analysis)
    is_usable = sound(of_fluid) | ((h2o > 0.5) & (h2o < 1))
    by_fluid = where(is_usable, bit_and(analysis, RESCALED | HIDDEN), of_fluid)
    status = where(is_analysed, by_fluid, of_gravity)
    status = flag(status, ~is_analysed | (stand_ins > 0), APPROXIMATED)
    return flag(status, ~is_analysed & (acid > _SWEET), OUT_OF_RANGE), where(is_analysed, 1, 0)


@named("gas_for_water")
def _dry_gas(
    gas: Gas,
    characterised_analysis: Characterisation,
    gravity: Lanes,
    analysis_status: Lanes,
    gas_status: Lanes,
    acid: Lanes,
    h2o: Lanes,
    stand_ins: Lanes,
) -> DryGas:
    """It is never a deck's model, nor a tuned one, since the constants hold only for zkernel's."""
    own = characterised_analysis
    of_fluid = own.status if gas.analysed else 0.0
    status, is_analysed = _status(analysis_status, of_fluid, gas_status, acid, h2o, stand_ins)
    fluid = own.fluid if gas.analysed else None
    return DryGas(fluid, gravity if gas.weighed else None, is_analysed, status)


caveat("gas_for_water", Limit("heavy", high=0.05))  # it is taken as one phase, and as a gas


@stage
def unless_found(status: Lanes, found: Lanes) -> Lanes:
    return fail(status, is_nan(found), NO_SOLUTION)
