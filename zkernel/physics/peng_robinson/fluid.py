"""A feed's components as the equation takes them: their constants, and their A and B at a state."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, NamedTuple

from zkernel.model.components import COMPONENTS, HEAVY, LIGHT
from zkernel.model.units import FT3_PER_BBL, STANDARD_CONDITIONS, R
from zkernel.physics.definitions import named
from zkernel.physics.flash.k_values import LIKE_NITROGEN, edmister
from zkernel.physics.flash.rachford_rice import feed_scale
from zkernel.physics.flash.separator import WATER_LB_PER_BBL
from zkernel.physics.gas.heptanes import Heptanes
from zkernel.physics.peng_robinson.cubic import OMEGA_A, OMEGA_B, roots
from zkernel.simd.arithmetic import product
from zkernel.simd.elementary import log
from zkernel.simd.jit import inline
from zkernel.simd.lanes import Lanes, at_least, is_nan, lanes, polynomial, sqrt, where
from zkernel.simd.stage import stage

# Whitson and Brulé's Table A-3: kij with h2s, with c1 to c6, and with anything heavier.
_ROWS = (
    (0.130, 0.025, 0.010, 0.090, 0.095, 0.095, 0.100, 0.110, 0.110, 0.110),
    (0.135, 0.105, 0.130, 0.125, 0.120, 0.115, 0.115, 0.115, 0.115, 0.115),
    (0.000, 0.070, 0.085, 0.080, 0.075, 0.075, 0.070, 0.070, 0.055, 0.050),
)
# The components that have those three rows, and methane, which has one with the heavy ends.
ROW_OF = dict.fromkeys(("n2", *LIKE_NITROGEN), 0) | {"co2": 1, "h2s": 2, "c1": 3}
_SHIFTS = {"n2": -0.1927, "co2": -0.0817, "h2s": -0.1288, "c1": -0.1595, "c2": -0.1134}
_SHIFTS |= {"c3": -0.0863, "ic4": -0.0844, "nc4": -0.0675, "ic5": -0.0608, "nc5": -0.0390}
_SHIFTS |= {"c6": -0.0080, "c7": 0.0033, "c8": 0.0314, "c9": 0.0408, "c10": 0.0655}
_M = (0.37464, 1.54226, -0.26992)
_M_HEAVY = (0.379642, 1.48503, -0.164423, 0.016666)  # above ω = 0.49, as only c7plus can be
_OCTANE = COMPONENTS["c8"]
_P_STANDARD, _T_STANDARD = STANDARD_CONDITIONS["field"]


class Constants(NamedTuple):
    """√A = |first − second √T| √p/T, and B = size p/T."""

    first: Any
    second: Any
    size: Any
    tc: Any
    wilson: Any  # ln(K p) is this, less `steepness`/T
    steepness: Any
    with_methane: Any  # kij
    molar_mass: Any
    shift: Any


class Pure(NamedTuple):
    name: str
    constants: Constants  # plain numbers, or for c7plus each row's own
    kij: tuple[float, ...]  # with the first three rows


class Fluid(NamedTuple):
    pures: list[Pure]
    z: list[Lanes]  # these sum to 1


class Part(NamedTuple):
    """One component at a pressure and a temperature."""

    root_a: Lanes
    b: Lanes
    with_methane: Lanes
    kij: Annotated[tuple[float, ...], 3]


def _pure(name: str) -> Constants:
    molar_mass, tc, pc, omega = COMPONENTS[name][:4]
    m, scale = sum(c * omega**n for n, c in enumerate(_M)), math.sqrt(OMEGA_A / pc) * tc
    wilson = 5.373 * (1 + omega)
    return Constants(
        *(scale * (1 + m), scale * m / math.sqrt(tc), OMEGA_B * tc / pc, tc),
        *(math.log(pc) + wilson, wilson * tc),
        0.03 + 0.04 * math.log(molar_mass / 100) if name in HEAVY else 0.0,
        molar_mass,
        _SHIFTS.get(name, 0.0),
    )


@stage
def _heptanes(plus: Heptanes) -> tuple[Lanes, Lanes, Lanes, Lanes, Lanes, Lanes, Lanes, Lanes]:
    """An impossible fraction is octane, since a row without any must still be flashed."""
    bad = is_nan(plus.molar_mass)
    tc, pc = where(bad, _OCTANE.tc, plus.tc), where(bad, _OCTANE.pc, plus.pc)
    omega = where(bad, _OCTANE.acentric, edmister(plus))
    molar_mass = where(bad, _OCTANE.molar_mass, plus.molar_mass)
    m = where(omega > 0.49, polynomial(omega, _M_HEAVY), polynomial(omega, _M))
    scale, wilson = sqrt(OMEGA_A / pc) * tc, 5.373 * (1 + omega)
    return (
        *(scale * (1 + m), scale * m / sqrt(tc), OMEGA_B * tc / pc, tc),
        *(log(pc) + wilson, wilson * tc, 0.03 + 0.04 * log(0.01 * molar_mass), molar_mass),
    )


@stage
def _shift_of_heptanes(
    first: Lanes, second: Lanes, size: Lanes, molar_mass: Lanes, liquid_sg: Lanes
) -> Lanes:
    """That which gives its own gravity at standard conditions."""
    per_t = _P_STANDARD / _T_STANDARD
    root_a, b = first - second * math.sqrt(_T_STANDARD), size * per_t
    liquid, _ = roots(root_a * root_a * (per_t / _T_STANDARD), b)
    volume = molar_mass * (FT3_PER_BBL / WATER_LB_PER_BBL) / liquid_sg
    shift = 1 + (liquid - volume * (per_t / R)) / b
    return where(abs(shift) < 9, shift, 0)


@named("fluid")
def _fluid(dry_feed: Mapping[str, Lanes], heptanes: Heptanes) -> Fluid:
    dry = {name: z for name, z in dry_feed.items() if name != "h2o"} or {"c1": math.nan}
    pures, columns = [], ("h2s", *LIGHT)
    for name in dry:
        if name == "c7plus":
            found = _heptanes(heptanes)
            shift = _shift_of_heptanes(*found[:3], found[-1], heptanes.liquid_sg)
            constants = Constants(*found, shift)
        else:
            constants = _pure(name)
        place = columns.index(name) if name in columns else -1
        kij = (0.0 if ROW_OF.get(name, 2) < 2 else row[place] for row in _ROWS)
        pures.append(Pure(name, constants, tuple(kij)))
    scale = feed_scale(list(dry.values()))
    return Fluid(pures, [product(z, scale) for z in dry.values()])


class Scales(NamedTuple):
    of_a: Lanes
    root_t: Lanes
    of_b: Lanes


@stage
def _scales(p: Lanes, t: Lanes) -> Scales:
    per_t = 1 / t
    return Scales(sqrt(p) * per_t, sqrt(t), p * per_t)


@inline
def _part(scales: Scales, first: Any, second: Any, size: Any) -> tuple[Lanes, Lanes]:
    """Peng and Robinson's √A and B of one component, with √α = 1 + m (1 − √Tr)."""
    return abs(first - second * scales.root_t) * scales.of_a, size * scales.of_b


@stage
def _part_of_heptanes(
    scales: Scales, first: Lanes, second: Lanes, size: Lanes
) -> tuple[Lanes, Lanes]:
    return _part(scales, first, second, size)


@stage
def _part_of_pure(scales: Scales, first: float, second: float, size: float) -> tuple[Lanes, Lanes]:
    """Plain numbers cost no lines of the block."""
    return _part(scales, first, second, size)


def parts_at(fluid: Fluid, p: Lanes, t: Lanes) -> list[Part]:
    scales, parts = _scales(p, t), []
    for name, constants, kij in fluid.pures:
        part = _part_of_heptanes if name == "c7plus" else _part_of_pure
        parts.append(Part(*part(scales, *constants[:3]), constants.with_methane, kij))
    return parts


@stage
def _log_and_inverse(p: Lanes, t: Lanes) -> tuple[Lanes, Lanes]:
    return log(p), 1 / t


@stage
def _wilson(side: Lanes, state: tuple[Lanes, Lanes], wilson: Lanes, steepness: Lanes) -> Lanes:
    """Wilson's ln K, or −ln K where `side` is −1."""
    return side * (wilson - steepness * state[1] - state[0])


def wilson_start(fluid: Fluid, p: Lanes, t: Lanes, side: Lanes) -> list[Lanes]:
    """ln(w/z) of a vapour where `side` is 1, and of a liquid where it is −1."""
    state = _log_and_inverse(p, t)
    return [_wilson(side, state, one.wilson, one.steepness) for _, one, _ in fluid.pures]


def each(fluid: Fluid, field: str) -> Sequence[Lanes]:
    """One of the constants, for every component."""
    return [getattr(pure.constants, field) for pure in fluid.pures]


@stage
def _critical_temperatures(each: Sequence[tuple[Lanes, Lanes, Lanes]]) -> tuple[Lanes, Lanes]:
    """Li's rule, with b for each critical volume; and the highest Tc that is present."""
    total = weights = highest = lanes(0.0)
    for z, size, tc in each:
        total, weights = total + z * size * tc, weights + z * size
        highest = at_least(highest, where(z > 0, tc, 0))
    return total / weights, highest


def critical_temperatures(fluid: Fluid) -> tuple[Lanes, Lanes]:
    """Their mean, weighted by size, and the highest among the components that are present."""
    return _critical_temperatures(
        [*zip(fluid.z, each(fluid, "size"), each(fluid, "tc"), strict=True)]
    )
