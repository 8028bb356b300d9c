"""An equation's table of terms, compiled into the sums that give α and its derivatives.

At one gas and temperature, the terms that share a shape δ^d × decay add up to one coefficient. An
isotherm is then a few dozen coefficients, however many components there are. D stands for δ ∂/∂δ.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from operator import sub
from typing import Annotated, Any

from zkernel.physics.helmholtz.equation import Decay, Equation, Mixture
from zkernel.simd.elementary import decay
from zkernel.simd.jit import inline, unrolled
from zkernel.simd.lanes import Lanes

Exponents = tuple[int, ...]
_PARTS = 1000  # every exponent is a whole number of thousandths


def _whole(*exponents: float) -> Exponents:
    return tuple(round(_PARTS * exponent) for exponent in exponents)


def _size(exponents: Exponents) -> int:
    return sum(map(abs, exponents))


def _products(seeds: Mapping[Exponents, Any], wanted: Iterable[Exponents]) -> dict[Exponents, Any]:
    """Each wanted power as a product of two smaller ones, which is far cheaper than exp."""
    known, depth = dict(seeds), dict.fromkeys(seeds, 0)

    def make(goal: Exponents) -> None:
        splits = [(part, tuple(map(sub, goal, part))) for part in known]
        splits = [pair for pair in splits if sum(map(_size, pair)) == _size(goal)]
        if ready := [pair for pair in splits if pair[1] in known]:
            first, second = min(ready, key=lambda pair: max(map(depth.__getitem__, pair)))
            known[goal] = known[first] * known[second]
            depth[goal] = 1 + max(depth[first], depth[second])
        else:
            make(min((rest for _, rest in splits), key=_size))
            make(goal)

    for goal in sorted(set(wanted), key=lambda goal: (_size(goal), goal)):
        if goal not in known and any(goal):
            make(goal)
    return defaultdict(lambda: 1.0, known)


def _leibniz(p: Sequence[Any], g: Sequence[Any]) -> list[Any]:
    """Dⁿ(P e^G)/e^G for each n, from Dⁿ P and from g[n] = Dⁿ⁺¹ G."""
    found = [p[0]]
    while len(p) > 1:
        p = [
            sum((math.comb(n, k) * g[k] * p[n - k] for k in range(n + 1)), p[n + 1])
            for n in range(len(p) - 1)
        ]
        found.append(p[0])
    return found


class Energy:
    """`coefficients(lines)`, `isotherm(δ, coefficients)` and the rest are called inside stages."""

    def __init__(self, equation: Equation) -> None:
        terms = equation.terms()
        self._seeds = equation.seeds
        self._names: list[Any] = [*equation.seeds, *dict.fromkeys(term.amount for term in terms)]
        self.lines_type = Annotated[Sequence[Lanes], len(self._names)]
        # By decay, d and power of τ, each amount's n.
        self._tree: dict[Decay, dict[int, dict[tuple[str, float], dict[str, float]]]] = {}
        for n, amount, t, d, its_decay, tau in sorted(terms, key=lambda x: (x.decay, x.d)):
            leaf = self._tree.setdefault(its_decay, {}).setdefault(d, {}).setdefault((tau, t), {})
            leaf[amount] = leaf.get(amount, 0) + n
        self._powers = {(term.tau, term.t) for term in terms}
        self._units = [math.gcd(*_whole(*column)) for column in zip(*self._tree, strict=True)]

        self.coefficients = unrolled(self._coefficients)
        self.isotherm = self._at_density(self._isotherm)
        self.helmholtz = self._at_density(self._helmholtz)
        self.entropy_coefficients = unrolled(self._entropy_coefficients)
        self.isotherm_with_entropy = self._at_density(self._isotherm_with_entropy)
        self.derivatives = self._at_density(self._derivatives)

    def lines(self, mixture: Mixture) -> list[Lanes]:
        return [mixture.amounts.get(name, 0.0) for name in self._names]

    def _at_density(self, function: Callable[..., Any]) -> Any:
        """The exponentials come first, for the whole pack: their long chains need its width."""
        sums = unrolled(partial(self._with_decays, function))
        m1, m2, m3, m4, m5, m6 = (-unit / _PARTS for unit in self._units)

        @inline
        def at(delta: Lanes, lines: Sequence[Lanes]) -> tuple[Lanes, ...]:
            square = delta * delta
            cube = square * delta
            low = decay(m1 * delta), decay(m2 * square), decay(m3 * cube)
            high = decay(m4 * square * square), decay(m5 * square * cube), decay(m6 * cube * cube)
            return sums(delta, low + high, lines)

        return at

    def _with_decays(
        self, function: Callable[..., Any], delta: Any, seeds: Any, lines: Any
    ) -> tuple[Any, ...]:
        """Call `function` with δ's powers, and each decay's value and Dⁿ⁺¹ of its exponent."""
        keys = [tuple(unit * (i == k) for i in range(6)) for k, unit in enumerate(self._units)]
        wanted = {its_decay: _whole(*its_decay) for its_decay in self._tree}
        values = _products(
            {k: v for k, v in zip(keys, seeds, strict=True) if any(k)}, wanted.values()
        )
        power = [1.0, delta]
        for d in range(2, 1 + max(6, *(max(shapes) for shapes in self._tree.values()))):
            power.append(power[d // 2] * power[d - d // 2])

        def decays() -> Iterator[tuple[Any, list[Any], Any]]:
            for ms, shapes in self._tree.items():
                g = [sum(-m * k**n * power[k] for k, m in enumerate(ms, 1)) for n in (1, 2, 3)]
                yield values[wanted[ms]], g, shapes

        return tuple(function(power, decays(), lines))

    def _terms_of(self, lines: Any) -> Callable[[Any], Iterator[tuple[float, float, Any]]]:
        """What gives t, n and amount × τ^t for each of one shape's terms."""
        place, powers = self._names.index, {}
        for tau in dict.fromkeys(name for name, _ in self._seeds):
            seeds = {_whole(seed[1]): lines[place(seed)] for seed in self._seeds if seed[0] == tau}
            powers[tau] = _products(seeds, (_whole(t) for name, t in self._powers if name == tau))

        def terms(shape: Any) -> Iterator[tuple[float, float, Any]]:
            for (tau, t), leaf in shape.items():
                # With one n left outside, the amounts need one multiplication fewer.
                first = next(iter(leaf.values()))
                amount = sum(n / first * lines[place(name)] for name, n in leaf.items())
                yield t, first, amount * powers[tau][_whole(t)]

        return terms

    def _coefficients(self, lines: Any) -> Iterator[Any]:
        terms = self._terms_of(lines)
        for shapes in self._tree.values():
            for shape in shapes.values():
                yield sum(n * x for _, n, x in terms(shape))

    def _entropy_coefficients(self, lines: Any) -> Iterator[Any]:
        """With these, `helmholtz` gives the entropy deficit, α − τ ατ."""
        terms = self._terms_of(lines)
        for shapes in self._tree.values():
            for shape in shapes.values():
                yield sum((1 - t) * n * x for t, n, x in terms(shape))

    def _in_density(self, power: Any, decays: Any, coefficients: Any) -> list[Any]:
        """Dⁿ α for n from 0 to 3."""
        totals, place = [0.0] * 4, 0
        for value, g, shapes in decays:
            p = [0.0] * 4
            for d in shapes:
                term, place = coefficients[place] * power[d], place + 1
                p = [total + d**n * term for n, total in enumerate(p)]
            totals = [a + value * b for a, b in zip(totals, _leibniz(p, g), strict=True)]
        return totals

    def _isotherm(self, power: Any, decays: Any, coefficients: Any) -> Iterable[Any]:
        """z, the slope ∂(δz)/∂δ, and D of that slope."""
        _, first, second, third = self._in_density(power, decays, coefficients)
        return 1 + first, 1 + first + second, second + third

    def _isotherm_with_entropy(self, power: Any, decays: Any, both: Any) -> Iterable[Any]:
        """z, the slope and the entropy deficit, from both kinds of coefficient."""
        decays = list(decays)
        z, slope, _ = self._isotherm(power, decays, both[0])
        return z, slope, *self._helmholtz(power, decays, both[1])

    def _helmholtz(self, power: Any, decays: Any, coefficients: Any) -> Iterable[Any]:
        return self._in_density(power, decays, coefficients)[:1]

    def _derivatives(self, power: Any, decays: Any, lines: Any) -> Iterable[Any]:
        """α, Dα and D²α; then α and Dα with each term times t; then α with each times t²."""
        terms, totals = self._terms_of(lines), [0.0] * 6
        for value, g, shapes in decays:
            p = [[0.0] * (3 - k) for k in range(3)]
            for d, shape in shapes.items():
                each = list(terms(shape))
                for k in range(3):
                    c = sum(t**k * n * x for t, n, x in each)
                    p[k] = [total + c * (d**i * power[d]) for i, total in enumerate(p[k])]
            parts = [part for series in p for part in _leibniz(series, g)]
            totals = [a + value * b for a, b in zip(totals, parts, strict=True)]
        return totals
