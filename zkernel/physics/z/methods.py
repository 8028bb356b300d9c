"""The table of z methods. Each one's entry lies beside its equation."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from zkernel.model.components import COMPONENTS
from zkernel.model.status import NEAR_CRITICAL
from zkernel.model.units import KG_PER_LB, M_PER_FT, PA_PER_PSI, R
from zkernel.physics.checks import SLACK, Limit, check_state, flag, sound
from zkernel.physics.constants import by_component
from zkernel.physics.values import Values, enter, named
from zkernel.simd.elementary import NAN
from zkernel.simd.lanes import Lanes, where
from zkernel.simd.stage import stage


class Solution(NamedTuple):
    z: Lanes
    slope: Lanes  # ∂(ρz)/∂ρ, which is z/(p cg)
    status: Lanes


class Solver(NamedTuple):
    """Two functions of named values. `explicit` and `equation_of_state` each make such a pair."""

    solve: Callable[..., Any]  # gives a Solution, or a NamedTuple with more values than that
    pseudopressure: Callable[..., Lanes]


class Reference(NamedTuple):
    """What an equation of state for whole compositions brings of its own."""

    r: float  # J/(mol K)
    components: str  # the table of constants that has its molar masses


class Method(NamedTuple):
    solver: Solver
    limits: Sequence[Limit]
    takes_point: bool  # whether it works from a pseudocritical point, and so from a mixing rule
    reference: Reference | None  # only such a method has thermal properties

    @property
    def viscosity(self) -> str:
        """The viscosity method that goes with it."""
        return "lucas" if self.reference else "lee"


METHODS: dict[str, Method] = {}


def method(
    name: str,
    solver: Solver,
    *limits: Limit,
    takes_point: bool = True,
    reference: Reference | None = None,
) -> None:
    """Offer a z method through every door."""
    enter(METHODS, name, Method(solver, limits, takes_point and not reference, reference))


def methods_with_point() -> str:
    return " or ".join(name for name, one in METHODS.items() if one.takes_point)


def reference_methods() -> list[str]:
    return [name for name, one in METHODS.items() if one.reference]


@named("gas_constant")
def _gas_constant(method: Method) -> float:
    """psia ft³/(lb-mol °R)."""
    if method.reference:
        return method.reference.r * 1000 * KG_PER_LB / (1.8 * PA_PER_PSI * M_PER_FT**3)
    return R


@named("masses")
def _masses(method: Method) -> Mapping[str, float]:
    """Each pure component's molar mass."""
    if method.reference:
        return by_component(method.reference.components, "molar_mass")
    return {name: pure.molar_mass for name, pure in COMPONENTS.items()}


@stage
def reduce_state(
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
        values |= dict(zip(("tpr", "ppr", "status"), values.call(reduce_state), strict=True))
    return values | values.call(chosen.solver.solve)._asdict()
