"""The thermal properties, which only a Helmholtz equation has. They are worked out in SI.

The relations are those of AGA 8, in Kunz and Wagner's (2012) symbols: α is the residual Helmholtz
energy over R T, δ the reduced density and τ the inverse reduced temperature. A subscript marks a
derivative, and ⁰ the ideal gas.
"""

from __future__ import annotations

from zkernel.model.quantities import Quantity
from zkernel.physics.checks import Limit
from zkernel.physics.outputs import output
from zkernel.simd.lanes import Lanes, sqrt
from zkernel.simd.stage import stage


# Far below a liquid's freezing point, the equations give heat capacities that nothing can have.
@output(Quantity("cv", "heat_capacity"), limits=[Limit("cv", low=0)])
@stage
def isochoric_capacity(ideal_cv: Lanes, residual_cv: Lanes, r: float, molar_mass: Lanes) -> Lanes:
    """cv = cv⁰ − R τ² αττ."""
    return (ideal_cv + r * residual_cv) / molar_mass


@output(Quantity("cp", "heat_capacity"))
@stage
def isobaric_capacity(cv: Lanes, dp_dt: Lanes, slope: Lanes, r: float, molar_mass: Lanes) -> Lanes:
    """cp = cv + R (1 + δ αδ − δ τ αδτ)²/(1 + 2 δ αδ + δ² αδδ)."""
    return cv + r * dp_dt * dp_dt / (slope * molar_mass)


@output(Quantity("isentropic_exponent"))
@stage
def isentropic_exponent(cp: Lanes, cv: Lanes, slope: Lanes, z: Lanes) -> Lanes:
    """κ = (cp/cv) (1 + 2 δ αδ + δ² αδδ)/z."""
    return cp * slope / (cv * z)


@output(Quantity("speed_of_sound", "speed"))
@stage
def speed_of_sound(
    isentropic_exponent: Lanes, z: Lanes, kelvin: Lanes, r: float, molar_mass: Lanes
) -> Lanes:
    """w² = κ z R T/M."""
    return sqrt(1000 * r * isentropic_exponent * z * kelvin / molar_mass)


@output(Quantity("joule_thomson", "joule_thomson"))
@stage
def joule_thomson(throttling: Lanes, slope: Lanes, cp: Lanes, molar_mass: Lanes) -> Lanes:
    """μJT = −(∂h/∂p)T/cp."""
    return 100 * throttling / (slope * cp * molar_mass)


@output(Quantity("enthalpy", "enthalpy"))
@stage
def enthalpy(
    ideal_enthalpy: Lanes, residual_enthalpy: Lanes, kelvin: Lanes, r: float, molar_mass: Lanes
) -> Lanes:
    """h = h⁰ + R T (τ ατ + δ αδ)."""
    return (ideal_enthalpy + r * kelvin * residual_enthalpy) / molar_mass


@output(Quantity("entropy", "entropy"))
@stage
def entropy(ideal_entropy: Lanes, residual_entropy: Lanes, r: float, molar_mass: Lanes) -> Lanes:
    """s = s⁰ + R (τ ατ − α)."""
    return (ideal_entropy + r * residual_entropy) / molar_mass
