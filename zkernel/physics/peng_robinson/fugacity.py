"""One phase's fugacity coefficients, how they change with its composition, and its density."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from zkernel.model.units import R
from zkernel.physics.peng_robinson.cubic import Cubic, attraction, root
from zkernel.physics.peng_robinson.fluid import Fluid, parts_at
from zkernel.physics.peng_robinson.mixing import Mix, Part, Root
from zkernel.simd.elementary import bare_log
from zkernel.simd.lanes import Lanes, at_least, lanes, sqrt
from zkernel.simd.stage import stage


class Phase(NamedTuple):
    mix: Mix
    root: Root
    s: list[Lanes]
    ln_phi: list[Lanes]


@stage
def _root(cubic: Cubic, a: Lanes, b: Lanes, side: Lanes) -> Root:
    """The root, and the parts of ln φ that all components share."""
    y, per_b = root(cubic, a, b, side), 1 / b
    pull = attraction(cubic, y, b) * per_b
    return Root(y, -bare_log(y), (y + b - 1 + a * pull) * per_b, -2 * pull)


def phase(fluid: Fluid, parts: Sequence[Part], x: Sequence[Lanes], side: Lanes = 0.0) -> Phase:
    """`x` sums to 1. `side` chooses the root, as in `cubic.root`."""
    mixed = fluid.kij.mix(parts, x)
    found = _root(fluid.cubic, mixed.a, mixed.b, side)
    s, ln_phi = zip(*fluid.kij.coefficients(parts, mixed, found), strict=True)
    return Phase(mixed, found, list(s), list(ln_phi))


class Line(NamedTuple):
    """constant + by_b B + by_s S, for each component."""

    constant: Lanes
    by_b: Lanes
    by_s: Lanes


class Curvature(NamedTuple):
    """∂ln φi/∂nj = 1/n − pi pj − Bi wj − wi Bj − pull² √(Ai Aj)(1 − kij), in a phase of n moles."""

    p: Line
    w: Line
    pull_squared: Lanes


@stage
def curvature(cubic: Cubic, a: Lanes, b: Lanes, root: Root, moles: Lanes) -> Curvature:
    """From the derivatives of the residual Helmholtz energy, after Michelsen and Mollerup."""
    y, f = root.y, -0.5 * root.by_s
    z, per_y, per_b, per_moles = y + b, 1 / y, 1 / b, 1 / moles
    per_q = 1 / (z * z + b * (cubic.u * z + cubic.w * b))
    q_b = cubic.u * y + (cubic.u + 2 * cubic.w) * b
    f_b, f_bz = (z * per_q - f) * per_b, q_b * per_q * per_q
    f_bb = -(2 * f_b + z * f_bz) * per_b
    stiffness = per_y * per_y - 2 * a * (z + 0.5 * cubic.u * b) * per_q * per_q
    scale = sqrt(per_moles / at_least(stiffness, 1e-12))
    p = Line(per_y * scale, (per_y * per_y + a * f_bz) * scale, -2 * per_q * scale)
    bend = 0.5 * (a * f_bb - per_y * per_y)
    w = Line(-per_y * per_moles, bend * per_moles, 2 * f_b * per_moles)
    return Curvature(p, w, 2 * f * per_moles)


@stage
def _density(
    each: Sequence[tuple[Lanes, Lanes, Lanes, Lanes]], y: Lanes, b: Lanes, p: Lanes, t: Lanes
) -> Lanes:
    """ρ = p M/(R T (Z − Σ x s B)), with Péneloux's volume shifts s."""
    mass, z = lanes(0.0), y + b
    for x, molar_mass, its_b, shift in each:
        mass, z = mass + x * molar_mass, z - x * its_b * shift
    return mass * p / (R * t * z)


def density_of(fluid: Fluid, x: Sequence[Lanes], found: Phase, p: Lanes, t: Lanes) -> Lanes:
    """lb/ft³ of the phase that was `found` for `x`, with the volume shifts."""
    every = zip(x, fluid.components, parts_at(fluid, p, t), strict=True)
    columns = [(fraction, one.molar_mass, part.b, one.shift) for fraction, one, part in every]
    return _density(columns, found.root.y, found.mix.b, p, t)


def density(fluid: Fluid, x: Sequence[Lanes], p: Lanes, t: Lanes, side: Lanes = 0.0) -> Lanes:
    """lb/ft³, with the volume shifts. `side` chooses the root, as in `cubic.root`."""
    return density_of(fluid, x, phase(fluid, parts_at(fluid, p, t), x, side), p, t)
