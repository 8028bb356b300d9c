"""Newton's step in the moles of one or two phases, by Cholesky's method."""

from __future__ import annotations

from collections.abc import Sequence

from zkernel.physics.peng_robinson.fluid import Fluid
from zkernel.physics.peng_robinson.fugacity import Line, Phase, curvature
from zkernel.physics.peng_robinson.mixing import Part
from zkernel.simd.arithmetic import Pairs, dot, product
from zkernel.simd.jit import inline
from zkernel.simd.lanes import Lanes, at_least, lanes, sqrt
from zkernel.simd.stage import is_plain, stage


@inline
def _on(line: Line, b: Lanes, s: Lanes) -> Lanes:
    return line.constant + line.by_b * b + line.by_s * s


@stage
def _scaled_line(scale: Lanes, b: Lanes, lines: Sequence[tuple[Line, Lanes]]) -> Lanes:
    total = lanes(0.0)
    for line, s in lines:
        total += _on(line, b, s)
    return scale * total


@stage
def _root_of_sum(parts: Sequence[Lanes]) -> Lanes:
    total = lanes(0.0)
    for part in parts:
        total += part
    return sqrt(total)


@stage
def _eliminate(start: Pairs, weight: float, pairs: Pairs, scale: Lanes, is_pivot: bool) -> Lanes:
    """(weight × Σ start − Σ pairs) × scale; or for a pivot, 1 over the root of its size."""
    left = weight * dot(start) - dot(pairs)
    if is_pivot:
        return 1 / sqrt(at_least(abs(1 + left), 1e-14))
    return left * scale


def _interactions(fluid: Fluid, a: Sequence[Lanes]) -> dict[tuple[int, int], tuple[Pairs, float]]:
    """ai aj kij for each pair that has a kij, as the `start` and the `weight` of its entry."""
    return {
        (i, j): ([(a[i], a[j])], kij) if is_plain(kij) else ([(product(a[i], kij), a[j])], 1.0)
        for (i, j), kij in fluid.kij.pairs().items()
    }


def newton_solve(
    fluid: Fluid,
    parts: Sequence[Part],
    phases: Sequence[tuple[Phase, Lanes]],
    scales: Sequence[Lanes],
    right: Sequence[Lanes],
    also: Sequence[tuple[Lanes, Lanes]] = (),
) -> list[Lanes]:
    """Solve (I + scales × Σ (∂ln φ/∂n − 1/n) × scales − also) d = right for d.

    `phases` come with their moles, and `also` is a product of two columns. A pivot below zero
    counts by its size, so the step leads downhill even where the energy is not convex.
    """
    curves = [
        curvature(fluid.cubic, one.mix.a, one.mix.b, one.root, moles) for one, moles in phases
    ]
    pull, rows = _root_of_sum([curve.pull_squared for curve in curves]), range(len(parts))
    a = [product(product(scale, pull), p.root_a) for scale, p in zip(scales, parts, strict=True)]
    b = [product(scale, part.b) for scale, part in zip(scales, parts, strict=True)]
    interactions = _interactions(fluid, a)
    both = [(curve, one.s) for curve, (one, _) in zip(curves, phases, strict=True)]
    w = [_scaled_line(scales[i], parts[i].b, [(c.w, s[i]) for c, s in both]) for i in rows]
    ps = [[_scaled_line(scales[i], parts[i].b, [(c.p, s[i])]) for c, s in both] for i in rows]
    # Each entry is then minus the product of a row of `left` and a row of `up`.
    left = [[a[i], b[i], w[i], *ps[i], *(also[i][:1] if also else ())] for i in rows]
    up = [[a[i], w[i], b[i], *ps[i], *(also[i][1:] if also else ())] for i in rows]

    lower: list[list[Lanes]] = [[] for _ in rows]
    pivots, forward = list[Lanes](), list[Lanes]()
    for j in rows:
        for i in rows[j:]:
            pairs = [*zip(left[i] + lower[i], up[j] + lower[j], strict=True)]
            start, weight = interactions.get((i, j), ([], 0.0))
            scale = pivots[j] if i > j else 1.0
            entry = _eliminate(start, weight, pairs, scale, i == j)
            (lower[i] if i > j else pivots).append(entry)
        pairs = [*zip(lower[j], forward, strict=True)]
        forward.append(_eliminate([(right[j], 1.0)], 1.0, pairs, pivots[j], False))
    solution: dict[int, Lanes] = {}
    for j in reversed(rows):
        pairs = [(lower[i][j], known) for i, known in solution.items()]
        solution[j] = _eliminate([(forward[j], 1.0)], 1.0, pairs, pivots[j], False)
    return [solution[i] for i in rows]
