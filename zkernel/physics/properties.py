"""What follows from z: p/z, density, Bg and compressibility."""

from __future__ import annotations

from typing import NamedTuple

from zkernel.model.units import KG_PER_LB, M_PER_FT, PSI_PER_BAR
from zkernel.physics.outputs import PRESSURE, Form, output
from zkernel.simd.lanes import Lanes
from zkernel.simd.stage import stage

DENSITY = Form("_lb_ft3", "lb/ft3"), Form("_kg_m3", "kg/m3", KG_PER_LB / M_PER_FT**3)


class Conditions(NamedTuple):
    p: float
    t: float


@output("p_over_z", *PRESSURE)
@stage
def p_over_z(p: Lanes, z: Lanes) -> Lanes:
    return p / z


@output("density", *DENSITY)
@stage
def density(p_over_z: Lanes, t: Lanes, molar_mass: Lanes, gas_constant: float) -> Lanes:
    return p_over_z * molar_mass / (gas_constant * t)


@output("bg", Form("_rcf_scf", "rcf/scf"), Form("_rm3_sm3", "rm3/sm3"))
@stage
def formation_volume_factor(p_over_z: Lanes, t: Lanes, standard: Conditions) -> Lanes:
    return standard.p / standard.t * t / p_over_z


@output("cg", Form("_per_psi", "1/psi"), Form("_per_bar", "1/bar", PSI_PER_BAR))
@stage
def compressibility(p_over_z: Lanes, slope: Lanes) -> Lanes:
    return 1 / (p_over_z * slope)
