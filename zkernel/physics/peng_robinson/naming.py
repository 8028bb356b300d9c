"""Whether a saturation point is a bubble or a dew point, and one phase a liquid or a vapour.

The two agree: above its saturation pressure, a feed is a liquid if that is a bubble point. To
search for that point would cost five flashes, so a flash asks the feed's spinodal instead.
"""

from __future__ import annotations

from collections.abc import Sequence

from zkernel.physics.peng_robinson.cubic import Cubic, has_loop
from zkernel.physics.peng_robinson.descent import Walk
from zkernel.physics.peng_robinson.fluid import critical_temperatures
from zkernel.physics.peng_robinson.fugacity import density, density_of
from zkernel.physics.peng_robinson.spinodal import spinodal
from zkernel.physics.peng_robinson.stability import UNSTABLE, Feed, composition
from zkernel.simd.arithmetic import Pairs
from zkernel.simd.lanes import Lanes, is_nan, lanes, where
from zkernel.simd.stage import stage

KINDS = ("bubble", "dew")
BUBBLE, DEW = range(2)
_NEAR_EDGE = 0.02  # a trial phase this close to the tangent plane is about to appear
# Phases that differ less than this, in density and in Σ |w − z|, are too near a critical point for
# a search to tell them apart.
_ALIKE = 0.01
# A feed is not near its critical point if it is this thin, in Z/B; or this hot, as a multiple of
# Li's critical temperature; or this cold, in A/B as a multiple of a pure fluid's critical one.
_THIN, _HOT, _COLD = 5.0, 1.25, 1.6
_DENSE = 1.2  # a liquid's volume is below this multiple of that at its spinodal


@stage
def _is_alike(p: Lanes, pairs: Pairs, feeds: Lanes, trials: Lanes) -> Lanes:
    apart = lanes(0.0)
    for w, z in pairs:
        apart += abs(w - z)
    return where((p > 0) & (apart < _ALIKE) & (abs(trials - feeds) < _ALIKE * feeds), 1, 0)


@stage
def _kind(p: Lanes, feeds: Lanes, trials: Lanes, leaning: Lanes) -> Lanes:
    is_dew = (leaning < 0) | (~(leaning > 0) & (trials > (1 + 1e-12) * feeds))
    return where(is_nan(p), -1, where(is_dew, DEW, BUBBLE))


def kind_of_point(feed: Feed, appearing: Sequence[Lanes]) -> Lanes:
    """An index into KINDS, or −1. A dew point is one whose new phase is the denser."""
    fluid, p, t, whole = feed
    densities = density_of(fluid, fluid.z, whole, p, t), density(fluid, appearing, p, t)
    if not fluid.is_named_by_spinodal:
        return _kind(p, *densities, 0.0)
    is_alike = _is_alike(p, list(zip(appearing, fluid.z, strict=True)), *densities)
    return _kind(p, *densities, spinodal(feed, is_alike).leaning)


@stage
def _in_doubt(
    rows: Lanes, energy: Lanes, cubic: Cubic, a: Lanes, b: Lanes, y: Lanes, t: Lanes, tc: Lanes
) -> Lanes:
    is_plain = (y + b > _THIN * b) | (t > _HOT * tc) | has_loop(cubic, a, _COLD * b)
    return where((energy >= UNSTABLE) & ~is_plain, rows, 0)


@stage
def _by_spinodal(plain: Lanes, y: Lanes, b: Lanes, v: Lanes, leaning: Lanes) -> Lanes:
    is_liquid = (leaning > 0) & (y + b < _DENSE * v * b)
    return where(abs(leaning) > 0, where(is_liquid, 1, -1), plain)


@stage
def _by_trial_phase(side: Lanes, energy: Lanes, feeds: Lanes, trials: Lanes) -> Lanes:
    """It may be a second liquid, of which the spinodal knows nothing."""
    is_telling = (energy < _NEAR_EDGE) & (abs(trials - feeds) > _ALIKE * feeds)
    return where(is_telling, where(trials > feeds, -1, 1), side)


def side_by_kind(feed: Feed, plain: Lanes, rows: Lanes, tested: Walk) -> Lanes:
    """1 for a liquid and −1 for a vapour, in those of the `rows` that were found stable.

    `plain` is that by Li's critical temperature, which serves far from the true one.
    """
    fluid, p, t, whole = feed
    a, b, y = whole.mix.a, whole.mix.b, whole.root.y
    tc, _ = critical_temperatures(fluid)
    found = spinodal(feed, _in_doubt(rows, tested.energy, fluid.cubic, a, b, y, t, tc))
    side = _by_spinodal(plain, y, b, found.v, found.leaning)
    trials = density(fluid, composition(fluid, tested.at)[0], p, t)
    return _by_trial_phase(side, tested.energy, density_of(fluid, fluid.z, whole, p, t), trials)
