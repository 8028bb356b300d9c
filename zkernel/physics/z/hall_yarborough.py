"""Hall and Yarborough's (1973) fit to the Standing–Katz chart."""

from __future__ import annotations

from zkernel.physics.checks import Limit
from zkernel.physics.z.equation import Equation
from zkernel.physics.z.methods import method
from zkernel.physics.z.roots import equation_of_state
from zkernel.simd.elementary import exp, power
from zkernel.simd.jit import inline
from zkernel.simd.lanes import Lanes, polynomial


@inline
def ideal_density(ppr: Lanes, u: Lanes) -> Lanes:
    """Yz, with u = 1/Tpr."""
    return 0.06125 * ppr * u * exp(-1.2 * (1 - u) * (1 - u))


@inline
def coefficients(u: Lanes) -> tuple[Lanes, ...]:
    """The factor of Y², and the factor and the power of the last term, in their equation."""
    return (
        u * polynomial(u, (14.76, -9.76, 4.58)),
        u * polynomial(u, (90.7, -242.2, 42.4)),
        2.18 + 2.82 * u,
    )


@inline
def isotherm(y: Lanes, c: tuple[Lanes, ...]) -> tuple[Lanes, Lanes, Lanes]:
    """z, and the first and second derivatives of Yz, at reduced density Y."""
    square, factor, exponent = c
    free = 1 / (1 - y)
    free3 = free * free * free
    free4 = free3 * free
    tail = factor * power(y, exponent - 2)
    z = polynomial(y, (1.0, 1.0, 1.0, -1.0)) * free3 + y * (tail - square)
    tail *= exponent
    slope = polynomial(y, (1.0, 4.0, 4.0, -4.0, 1.0)) * free4 + y * (tail - 2 * square)
    bend = polynomial(y, (8.0, 20.0, -4.0)) * free4 * free + tail * (exponent - 1) - 2 * square
    return z, slope, bend


SOLVER = equation_of_state(
    Equation("hall_yarborough", ideal_density, coefficients, isotherm, lowest_tpr=1.0, densest=1.0)
)
method("hall_yarborough", SOLVER, Limit("tpr", 1, 3), Limit("ppr", high=24))
