"""Ohirhian and Olafuyi's (2010) gravity of the gas associated with a Niger Delta oil."""

from __future__ import annotations

from zkernel.model.components import AIR_MOLAR_MASS
from zkernel.model.status import APPROXIMATED, MISSING, OUT_OF_RANGE
from zkernel.physics.checks import SLACK
from zkernel.simd.elementary import INF, LN10, NAN, log, positive
from zkernel.simd.jit import inline
from zkernel.simd.lanes import Lanes, is_nan, polynomial, where
from zkernel.simd.stage import stage


@inline
def _gravity(api: Lanes, t: Lanes) -> Lanes:
    """Ohirhian and Olafuyi's (2010) equations, one for each band of API gravity."""
    oil, degf = 141.5 / (api + 131.5), t - 459.67
    y = (degf + 460) / (1000 * oil)
    heavy = polynomial(log(oil * degf * degf) / LN10, (22.629070, -10.596475, 1.272947))
    medium = 0.5 * y + polynomial(oil, (-3.93421, 9.19087, -4.91488))
    light = where(
        (0.0004203 * degf / oil + 0.968065) * (degf + 460) <= 693 + SLACK,
        polynomial(y, (31.25313, -85.89440, 60.32981)),
        polynomial(y, (-49.94628, 127.76356, -80.27392)),
    )
    gravity = where(api <= 27.3 + SLACK, heavy, where(api <= 34 + SLACK, medium, light))
    return where((api >= 0) & (api < INF) & positive(t) & positive(gravity), gravity, NAN)


@stage
def associated_gas_gravity(oil_api: Lanes, t: Lanes) -> Lanes:
    return _gravity(oil_api, t)


@stage
def estimate_gravity(
    gravity: Lanes, molar_mass: Lanes, analysis_status: Lanes, oil_api: Lanes, t: Lanes
) -> tuple[Lanes, Lanes, Lanes]:
    """The gravity and molar mass, with estimates in the rows that have no gas data, and a status.

    An impossible estimate is infinite, which makes its row invalid rather than missing.
    """
    degf, estimate = t - 459.67, _gravity(oil_api, t)
    rows = (analysis_status == MISSING) & is_nan(gravity) & ~is_nan(oil_api + degf)
    estimate = where(is_nan(estimate), INF, estimate)
    outside = (oil_api < 17.2 - SLACK) | (oil_api > 40.4 + SLACK)
    outside |= (degf < 130 - SLACK) | (degf > 220 + SLACK)
    return (
        where(rows, estimate, gravity),
        where(rows, estimate * AIR_MOLAR_MASS, molar_mass),
        where(rows, where(outside, APPROXIMATED | OUT_OF_RANGE, APPROXIMATED), 0),
    )
