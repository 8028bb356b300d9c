"""The viscosity of any single phase, by scaling it with GERG-2008's residual entropy.

The form is that of Yang, Bell and co-workers (2021, 2022) and Martinek et al. (2025). The constants
are zkernel's own, and hold only with GERG-2008. They give µPa s, from K and mol/l.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import cache
from typing import Annotated, NamedTuple

from zkernel.model.status import APPROXIMATED
from zkernel.model.units import KG_PER_LB, M_PER_FT
from zkernel.physics.caveats import caveat
from zkernel.physics.checks import Limit
from zkernel.physics.constants import by_component
from zkernel.physics.definitions import named
from zkernel.physics.gas.sums import weighted_sums
from zkernel.physics.viscosity import Viscosity, viscosity_method
from zkernel.simd.arithmetic import quotient
from zkernel.simd.elementary import exp, power
from zkernel.simd.jit import inline
from zkernel.simd.lanes import Lanes, at_least, sqrt, where
from zkernel.simd.stage import stage

_SCALE = 0.10797755  # 10⁶ (10³ NA)^(2/3) √(10⁻³ kB/NA)
_G_PER_LITRE = KG_PER_LB / M_PER_FT**3  # in 1 lb/ft³
_LEAST_ENTROPY = 1e-12
_DILUTE = ("d1_upas", "d2_upas", "d3_upas", "d4_upas")
_DENSE = (*(f"n{k}" for k in range(1, 8)), "molar_mass_g_mol", "tc_k")
_LIQUID = 1.2  # a residual entropy beyond that of most critical points
_SOME = 0.005  # a mole fraction


@cache
def _wilke(name: str) -> dict[str, float]:
    """Wilke's φ of this component with each other one, frozen at 300 K."""
    masses = by_component("viscosity", "molar_mass_g_mol")
    at_300 = {one: sum(by_component("viscosity", d)[one] for d in _DILUTE) for one in masses}
    found = {}
    for other, its_mass in masses.items():
        ratio = math.sqrt(at_300[name] / at_300[other]) * (its_mass / masses[name]) ** 0.25
        found[other] = (1 + ratio) ** 2 / math.sqrt(8 * (1 + masses[name] / its_mass))
    return found


class EntropyTerms(NamedTuple):
    dilute: Lanes  # cP
    scale: Lanes  # of the dense part, cP
    moles: Lanes  # mol/l in 1 lb/ft³
    # F = s (a + b r + c r² + d r³), where r = √s
    a: Lanes
    b: Lanes
    c: Lanes
    d: Lanes


@stage
def _terms(
    kelvin: Lanes,
    molar_mass: Lanes,
    dilute: Annotated[tuple[Lanes, ...], 4],
    dense: Annotated[tuple[Lanes, ...], 9],
) -> EntropyTerms:
    n1, n2, n3, n4, n5, n6, n7, mass, tc = dense
    u, theta = sqrt(kelvin * (1 / 300)), tc / kelvin
    return EntropyTerms(
        1e-3 * u * (dilute[0] + u * (dilute[1] + u * (dilute[2] + u * dilute[3]))),
        1e-3 * _SCALE * sqrt(mass * kelvin),
        _G_PER_LITRE / molar_mass,
        n1 + theta * n5,
        n2 + theta * n6,
        n3 + theta * n7,
        n4,
    )


@named("entropy_terms")
def _entropy_terms(
    composition: Mapping[str, Lanes], kelvin: Lanes, molar_mass: Lanes
) -> EntropyTerms:
    sums = weighted_sums(composition, *map(_wilke, composition))
    shares = dict(zip(composition, map(quotient, composition.values(), sums), strict=True))
    dilute = weighted_sums(shares, *(by_component("viscosity", column) for column in _DILUTE))
    dense = weighted_sums(composition, *(by_component("viscosity", column) for column in _DENSE))
    return _terms(kelvin, molar_mass, tuple(dilute), tuple(dense))


@inline
def _viscosity(density: Lanes, entropy: Lanes, terms: EntropyTerms) -> Lanes:
    """η = η⁰ + scale (ρ/s)^(2/3) (e^F − 1). The second part may be below 0 in a thin gas."""
    s = at_least(entropy, _LEAST_ENTROPY)
    r = sqrt(s)
    f = s * (terms.a + r * (terms.b + r * (terms.c + r * terms.d)))
    return terms.dilute + terms.scale * power(density * terms.moles / s, 2 / 3) * (exp(f) - 1)


@inline
def _fluidity(p: Lanes, density: Lanes, entropy: Lanes, terms: EntropyTerms) -> Lanes:
    return terms.dilute / _viscosity(density, entropy, terms)


@stage
def entropy_viscosity(density: Lanes, entropy_deficit: Lanes, entropy_terms: EntropyTerms) -> Lanes:
    return _viscosity(density, entropy_deficit, entropy_terms)


@stage
def _is_untested(s: Lanes, light: Lanes, heavy: Lanes, water: Lanes) -> Lanes:
    is_lopsided = (light > _SOME) & (heavy > _SOME)
    return where((s > _LIQUID) & (is_lopsided | ((water > _SOME) & (water < 1 - _SOME))), 1, 0)


@named("untested_liquid")
def _untested_liquid(
    composition: Mapping[str, Lanes], entropy_deficit: Lanes, heptanes_up: Lanes
) -> Lanes:
    """1 in a liquid of light and heavy molecules, or of water and others.

    Reasonable mixing rules differ there by a factor of two.
    """
    (light,) = weighted_sums(composition, dict.fromkeys(("c1", "h2", "he"), 1.0))
    return _is_untested(entropy_deficit, light, heptanes_up, composition.get("h2o", 0.0))


viscosity_method(
    Viscosity(
        "entropy", "entropy_terms", EntropyTerms, entropy_viscosity, _fluidity, 40, "gerg2008"
    )
)
caveat(
    "entropy_terms",
    Limit("t", 1.8 * 90, 1.8 * 680),
    Limit("entropy_deficit", high=10),
    Limit("untested_liquid", high=0, bit=APPROXIMATED),
)
