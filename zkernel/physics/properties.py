"""What follows from z: p/z, density, Bg, compressibility and viscosity."""

from __future__ import annotations

from typing import NamedTuple

from zkernel.physics.checks import Limit
from zkernel.physics.outputs import PRESSURE, Form, output
from zkernel.physics.values import named
from zkernel.simd.elementary import exp, power
from zkernel.simd.jit import inline
from zkernel.simd.lanes import Lanes, sqrt
from zkernel.simd.stage import stage
from zkernel.vocabulary.units import PSI_PER_BAR

R = 10.7316  # psia ft³/(lb-mol °R)
_G_CM3 = 1 / 62.428  # per lb/ft³
LEE_LIMITS = (Limit("impurities", high=0.10),)  # his gases were nearly all hydrocarbons


class Conditions(NamedTuple):
    p: float
    t: float


@output("p_over_z", *PRESSURE)
@stage
def p_over_z(p: Lanes, z: Lanes) -> Lanes:
    return p / z


@output("density", Form("_lb_ft3", "lb/ft3"), Form("_kg_m3", "kg/m3", 0.45359237 / 0.3048**3))
@stage
def density(p_over_z: Lanes, t: Lanes, molar_mass: Lanes) -> Lanes:
    return p_over_z * molar_mass / (R * t)


@output("bg", Form("_rcf_scf", "rcf/scf"), Form("_rm3_sm3", "rm3/sm3"))
@stage
def formation_volume_factor(p_over_z: Lanes, t: Lanes, standard: Conditions) -> Lanes:
    return standard.p / standard.t * t / p_over_z


@output("cg", Form("_per_psi", "1/psi"), Form("_per_bar", "1/bar", PSI_PER_BAR))
@stage
def compressibility(p_over_z: Lanes, slope: Lanes) -> Lanes:
    return 1 / (p_over_z * slope)


class LeeTerms(NamedTuple):
    dilute: Lanes  # the viscosity at no pressure, cP
    x: Lanes
    y: Lanes


@named("lee")
@stage
def lee_terms(t: Lanes, molar_mass: Lanes) -> LeeTerms:
    k = (9.379 + 0.01607 * molar_mass) * t * sqrt(t) / (209.2 + 19.26 * molar_mass + t)
    x = 3.448 + 986.4 / t + 0.01009 * molar_mass
    return LeeTerms(1e-4 * k, x, 2.447 - 0.2224 * x)


@inline
def thickening(density: Lanes, lee: LeeTerms) -> Lanes:
    """ln(μ/μ_dilute) at a density in lb/ft³."""
    return lee.x * power(density * _G_CM3, lee.y)


@output("viscosity", Form("_cp", "cP"), limits=LEE_LIMITS)
@stage
def viscosity(density: Lanes, lee: LeeTerms) -> Lanes:
    """Lee, Gonzalez and Eakin's formula."""
    return lee.dilute * exp(thickening(density, lee))
