"""The table of z methods. Each one's entry lies beside its equation."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from zkernel.physics.checks import SLACK, Limit, check_state, flag, sound
from zkernel.physics.values import Values, enter
from zkernel.simd.elementary import NAN
from zkernel.simd.lanes import Lanes, where
from zkernel.simd.stage import stage
from zkernel.vocabulary.status import NEAR_CRITICAL


class Solution(NamedTuple):
    z: Lanes
    slope: Lanes  # ∂(ρz)/∂ρ, which is z/(p cg)
    status: Lanes


class Solver(NamedTuple):
    """Two functions of named values. `explicit` and `equation_of_state` each make such a pair."""

    solve: Callable[..., Solution]
    pseudopressure: Callable[..., Lanes]


class Method(NamedTuple):
    solver: Solver
    limits: Sequence[Limit]
    takes_point: bool  # whether it works from a pseudocritical point, and so from a mixing rule


METHODS: dict[str, Method] = {}


def method(name: str, solver: Solver, *limits: Limit, takes_point: bool = True) -> None:
    """Offer a z method through every door."""
    enter(METHODS, name, Method(solver, limits, takes_point))


def methods_with_point() -> str:
    return " or ".join(name for name, one in METHODS.items() if one.takes_point)


@stage
def _reduce(
    status: Lanes, p: Lanes, t: Lanes, tpc: Lanes, ppc: Lanes
) -> tuple[Lanes, Lanes, Lanes]:
    # A faulty row's point may be anything, and could send its pack down a slow path.
    tpr, ppr = where(sound(status), t / tpc, NAN), p / ppc
    near = (tpr < 1.15 - SLACK) & (ppr > 0.5 + SLACK) & (ppr < 5.5 - SLACK)
    return tpr, ppr, flag(status, near, NEAR_CRITICAL)


def with_z(values: Values) -> Values:
    """`values` with `z` and `slope` at its `p` and `t`, and with `tpr` and `ppr` if they apply."""
    chosen = values["method"]
    values |= {"status": values.call(check_state, vacuum_is_fine=True)}
    if chosen.takes_point:
        values |= dict(zip(("tpr", "ppr", "status"), values.call(_reduce), strict=True))
    return values | values.call(chosen.solver.solve)._asdict()
