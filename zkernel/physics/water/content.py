"""The water in a gas that is saturated over liquid water.

Water is one more component of the Peng–Robinson gas, with Søreide and Whitson's (1992) constants.
The liquid is water at its own vapour pressure, less the acid gas in it. So there is no flash.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from zkernel.model.diagnostics import note
from zkernel.model.quantities import Quantity
from zkernel.model.status import OUT_OF_RANGE
from zkernel.model.units import PSI_PER_BAR, STANDARD_CONDITIONS
from zkernel.physics.base_conditions import Base
from zkernel.physics.caveats import FLASH_STATUS, has_status
from zkernel.physics.checks import SLACK, check_state, flag
from zkernel.physics.constants import by_component
from zkernel.physics.definitions import named
from zkernel.physics.outputs import output
from zkernel.physics.peng_robinson.cubic import Cubic, attraction, roots
from zkernel.physics.peng_robinson.fluid import Fluid, parts_at
from zkernel.physics.peng_robinson.fugacity import phase
from zkernel.physics.remarks import remark
from zkernel.physics.water.dry_gas import DryGas, unless_found
from zkernel.physics.water.liquid import PC, TC, Water, dissolved_acid, water_at
from zkernel.simd.elementary import LN10, NAN, bare_log, exp
from zkernel.simd.jit import inline
from zkernel.simd.lanes import Lanes, at_most, lanes, sqrt, where
from zkernel.simd.stage import stage

_KIJ_OF_CUTS = 0.5  # with water, as for the pentanes and heavier
_LIQUID_VOLUME = 18.5  # cm³/mol
_PASSES = 6  # which converge to 7e-5 throughout the range
_MG_PER_SM3 = 761_900  # in steam as an ideal gas
_METRIC_P, _METRIC_T = STANDARD_CONDITIONS["metric"]


class _Dry(NamedTuple):
    a: Lanes
    b: Lanes
    free: Lanes  # Z − B, of its root of least Gibbs energy


@inline
def _ln_phi(cubic: Cubic, free: Lanes, a: Lanes, b: Lanes, s: Lanes, own_b: Lanes) -> Lanes:
    """That of water, whose B is `own_b`, in a phase with this A, B and Z − B."""
    per_b = 1 / b
    pull = (2 * s - a * own_b * per_b) * per_b * attraction(cubic, free, b)
    return own_b * per_b * (free + b - 1) - bare_log(free) - pull


@stage
def _saturating(
    cubic: Cubic, water: Water, dry: _Dry, each: Sequence[tuple[Lanes, Lanes, float]], acid: Lanes
) -> Lanes:
    """Its mole fraction y. `each` has a component's x, its √A, and 1 − its kij with water."""
    per_tr, reduced = TC / water.kelvin, water.bar * (1 / PC)
    root_alpha = 1 + 0.4530 * (1 - 1 / per_tr) + 0.0034 * (per_tr * per_tr * per_tr - 1)
    root_a = sqrt(cubic.omega_a * reduced) * root_alpha * per_tr
    own_a, own_b, cross = root_a * root_a, cubic.omega_b * reduced * per_tr, lanes(0.0)
    for x, its_root_a, share in each:
        cross += x * its_root_a * share
    cross *= root_a

    boiling = water.vapour_pressure / water.bar
    ideal = boiling * exp((own_b - own_a) * boiling + _LIQUID_VOLUME * water.squeeze)
    z = dry.free + dry.b
    y = at_most(ideal * exp(-_ln_phi(cubic, dry.free, dry.a, dry.b, cross, own_b)), 1)
    for _ in range(_PASSES):
        rest = 1 - y
        s = rest * cross + y * own_a
        a, b = rest * (rest * dry.a + y * cross) + y * s, rest * dry.b + y * own_b
        # With much water, the cubic also has a root that is liquid water.
        least, greatest = roots(cubic, a, b)
        free = where(abs(least + b - z) < abs(greatest + b - z), least, greatest)
        z = free + b
        y = at_most(ideal * (1 - rest * acid) * exp(-_ln_phi(cubic, free, a, b, s, own_b)), 1)
    return where((boiling < 1) & (y > 0), y, NAN)


def _by_fluid(fluid: Fluid, water: Water, p: Lanes, t: Lanes) -> Lanes:
    parts, kij = parts_at(fluid, p, t), by_component("water", "k_water")
    gas = phase(fluid, parts, fluid.z)
    every = zip(fluid.z, parts, fluid.components, strict=True)
    each = [(x, part.root_a, 1 - kij.get(one.species, _KIJ_OF_CUTS)) for x, part, one in every]
    dry = _Dry(gas.mix.a, gas.mix.b, gas.root.y)
    return _saturating(fluid.cubic, water, dry, each, dissolved_acid(water, fluid, gas.ln_phi))


@stage
def _bukacek(water: Water, t: Lanes) -> Lanes:
    """Bukacek's (1955) formula, for a sweet gas of any gravity."""
    boiling = water.vapour_pressure / water.bar
    return where(
        boiling < 1, at_most(boiling + exp(LN10 * (6.69449 - 3083.87 / t)) / 47484, 1), NAN
    )


def saturated(gas: DryGas, p: Lanes, t: Lanes) -> Lanes:
    """The mole fraction of water in the wet gas. NaN where the water would boil."""
    water = water_at(p, t)
    return gas.by_row(lambda fluid: _by_fluid(fluid, water, p, t), lambda: _bukacek(water, t))


@stage
def flag_untested(status: Lanes, p: Lanes, t: Lanes, h2s: Lanes, acid: Lanes) -> Lanes:
    """Below the coldest measurements, models differ by up to a half for a sour gas."""
    kelvin = t * (1 / 1.8)
    is_cold_and_sour = (kelvin < 293 - SLACK) & ((h2s > 0.01 + SLACK) | (acid > 0.10 + SLACK))
    is_outside = (kelvin < 250 - SLACK) | (kelvin > 478 + SLACK) | (p > 710 * PSI_PER_BAR + SLACK)
    return flag(status, is_cold_and_sour | is_outside, OUT_OF_RANGE)


@named("saturating_water", "water_status")
def _saturating_water(
    gas_for_water: DryGas, p: Lanes, t: Lanes, h2s: Lanes, acid: Lanes
) -> tuple[Lanes, Lanes]:
    y = saturated(gas_for_water, p, t)
    status = unless_found(check_state(gas_for_water.status, p, t, False), y)
    return y, flag_untested(status, p, t, h2s, acid)


has_status("saturating_water", status="water_status", column=FLASH_STATUS)


@remark(note("untested_content"), "saturating_water")
def _untested_content(p: Lanes, t: Lanes, h2s: Lanes, acid: Lanes) -> Lanes:
    return flag_untested(0.0, p, t, h2s, acid)


@output(Quantity("water_content", "water_content"))
@stage
def water_content(saturating_water: Lanes, base: Base) -> Lanes:
    """Its mass in a volume of the wet gas, taken as ideal at base conditions."""
    return saturating_water * (_MG_PER_SM3 * _METRIC_T / _METRIC_P) * base.p / base.t
