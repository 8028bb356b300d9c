"""Where DETAIL is out of its depth: in a liquid, and in a gas that is too rich for its state.

No limit on each component can say the second, since a gas that is 3 % off when it is cold and dense
is right when it is hot. So the rows that may be off are solved by GERG-2008 too, and compared.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from zkernel.model.components import COMPONENTS
from zkernel.model.status import NEAR_CRITICAL
from zkernel.physics.checks import Limit, sound
from zkernel.physics.gas.sums import weighted_sums
from zkernel.physics.pseudocritical.rules import Point
from zkernel.physics.values import Values, named
from zkernel.physics.z.methods import METHODS
from zkernel.simd.lanes import Lanes, bit_and, where
from zkernel.simd.loops import repeat
from zkernel.simd.stage import stage

_LARGEST_GAP = 0.01
_LIQUID_VOLUME = 0.35  # Z Tr/pr. Peng–Robinson's critical point has 0.307.
_COLD, _COLD_TPR = 1.8 * 245, 1.15  # below these the gap grows faster than the bound that follows
# The most that a mole fraction y adds to the gap, in percent, is y (a + b (300 K/T)⁶) ρ/(1 + ρ²),
# with Kay's reduced density ρ. These (a, b) were fitted as a bound on random gases. Those of
# heptanes and up bound half of their gap: all of it would send most reservoir gases to be compared.
_GAP_PER_MOLE = {
    "c2": (3, 6),
    "c3": (2, 14),
    "ic4": (10, 52),
    "nc4": (11, 27),
    "ic5": (108, 110),
    "nc5": (33, 78),
    "c6": (52, 215),
    "c7": (27, 196),
    "c8": (32, 262),
    "c9": (38, 293),
    "c10": (45, 328),
    "h2o": (15, 300),
}


class _Comparison(NamedTuple):
    is_due: Lanes  # 1 or 0
    z: Lanes  # GERG-2008's, once the row is compared


@stage
def _due(
    status: Lanes, p: Lanes, t: Lanes, z: Lanes, point: Point, hot: Lanes, cold: Lanes
) -> Lanes:
    """1 in a row that may be too rich or too cold, and is not flagged already."""
    tpr, tau = t / point.tpc, (1.8 * 300) / t
    rho, tau_cubed = 0.27 * p / (point.ppc * tpr * z), tau * tau * tau
    is_rich = (hot + cold * tau_cubed * tau_cubed) * rho > 1 + rho * rho
    is_open = sound(status) & (bit_and(status, NEAR_CRITICAL) == 0)
    is_cold = (tpr < _COLD_TPR) | (t < _COLD)
    return where(is_open & (is_rich | is_cold), 1, 0)


@stage
def _misfit(p: Lanes, t: Lanes, z: Lanes, by_gerg: Lanes, size: Lanes, sized_tc: Lanes) -> Lanes:
    """A liquid is told as the flash tells it, with a margin. `size` is Σ y Tc/pc."""
    is_liquid = (t * size < 1.01 * sized_tc) & (z * t < _LIQUID_VOLUME * p * size)
    return where(is_liquid | (abs(z - by_gerg) > _LARGEST_GAP * by_gerg), 1, 0)


@named("detail_misfit")
def _detail_misfit(
    composition: Mapping[str, Lanes], kay_point: Point, status: Lanes, p: Lanes, t: Lanes, z: Lanes
) -> Lanes:
    """1 in a row that may be a liquid, or whose z is more than 1 % from GERG-2008's."""
    gerg = METHODS["gerg2008"]

    def compare(row: _Comparison) -> _Comparison:
        given = Values({"composition": composition, "p": p, "t": t, "status": 0.0, "method": gerg})
        return _Comparison(0.0, given.call(gerg.solver.solve).z)

    weights = ({name: pair[i] for name, pair in _GAP_PER_MOLE.items()} for i in (0, 1))
    is_due = _due(status, p, t, z, kay_point, *weighted_sums(composition, *weights))
    # One round gathers the rows that are due, so the others cost nothing.
    compared = repeat(compare, _Comparison(is_due, z), rounds=1)
    sizes = {name: pure.tc / pure.pc for name, pure in COMPONENTS.items()}
    sized_tc = {name: size * COMPONENTS[name].tc for name, size in sizes.items()}
    return _misfit(p, t, z, compared.z, *weighted_sums(composition, sizes, sized_tc))


GAS_ONLY = Limit("detail_misfit", high=0)
