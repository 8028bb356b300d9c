"""A fluid as the equation takes it: its components' constants, their kij, and which cubic it is."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from zkernel.physics.flash.rachford_rice import feed_scale
from zkernel.physics.peng_robinson.cubic import Cubic
from zkernel.physics.peng_robinson.mixing import Kij, Part
from zkernel.simd.arithmetic import product
from zkernel.simd.elementary import log
from zkernel.simd.jit import inline
from zkernel.simd.lanes import Lanes, at_least, lanes, sqrt, where
from zkernel.simd.stage import is_plain, stage


class Constants(NamedTuple):
    """√A = |first − second √T| √p/T, and B = size p/T. Each is a number, or each row's own."""

    first: Lanes
    second: Lanes
    size: Lanes
    tc: Lanes
    wilson: Lanes  # ln(K p) is this, less `steepness`/T
    steepness: Lanes


class Component(NamedTuple):
    constants: Constants
    molar_mass: Lanes
    shift: Lanes
    species: str = ""  # the pure component that it is, if it is one

    @property
    def is_acid(self) -> bool:
        """CO2 or H2S, which can form a second liquid."""
        return self.species in ("co2", "h2s")


class Fluid(NamedTuple):
    components: list[Component]
    kij: Kij
    cubic: Cubic
    z: list[Lanes]  # these sum to 1
    # Whether its phases are named by its spinodal. The lumped model keeps its released names.
    is_named_by_spinodal: bool = True

    def holding(self, amounts: Sequence[Lanes]) -> Fluid:
        """The same components, in these proportions."""
        scale = feed_scale(amounts)
        return self._replace(z=[product(amount, scale) for amount in amounts])

    def tuned(self, factor: Lanes) -> Fluid:
        """With this factor on the kij between methane and the heavy end."""
        return self if factor == 1 else self._replace(kij=self.kij.tuned(factor))


class Scales(NamedTuple):
    of_a: Lanes
    root_t: Lanes
    of_b: Lanes


@stage
def _scales(p: Lanes, t: Lanes) -> Scales:
    per_t = 1 / t
    return Scales(sqrt(p) * per_t, sqrt(t), p * per_t)


@inline
def _part(scales: Scales, first: Any, second: Any, size: Any) -> Part:
    """√A and B of one component, with Soave's √α = 1 + m (1 − √Tr)."""
    return Part(abs(first - second * scales.root_t) * scales.of_a, size * scales.of_b)


@stage
def _part_by_row(scales: Scales, first: Lanes, second: Lanes, size: Lanes) -> Part:
    return _part(scales, first, second, size)


@stage
def _fixed_part(scales: Scales, first: float, second: float, size: float) -> Part:
    """Plain numbers cost no lines of the block."""
    return _part(scales, first, second, size)


def parts_at(fluid: Fluid, p: Lanes, t: Lanes) -> list[Part]:
    scales, parts = _scales(p, t), []
    for one in (component.constants for component in fluid.components):
        part = _fixed_part if is_plain(one.first) else _part_by_row
        parts.append(part(scales, one.first, one.second, one.size))
    return parts


@stage
def _log_and_inverse(p: Lanes, t: Lanes) -> tuple[Lanes, Lanes]:
    return log(p), 1 / t


@stage
def _wilson(side: Lanes, state: tuple[Lanes, Lanes], wilson: Lanes, steepness: Lanes) -> Lanes:
    """Wilson's ln K, or −ln K where `side` is −1."""
    return side * (wilson - steepness * state[1] - state[0])


def wilson_start(fluid: Fluid, p: Lanes, t: Lanes, side: Lanes) -> list[Lanes]:
    """ln(w/z) of a vapour where `side` is 1, and of a liquid where it is −1."""
    state = _log_and_inverse(p, t)
    every = (component.constants for component in fluid.components)
    return [_wilson(side, state, one.wilson, one.steepness) for one in every]


@stage
def _critical_temperatures(each: Sequence[tuple[Lanes, Lanes, Lanes]]) -> tuple[Lanes, Lanes]:
    """Li's rule, with b for each critical volume; and the highest Tc that is present."""
    total = weights = highest = lanes(0.0)
    for z, size, tc in each:
        total, weights = total + z * size * tc, weights + z * size
        highest = at_least(highest, where(z > 0, tc, 0))
    return total / weights, highest


def critical_temperatures(fluid: Fluid) -> tuple[Lanes, Lanes]:
    """Their mean, weighted by size, and the highest among the components that are present."""
    every = zip(fluid.z, (component.constants for component in fluid.components), strict=True)
    return _critical_temperatures([(z, one.size, one.tc) for z, one in every])
