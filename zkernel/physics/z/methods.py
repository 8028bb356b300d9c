"""The table of z methods. Each one's entry lies beside its equation."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from zkernel.model.components import COMPONENTS
from zkernel.model.options import offer
from zkernel.model.units import KG_PER_LB, M_PER_FT, PA_PER_PSI, R
from zkernel.physics.checks import Limit
from zkernel.physics.constants import by_component
from zkernel.physics.definitions import enter, named
from zkernel.simd.lanes import Lanes


class Solution(NamedTuple):
    z: Lanes
    slope: Lanes  # ∂(ρz)/∂ρ, which is z/(p cg)
    status: Lanes


class Solver(NamedTuple):
    """Two functions of named values. `explicit` and `equation_of_state` each make such a pair."""

    solve: Callable[..., Any]  # gives a Solution, or a NamedTuple with more values than that
    pseudopressure: Callable[..., Lanes]
    is_explicit: bool = False  # then nothing keeps its density from falling as the pressure rises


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


def _simplest_first() -> list[str]:
    return sorted(METHODS, key=lambda n: (bool(METHODS[n].reference), not METHODS[n].takes_point))


offer("method", _simplest_first)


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


@named("z_method")
def _z_method(method: str) -> Method:
    return METHODS[method]


@named("gas_constant")
def _gas_constant(z_method: Method) -> float:
    """psia ft³/(lb-mol °R)."""
    if z_method.reference:
        return z_method.reference.r * 1000 * KG_PER_LB / (1.8 * PA_PER_PSI * M_PER_FT**3)
    return R


@named("masses")
def _masses(z_method: Method) -> Mapping[str, float]:
    """Each pure component's molar mass."""
    if z_method.reference:
        return by_component(z_method.reference.components, "molar_mass")
    return {name: pure.molar_mass for name, pure in COMPONENTS.items()}
