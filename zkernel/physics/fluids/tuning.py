"""Each row's `kij_factor`: as it is given, or matched to a measured saturation pressure."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from zkernel.model.quantities import Quantity, Range
from zkernel.model.status import INVALID, UNMATCHED
from zkernel.physics.caveats import FLASH_STATUS, has_status
from zkernel.physics.checks import check_state, fail, flag, sound
from zkernel.physics.definitions import named, one_of_several
from zkernel.physics.fluids.characterisation import Characterisation
from zkernel.physics.outputs import on_request, output
from zkernel.physics.peng_robinson import boundary, stability
from zkernel.physics.peng_robinson.fluid import Fluid
from zkernel.physics.peng_robinson.saturation import Saturation, saturation
from zkernel.simd.elementary import NAN, positive
from zkernel.simd.lanes import Lanes, at_least, at_most, is_nan, where
from zkernel.simd.loops import repeat
from zkernel.simd.stage import scaled, stage

LEAST_FACTOR, GREATEST_FACTOR = -1.0, 3.0
# Where the analyses have the measured pressure and the rows a temperature, this is the analyses'.
SAMPLE_TEMPERATURE = "sample_temperature"
_MATCHED, _NEAR = 1e-5, 1e-3  # as shares of the measured pressure
_FLATTEST, _STEEPEST = 0.3, 5.0  # d ln p/d factor, near a critical point
_CHECKS = 5

on_request(
    Quantity(
        "kij_factor",
        valid=Range(LEAST_FACTOR, GREATEST_FACTOR),
        known_as="given_kij_factor",
        is_optional=True,
    )
)
on_request(Quantity("saturation_pressure", "pressure", known_as="measured_pressure"))

# The search is along x = −factor/5. The feed splits at a low x, as it does at a low ln p, and a
# step in the one does about as much as the same step in the other.
_PER_X = -5.0
_ALONG_FACTOR = boundary.Axis(0.2, (-0.05, -0.12, -0.2, -0.3, -0.4), thorough=True)
_LIMITS = boundary.Range(
    boiling=NAN,
    first=1 / _PER_X,
    lowest=(GREATEST_FACTOR + 0.01) / _PER_X,
    highest=(LEAST_FACTOR - 0.1) / _PER_X,
    hot=0.0,
)


class Tuning(NamedTuple):
    factor: Lanes  # 1 in a row that is untuned
    shown: Lanes  # the same, but NaN in a row that could not be matched
    status: Lanes  # of the fluid with it
    # What a match has found already: the saturation point, in the rows where it has a pressure.
    known: Saturation | None = None


@stage
def _given_or_one(given: Lanes, status: Lanes) -> tuple[Lanes, Lanes]:
    is_valid = (given >= LEAST_FACTOR) & (given <= GREATEST_FACTOR)
    return where(is_valid, given, 1), fail(status, ~is_valid & ~is_nan(given), INVALID)


@named("given_tuning")
def _given_tuning(
    characterisation: Characterisation, given_kij_factor: Lanes, inputs: Mapping[str, Lanes]
) -> Tuning:
    if "kij_factor" not in inputs:
        return Tuning(1.0, 1.0, characterisation.status)
    factor, status = _given_or_one(given_kij_factor, characterisation.status)
    return Tuning(factor, factor, status)


@stage
def _is_positive(value: Lanes) -> Lanes:
    return where(positive(value), 1, 0)


@stage
def _within_bounds(x: Lanes) -> tuple[Lanes, Lanes]:
    """The factor at the edge that was found, and 1 where there is one that may be used."""
    factor = _PER_X * x
    is_inside = (factor >= LEAST_FACTOR) & (factor <= GREATEST_FACTOR)
    return where(is_inside, factor, 1), where(is_inside, 1, 0)


class _Check(NamedTuple):
    going: Lanes
    next_factor: Lanes
    factor: Lanes  # that was tried last
    point: Saturation  # with it


@stage
def _adjust(
    factor: Lanes, found: Lanes, last_factor: Lanes, last: Lanes, measured: Lanes
) -> tuple[Lanes, Lanes]:
    """1 after a near miss, as beside a critical point; and the secant's next factor."""
    miss = found / measured - 1
    slope = (found - last) / ((factor - last_factor) * measured)
    slope = at_least(at_most(where(is_nan(slope), 1, slope), _STEEPEST), _FLATTEST)
    following = at_least(at_most(factor - miss / slope, GREATEST_FACTOR), LEAST_FACTOR)
    return where((abs(found - measured) > _MATCHED * found) & (abs(miss) < _NEAR), 1, 0), following


@stage
def _settle(
    factor: Lanes, found: Lanes, measured: Lanes, status: Lanes
) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """A `Tuning`'s first three fields, and the saturation pressure of the rows that are matched."""
    is_matched = abs(found - measured) <= _MATCHED * found
    is_unmatched = ~is_matched & ~is_nan(measured)
    factor = where(is_matched, factor, 1)
    status = flag(status, is_unmatched & sound(status), UNMATCHED)
    return factor, where(is_unmatched, NAN, factor), status, where(is_matched, found, NAN)


@named("matched_tuning")
def _matched_tuning(
    characterisation: Characterisation,
    measured_pressure: Lanes,
    t: Lanes,
    inputs: Mapping[str, Lanes],
) -> Tuning:
    """The factor at which the feed starts to split at the measured pressure.

    The saturation pressure is then found in the usual way. That shows a measured pressure which
    lies on the lower dew line, and is no saturation pressure.
    """
    fluid, its_t = characterisation.fluid, inputs.get(SAMPLE_TEMPERATURE, t)
    status = check_state(characterisation.status, 1.0, its_t, False)

    def feed_at(x: Lanes) -> stability.Feed:
        return stability.feed_at(fluid.tuned(scaled(x, _PER_X)), measured_pressure, its_t)

    def check(last: _Check) -> _Check:
        factor = last.next_factor
        point = saturation(fluid.tuned(factor), its_t, status)
        going, following = _adjust(factor, point.p, last.factor, last.point.p, measured_pressure)
        return _Check(going, following, factor, point)

    measured, side = _is_positive(measured_pressure), stability.likelier_side(fluid, its_t)
    edge, _, _ = boundary.upper_edge(feed_at, status, measured, _LIMITS, _ALONG_FACTOR, side)
    factor, is_found = _within_bounds(edge)
    start = _Check(is_found, factor, NAN, Saturation(NAN, NAN, status, [0.0] * len(fluid.z)))
    _, _, factor, point = repeat(check, start, _CHECKS)
    factor, shown, status, p = _settle(factor, point.p, measured_pressure, characterisation.status)
    return Tuning(factor, shown, status, point._replace(p=p) if its_t is t else None)


@one_of_several("tuning")
def _way_to_tuning(match: str | None) -> str:
    return "matched_tuning" if match else "given_tuning"


@named("tuned_fluid")
def _tuned_fluid(characterisation: Characterisation, tuning: Tuning) -> Fluid:
    return characterisation.fluid.tuned(tuning.factor)


@named("surface_fluid")
def _surface_fluid(characterisation: Characterisation, tuning: Tuning) -> Fluid:
    return characterisation.at_surface.tuned(tuning.factor)


named("fluid_status")(lambda tuning: tuning.status)
output(Quantity("kij_factor"))(lambda tuning: tuning.shown)
has_status("kij_factor", status="fluid_status", column=FLASH_STATUS)
