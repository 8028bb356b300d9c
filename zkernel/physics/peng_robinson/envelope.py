"""The ends of a feed's two-phase envelope: its cricondentherm and its cricondenbar.

Each is the first top that a climb along the edge meets, or that of a higher lobe. Far colder, many
a rich fluid splits into two liquids at any pressure. Such an edge has no top, and does not count.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from zkernel.model.quantities import Quantity
from zkernel.model.status import NO_SATURATION, NOT_CONVERGED
from zkernel.physics.caveats import FLASH_STATUS, has_status
from zkernel.physics.checks import fail, flag, is_sound, sound
from zkernel.physics.definitions import named
from zkernel.physics.outputs import output
from zkernel.physics.peng_robinson import stability
from zkernel.physics.peng_robinson.boundary import Found
from zkernel.physics.peng_robinson.climb import FURTHEST, Edge, Start, Top, top_of
from zkernel.physics.peng_robinson.cubic import Cubic
from zkernel.physics.peng_robinson.fluid import Fluid, critical_temperatures, parts_at
from zkernel.physics.peng_robinson.saturation import dew_point, flag_untuned, highest_pressure
from zkernel.physics.peng_robinson.stability import UNSTABLE, feed_at
from zkernel.simd.arithmetic import exponential
from zkernel.simd.elementary import exp, log
from zkernel.simd.lanes import Lanes, at_least, at_most, is_nan, lanes, where
from zkernel.simd.roots import Bracket, Residual, solve
from zkernel.simd.stage import stage

if TYPE_CHECKING:
    from zkernel.physics.fluids.characterisation import Characterisation
    from zkernel.physics.fluids.tuning import Tuning

_PURE = 1e-12  # a feed whose other components are less than this has its critical point for both
_TRACE_LOBE = 170.0  # psia, near which such a lobe is hottest
_COLDEST = 200  # °R, down to which a top is looked for


class AsPure(NamedTuple):
    """The feed's critical point if it were one pure fluid. That lies inside the envelope."""

    ln_t: Lanes
    ln_p: Lanes
    impurity: Lanes  # all but its main component


@stage
def _beyond_critical(cubic: Cubic, a: Lanes, b: Lanes) -> Lanes:
    return log(b * cubic.omega_a / (a * cubic.omega_b))


@stage
def _temperatures(mean_tc: Lanes, hottest: Lanes) -> Bracket:
    return Bracket(log(0.2 * mean_tc), log(1.5 * hottest), log(mean_tc))


@stage
def _as_pure(cubic: Cubic, ln_t: Lanes, b: Lanes, z: Sequence[Lanes]) -> AsPure:
    """`b` is B at that temperature and 1 psia."""
    main = lanes(0.0)
    for fraction in z:
        main = at_least(main, fraction)
    return AsPure(ln_t, cubic.critical_ln_b - log(b), 1 - main)


@named("as_pure")
def _as_one_pure_fluid(tuned_fluid: Fluid, tuning: Tuning) -> AsPure:
    fluid = tuned_fluid

    def mixed(ln_t: Lanes) -> tuple[Lanes, Lanes]:
        return fluid.kij.mix(parts_at(fluid, 1.0, exponential(ln_t)), fluid.z)[:2]

    def residual(ln_t: Lanes) -> Residual:
        return Residual(_beyond_critical(fluid.cubic, *mixed(ln_t)))

    bracket = _temperatures(*critical_temperatures(fluid))
    ln_t = solve(residual, bracket, 1e-12, is_sound(tuning.status))
    return _as_pure(fluid.cubic, ln_t, mixed(ln_t)[1], fluid.z)


@stage
def _is_mixture(status: Lanes, pure: AsPure) -> Lanes:
    return where(sound(status) & (pure.impurity > _PURE), 1, 0)


@stage
def _start_in_pressure(pure: AsPure) -> Start:
    """Below that point's pressure, every feed has a dew point."""
    return Start(pure.ln_p - 0.3, pure.ln_p - 15, lanes(FURTHEST), lanes(1.0), pure.ln_t)


@stage
def _start_in_temperature(pure: AsPure, cricondentherm: Lanes) -> Start:
    """From the hot side, so as to meet the top before any edge between two liquids."""
    hottest = log(cricondentherm)
    width = at_least(hottest - pure.ln_t, 1e-5)
    coldest = at_most(pure.ln_t - 0.3, math.log(_COLDEST))
    stride = at_most(0.5 * width, 0.1)
    return Start(hottest - 0.3 * width, coldest, hottest + 0.01, stride, pure.ln_p)


@stage
def _result(top: Top, status: Lanes) -> tuple[Lanes, Lanes]:
    status = fail(status, top.failed > 0, NOT_CONVERGED)
    return exp(top.x), flag(status, is_nan(top.x) & sound(status), NO_SATURATION)


def _along_t(fluid: Fluid, ln_p: Lanes) -> Found:
    return dew_point(fluid, exponential(ln_p), 0.0)


def _along_p(fluid: Fluid, ln_t: Lanes) -> Found:
    return highest_pressure(fluid, exponential(ln_t), 0.0)


@stage
def _likelier_lobe(energy: Lanes, highest: Lanes) -> Lanes:
    return where(energy < UNSTABLE, math.log(_TRACE_LOBE), highest)


def _any_pressure(fluid: Fluid, ln_t: Lanes) -> Lanes:
    """ln p of some split. The search for the highest may miss the low lobe of a heavy trace."""
    feed = feed_at(fluid, _TRACE_LOBE, exponential(ln_t))
    liquid = stability.test(feed, (1.0, 0.0), -1.0, UNSTABLE)
    return _likelier_lobe(liquid.energy, _along_p(fluid, ln_t).x)


@named("hottest_split", "hottest_split_status")
def _hottest_split(
    tuned_fluid: Fluid, as_pure: AsPure, tuning: Tuning, characterisation: Characterisation
) -> tuple[Lanes, Lanes]:
    fluid, rows = tuned_fluid, _is_mixture(tuning.status, as_pure)
    edge = Edge(
        partial(_along_t, fluid),
        partial(_any_pressure, fluid),
        lambda ln_t, ln_p: feed_at(fluid, exponential(ln_p), exponential(ln_t)),
        usual_bend=-0.06,
        longest_stride=1.0,
    )
    t, status = _result(top_of(edge, rows, _start_in_pressure(as_pure)), tuning.status)
    return t, flag_untuned(status, t, characterisation.plus, tuning.factor)


@named("highest_split", "highest_split_status")
def _highest_split(
    tuned_fluid: Fluid, as_pure: AsPure, hottest_split: Lanes, hottest_split_status: Lanes
) -> tuple[Lanes, Lanes]:
    fluid, rows = tuned_fluid, _is_mixture(hottest_split_status, as_pure)
    edge = Edge(
        partial(_along_p, fluid),
        lambda ln_p: _along_t(fluid, ln_p).x,
        lambda ln_p, ln_t: feed_at(fluid, exponential(ln_p), exponential(ln_t)),
        usual_bend=-5.0,
        longest_stride=0.1,
        may_break_off=True,
    )
    top = top_of(edge, rows, _start_in_temperature(as_pure, hottest_split))
    return _result(top, hottest_split_status)


has_status("hottest_split", status="hottest_split_status", column=FLASH_STATUS)
has_status("highest_split", status="highest_split_status", column=FLASH_STATUS)
output(Quantity("cricondentherm", "temperature"))(lambda hottest_split: hottest_split)
output(Quantity("cricondenbar", "pressure"))(lambda highest_split: highest_split)
