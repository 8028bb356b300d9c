"""Where an experiment starts: the feed at its saturation pressure, and the steps to take."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from zkernel.model.diagnostics import note, warning
from zkernel.model.status import INVALID, MISSING, NEAR_CRITICAL
from zkernel.physics.checks import fail, flag
from zkernel.physics.definitions import named
from zkernel.physics.experiments.kinds import Procedure
from zkernel.physics.peng_robinson import stability
from zkernel.physics.peng_robinson.descent import next_point
from zkernel.physics.peng_robinson.fluid import Fluid
from zkernel.physics.peng_robinson.fugacity import density
from zkernel.physics.peng_robinson.naming import BUBBLE, DEW, KINDS
from zkernel.physics.peng_robinson.saturation import Saturation
from zkernel.physics.remarks import remark
from zkernel.simd.arithmetic import is_blank, is_equal, product, quotient, sum_of_products
from zkernel.simd.elementary import INF, NAN
from zkernel.simd.lanes import Lanes, at_most, is_nan, lanes, where
from zkernel.simd.stage import scaled, stage

_ATMOSPHERIC = 15.1  # psia. A last step below this is at some standard's one atmosphere.
_SAME_T = 1.0  # °R. Rounding to a whole °C moves a temperature by less.
_ALIKE = 0.3  # phases whose densities differ by less than this share are near a critical point


class Phase(NamedTuple):
    """Each number is NaN where the phase is absent."""

    fractions: list[Lanes]
    molar_mass: Lanes
    volume: Lanes  # ft³ per lb-mol, with the volume shifts


def phase_at(
    fluid: Fluid, fractions: Sequence[Lanes], p: Lanes, t: Lanes, side: Lanes = 0.0
) -> Phase:
    """`side` chooses the root, as in `cubic.root`."""
    masses = (one.molar_mass for one in fluid.components)
    molar_mass = sum_of_products(list(zip(fractions, masses, strict=True)))
    volume = quotient(molar_mass, density(fluid, fractions, p, t, side))
    return Phase(list(fractions), molar_mass, volume)


@stage
def root_at_saturation(kind: Lanes) -> Lanes:
    """At the bubble point of a pure fluid, both roots have one energy. The feed is the liquid."""
    return where(kind == BUBBLE, -1, 0)


@named("saturated_feed")
def _saturated_feed(tuned_fluid: Fluid, bubble_or_dew: Saturation, t: Lanes) -> Phase:
    side = root_at_saturation(bubble_or_dew.kind)
    return phase_at(tuned_fluid, tuned_fluid.z, bubble_or_dew.p, t, side)


@stage
def _density_ratio(other: tuple[Lanes, Lanes], feed: tuple[Lanes, Lanes]) -> Lanes:
    """Each phase is its molar mass and its volume."""
    return other[0] * feed[1] / (other[1] * feed[0])


@stage
def _sign(kind: Lanes, density_ratio: Lanes) -> Lanes:
    """−1 where a bubble would be denser than its oil, or a drop lighter than its gas."""
    return where(where(kind == DEW, 1 - density_ratio, density_ratio - 1) > 0, -1, 1)


@named("appearing_phase")
def _appearing_phase(
    tuned_fluid: Fluid, bubble_or_dew: Saturation, saturated_feed: Phase, t: Lanes
) -> Phase:
    """The search stops once it has the pressure, which is before this phase has settled.

    Within a few hundredths of a degree of a critical point, it may settle on the wrong side of the
    feed. The true phase is then its mirror image.
    """
    p, kind = bubble_or_dew.p, bubble_or_dew.kind

    def phase(ratios: Sequence[Lanes]) -> Phase:
        fractions, _ = stability.composition(tuned_fluid, ratios)
        return phase_at(tuned_fluid, fractions, p, t, scaled(root_at_saturation(kind), -1))

    walk = stability.follow(stability.feed_at(tuned_fluid, p, t), bubble_or_dew.ratios)
    ratios = next_point(walk)
    sign = _sign(kind, _density_ratio(phase(ratios)[1:], saturated_feed[1:]))
    return phase([product(sign, ratio) for ratio in ratios])


@stage
def _atmospheric_step(pressures: Sequence[Lanes], last_pressure: float) -> Lanes:
    lowest = lanes(INF)
    for p in pressures:
        lowest = where(is_nan(p), lowest, at_most(p, lowest))
    return where((lowest > _ATMOSPHERIC) & (lowest < INF), lanes(last_pressure), NAN)


@named("step_pressures")
def _step_pressures(
    procedure: Procedure,
    listed_steps: Sequence[Lanes],
    bubble_or_dew: Saturation,
    last_pressure: float,
) -> list[Lanes]:
    """NaN stands for no step. One at saturation takes nothing from the cell, wherever it comes."""
    pressures, count = list(listed_steps), procedure.steps
    if procedure.is_counted:
        pressures = [scaled(bubble_or_dew.p, (count - done) / count) for done in range(count)]
    if procedure.kind == "dle":
        pressures.append(_atmospheric_step(pressures, last_pressure))
    if procedure.for_simulator:
        pressures.insert(0, bubble_or_dew.p)
    return pressures


@remark(warning("samples_without_steps"), "cell", among="pressure_search_status")
@named("lacks_steps")
def _lacks_steps(listed_steps: Sequence[Lanes]) -> Lanes:
    return is_blank(listed_steps[0]) if listed_steps else 0.0


@remark(note("liberation_of_gas"), "cell", among="pressure_search_status")
@named("is_wrong_fluid")
def _is_wrong_fluid(procedure: Procedure, bubble_or_dew: Saturation) -> Lanes:
    return is_equal(bubble_or_dew.kind, DEW) if procedure.kind == "dle" else 0.0


@remark(warning("other_kind_stated"), "cell")
@named("is_other_kind")
def _is_other_kind(procedure: Procedure, bubble_or_dew: Saturation) -> Lanes:
    if not procedure.stated_kind:
        return 0.0
    return is_equal(bubble_or_dew.kind, 1 - KINDS.index(procedure.stated_kind))


@stage
def _differs(t: Lanes, coldest: Lanes, hottest: Lanes) -> Lanes:
    return where((t - coldest > _SAME_T) | (hottest - t > _SAME_T), 1, 0)


@remark(warning("other_temperature_stated"), "cell", among="pressure_search_status")
@named("is_other_temperature")
def _is_other_temperature(t: Lanes, stated_temperatures: Sequence[Lanes]) -> Lanes:
    return _differs(t, *stated_temperatures) if stated_temperatures else 0.0


@stage
def _check(status: Lanes, lacks_steps: Lanes, is_wrong_fluid: Lanes, is_other_t: Lanes) -> Lanes:
    status = fail(status, lacks_steps > 0, MISSING)
    return fail(status, (is_wrong_fluid > 0) | (is_other_t > 0), INVALID)


@stage
def _flag_if_alike(status: Lanes, rows: Lanes, density_ratio: Lanes) -> Lanes:
    return flag(status, (rows > 0) & (abs(density_ratio - 1) < _ALIKE), NEAR_CRITICAL)


@named("start_status")
def _start_status(
    procedure: Procedure,
    pressure_search_status: Lanes,
    lacks_steps: Lanes,
    is_wrong_fluid: Lanes,
    is_other_temperature: Lanes,
    is_other_kind: Lanes,
    saturated_feed: Phase,
    appearing_phase: Phase,
) -> Lanes:
    """Beside a critical point, the model can have a bubble point where a dew point was measured."""
    status = _check(pressure_search_status, lacks_steps, is_wrong_fluid, is_other_temperature)
    if not procedure.stated_kind:
        return status
    ratio = _density_ratio(appearing_phase[1:], saturated_feed[1:])
    return _flag_if_alike(status, is_other_kind, ratio)
