"""One phase's fugacity coefficients, how they change with its composition, and its density."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Annotated, NamedTuple

from zkernel.model.units import R
from zkernel.physics.peng_robinson.cubic import attraction, root
from zkernel.physics.peng_robinson.fluid import ROW_OF, Fluid, Part, each, parts_at
from zkernel.simd.arithmetic import Pairs, dot
from zkernel.simd.elementary import bare_log
from zkernel.simd.lanes import Lanes, at_least, lanes, sqrt
from zkernel.simd.stage import stage

Four = tuple[Lanes, Lanes, Lanes, Lanes]


class Mix(NamedTuple):
    """The double sum for A is a product, less four short rows of kij."""

    a: Lanes
    b: Lanes
    root_a: Lanes  # Σ x √A
    members: Four  # that sum over each row's own components
    partners: Four  # Σ x √A kij along each row


class Root(NamedTuple):
    """ln φ = constant + by_b B + by_s S, where S is the component's Σ x √(Ai Aj)(1 − kij)."""

    y: Lanes  # Z − B
    constant: Lanes
    by_b: Lanes
    by_s: Lanes


class Phase(NamedTuple):
    mix: Mix
    root: Root
    s: list[Lanes]
    ln_phi: list[Lanes]


@stage
def _mix(
    parts: Sequence[tuple[Lanes, Part]],
    rows: Annotated[tuple[Pairs, ...], 4],
    heavy: Sequence[tuple[Lanes, Part]],
) -> Mix:
    """Van der Waals's rules: A = ΣΣ xi xj √(Ai Aj)(1 − kij), and B = Σ x Bi."""
    # Separate loops, since more than three sums at once would not stay in registers.
    root_a = b = k0 = k1 = k2 = k3 = lanes(0.0)
    for x, part in parts:
        root_a, b = root_a + x * part.root_a, b + x * part.b
    for x, part in parts:
        term = x * part.root_a
        k0, k1, k2 = k0 + term * part.kij[0], k1 + term * part.kij[1], k2 + term * part.kij[2]
    for x, part in heavy:
        k3 += x * part.root_a * part.with_methane
    m0, m1, m2, m3 = dot(rows[0]), dot(rows[1]), dot(rows[2]), dot(rows[3])
    a = root_a * root_a - 2 * (m0 * k0 + m1 * k1 + m2 * k2 + m3 * k3)
    return Mix(a, b, root_a, (m0, m1, m2, m3), (k0, k1, k2, k3))


def mix(fluid: Fluid, parts: Sequence[Part], x: Sequence[Lanes]) -> Mix:
    pairs, rows = list(zip(x, parts, strict=True)), [ROW_OF.get(p.name) for p in fluid.pures]
    members = [
        [(x, part.root_a) for (x, part), row in zip(pairs, rows, strict=True) if row == wanted]
        for wanted in range(4)
    ]
    heavy = [pair for pair in pairs if pair[1].with_methane != 0]
    return _mix(pairs, tuple(members), heavy)


@stage
def _root(a: Lanes, b: Lanes, side: Lanes) -> Root:
    """The root, and the parts of Peng and Robinson's ln φ that all components share."""
    y, per_b = root(a, b, side), 1 / b
    pull = attraction(y, b) * per_b
    return Root(y, -bare_log(y), (y + b - 1 + a * pull) * per_b, -2 * pull)


@stage
def _coefficient(
    part: Part, own_row: Lanes, root_a: Lanes, members: Four, root: Root
) -> tuple[Lanes, Lanes]:
    """One component's S and ln φ."""
    less = members[0] * part.kij[0] + members[1] * part.kij[1] + members[2] * part.kij[2]
    s = part.root_a * (root_a - own_row - less - members[3] * part.with_methane)
    return s, root.constant + root.by_b * part.b + root.by_s * s


def phase(fluid: Fluid, parts: Sequence[Part], x: Sequence[Lanes], side: Lanes = 0.0) -> Phase:
    """`x` sums to 1. `side` chooses the root, as in `cubic.root`."""
    mixed = mix(fluid, parts, x)
    found = _root(mixed.a, mixed.b, side)
    rows = (mixed.partners[ROW_OF[p.name]] if p.name in ROW_OF else 0.0 for p in fluid.pures)
    s, ln_phi = zip(
        *[
            _coefficient(part, row, mixed.root_a, mixed.members, found)
            for part, row in zip(parts, rows, strict=True)
        ],
        strict=True,
    )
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
def curvature(a: Lanes, b: Lanes, root: Root, moles: Lanes) -> Curvature:
    """From the derivatives of the residual Helmholtz energy, after Michelsen and Mollerup."""
    y, f = root.y, -0.5 * root.by_s
    z, per_y, per_b, per_moles = y + b, 1 / y, 1 / b, 1 / moles
    per_q = 1 / (z * z + b * (2 * z - b))
    f_b, f_bz = (z * per_q - f) * per_b, 2 * y * per_q * per_q
    f_bb = -(2 * f_b + z * f_bz) * per_b
    stiffness = per_y * per_y - 2 * a * (z + b) * per_q * per_q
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


def density(fluid: Fluid, x: Sequence[Lanes], p: Lanes, t: Lanes) -> Lanes:
    """lb/ft³, with the volume shifts."""
    parts = parts_at(fluid, p, t)
    found, sizes = phase(fluid, parts, x), [part.b for part in parts]
    columns = zip(x, each(fluid, "molar_mass"), sizes, each(fluid, "shift"), strict=True)
    return _density(list(columns), found.root.y, found.mix.b, p, t)
