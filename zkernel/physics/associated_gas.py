"""Ohirhian and Olafuyi's (2010) gravity of the gas associated with a Niger Delta oil."""

from __future__ import annotations

from zkernel.physics.checks import SLACK
from zkernel.simd import slots as s
from zkernel.simd.elementary import INF, LN10, log, positive
from zkernel.simd.jit import inline
from zkernel.simd.lanes import Lanes, is_nan, polynomial, where
from zkernel.simd.pack import Args, Pack, stage
from zkernel.vocabulary.components import AIR_MOLAR_MASS
from zkernel.vocabulary.status import APPROXIMATED, MISSING, OUT_OF_RANGE


@inline
def _gravity(api: Lanes, degf: Lanes) -> Lanes:
    oil = 141.5 / (api + 131.5)
    y = (degf + 460) / (1000 * oil)
    heavy = polynomial(log(oil * degf * degf) / LN10, (22.629070, -10.596475, 1.272947))
    medium = 0.5 * y + polynomial(oil, (-3.93421, 9.19087, -4.91488))
    light = where(
        (0.0004203 * degf / oil + 0.968065) * (degf + 460) <= 693 + SLACK,
        polynomial(y, (31.25313, -85.89440, 60.32981)),
        polynomial(y, (-49.94628, 127.76356, -80.27392)),
    )
    return where(api <= 27.3 + SLACK, heavy, where(api <= 34 + SLACK, medium, light))


@stage
def estimate(pack: Pack, args: Args) -> None:
    """A GRAVITY for the rows with no gas data. Argument: what an impossible one becomes."""
    api, degf = pack[s.OIL_API], pack[s.T] - 459.67
    rows = (pack[s.ANALYSIS] == MISSING) & is_nan(pack[s.GRAVITY]) & ~is_nan(api + degf)
    gravity = _gravity(api, degf)
    possible = (api >= 0) & (api < INF) & positive(pack[s.T]) & positive(gravity)
    gravity = where(possible, gravity, args[0])
    outside = (api < 17.2 - SLACK) | (api > 40.4 + SLACK)
    outside |= (degf < 130 - SLACK) | (degf > 220 + SLACK)
    status = where(outside, APPROXIMATED | OUT_OF_RANGE, APPROXIMATED)
    pack[s.GRAVITY] = where(rows, gravity, pack[s.GRAVITY])
    pack[s.MOLAR_MASS] = where(rows, gravity * AIR_MOLAR_MASS, pack[s.MOLAR_MASS])
    pack[s.GRAVITY_STATUS] = where(rows, status, pack[s.GRAVITY_STATUS])
