"""m(p) = 2 ∫ p/(μz) dp, over density for an equation of state and else over pressure."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np

from zkernel.model.quantities import Quantity
from zkernel.physics.outputs import output
from zkernel.physics.values import Values
from zkernel.physics.viscosity import Viscosity
from zkernel.physics.z.equation import ONE_ROOT_TPR, Equation
from zkernel.physics.z.methods import Method
from zkernel.simd.jit import inline
from zkernel.simd.lanes import Lanes, Mask, any_of, lanes, where
from zkernel.simd.stage import scaled, stage


@output(Quantity("pseudopressure", "pseudopressure"), reads=["viscosity"])
def _pseudopressure(values: Values, z_method: Method) -> Lanes:
    return values.call(z_method.solver.pseudopressure)


@cache
def quadrature(n: int) -> list[tuple[float, float]]:
    """Gauss–Legendre nodes and weights on (0, 1), squared towards 0, where ρ^Y is not smooth."""
    x, weights = np.polynomial.legendre.leggauss(n)
    root = (x + 1) / 2
    return list(zip(root * root, weights * root, strict=True))


@stage
def _add_node(total: Lanes, weight: float, p: Lanes, p_over_z: Lanes, viscosity: Lanes) -> Lanes:
    """One node of Al-Hussainy, Ramey and Crawford's integral, 2 ∫ p/(μz) dp."""
    return total + 2 * weight * p * p_over_z / viscosity


def over_pressure(values: Values, p: Lanes) -> Lanes:
    """z is worked out at every node. Where it has no value at one of them, the result is NaN."""
    total = 0.0
    for node, weight in quadrature(48):
        there = values | {"p": scaled(p, node)}
        total = _add_node(total, weight, p, there["p_over_z"], there["viscosity"])
    return total


def along_isotherm(isotherm: Any, viscosity: Viscosity) -> Any:
    """What integrates over density. No node needs a solve: the isotherm gives its pressure.

    In the rows that `jump`, the densities from `top` to `landing` are left out. Those are
    fractions of `rho`, which is the row's density in the isotherm's own terms. For a viscosity
    that reads the entropy, the isotherm's third result must be the entropy deficit.
    """
    fluidity = viscosity.fluidity

    @inline
    def integral(
        rho: Lanes,
        c: Any,
        gap: tuple[Mask, Lanes, Lanes],
        p_over_z: Lanes,
        density: Lanes,
        terms: Any,
        nodes: Sequence[tuple[float, float]],
    ) -> Lanes:
        jump, top, landing = gap
        start, width, total = lanes(0.0), where(jump, top, 1), lanes(0.0)
        for branch in range(2 if any_of(jump) else 1):
            area = lanes(0.0)
            for node, weight in nodes:
                at = start + width * node
                z, slope, entropy = isotherm(at * rho, c)
                thinning = fluidity(at * p_over_z * z, at * density, entropy, terms)
                area += weight * at * slope * thinning
            total = where(jump | (branch == 0), total + area * width, total)
            start, width = landing, 1 - landing
        return 2 * p_over_z * p_over_z * total / terms.dilute

    return integral


def over_density(equation: Equation) -> Callable[..., Lanes]:
    name, ideal_density, coefficients, isotherm, _, _ = equation

    @inline
    def jump(rho: Lanes, c: Any) -> tuple[Lanes, Lanes]:
        """Where the lowest root leaves the gas branch and where it lands, as fractions of `rho`.

        The two coincide if the isotherm has no loop below `rho`.
        """
        top, width = lanes(0.0), 1.0
        for _ in range(40):
            width *= 0.5
            _, slope, bend = isotherm((top + width) * rho, c)
            top = where((slope > 0) & (bend < 0), top + width, top)
        level = top * isotherm(top * rho, c)[0]
        low, high = top, lanes(1.0)
        for _ in range(40):
            middle = 0.5 * (low + high)
            below = middle * isotherm(middle * rho, c)[0] <= level
            low, high = where(below, middle, low), where(below, high, middle)
        return top, low

    @cache
    def stage_for(viscosity: Viscosity) -> Any:
        integral = along_isotherm(isotherm, viscosity)

        def integrate(
            ppr: Lanes,
            tpr: Lanes,
            z: Lanes,
            p_over_z: Lanes,
            density: Lanes,
            viscosity_terms: Any,
            nodes: Sequence[tuple[float, float]],
        ) -> Lanes:
            u = 1 / tpr
            rho, c = ideal_density(ppr, u) / z, coefficients(u)
            looped, top, landing = tpr < ONE_ROOT_TPR, lanes(1.0), lanes(1.0)
            if any_of(looped):
                top, landing = jump(rho, c)
            gap = looped, top, landing
            return integral(rho, c, gap, p_over_z, density, viscosity_terms, nodes)

        return stage(integrate, f"{name}_{viscosity.name}", viscosity_terms=viscosity.terms)

    def pseudopressure(values: Values, viscosity_formula: Viscosity) -> Lanes:
        return values.call(stage_for(viscosity_formula), nodes=quadrature(viscosity_formula.nodes))

    return pseudopressure
