"""The highest pressure at which a feed splits, and the highest temperature."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

from zkernel.model.diagnostics import note
from zkernel.model.quantities import Quantity
from zkernel.model.status import APPROXIMATED
from zkernel.physics.caveats import FLASH_STATUS, has_status
from zkernel.physics.checks import check_state, flag
from zkernel.physics.definitions import named
from zkernel.physics.outputs import Words, output
from zkernel.physics.peng_robinson.boundary import Axis, Found, Range, upper_edge
from zkernel.physics.peng_robinson.cubic import boiling_gap
from zkernel.physics.peng_robinson.fluid import Fluid, critical_temperatures, parts_at
from zkernel.physics.peng_robinson.naming import KINDS, kind_of_point
from zkernel.physics.peng_robinson.stability import Feed, composition, feed_at, likelier_side
from zkernel.physics.remarks import remark
from zkernel.simd.arithmetic import each_either, exponential, is_blank
from zkernel.simd.elementary import NAN, log
from zkernel.simd.lanes import Lanes, at_least, at_most, is_nan, lanes, where
from zkernel.simd.loops import repeat
from zkernel.simd.stage import stage

if TYPE_CHECKING:
    from zkernel.physics.fluids.characterisation import Characterisation
    from zkernel.physics.fluids.tuning import Tuning

_HIGHEST_P, _FIRST_P, _LOWEST_T = 100_000, 1500, 300
_ALONG_P = Axis(1.0, (-0.6, -1.3, -2.2, -0.4, -0.25, -0.1, 0.1, 0.3, 0.7), thorough=False)
# From the top down, and closely beside the boiling line, where an envelope may be narrow.
_COARSE = [0.04 * n for n in range(3, 50)]
_PROBES = [*_COARSE[:10], *(0.012 * n for n in range(-9, 10) if n), *(-x for x in _COARSE)]
# Just above its critical pressure, a nearly pure feed splits only within a fraction of a degree.
_FINE = [side * 0.012 * 0.8**n for n in range(1, 31) for side in (1, -1)]
_NEAR_CRITICAL = 0.05  # in ln T, along the boiling line
_ALONG_T = Axis(0.1, sorted(_PROBES + _FINE, reverse=True), thorough=True)


def _gap(fluid: Fluid, p: Lanes, t: Lanes) -> Lanes:
    pure = fluid.kij.mix(parts_at(fluid, p, t), fluid.z)
    return boiling_gap(fluid.cubic, pure.a, pure.b)


@stage
def _pressures(
    rows: Lanes, boiling: Lanes, t: Lanes, mean_tc: Lanes, hottest: Lanes
) -> tuple[Lanes, Range]:
    """1 in those of the `rows` where some component can be a liquid, and the range."""
    first, hot = at_most(boiling, math.log(_FIRST_P)), where(t > 1.25 * mean_tc, 1, 0)
    limits = Range(boiling, first, first - 5, lanes(math.log(_HIGHEST_P)), hot, lanes(0.0))
    return where(t < hottest, rows, 0), limits


class Saturation(NamedTuple):
    p: Lanes  # NaN where there is none
    kind: Lanes
    status: Lanes
    ratios: list[Lanes]  # ln(w/z) of the phase w that appears, to about five digits


def highest_pressure(fluid: Fluid, t: Lanes, status: Lanes, rows: Lanes = 1.0) -> Found:
    """ln p of the highest pressure at which the feed splits, in the `rows` that are above 0."""

    def at_pressure(ln_p: Lanes) -> Feed:
        return feed_at(fluid, exponential(ln_p), t)

    possible, limits = _pressures(rows, _gap(fluid, 1.0, t), t, *critical_temperatures(fluid))
    return upper_edge(at_pressure, status, possible, limits, _ALONG_P, likelier_side(fluid, t))


def saturation(fluid: Fluid, t: Lanes, status: Lanes, rows: Lanes = 1.0) -> Saturation:
    """That pressure, and whether it is a bubble or a dew point."""
    ln_p, ratios, status = highest_pressure(fluid, t, status, rows)
    feed = feed_at(fluid, exponential(ln_p), t)
    kind = kind_of_point(feed, composition(fluid, ratios)[0])
    return Saturation(feed.p, kind, status, ratios)


@stage
def flag_untuned(status: Lanes, point: Lanes, plus: Lanes, factor: Lanes) -> Lanes:
    """A saturation point turns on the heaviest of a plus fraction, of which no analysis tells."""
    return flag(status, (point > 0) & (plus > 0) & (factor == 1), APPROXIMATED)


@named("bubble_or_dew", "pressure_search_status")
def _bubble_or_dew(
    tuned_fluid: Fluid, t: Lanes, tuning: Tuning, characterisation: Characterisation
) -> tuple[Saturation, Lanes]:
    status = check_state(tuning.status, 1.0, t, False)
    if tuning.known:
        rest = is_blank(tuning.known.p)
        others = saturation(tuned_fluid, t, status, rest)
        p, kind, status = each_either(rest, others[:3], tuning.known[:3])
        found = Saturation(p, kind, status, each_either(rest, others.ratios, tuning.known.ratios))
    else:
        found = saturation(tuned_fluid, t, status)
    return found, flag_untuned(found.status, found.p, characterisation.plus, tuning.factor)


has_status("bubble_or_dew", status="pressure_search_status", column=FLASH_STATUS)
output(Quantity("saturation_pressure", "pressure"))(lambda bubble_or_dew: bubble_or_dew.p)
output(Quantity("saturation_kind"), words=Words(lambda: KINDS))(
    lambda bubble_or_dew: bubble_or_dew.kind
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
    is_near = abs(log(boiling / mean_tc)) < _NEAR_CRITICAL
    first, nearest = where(is_near, boiling, first), where(is_near, 0, 0.011)
    return Range(log(boiling), log(first), log(lowest), log(1.05 * hottest), lanes(0.0), nearest)


def dew_point(fluid: Fluid, p: Lanes, status: Lanes) -> Found:
    """ln T of the highest temperature at which the feed splits."""

    def at_temperature(ln_t: Lanes) -> Feed:
        return feed_at(fluid, p, exponential(ln_t))

    mean_tc, hottest = critical_temperatures(fluid)
    start = Secant(1.0, mean_tc, NAN, NAN)
    boiling = repeat(lambda s: _towards_boiling(s, _gap(fluid, p, s.t), hottest), start, 40).t
    limits = _temperatures(boiling, mean_tc, hottest)
    return upper_edge(at_temperature, status, 1.0, limits, _ALONG_T, -1.0)


@named("dew_point", "temperature_search_status")
def _dew_point(
    tuned_fluid: Fluid, p: Lanes, tuning: Tuning, characterisation: Characterisation
) -> tuple[Lanes, Lanes]:
    ln_t, _, status = dew_point(tuned_fluid, p, check_state(tuning.status, p, 1.0, False))
    t = exponential(ln_t)
    return t, flag_untuned(status, t, characterisation.plus, tuning.factor)


has_status("dew_point", status="temperature_search_status", column=FLASH_STATUS)
output(Quantity("dew_temperature", "temperature"))(lambda dew_point: dew_point)
remark(note("dry_saturation"), "dew_point", "bubble_or_dew", "hottest_split")(lambda h2o: h2o)
