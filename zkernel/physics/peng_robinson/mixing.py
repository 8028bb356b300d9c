"""Van der Waals's rules: A = ΣΣ xi xj √(Ai Aj)(1 − kij), and B = Σ x Bi.

A fluid's kij is held in one of two forms. `AnyPair` takes any. `FourRows` is the fast case, in
which every kij belongs to one of four kinds of component.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any, NamedTuple, Protocol

from zkernel.simd.arithmetic import Pairs, dot, product, sum_of_products
from zkernel.simd.lanes import Lanes, lanes
from zkernel.simd.stage import as_value, is_plain, stage

Four = tuple[Lanes, Lanes, Lanes, Lanes]
METHANES_ROW = 3


class Part(NamedTuple):
    """One component at a pressure and a temperature."""

    root_a: Lanes
    b: Lanes


class Mix(NamedTuple):
    a: Lanes
    b: Lanes
    sums: Any  # what its kij keeps for the fugacities


class Root(NamedTuple):
    """ln φ = constant + by_b B + by_s S, where S is the component's Σ x √(Ai Aj)(1 − kij)."""

    y: Lanes  # Z − B
    constant: Lanes
    by_b: Lanes
    by_s: Lanes


class Kij(Protocol):
    def mix(self, parts: Sequence[Part], x: Sequence[Lanes]) -> Mix: ...

    def coefficients(
        self, parts: Sequence[Part], mixed: Mix, root: Root
    ) -> Iterator[tuple[Lanes, Lanes]]:
        """Each component's S and ln φ."""

    def pairs(self) -> Mapping[tuple[int, int], Lanes]:
        """Each kij that is not 0, by the places of its two components, the later one first."""

    def tuned(self, factor: Lanes) -> Kij:
        """With this factor on the kij between methane and the heavy end."""


class Column(NamedTuple):
    """One component's kij with the members of each of the four rows."""

    fixed: Annotated[tuple[float, ...], 3]
    with_methane: Lanes


class _RowSums(NamedTuple):
    root_a: Lanes  # Σ x √A
    members: Four  # that sum over each row's own components
    partners: Four  # Σ x √A kij along each row


@stage
def mix_by_rows(
    parts: Sequence[tuple[Lanes, Part, Column]],
    rows: Annotated[tuple[Pairs, ...], 4],
    heavy: Sequence[tuple[Lanes, Part, Column]],
) -> tuple[Lanes, Lanes, _RowSums]:
    """The double sum for A is a product, less four short rows of kij."""
    # Separate loops, since more than three sums at once would not stay in registers.
    root_a = b = k0 = k1 = k2 = k3 = lanes(0.0)
    for x, part, _ in parts:
        root_a, b = root_a + x * part.root_a, b + x * part.b
    for x, part, column in parts:
        term, kij = x * part.root_a, column.fixed
        k0, k1, k2 = k0 + term * kij[0], k1 + term * kij[1], k2 + term * kij[2]
    for x, part, column in heavy:
        k3 += x * part.root_a * column.with_methane
    m0, m1, m2, m3 = dot(rows[0]), dot(rows[1]), dot(rows[2]), dot(rows[3])
    a = root_a * root_a - 2 * (m0 * k0 + m1 * k1 + m2 * k2 + m3 * k3)
    return a, b, _RowSums(root_a, (m0, m1, m2, m3), (k0, k1, k2, k3))


@stage
def _coefficient_by_rows(
    part: Part, column: Column, own_row: Lanes, root_a: Lanes, members: Four, root: Root
) -> tuple[Lanes, Lanes]:
    kij = column.fixed
    less = members[0] * kij[0] + members[1] * kij[1] + members[2] * kij[2]
    s = part.root_a * (root_a - own_row - less - members[3] * column.with_methane)
    return s, root.constant + root.by_b * part.b + root.by_s * s


class FourRows(NamedTuple):
    """A pair's kij stands once, in the column of the component with the later row, or none."""

    rows: Sequence[int | None]  # that of each component, if it is a member of one
    columns: Sequence[Column]

    def mix(self, parts: Sequence[Part], x: Sequence[Lanes]) -> Mix:
        every = list(zip(x, parts, self.columns, strict=True))
        members: list[list[tuple[Lanes, Lanes]]] = [[], [], [], []]
        for row, fraction, part in zip(self.rows, x, parts, strict=True):
            if row is not None:
                members[row].append((fraction, part.root_a))
        heavy = [one for one in every if one[2].with_methane != 0]
        return Mix(*mix_by_rows(every, tuple(members), heavy))

    def coefficients(
        self, parts: Sequence[Part], mixed: Mix, root: Root
    ) -> Iterator[tuple[Lanes, Lanes]]:
        root_a, members, partners = mixed.sums
        for part, column, row in zip(parts, self.columns, self.rows, strict=True):
            own_row = 0.0 if row is None else partners[row]
            yield _coefficient_by_rows(part, column, own_row, root_a, members, root)

    def pairs(self) -> Mapping[tuple[int, int], Lanes]:
        found: dict[tuple[int, int], Lanes] = {}
        members = [(place, row) for place, row in enumerate(self.rows) if row is not None]
        for member, row in members:
            for other, column in enumerate(self.columns):
                pair = max(member, other), min(member, other)
                if row == METHANES_ROW and column.with_methane != 0:
                    found[pair] = as_value(column.with_methane)
                elif row != METHANES_ROW and column.fixed[row]:
                    found[pair] = column.fixed[row]
        return found

    def tuned(self, factor: Lanes) -> Kij:
        columns = [
            Column(fixed, product(kij, factor) if kij != 0 else kij) for fixed, kij in self.columns
        ]
        return FourRows(self.rows, columns)


@stage
def _totals(terms: Sequence[tuple[Lanes, Lanes, Lanes]]) -> tuple[Lanes, Lanes]:
    """Σ x √A and Σ x B."""
    root_a = b = lanes(0.0)
    for term, x, its_b in terms:
        root_a, b = root_a + term, b + x * its_b
    return root_a, b


@stage
def attraction_sum(
    root_a: Lanes, total: Lanes, fixed: Sequence[tuple[Lanes, float]], varying: Pairs
) -> Lanes:
    """One component's S. The lists have each partner's x √A and the kij with it."""
    for term, kij in fixed:
        total -= term * kij
    for term, its_kij in varying:
        total -= term * its_kij
    return root_a * total


@stage
def _ln_phi(b: Lanes, s: Lanes, root: Root) -> Lanes:
    return root.constant + root.by_b * b + root.by_s * s


class AnyPair(NamedTuple):
    kij: Mapping[tuple[int, int], Lanes]  # as `pairs` gives it
    tunable: frozenset[tuple[int, int]]  # methane's pairs with the heavy end

    def mix(self, parts: Sequence[Part], x: Sequence[Lanes]) -> Mix:
        terms = [product(fraction, part.root_a) for fraction, part in zip(x, parts, strict=True)]
        total, b = _totals(list(zip(terms, x, (part.b for part in parts), strict=True)))
        fixed: list[list[tuple[Lanes, Lanes]]] = [[] for _ in parts]
        varying: list[list[tuple[Lanes, Lanes]]] = [[] for _ in parts]
        for (i, j), kij in self.kij.items():
            partners = fixed if is_plain(kij) else varying
            partners[i].append((terms[j], kij))
            partners[j].append((terms[i], kij))
        s = [attraction_sum(one.root_a, total, fixed[i], varying[i]) for i, one in enumerate(parts)]
        return Mix(sum_of_products(list(zip(x, s, strict=True))), b, s)

    def coefficients(
        self, parts: Sequence[Part], mixed: Mix, root: Root
    ) -> Iterator[tuple[Lanes, Lanes]]:
        for part, s in zip(parts, mixed.sums, strict=True):
            yield s, _ln_phi(part.b, s, root)

    def pairs(self) -> Mapping[tuple[int, int], Lanes]:
        return self.kij

    def tuned(self, factor: Lanes) -> Kij:
        tuned = {pair: product(self.kij[pair], factor) for pair in sorted(self.tunable)}
        return AnyPair({**self.kij, **tuned}, self.tunable)
