"""From an analysis to the feed that is flashed, and from a feed to its two phases."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from math import nan
from typing import NamedTuple

from zkernel.model import components as c
from zkernel.model.diagnostics import note
from zkernel.model.quantities import Quantity
from zkernel.model.status import APPROXIMATED
from zkernel.physics.caveats import FLASH_STATUS, has_status
from zkernel.physics.checks import NOTHING, Bound, bounds, check_state, fail_above, flag_outside
from zkernel.physics.definitions import named, one_of_several
from zkernel.physics.flash.columns import Members, fraction_of, k_of
from zkernel.physics.flash.k_values import KMethod
from zkernel.physics.flash.rachford_rice import LIQUID, PHASES, TWO_PHASE, VAPOR, Split, split
from zkernel.physics.gas.sums import weighted_sum
from zkernel.physics.outputs import Words, output
from zkernel.physics.remarks import remark
from zkernel.physics.values import Values
from zkernel.simd.arithmetic import is_equal
from zkernel.simd.lanes import Lanes, is_nan, lanes, where
from zkernel.simd.stage import scaled, stage


def _pure_names(components: Iterable[str]) -> tuple[str, ...]:
    pures = {pure for name in components for pure in c.parts(name)}
    return tuple(name for name in c.NAMES if name in pures)


def feed_names(components: Sequence[str], k_method: KMethod) -> tuple[str, ...]:
    """The components that are flashed. Lumps are split unless the table has K-values for them."""
    return _pure_names(components) if k_method.from_state else tuple(components)


@named("dry_feed")
def _dry_feed(fractions: Mapping[str, Lanes], splits: c.Splits) -> Mapping[str, Lanes]:
    """The analysis with its lumps split, and with 0 for its water."""
    dry = [(y, c.parts(name, splits)) for name, y in fractions.items() if name != "h2o"]
    return {
        pure: weighted_sum([(y, parts[pure]) for y, parts in dry if pure in parts])
        for pure in _pure_names(fractions)
    }


@one_of_several("feed")
def _way_to_feed(k_method: KMethod) -> str:
    """A table's own K-values are for its lumps and its water, as they are."""
    if k_method.flash:
        return "fluid_feed"
    return "dry_feed" if k_method.from_state else "fractions"


@named("own_columns")
def _own_columns(feed: Mapping[str, Lanes]) -> dict[str, Members]:
    return {name: [(place, 1.0)] for place, name in enumerate(feed)}


@one_of_several("flash_columns")
def _way_to_columns(k_method: KMethod) -> str:
    return "fluid_columns" if k_method.flash else "own_columns"


def check_water(status: Lanes, fractions: Mapping[str, Lanes]) -> Lanes:
    """Water is left out. With much of it, what is flashed is not much of the feed."""
    if "h2o" not in fractions:
        return status
    water = fractions["h2o"]
    limits = [Bound(water, high=NOTHING, bit=APPROXIMATED), Bound(water, high=0.10)]
    return flag_outside(fail_above(status, water, 0.5), limits)


def check_feed(values: Values, method: KMethod, reads_heptanes: bool) -> Lanes:
    """The status of the analysis, with what the flash must guess or leave out."""
    fractions = values["fractions"]
    status = values["analysis_status" if reads_heptanes else "sum_status"]
    approximate = [fractions.get(name, 0.0) for name in method.stand_ins]
    approximate += [values["assumed"]] if reads_heptanes else []
    limits = [Bound(amount, high=NOTHING, bit=APPROXIMATED) for amount in approximate]
    if method.from_state:
        status = check_water(status, fractions)
    return flag_outside(status, limits + bounds(values, method.feed_limits))


@named("lumped_feed_status")
def _lumped_feed_status(values: Values, k_method: KMethod) -> Lanes:
    return check_feed(values, k_method, k_method.reads_heptanes)


@one_of_several("feed_status")
def _way_to_feed_status(k_method: KMethod) -> str:
    return "fluid_status" if k_method.flash else "lumped_feed_status"


class Flash(NamedTuple):
    k: list[Lanes]
    split: Split
    vapor_density: Lanes = nan  # only an equation of state gives these
    liquid_density: Lanes = nan


@named("correlated_k")
def _correlated_k(values: Values, feed: Mapping[str, Lanes], k_method: KMethod) -> list[Lanes]:
    """The K-values that are known before the flash. An equation of state has none."""
    return [] if k_method.flash else k_method.of(values, list(feed))


@named("flash", reads=lambda k_method: ("p", "t") if k_method.from_state else ())
def _flash(
    values: Values, feed: Mapping[str, Lanes], k_method: KMethod, feed_status: Lanes
) -> Flash:
    status = feed_status
    if k_method.from_state:
        status = values.call(check_state, status=status, vacuum_is_fine=False)
    if k_method.flash:
        return values.call(k_method.flash, status=status)
    k = values["correlated_k"]
    status = flag_outside(status, bounds(values, k_method.limits))
    return Flash(k, split(list(feed.values()), k, status, blank_k_is_fine=True))


named("flash_status")(lambda flash: flash.split.status)
has_status("flash", status="flash_status", column=FLASH_STATUS)
output(Quantity("vapor_fraction"))(lambda flash: flash.split.vapor)
output(Quantity("phase"), words=Words(lambda: PHASES))(lambda flash: flash.split.phase)


@output(Quantity("k"), per_component=True)
def _k(flash: Flash, flash_columns: Mapping[str, Members]) -> list[Lanes]:
    return [k_of(one, flash.k, flash.split.x, flash.split.y) for one in flash_columns.values()]


@output(Quantity("x"), per_component=True)
def _x(flash: Flash, flash_columns: Mapping[str, Members]) -> list[Lanes]:
    return [fraction_of(members, flash.split.x) for members in flash_columns.values()]


@output(Quantity("y"), per_component=True)
def _y(flash: Flash, flash_columns: Mapping[str, Members]) -> list[Lanes]:
    return [fraction_of(members, flash.split.y) for members in flash_columns.values()]


@stage
def _any_blank(k: Sequence[Lanes]) -> Lanes:
    blank = lanes(False)
    for ratio in k:
        blank |= is_nan(ratio)
    return where(blank, 1, 0)


@remark(note("no_liquid_phase"), "x", "liquid_density")
def _all_vapor(flash: Flash) -> Lanes:
    return is_equal(flash.split.phase, VAPOR)


@remark(note("no_vapor_phase"), "y", "vapor_density")
def _all_liquid(flash: Flash) -> Lanes:
    return is_equal(flash.split.phase, LIQUID)


@remark(note("one_phase_has_no_k"), "k")
def _one_phase(flash: Flash, k_method: KMethod) -> Lanes:
    return scaled(is_equal(flash.split.phase, TWO_PHASE), -1, 1) if k_method.flash else 0.0


@remark(note("water_has_no_k"), "k")
def _has_water(flash_columns: Mapping[str, Members], k_method: KMethod) -> Lanes:
    return float(k_method.from_state and ("h2o" in flash_columns or [] in flash_columns.values()))


@remark(note("blank_k"), "k")
def _left_blank(flash: Flash, k_method: KMethod) -> Lanes:
    return 0.0 if k_method.from_state else _any_blank(flash.k)
