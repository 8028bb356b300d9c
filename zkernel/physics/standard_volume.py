"""From a volume at the row's pressure and temperature to one at base conditions."""

from __future__ import annotations

from zkernel.model.quantities import Quantity, Range
from zkernel.model.status import NO_SOLUTION
from zkernel.physics.caveats import has_status
from zkernel.physics.checks import fail
from zkernel.physics.definitions import named
from zkernel.physics.outputs import on_request, output
from zkernel.physics.properties import Conditions
from zkernel.physics.state import at_pressure
from zkernel.physics.validity import status_of
from zkernel.physics.values import Values
from zkernel.simd.lanes import Lanes
from zkernel.simd.stage import stage

on_request(Quantity("volume", "volume", valid=Range(low=0), belongs_to="row"))

_LEAST_GAS_Z = 0.5  # near one atmosphere, a gas's z is above 0.9 and a liquid's is below 0.01


@stage
def _only_of_a_gas(z: Lanes, status: Lanes) -> Lanes:
    return fail(status, z < _LEAST_GAS_Z, NO_SOLUTION)


@named("base_z", "base_z_status", reads=["mixed"])
def _base_z(values: Values, standard: Conditions) -> tuple[Lanes, Lanes]:
    """z by the row's own method. Only the row's own state has its phase checked."""
    base = at_pressure(values, standard[0], t=standard[1], check_phase=False)
    return base["z"], _only_of_a_gas(base["z"], status_of(base, "z"))


output(Quantity("base_z"))
has_status("base_z", status="base_z_status")


@output(Quantity("standard_volume", "standard_volume"))
@stage
def standard_volume(volume: Lanes, bg: Lanes, base_z: Lanes) -> Lanes:
    """The real-gas law, V (p/pb) (Tb/T) (zb/z). Bg takes the gas at base conditions as ideal."""
    return volume * base_z / bg
