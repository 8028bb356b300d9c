"""The temperature at which a gas is saturated by the water that it holds.

The search is along x = −1000 K/T, in which the logarithm of the water content is nearly straight.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from zkernel.model.diagnostics import note
from zkernel.model.quantities import MOISTURE, Quantity
from zkernel.model.status import INVALID, MISSING, NEAR_CRITICAL, NO_SATURATION
from zkernel.model.units import PSI_PER_BAR
from zkernel.physics.caveats import FLASH_STATUS, has_status
from zkernel.physics.checks import check_state, fail, flag, sound
from zkernel.physics.definitions import named
from zkernel.physics.outputs import output
from zkernel.physics.peng_robinson.fluid import critical_temperatures
from zkernel.physics.remarks import remark
from zkernel.physics.water.content import flag_untested, saturated
from zkernel.physics.water.dry_gas import DryGas, unless_found
from zkernel.physics.water.liquid import TC
from zkernel.simd.elementary import NAN, log
from zkernel.simd.lanes import Lanes, at_least, at_most, is_nan, lanes, where
from zkernel.simd.loops import repeat
from zkernel.simd.roots import Bracket, Residual, solve
from zkernel.simd.stage import stage

_COLDEST, _HOTTEST = -1000 / 150, -1000 / TC  # in x
_USUAL_SLOPE = 4.7  # of ln y along x
_TOLERANCE = 1e-5  # in ln y, before the last step

# Liquid CO2 or H2S holds more water than its vapour. So where such a gas boils, or is near its
# critical point, its water content falls as it warms. These set the search for that.
_MUCH_ACID = 0.1
_WARMEST = 1.4  # as a multiple of the gas's critical temperature
_REACH = 1.8 * 110  # °R to either side of the dew point, for a gas that is all acid
_STRIDE = 1.8 * 3
_LEVEL = 0.02  # a rise in ln y over one stride that may hide a fall
_MARGIN = 0.3  # in ln y, for what lies between two strides


@named("own_water")
def _own_water(inputs: Mapping[str, Lanes]) -> Lanes:
    """As it is given. It is mostly measured apart, and so is not rescaled with the analysis.

    A blank in an analysis is none of it, but a blank reading is unknown.
    """
    if MOISTURE in inputs:
        return inputs[MOISTURE]
    return _or_none(inputs["h2o"]) if "h2o" in inputs else 0.0


@stage
def _or_none(amount: Lanes) -> Lanes:
    return where(is_nan(amount), 0, amount)


@stage
def _bracket(status: Lanes, p: Lanes, y: Lanes) -> tuple[Bracket, Lanes, Lanes]:
    """From an ideal gas's dew point. Then 1 in the rows to solve, and the status."""
    status = fail(status, is_nan(y), MISSING)
    status = fail(status, (y < 0) | (y >= 1), INVALID)
    start = log(y * p / (0.00611657 * PSI_PER_BAR)) / 5.3 - 1000 / 273.16 - 0.06
    start = at_least(at_most(start, _HOTTEST - 0.1), _COLDEST + 0.1)
    rows = where(sound(status) & (y > 0), 1, 0)
    return Bracket(lanes(_COLDEST), lanes(_HOTTEST), start), rows, status


@stage
def _temperature(x: Lanes) -> Lanes:
    return -1800 / x


@stage
def _excess(held: Lanes, moisture: Lanes) -> Lanes:
    return log(held / moisture)


class _Scan(NamedTuple):
    going: Lanes
    t: Lanes
    end: Lanes
    last: Lanes  # the excess one stride colder
    has_others: Lanes  # 1 once the content has fallen through the water that the gas holds
    above_highest: Lanes  # the end of the last stride in which it rose through that


@stage
def _start_scan(t: Lanes, tc: Lanes, acid: Lanes, is_analysed: Lanes) -> _Scan:
    reach = _REACH * acid
    first, end = at_least(t - reach, 1.8 * 150), at_most(t + reach, _WARMEST * tc)
    is_due = (acid > _MUCH_ACID) & (is_analysed > 0) & (first < end)
    return _Scan(where(is_due, 1, 0), first, end, lanes(NAN), lanes(0.0), lanes(NAN))


@stage
def _scanned(s: _Scan, excess: Lanes) -> _Scan:
    low, high = at_most(excess, s.last), at_least(excess, s.last)
    falls = (excess - s.last < _LEVEL) & (low < _MARGIN) & (high > -_MARGIN) & ~is_nan(s.last)
    has_others = falls | (s.has_others > 0)
    going = ((s.t < s.end) | (has_others & (excess < 0))) & ~is_nan(excess)
    above_highest = where((s.last < 0) & (excess >= 0), s.t, s.above_highest)
    return _Scan(
        where(going, 1, 0), s.t + _STRIDE, s.end, excess, where(has_others, 1, 0), above_highest
    )


@stage
def _round_highest(s: _Scan) -> tuple[Bracket, Lanes]:
    """And 1 in the rows to solve again."""
    low, high = -1800 / (s.above_highest - _STRIDE), -1800 / s.above_highest
    is_due = (s.has_others > 0) & (s.above_highest > 0)
    return Bracket(low, high, 0.5 * (low + high)), where(is_due, 1, 0)


@stage
def _higher(first: Lanes, second: Lanes) -> Lanes:
    return where(second > first, second, first)


@stage
def _status(status: Lanes, solved: Lanes, rows: Lanes, has_others: Lanes) -> Lanes:
    """`solved` is that for the `rows` which hold water."""
    dry = flag(status, sound(status), NO_SATURATION)
    return where(rows > 0, flag(solved, has_others > 0, NEAR_CRITICAL), dry)


@named("water_dew", "water_dew_status", "several_dew_points")
def _water_dew(
    gas_for_water: DryGas, p: Lanes, own_water: Lanes, h2s: Lanes, acid: Lanes
) -> tuple[Lanes, Lanes, Lanes]:
    gas = gas_for_water

    def excess(t: Lanes) -> Lanes:
        return _excess(saturated(gas, p, t), own_water)

    def root(bracket: Bracket, rows: Lanes) -> Lanes:
        x = solve(
            lambda x: Residual(excess(_temperature(x))), bracket, _TOLERANCE, rows, _USUAL_SLOPE
        )
        return _temperature(x)

    bracket, rows, status = _bracket(check_state(gas.status, p, 1.0, False), p, own_water)
    t, has_others = root(bracket, rows), 0.0
    if gas.fluid and acid != 0:
        first = _start_scan(t, critical_temperatures(gas.fluid)[0], acid, gas.is_analysed)
        scan = repeat(lambda scan: _scanned(scan, excess(scan.t)), first, 200)
        t, has_others = _higher(t, root(*_round_highest(scan))), scan.has_others
    solved = flag_untested(unless_found(status, t), p, t, h2s, acid)
    return t, _status(status, solved, rows, has_others), has_others


has_status("water_dew", status="water_dew_status", column=FLASH_STATUS)
output(Quantity("water_dew_point", "temperature"))(lambda water_dew: water_dew)
remark(note("several_dew_points"), "water_dew")(lambda several_dew_points: several_dew_points)


@remark(note("no_water"), "water_dew")
@stage
def _without_water(own_water: Lanes) -> Lanes:
    return where(own_water > 0, 0, 1)


@remark(note("untested_dew_point"), "water_dew")
def _untested_dew_point(p: Lanes, water_dew: Lanes, h2s: Lanes, acid: Lanes) -> Lanes:
    return flag_untested(0.0, p, water_dew, h2s, acid)
