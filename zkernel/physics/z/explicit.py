"""What an explicit formula for z needs to be a method: a status, a slope and a pseudopressure."""

from __future__ import annotations

from collections.abc import Callable

from zkernel.model.status import INVALID
from zkernel.physics.checks import fail
from zkernel.physics.gas.sums import weighted_sum
from zkernel.physics.values import Values
from zkernel.physics.z.methods import Solution, Solver
from zkernel.physics.z.pseudopressure import over_pressure
from zkernel.simd.elementary import NAN, positive
from zkernel.simd.lanes import Lanes, where
from zkernel.simd.stage import scaled, stage

_STEP = 1e-5  # in ln p. The central difference is then good to about 1e-10.


@stage
def _check_z(z: Lanes, status: Lanes) -> tuple[Lanes, Lanes]:
    return where(positive(z), z, NAN), fail(status, ~positive(z), INVALID)


@stage
def _slope(z: Lanes, log_slope: Lanes) -> Lanes:
    """∂(ρz)/∂ρ = z²/(z − ∂z/∂ln p)."""
    return z * z / (z - log_slope)


def explicit(
    formula: Callable[..., Lanes], log_slope: Callable[..., Lanes] | None = None
) -> Solver:
    """`formula` gives z from named values, such as `ppr` and `tpr`. `log_slope` is ∂z/∂ln p."""

    def by_difference(values: Values) -> Lanes:
        pressures = [name for name in ("p", "ppr") if name in values]
        terms = []
        for step in (_STEP, -_STEP):
            moved = values | {name: scaled(values[name], 1 + step) for name in pressures}
            terms.append((moved.call(formula), 0.5 / step))
        return weighted_sum(terms)

    def solve(values: Values, status: Lanes) -> Solution:
        z, status = _check_z(values.call(formula), status)
        return Solution(z, _slope(z, values.call(log_slope or by_difference)), status)

    return Solver(solve, over_pressure, is_explicit=True)
