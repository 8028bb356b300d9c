"""The table of viscosity methods, and two for any z: Lee, Gonzalez and Eakin's, and Lucas's."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from zkernel.model.diagnostics import Fix, note
from zkernel.model.options import offer
from zkernel.model.quantities import Quantity
from zkernel.model.status import OUT_OF_RANGE
from zkernel.model.units import PSI_PER_BAR
from zkernel.physics.caveats import caveat
from zkernel.physics.checks import SLACK, Limit, bounds, flag_outside, sound
from zkernel.physics.definitions import enter, named
from zkernel.physics.outputs import output
from zkernel.physics.pseudocritical.rules import Point
from zkernel.physics.remarks import remark
from zkernel.physics.values import Values
from zkernel.physics.z.methods import Method
from zkernel.simd.elementary import NAN, decay, exp, log, power
from zkernel.simd.jit import inline
from zkernel.simd.lanes import Lanes, at_least, sqrt, where
from zkernel.simd.stage import stage

_G_CM3 = 1 / 62.428  # per lb/ft³


class Viscosity(NamedTuple):
    name: str
    value: str  # the name of that which holds its terms
    terms: type  # what does not change with pressure. Its `dilute` is the viscosity at none, cP.
    viscosity: Any  # a stage
    fluidity: Any  # (p, density, entropy deficit, terms) -> dilute/viscosity
    nodes: int  # that a pseudopressure needs
    entropy_by: str | None = None  # the one z method that it goes with, if it reads the entropy


VISCOSITIES: dict[str, Viscosity] = {}
offer("viscosity_method", VISCOSITIES.keys)


def viscosity_method(one: Viscosity) -> None:
    """Offer a viscosity method through every door."""
    enter(VISCOSITIES, one.name, one)


@named("viscosity_formula")
def _chosen(viscosity_method: str | None, z_method: Method) -> Viscosity:
    return VISCOSITIES[viscosity_method or z_method.viscosity]


@named("viscosity_terms")
def _terms(values: Values, viscosity_formula: Viscosity) -> Any:
    return values[viscosity_formula.value]


# It is that of the phase which z has found, even where its formula reads no density.
@output(Quantity("viscosity", "viscosity"), reads=["z", "molar_mass"])
def _viscosity(values: Values, viscosity_formula: Viscosity) -> Lanes:
    return values.call(viscosity_formula.viscosity)


class LeeTerms(NamedTuple):
    dilute: Lanes
    x: Lanes
    y: Lanes


@named("lee")
@stage
def lee_terms(t: Lanes, molar_mass: Lanes) -> LeeTerms:
    """K, X and Y of Lee, Gonzalez and Eakin's correlation."""
    k = (9.379 + 0.01607 * molar_mass) * t * sqrt(t) / (209.2 + 19.26 * molar_mass + t)
    x = 3.448 + 986.4 / t + 0.01009 * molar_mass
    return LeeTerms(1e-4 * k, x, 2.447 - 0.2224 * x)


@inline
def _thickening(density: Lanes, lee: LeeTerms) -> Lanes:
    """ln(μ/μ_dilute) at a density in lb/ft³."""
    return lee.x * power(density * _G_CM3, lee.y)


@inline
def _lee_fluidity(p: Lanes, density: Lanes, entropy: Lanes, lee: LeeTerms) -> Lanes:
    return exp(-_thickening(density, lee))


@stage
def lee_viscosity(density: Lanes, lee: LeeTerms) -> Lanes:
    """Lee, Gonzalez and Eakin's μ = 1e-4 K exp(X ρ^Y), with ρ in g/cm³."""
    return lee.dilute * exp(_thickening(density, lee))


@stage
def _beyond_lee(p: Lanes, t: Lanes, density: Lanes, c1: Lanes, analysis_status: Lanes) -> Lanes:
    kelvin, kg_m3 = t * (1 / 1.8), density * (1000 * _G_CM3)
    cold = (kelvin < 250) & (200 * kg_m3 > (kelvin - 110) * (kelvin - 110))
    squeezed = (p > 15_000) & (kg_m3 > 340)
    liquid_like = sound(analysis_status) & (c1 < 0.45) & (kg_m3 > 400)
    return where(cold | squeezed | liquid_like, 1, 0)


@named("lee_misfit")
def _lee_misfit(values: Values, fractions: Mapping[str, Lanes]) -> Lanes:
    """1 in the states where methane or ethane is over 12 % from its reference viscosity."""
    return values.call(_beyond_lee, c1=fractions.get("c1", 0.0))


viscosity_method(Viscosity("lee", "lee", LeeTerms, lee_viscosity, _lee_fluidity, nodes=20))
caveat(
    "lee",
    Limit("impurities", high=0.10),  # his gases were nearly all hydrocarbons
    Limit("t", 1.8 * 170, 1.8 * 600),
    Limit("lee_misfit", high=0),
)


class LucasTerms(NamedTuple):
    dilute: Lanes  # NaN below the critical temperature
    per_pc: Lanes
    a: Lanes
    b: Lanes
    c: Lanes
    d: Lanes
    f: Lanes


@named("lucas_tr", "lucas_pr", "lucas_status")
@stage
def _reduced(p: Lanes, t: Lanes, kay_point: Point) -> tuple[Lanes, Lanes, Lanes]:
    tr = t / kay_point.tpc
    return tr, p / kay_point.ppc, where(tr < 1 - SLACK, OUT_OF_RANGE, 0)


@named("lucas")
@stage
def lucas_terms(lucas_tr: Lanes, kay_point: Point, molar_mass: Lanes) -> LucasTerms:
    """Lucas's viscosity at low pressure, and the functions of Tr in his pressure ratio."""
    tr = where(lucas_tr < 1 - SLACK, NAN, lucas_tr)
    ln_tr, u, bar = log(tr), 1 / tr, kay_point.ppc * (1 / PSI_PER_BAR)
    size = power(kay_point.tpc * (1 / 1.8) / (molar_mass * molar_mass * molar_mass), -1 / 6)
    shape = 0.807 * exp(0.618 * ln_tr) - 0.357 * decay(-0.449 * tr) + 0.340 * decay(-4.058 * tr)
    a = 1.245e-3 * u * exp(5.1726 * decay(-0.3286 * ln_tr))
    return LucasTerms(
        (1e-4 / 0.176) * (shape + 0.018) * size * power(bar, 2 / 3),
        1 / kay_point.ppc,
        a,
        a * (1.6553 * tr - 1.2723),
        0.4489 * u * exp(3.0578 * decay(-37.7332 * ln_tr)),
        1.7368 * u * exp(2.2310 * decay(-7.6351 * ln_tr)),
        0.9425 * decay(-0.1853 * exp(0.4489 * ln_tr)),
    )


@inline
def _lucas_ratio(p: Lanes, lucas: LucasTerms) -> Lanes:
    """Lucas's μ/μ⁰ = 1 + a Pr^1.3088/(b Pr^f + 1/(1 + c Pr^d))."""
    _, per_pc, a, b, c, d, f = lucas
    ln_pr = log(at_least(p * per_pc, 0))
    return 1 + a * exp(1.3088 * ln_pr) / (b * exp(f * ln_pr) + 1 / (1 + c * exp(d * ln_pr)))


@inline
def _lucas_fluidity(p: Lanes, density: Lanes, entropy: Lanes, lucas: LucasTerms) -> Lanes:
    return 1 / _lucas_ratio(p, lucas)


@stage
def lucas_viscosity(p: Lanes, lucas: LucasTerms) -> Lanes:
    return lucas.dilute * _lucas_ratio(p, lucas)


@named("lucas_misfit")
@stage
def _lucas_misfit(lucas_tr: Lanes, lucas_pr: Lanes) -> Lanes:
    """1 in the states where methane, ethane or CO2 is over 12 % from its reference viscosity."""
    # Just above the critical point, the viscosity climbs steeply along this line.
    steep = (lucas_tr < 1.13) & (abs(lucas_pr - 1 - 4.3 * (lucas_tr - 1)) < 0.15)
    dense = ((lucas_tr < 1.05) & (lucas_pr > 5.5)) | ((lucas_tr < 1.7) & (lucas_pr > 21))
    return where(steep | dense, 1, 0)


viscosity_method(
    Viscosity("lucas", "lucas", LucasTerms, lucas_viscosity, _lucas_fluidity, nodes=40)
)
_LUCAS_LIMITS = (
    Limit("lucas_tr", high=40),
    Limit("lucas_pr", high=100),
    Limit("he_h2", high=0.5),  # it lacks Lucas's factor for the quantum gases
    Limit("lucas_misfit", high=0),
)
caveat("lucas", *_LUCAS_LIMITS, late="lucas_status")

_BY_ENTROPY = Fix("viscosity_method", "entropy")
remark(note("outside_lee", fix=_BY_ENTROPY), "lee")(lambda lee_misfit: lee_misfit)
remark(note("below_lucas", fix=_BY_ENTROPY), "lucas")(lambda lucas_status: lucas_status)


@remark(note("outside_lucas", fix=_BY_ENTROPY), "lucas")
def _outside_lucas(values: Values) -> Lanes:
    return flag_outside(0.0, bounds(values, _LUCAS_LIMITS))
