"""z at the row's state, by the chosen method, and the reduced state as an output."""

from __future__ import annotations

from typing import Any

from zkernel.model.quantities import Quantity
from zkernel.model.status import NEAR_CRITICAL
from zkernel.physics.caveats import has_status
from zkernel.physics.checks import (
    SLACK,
    bounds,
    check_state,
    final_status,
    flag,
    flag_outside,
    sound,
)
from zkernel.physics.definitions import named
from zkernel.physics.outputs import output
from zkernel.physics.values import Values
from zkernel.physics.z.methods import Method
from zkernel.simd.arithmetic import quotient
from zkernel.simd.elementary import NAN
from zkernel.simd.lanes import Lanes, where
from zkernel.simd.stage import Value, stage


@stage
def reduce_state(
    status: Lanes, p: Lanes, t: Lanes, tpc: Lanes, ppc: Lanes
) -> tuple[Lanes, Lanes, Lanes]:
    """Tpr, Ppr, and the status with the rows flagged where the Standing–Katz chart is steep."""
    # A faulty row's point may be anything, and could send its pack down a slow path.
    tpr, ppr = where(sound(status), t / tpc, NAN), p / ppc
    near = (tpr < 1.15 - SLACK) & (ppr > 0.5 + SLACK) & (ppr < 5.5 - SLACK)
    return tpr, ppr, flag(status, near, NEAR_CRITICAL)


@named("solution", "tpr", "ppr")
def _solution(
    values: Values, z_method: Method, mixed_status: Lanes, p: Lanes, t: Lanes
) -> tuple[Any, Lanes, Lanes]:
    status, state = check_state(mixed_status, p, t, True), {"p": p}
    if isinstance(values["p_source_status"], Value):
        status = final_status(values["p_source_status"], status)
    if z_method.takes_point:
        state["tpr"], state["ppr"], status = values.call(reduce_state, status=status)
    solution = (values | state).call(z_method.solver.solve, status=status)
    return solution, state.get("tpr", NAN), state.get("ppr", NAN)


@named("z_status")
def _z_status(values: Values, z_method: Method, solution: Any) -> Lanes:
    return flag_outside(solution.status, bounds(values, z_method.limits))


output(Quantity("z"))(lambda solution: solution.z)
named("slope")(lambda solution: solution.slope)
has_status("solution", "z", "tpr", "ppr", status="z_status")

# As outputs, each needs only its own half of the state.
output(Quantity("tpr", known_as="t_over_tpc"), heeds="z")(lambda t, tpc: quotient(t, tpc))
output(Quantity("ppr", known_as="p_over_ppc"), heeds="z")(lambda p, ppc: quotient(p, ppc))
