"""m(p) = 2 ∫ p/(μz) dp, integrated over density so that no node needs a solve."""

from __future__ import annotations

from typing import Any

import numpy as np

from zkernel.physics.properties import thickening, viscosity_terms
from zkernel.physics.roots import ONE_ROOT_TPR, Equation
from zkernel.simd import slots as s
from zkernel.simd.elementary import exp
from zkernel.simd.jit import Kernel, inline
from zkernel.simd.lanes import Lanes, any_of, lanes, where
from zkernel.simd.pack import Args, Pack, stage


def quadrature(n: int) -> list[tuple[float, float]]:
    """Gauss–Legendre nodes and weights on (0, 1), squared towards 0, where ρ^Y is not smooth."""
    x, weights = np.polynomial.legendre.leggauss(n)
    root = (x + 1) / 2
    return list(zip(root * root, weights * root, strict=True))


def over_density(equation: Equation) -> Kernel:
    """The PSEUDOPRESSURE stage for an equation of state. Items: node, weight."""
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

    def integrate(pack: Pack, args: Args) -> None:
        tpr, p_over_z, mass = pack[s.TPR], pack[s.P_OVER_Z], pack[s.DENSITY]
        u = 1 / tpr
        rho, c = ideal_density(pack[s.PPR], u) / pack[s.Z], coefficients(u)
        dilute, x, y = viscosity_terms(pack[s.T], pack[s.MOLAR_MASS])
        start, width, landing = lanes(0.0), lanes(1.0), lanes(1.0)
        looped = tpr < ONE_ROOT_TPR
        branches = 1
        if any_of(looped):
            top, landing = jump(rho, c)
            width, branches = where(looped, top, width), 2
        total = lanes(0.0)
        for branch in range(branches):
            area = lanes(0.0)
            for i in range(int(args[0])):
                at = start + width * args[1 + 2 * i]
                slope = isotherm(at * rho, c)[1]
                area += args[2 + 2 * i] * at * slope * exp(-thickening(at * mass, x, y))
            total = where(looped | (branch == 0), total + area * width, total)
            start, width = landing, 1 - landing
        pack[s.PSEUDOPRESSURE] = 2 * p_over_z * p_over_z * total / dilute

    return stage(integrate, name)
