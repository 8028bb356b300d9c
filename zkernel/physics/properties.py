"""What follows from z: p/z, density, Bg and compressibility."""

from __future__ import annotations

from typing import NamedTuple

from zkernel.model.quantities import Quantity
from zkernel.model.units import R
from zkernel.physics.base_conditions import Base
from zkernel.physics.outputs import output
from zkernel.simd.lanes import Lanes
from zkernel.simd.stage import stage


class Conditions(NamedTuple):
    p: float
    t: float

    @property
    def molar_volume(self) -> float:
        """ft³ of a lb-mol of ideal gas."""
        return R * self.t / self.p


@output(Quantity("p_over_z", "absolute_pressure"))
@stage
def p_over_z(p: Lanes, z: Lanes) -> Lanes:
    return p / z


@output(Quantity("density", "density"))
@stage
def density(p_over_z: Lanes, t: Lanes, molar_mass: Lanes, gas_constant: float) -> Lanes:
    """The real-gas law, ρ = p M/(z R T)."""
    return p_over_z * molar_mass / (gas_constant * t)


@output(Quantity("bg", "volume_factor"))
@stage
def formation_volume_factor(p_over_z: Lanes, t: Lanes, base: Base) -> Lanes:
    """Bg = psc z T/(p Tsc), which takes the gas at base conditions as ideal."""
    return base.p / base.t * t / p_over_z


@output(Quantity("cg", "compressibility"))
@stage
def compressibility(p_over_z: Lanes, slope: Lanes) -> Lanes:
    """cg = 1/p − (∂z/∂p)/z, which is (∂ρ/∂p)/ρ."""
    return 1 / (p_over_z * slope)
