"""Where DETAIL is out of its depth: in a liquid, and in a gas that is too rich for its state.

No limit on each component can say the second, since a gas that is 3 % off when it is cold and dense
is right when it is hot. So the rows that may be off are solved by GERG-2008 too, and compared.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from zkernel.model.components import COMPONENTS
from zkernel.model.status import NEAR_CRITICAL
from zkernel.physics.checks import Limit, sound
from zkernel.physics.definitions import named
from zkernel.physics.gas.sums import weighted_sums
from zkernel.physics.pseudocritical.rules import Point
from zkernel.physics.values import Values
from zkernel.physics.z.methods import METHODS, Solution
from zkernel.simd.lanes import Lanes, bit_and, lanes, where
from zkernel.simd.loops import repeat
from zkernel.simd.stage import stage

_LARGEST_GAP = 0.01
_LIQUID_VOLUME = 0.35  # Z Tr/pr. Peng–Robinson's critical point has 0.307.
_COLD, _COLD_TPR = 1.8 * 245, 1.15  # below these the gap grows faster than the bounds that follow
# The most that a mole fraction y puts DETAIL above GERG-2008, or below it, is in percent
# y (a + b (300 K/T)⁶) ρ/(1 + ρ²), with Kay's reduced density ρ. These (a, b) were fitted as bounds
# on random gases. For heptanes and up they bound half of the gap: all of it would send most
# reservoir gases to be compared.
_ABOVE = {
    "c2": (3, 7),
    "c3": (0, 15),
    "ic4": (16, 0),
    "nc4": (19, 5),
    "ic5": (11, 0),
    "nc5": (15, 5),
    "c6": (0, 240),
    "c7": (25, 210),
    "c8": (50, 240),
    "c9": (50, 290),
    "c10": (50, 350),
    "co2": (2, 0),
    "h2o": (15, 300),
}
_BELOW = {
    "c2": (0, 6),
    "c3": (7, 5),
    "ic4": (4, 55),
    "nc4": (3, 35),
    "ic5": (130, 90),
    "nc5": (35, 70),
    "c6": (63, 130),
}


class _Comparison(NamedTuple):
    is_due: Lanes  # 1 or 0
    z: Lanes  # GERG-2008's, once the row is compared


@stage
def _due(
    status: Lanes, p: Lanes, t: Lanes, z: Lanes, point: Point, bounds: Sequence[tuple[Lanes, Lanes]]
) -> Lanes:
    """1 in a row that may be too rich or too cold, and is not flagged already."""
    tpr, tau = t / point.tpc, (1.8 * 300) / t
    rho, tau_cubed = 0.27 * p / (point.ppc * tpr * z), tau * tau * tau
    is_rich = lanes(False)
    for a, b in bounds:
        is_rich |= (a + b * tau_cubed * tau_cubed) * rho > 1 + rho * rho
    is_open = sound(status) & (bit_and(status, NEAR_CRITICAL) == 0)
    is_cold = (tpr < _COLD_TPR) | (t < _COLD)
    return where(is_open & (is_rich | is_cold), 1, 0)


@stage
def _misfit(p: Lanes, t: Lanes, z: Lanes, by_gerg: Lanes, size: Lanes, sized_tc: Lanes) -> Lanes:
    """A liquid is told as the flash tells it, with a margin. `size` is Σ y Tc/pc."""
    is_liquid = (t * size < 1.01 * sized_tc) & (z * t < _LIQUID_VOLUME * p * size)
    return where(is_liquid | (abs(z - by_gerg) > _LARGEST_GAP * by_gerg), 1, 0)


def _sums_of_pairs(
    composition: Mapping[str, Lanes], pairs: Mapping[str, tuple[float, float]]
) -> tuple[Lanes, ...]:
    weights = ({name: pair[i] for name, pair in pairs.items()} for i in (0, 1))
    return tuple(weighted_sums(composition, *weights))


@named("detail_misfit")
def _detail_misfit(
    composition: Mapping[str, Lanes], kay_point: Point, solution: Solution, p: Lanes, t: Lanes
) -> Lanes:
    """1 in a row that may be a liquid, or whose z is more than 1 % from GERG-2008's."""
    gerg, z, status = METHODS["gerg2008"], solution.z, solution.status

    def compare(row: _Comparison) -> _Comparison:
        given = Values(
            {"composition": composition, "p": p, "t": t, "status": 0.0, "z_method": gerg}
        )
        return _Comparison(0.0, given.call(gerg.solver.solve).z)

    bounds = [_sums_of_pairs(composition, side) for side in (_ABOVE, _BELOW)]
    is_due = _due(status, p, t, z, kay_point, bounds)
    # One round gathers the rows that are due, so the others cost nothing.
    compared = repeat(compare, _Comparison(is_due, z), rounds=1)
    sizes = {name: pure.tc / pure.pc for name, pure in COMPONENTS.items()}
    sized_tc = {name: size * COMPONENTS[name].tc for name, size in sizes.items()}
    return _misfit(p, t, z, compared.z, *weighted_sums(composition, sizes, sized_tc))


GAS_ONLY = Limit("detail_misfit", high=0)
