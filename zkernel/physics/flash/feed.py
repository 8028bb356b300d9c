"""From an analysis to the feed that is flashed, and from a feed to its two phases."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import nan
from typing import NamedTuple

from zkernel.model import components as c
from zkernel.model.diagnostics import note
from zkernel.model.status import APPROXIMATED
from zkernel.physics.checks import NOTHING, Bound, bounds, check_state, fail_above, flag_outside
from zkernel.physics.flash.k_values import KMethod
from zkernel.physics.flash.rachford_rice import LIQUID, PHASES, TWO_PHASE, VAPOR, Split, split
from zkernel.physics.gas.sums import weighted_sum
from zkernel.physics.outputs import Words, output
from zkernel.physics.remarks import remark
from zkernel.physics.values import Values, named
from zkernel.simd.lanes import Lanes, is_nan, lanes, where
from zkernel.simd.stage import scaled, stage


def feed_names(components: Sequence[str], k_method: KMethod) -> tuple[str, ...]:
    """The components that are flashed. Lumps are split unless the table has K-values for them."""
    if not k_method.from_state:
        return tuple(components)
    pures = {pure for name in components for pure in c.parts(name)}
    return tuple(name for name in c.NAMES if name in pures)


@named("feed")
def _feed(fractions: Mapping[str, Lanes], k_method: KMethod) -> Mapping[str, Lanes]:
    """Water is left out, unless the table has a K-value for it."""
    if not k_method.from_state:
        return fractions
    dry = [(y, c.parts(name)) for name, y in fractions.items() if name != "h2o"]
    return {
        pure: weighted_sum([(y, parts[pure]) for y, parts in dry if pure in parts])
        for pure in feed_names(list(fractions), k_method)
    }


def feed_status(values: Values, reads_heptanes: bool) -> Lanes:
    """The status of the analysis, with what the flash must guess or leave out."""
    method, fractions = values["k_method"], values["fractions"]
    status = values["analysis_status" if reads_heptanes else "sum_status"]
    rough = [fractions.get(name, 0.0) for name in method.stand_ins]
    rough += [values["assumed"]] if reads_heptanes else []
    limits = [Bound(amount, high=NOTHING, bit=APPROXIMATED) for amount in rough]
    if method.from_state and "h2o" in fractions:
        # With much water, what is flashed is not much of the feed.
        water = fractions["h2o"]
        limits += [Bound(water, high=NOTHING, bit=APPROXIMATED), Bound(water, high=0.10)]
        status = fail_above(status, water, 0.5)
    return flag_outside(status, limits)


class Flash(NamedTuple):
    k: list[Lanes]
    split: Split
    vapor_density: Lanes = nan  # only an equation of state gives these
    liquid_density: Lanes = nan


@named("correlated_k")
def _correlated_k(values: Values, feed: Mapping[str, Lanes], k_method: KMethod) -> list[Lanes]:
    """The K-values that are known before the flash. An equation of state has none."""
    return [] if k_method.flash else k_method.of(values, list(feed))


@named("flash")
def flash(values: Values, feed: Mapping[str, Lanes], k_method: KMethod, status: Lanes) -> Flash:
    if k_method.from_state:
        status = values.call(check_state, vacuum_is_fine=False)
    if k_method.flash:
        return values.call(k_method.flash, status=status)
    k = values["correlated_k"]
    status = flag_outside(status, bounds(values, k_method.limits))
    return Flash(k, split(list(feed.values()), k, status, blank_k_is_fine=True))


output("vapor_fraction")(lambda flash: flash.split.vapor)
output("phase", words=Words(lambda: PHASES))(lambda flash: flash.split.phase)
output("k", per_component=True)(lambda flash: flash.k)
output("x", per_component=True)(lambda flash: flash.split.x)
output("y", per_component=True)(lambda flash: flash.split.y)


@stage
def _is(phase: Lanes, code: float) -> Lanes:
    return where(phase == code, 1, 0)


@stage
def _any_blank(k: Sequence[Lanes]) -> Lanes:
    blank = lanes(False)
    for ratio in k:
        blank |= is_nan(ratio)
    return where(blank, 1, 0)


@remark(note("no_liquid_phase"), "x", "liquid_density")
def _all_vapor(flash: Flash) -> Lanes:
    return _is(flash.split.phase, VAPOR)


@remark(note("no_vapor_phase"), "y", "vapor_density")
def _all_liquid(flash: Flash) -> Lanes:
    return _is(flash.split.phase, LIQUID)


@remark(note("one_phase_has_no_k"), "k")
def _one_phase(flash: Flash, k_method: KMethod) -> Lanes:
    return scaled(_is(flash.split.phase, TWO_PHASE), -1, 1) if k_method.flash else 0.0


@remark(note("water_has_no_k"), "k")
def _has_water(feed: Mapping[str, Lanes], k_method: KMethod) -> Lanes:
    return float(k_method.from_state and "h2o" in feed)


@remark(note("blank_k"), "k")
def _left_blank(flash: Flash, k_method: KMethod) -> Lanes:
    return 0.0 if k_method.from_state else _any_blank(flash.k)
