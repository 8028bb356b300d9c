"""The viscosities in a black-oil table: Lee's for the gas, and Beggs and Robinson's for the oil."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from zkernel.model.quantities import Quantity
from zkernel.model.status import INVALID
from zkernel.model.units import STANDARD_CONDITIONS
from zkernel.physics.caveats import FLASH_STATUS, caveat, has_status
from zkernel.physics.checks import Limit, fail
from zkernel.physics.definitions import named, one_of_several
from zkernel.physics.experiments.black_oil import Yield, per, separated
from zkernel.physics.experiments.cell import Cell
from zkernel.physics.experiments.start import Phase
from zkernel.physics.flash.separator import Surface
from zkernel.physics.outputs import on_request, step_output
from zkernel.physics.peng_robinson.saturation import Saturation
from zkernel.physics.properties import Conditions
from zkernel.physics.values import Values
from zkernel.physics.viscosity import lee_terms, lee_viscosity
from zkernel.simd.arithmetic import each_either, product, quotient
from zkernel.simd.elementary import LN10, exp, positive, power
from zkernel.simd.lanes import Lanes, at_least, is_nan, where
from zkernel.simd.stage import stage

_SCF_PER_MOLE = Conditions(*STANDARD_CONDITIONS["field"]).molar_volume

on_request(
    Quantity("oil_viscosity", "viscosity", known_as="measured_oil_viscosity", is_optional=True)
)


def gas_viscosity(gas: Phase, t: Lanes) -> Lanes:
    """At the phase's own density and molar mass."""
    return lee_viscosity(quotient(gas.molar_mass, gas.volume), lee_terms(t, gas.molar_mass))


step_output("gas_viscosity", "viscosity")(lambda cell, t: gas_viscosity(cell.gas, t))


@stage
def _dead_oil(api: Lanes, t: Lanes) -> Lanes:
    """Beggs and Robinson's μod = 10^(10^(3.0324 − 0.02023 API) t^−1.163) − 1, with t in °F."""
    return exp(LN10 * exp(LN10 * (3.0324 - 0.02023 * api)) * power(t - 459.67, -1.163)) - 1


@named("dead_oil_viscosity")
def _dead_oil_viscosity(surface: Surface, t: Lanes) -> Lanes:
    """That of the feed's stock-tank oil."""
    return _dead_oil(surface.api, t)


caveat("dead_oil_viscosity", Limit("t", low=529.67))  # below 70 °F it grows without bound


@stage
def _live_oil(dead_oil: Lanes, gas_moles: Lanes, p: Lanes, bubble_point: Lanes) -> Lanes:
    """Beggs and Robinson's μob, with Standing's term above the bubble point."""
    rs = gas_moles * _SCF_PER_MOLE
    saturated = 10.715 * power(rs + 100, -0.515) * power(dead_oil, 5.44 * power(rs + 150, -0.338))
    slope = 0.024 * power(saturated, 1.6) + 0.038 * power(saturated, 0.56)
    return saturated + 0.001 * at_least(p - bubble_point, 0) * slope


def oil_viscosity(dead_oil: Lanes, oil: Yield, p: Lanes, bubble_point: Lanes) -> Lanes:
    """cP, before any scale to a measured one."""
    return _live_oil(dead_oil, per(*oil), p, bubble_point)


@stage
def _scale(measured: Lanes, found: Lanes, status: Lanes) -> tuple[Lanes, Lanes]:
    is_given = ~is_nan(measured)
    status = fail(status, is_given & ~positive(measured), INVALID)
    return where(is_given, measured / found, 1), status


@named("measured_viscosity_scale", "viscosity_scale_status")
def _measured_viscosity_scale(
    values: Values,
    measured_oil_viscosity: Lanes,
    dead_oil_viscosity: Lanes,
    bubble_or_dew: Saturation,
    saturated_feed: Phase,
    appearing_phase: Phase,
    start_status: Lanes,
) -> tuple[Lanes, Lanes]:
    """The oil at saturation is the feed at a bubble point, and the first drop at a dew point."""
    oil = each_either(bubble_or_dew.kind, appearing_phase.fractions, saturated_feed.fractions)
    status, (its_yield,) = separated(values, [oil], start_status)
    found = oil_viscosity(dead_oil_viscosity, its_yield, bubble_or_dew.p, bubble_or_dew.p)
    return _scale(measured_oil_viscosity, found, status)


has_status("measured_viscosity_scale", status="viscosity_scale_status", column=FLASH_STATUS)
named("no_viscosity_scale")(lambda: 1.0)


@one_of_several("viscosity_scale")
def _way_to_scale(columns: Sequence[tuple[str, Any]], constants: Sequence[tuple[str, Any]]) -> str:
    """A column of oil viscosities may be at any pressure, so it is read only if it is named."""
    is_named = any(name == "oil_viscosity" and given for name, given in (*columns, *constants))
    return "measured_viscosity_scale" if is_named else "no_viscosity_scale"


@step_output("oil_viscosity", "viscosity")
def _step_oil_viscosity(
    cell: Cell,
    oil_yield: Yield,
    dead_oil_viscosity: Lanes,
    bubble_or_dew: Saturation,
    viscosity_scale: Lanes,
) -> Lanes:
    found = oil_viscosity(dead_oil_viscosity, oil_yield, cell.p, bubble_or_dew.p)
    return product(found, viscosity_scale)
