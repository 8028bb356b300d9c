"""The base conditions of a gas's volumes, and the atmosphere above which its gauges read."""

from __future__ import annotations

from typing import NamedTuple

from zkernel.model.quantities import Quantity, Range
from zkernel.model.units import ATMOSPHERES
from zkernel.physics.caveats import has_status
from zkernel.physics.checks import check_input, joined_all
from zkernel.physics.definitions import named, reserve
from zkernel.physics.outputs import on_request
from zkernel.simd.elementary import INF
from zkernel.simd.lanes import Lanes, where
from zkernel.simd.stage import is_plain, stage

# No base conditions lie outside these, in psia and °R.
_PRESSURES, _TEMPERATURES = Range(12, 18), Range(480, 555)

on_request(
    Quantity(
        "atmosphere", "atmosphere", Range(*ATMOSPHERES), known_as="own_atmosphere", is_optional=True
    )
)
on_request(Quantity("base_pressure", "absolute_pressure", _PRESSURES, is_optional=True))
on_request(Quantity("base_temperature", "temperature", _TEMPERATURES, is_optional=True))

# Each output is given these two by its unit: the conditions that hold unless a row has its own,
# and whether the unit is a normal cubic metre, which no row can redefine.
reserve("standard", "is_normal")

_LEAST_ATMOSPHERE, _GREATEST_ATMOSPHERE = ATMOSPHERES


class Base(NamedTuple):
    """Each is a number, or each row's own."""

    p: Lanes
    t: Lanes


@named("base")
def _base(
    standard: tuple[float, float], is_normal: bool, base_pressure: Lanes, base_temperature: Lanes
) -> Base:
    p, t = standard
    if is_normal:
        return Base(p, t)
    return Base(
        p if is_plain(base_pressure) else base_pressure,
        t if is_plain(base_temperature) else base_temperature,
    )


@named("base_status")
def _base_status(base: Base) -> Lanes:
    each = zip(base, (_PRESSURES, _TEMPERATURES), strict=True)
    return joined_all(check_input(value, *valid) for value, valid in each if not is_plain(value))


has_status("base", status="base_status", is_of_input=True)


@stage
def above_atmosphere(gauge: Lanes, atmosphere: Lanes) -> Lanes:
    """The absolute pressure. It is infinite, and so invalid, under an impossible atmosphere."""
    is_impossible = (atmosphere <= _LEAST_ATMOSPHERE) | (atmosphere >= _GREATEST_ATMOSPHERE)
    return where(is_impossible, INF, gauge + atmosphere)
