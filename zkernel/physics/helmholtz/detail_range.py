"""Where DETAIL is out of its depth: in a liquid, and in a gas that is too rich for its state.

No limit on each component can say the second. The errors from butanes and from heptanes cancel, and
a gas that is 3 % off when cold and dense is right when hot. So the gap to GERG-2008 is estimated,
on the high side, by a table that tests/detail_gap.py fits.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Annotated

from zkernel.model.components import HEAVY, LIGHT
from zkernel.physics.checks import SLACK, Limit
from zkernel.physics.constants import by_component, table
from zkernel.physics.gas.sums import weighted_sums
from zkernel.physics.pseudocritical.rules import Point
from zkernel.physics.values import named
from zkernel.physics.z.methods import CRITICAL_PPR, CRITICAL_TPR
from zkernel.simd.lanes import Lanes, at_least, at_most, lanes, where
from zkernel.simd.stage import stage

_STATE = ("one", "x", "u", "z", "xx", "xu", "uu")  # the table's rows that are no components


@stage
def _misfit(
    p: Lanes,
    t: Lanes,
    z: Lanes,
    point: Point,
    butanes_up: Lanes,
    terms: Sequence[tuple[Lanes, Annotated[tuple[float, ...], 7]]],
) -> Lanes:
    """Each term is a sum over the gas times a polynomial in density x, u = 1/Tpr and z."""
    u, ppr = point.tpc / t, p / point.ppc
    x = 0.27 * ppr * u / z
    a, b, c = x - 0.8, 5 * (at_most(u, 1) - 0.7), 3 * (z - 0.9)
    squares = lanes(0.0)
    for of_gas, k in terms:
        term = of_gas * (k[0] + a * (k[1] + k[4] * a + k[5] * b) + b * (k[2] + k[6] * b) + k[3] * c)
        squares += term * term
    cold = at_least(u, 1)
    for _ in range(3):
        cold *= cold
    scale = x * cold * cold
    # A mixture's true critical point lies above Kay's, so a dense row there may be a liquid.
    near = u > 1 / (CRITICAL_TPR - SLACK)
    dense = near & (ppr >= CRITICAL_PPR[1] - SLACK)
    # 0.5 Tpr⁸ is below the vapour pressure of any gas in DETAIL's range.
    condensed = (u > 1) & (ppr * cold > 0.5)
    # The table was not fitted to the rows that are `near_critical` anyway.
    squares = where(near & (ppr > CRITICAL_PPR[0] + SLACK), 0, squares)
    # The table runs low for heavy ends that are far colder or hotter than any well or pipeline.
    too_cold = (t < 1.8 * 230) & (butanes_up > 0.005)
    too_hot = (t > 1.8 * 550) & (butanes_up > 0.15) & (ppr > 2)
    return where(dense | condensed | too_cold | too_hot | (squares * scale * scale > 1), 1, 0)


@named("detail_misfit")
def _detail_misfit(
    composition: Mapping[str, Lanes], kay_point: Point, p: Lanes, t: Lanes, z: Lanes
) -> Lanes:
    """1 in a row that may be a liquid, or more than 1 % from GERG-2008."""
    terms = [by_component("detail_gap", key) for key in table("detail_gap")[0] if key != "name"]
    polynomials = (tuple(term[name] for name in _STATE) for term in terms)
    pairs = zip(weighted_sums(composition, *terms), polynomials, strict=True)
    (butanes_up,) = weighted_sums(composition, dict.fromkeys((*LIGHT[3:], *HEAVY), 1.0))
    return _misfit(p, t, z, kay_point, butanes_up, list(pairs))


GAS_ONLY = Limit("detail_misfit", high=0)
