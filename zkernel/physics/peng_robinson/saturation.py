"""The highest pressure at which a feed splits, and the highest temperature."""

from __future__ import annotations

import math
from typing import NamedTuple

from zkernel.model.diagnostics import note
from zkernel.model.quantities import Quantity
from zkernel.physics.caveats import FLASH_STATUS, has_status
from zkernel.physics.checks import check_state
from zkernel.physics.definitions import named
from zkernel.physics.outputs import Words, output
from zkernel.physics.peng_robinson.boundary import Axis, Range, upper_edge
from zkernel.physics.peng_robinson.cubic import boiling_gap
from zkernel.physics.peng_robinson.fluid import Fluid, critical_temperatures, parts_at
from zkernel.physics.peng_robinson.fugacity import density, mix
from zkernel.physics.remarks import remark
from zkernel.simd.elementary import NAN, log
from zkernel.simd.lanes import Lanes, at_least, at_most, is_nan, lanes, where
from zkernel.simd.loops import repeat
from zkernel.simd.stage import stage

KINDS = ("bubble", "dew")
_HIGHEST_P, _FIRST_P, _LOWEST_T = 100_000, 1500, 300
_ALONG_P = Axis(1.0, (-0.6, -1.3, -2.2, -0.4, -0.25, -0.1, 0.1, 0.3, 0.7), thorough=False)
# From the top down, and closely beside the boiling line, where an envelope may be narrow.
_COARSE = [0.04 * n for n in range(3, 40)]
_PROBES = [*_COARSE[:10], *(0.012 * n for n in range(-9, 10) if n), *(-x for x in _COARSE)]
_ALONG_T = Axis(0.1, sorted(_PROBES, reverse=True), thorough=True)


def _gap(fluid: Fluid, p: Lanes, t: Lanes) -> Lanes:
    pure = mix(fluid, parts_at(fluid, p, t), fluid.z)
    return boiling_gap(pure.a, pure.b)


@stage
def _pressures(
    boiling: Lanes, t: Lanes, mean_tc: Lanes, hottest: Lanes
) -> tuple[Lanes, Range, Lanes]:
    """1 where some component can be a liquid, the range, and 1 where a bubble point is likelier."""
    first, hot = at_most(boiling, math.log(_FIRST_P)), where(t > 1.25 * mean_tc, 1, 0)
    limits = Range(boiling, first, first - 5, lanes(math.log(_HIGHEST_P)), hot)
    return where(t < hottest, 1, 0), limits, where(t < mean_tc, 1, -1)


@stage
def _kind(p: Lanes, feeds_density: Lanes, new_density: Lanes) -> Lanes:
    """A dew point is one whose new phase is the denser. It is an index into KINDS, or −1."""
    return where(is_nan(p), -1, where(new_density > (1 + 1e-12) * feeds_density, 1, 0))


@named("bubble_or_dew", "pressure_search_status")
def _saturation(fluid: Fluid, t: Lanes, fluid_status: Lanes) -> tuple[tuple[Lanes, Lanes], Lanes]:
    status = check_state(fluid_status, 1.0, t, False)
    possible, limits, side = _pressures(_gap(fluid, 1.0, t), t, *critical_temperatures(fluid))
    p, w, status = upper_edge(fluid, lambda p: (p, t), status, possible, limits, _ALONG_P, side)
    densities = (density(fluid, x, p, t) for x in (fluid.z, w))
    return (p, _kind(p, *densities)), status


has_status("bubble_or_dew", status="pressure_search_status", column=FLASH_STATUS)
output(Quantity("saturation_pressure", "pressure"))(lambda bubble_or_dew: bubble_or_dew[0])
output(Quantity("saturation_kind"), words=Words(lambda: KINDS))(
    lambda bubble_or_dew: bubble_or_dew[1]
)


class Secant(NamedTuple):
    going: Lanes
    t: Lanes
    last_t: Lanes
    last_gap: Lanes


@stage
def _towards_boiling(s: Secant, gap: Lanes, hottest: Lanes) -> Secant:
    """The gap is nearly straight in 1/T."""
    per_t = 1 / s.t + gap * (1 / s.t - 1 / s.last_t) / (s.last_gap - gap)
    t = where(is_nan(s.last_gap), 0.9 * s.t, 1 / at_least(per_t, 0.99 / hottest))
    t = where(gap == s.last_gap, s.t, at_least(t, 0.5 * s.t))
    return Secant(where(abs(t - s.t) > 1e-12 * t, 1, 0), t, s.t, gap)


@stage
def _temperatures(boiling: Lanes, mean_tc: Lanes, hottest: Lanes) -> Range:
    first, lowest = at_most(boiling, 0.95 * hottest), at_most(0.8 * mean_tc, _LOWEST_T)
    return Range(log(boiling), log(first), log(lowest), log(1.05 * hottest), lanes(0.0))


@named("dew_point", "temperature_search_status")
def _dew_point(fluid: Fluid, p: Lanes, fluid_status: Lanes) -> tuple[Lanes, Lanes]:
    status = check_state(fluid_status, p, 1.0, False)
    mean_tc, hottest = critical_temperatures(fluid)
    start = Secant(1.0, mean_tc, NAN, NAN)
    boiling = repeat(lambda s: _towards_boiling(s, _gap(fluid, p, s.t), hottest), start, 40).t
    limits = _temperatures(boiling, mean_tc, hottest)
    t, _, status = upper_edge(fluid, lambda t: (p, t), status, 1.0, limits, _ALONG_T, -1.0)
    return t, status


has_status("dew_point", status="temperature_search_status", column=FLASH_STATUS)
output(Quantity("dew_temperature", "temperature"))(lambda dew_point: dew_point)
remark(note("dry_saturation"), "dew_point", "bubble_or_dew")(lambda h2o: h2o)
