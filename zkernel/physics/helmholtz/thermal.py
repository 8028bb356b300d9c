"""The thermal properties, which only a Helmholtz equation has. They are worked out in SI."""

from __future__ import annotations

from zkernel.model.units import J_PER_BTU, KG_PER_LB, M_PER_FT, PSI_PER_BAR
from zkernel.physics.checks import Limit
from zkernel.physics.outputs import Form, output
from zkernel.simd.lanes import Lanes, sqrt
from zkernel.simd.stage import stage

_BTU_LB = 1000 * KG_PER_LB / J_PER_BTU  # per kJ/kg
_PER_KELVIN = Form("_kj_kg_k", "kJ/(kg K)")
_CAPACITY = Form("_btu_lb_degf", "Btu/(lb degF)", _BTU_LB / 1.8), _PER_KELVIN
_SPEED = Form("_ft_s", "ft/s", 1 / M_PER_FT), Form("_m_s", "m/s")
_COOLING = Form("_degf_psi", "degF/psi", 1.8 / PSI_PER_BAR), Form("_k_bar", "K/bar")


# Far below a liquid's freezing point, the equations give heat capacities that nothing can have.
@output("cv", *_CAPACITY, limits=[Limit("cv", low=0)])
@stage
def isochoric_capacity(ideal_cv: Lanes, residual_cv: Lanes, r: float, molar_mass: Lanes) -> Lanes:
    return (ideal_cv + r * residual_cv) / molar_mass


@output("cp", *_CAPACITY)
@stage
def isobaric_capacity(cv: Lanes, push: Lanes, slope: Lanes, r: float, molar_mass: Lanes) -> Lanes:
    return cv + r * push * push / (slope * molar_mass)


@output("isentropic_exponent")
@stage
def isentropic_exponent(cp: Lanes, cv: Lanes, slope: Lanes, z: Lanes) -> Lanes:
    return cp * slope / (cv * z)


@output("speed_of_sound", *_SPEED)
@stage
def speed_of_sound(
    isentropic_exponent: Lanes, z: Lanes, kelvin: Lanes, r: float, molar_mass: Lanes
) -> Lanes:
    return sqrt(1000 * r * isentropic_exponent * z * kelvin / molar_mass)


@output("joule_thomson", *_COOLING)
@stage
def joule_thomson(cooling: Lanes, slope: Lanes, cp: Lanes, molar_mass: Lanes) -> Lanes:
    return 100 * cooling / (slope * cp * molar_mass)


@output("enthalpy", Form("_btu_lb", "Btu/lb", _BTU_LB), Form("_kj_kg", "kJ/kg"))
@stage
def enthalpy(
    ideal_enthalpy: Lanes, residual_enthalpy: Lanes, kelvin: Lanes, r: float, molar_mass: Lanes
) -> Lanes:
    return (ideal_enthalpy + r * kelvin * residual_enthalpy) / molar_mass


@output("entropy", Form("_btu_lb_degr", "Btu/(lb degR)", _BTU_LB / 1.8), _PER_KELVIN)
@stage
def entropy(ideal_entropy: Lanes, residual_entropy: Lanes, r: float, molar_mass: Lanes) -> Lanes:
    return (ideal_entropy + r * residual_entropy) / molar_mass
