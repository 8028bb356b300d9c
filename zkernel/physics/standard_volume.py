"""From a volume at the row's pressure and temperature to one at base conditions, and its energy."""

from __future__ import annotations

from zkernel.model.quantities import Quantity, Range
from zkernel.model.status import NO_SOLUTION
from zkernel.model.units import KG_PER_LB
from zkernel.physics.base_conditions import Base
from zkernel.physics.caveats import has_status
from zkernel.physics.checks import fail, joined_all
from zkernel.physics.definitions import named
from zkernel.physics.heating import MolarHeat
from zkernel.physics.outputs import on_request, output
from zkernel.physics.state import at_pressure
from zkernel.physics.validity import status_of
from zkernel.physics.values import Values
from zkernel.simd.lanes import Lanes, sqrt
from zkernel.simd.stage import stage

on_request(Quantity("volume", "volume", valid=Range(low=0), belongs_to="row"))

_LEAST_GAS_Z = 0.5  # near one atmosphere, a gas's z is above 0.9 and a liquid's is below 0.01


@stage
def _only_of_a_gas(z: Lanes, status: Lanes) -> Lanes:
    return fail(status, z < _LEAST_GAS_Z, NO_SOLUTION)


@named("base_z", "base_z_status", reads=["mixed"])
def _base_z(values: Values, base: Base) -> tuple[Lanes, Lanes]:
    """z by the row's own method. Only the row's own state has its phase checked."""
    there = at_pressure(values, base.p, t=base.t, check_phase=False)
    status = joined_all([status_of(there, "z"), values["base_status"]])
    return there["z"], _only_of_a_gas(there["z"], status)


output(Quantity("base_z"))
has_status("base_z", status="base_z_status")


@output(Quantity("standard_volume", "standard_volume"))
@stage
def standard_volume(volume: Lanes, bg: Lanes, base_z: Lanes) -> Lanes:
    """The real-gas law, V (p/pb) (Tb/T) (zb/z). Bg takes the gas at base conditions as ideal."""
    return volume * base_z / bg


@output(Quantity("fpv"))
@stage
def supercompressibility(base_z: Lanes, z: Lanes) -> Lanes:
    """AGA 3's Fpv = √(zb/z)."""
    return sqrt(base_z / z)


@output(Quantity("energy", "energy"))
@stage
def energy(
    volume: Lanes, p_over_z: Lanes, t: Lanes, gas_constant: float, molar_heat: MolarHeat
) -> Lanes:
    """The moles, p V/(z R T), times the gross heat of each. No base volume comes into it."""
    return volume * p_over_z / (gas_constant * t) * KG_PER_LB * molar_heat.gross
