"""The weighted sums over an analysis that the mixing rules and the limits read, by name."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import zip_longest

from zkernel.model import components as c
from zkernel.physics.definitions import named
from zkernel.physics.gas.heptanes import stewart_terms
from zkernel.physics.values import Values
from zkernel.simd.lanes import Lanes, lanes, where
from zkernel.simd.stage import stage

_WEIGHTS: dict[str, Callable[[c.Component], float]] = {
    "moles": lambda pure: 1.0,
    "mass": lambda pure: pure.molar_mass,
    "tc": lambda pure: pure.tc,
    "pc": lambda pure: pure.pc,
    "j": lambda pure: pure.tc / pure.pc,
    "k": lambda pure: pure.tc / pure.pc**0.5,
    "root_j": lambda pure: (pure.tc / pure.pc) ** 0.5,
}
_ALL, _HEAVY = (*c.COMPONENTS, "c7plus"), (*c.HEAVY, "c7plus")
# The components in a sum, then its name and its weight. Two in a row are made in one step.
_SUMS = (
    (("co2",), {"co2": "moles"}),
    (("h2s",), {"h2s": "moles"}),
    (("n2",), {"n2": "moles"}),
    (("h2o",), {"h2o": "moles"}),
    (("co2", "h2s"), {"acid": "moles"}),
    (("he", "h2"), {"he_h2": "moles"}),
    (c.NON_HYDROCARBONS, {"impurities": "moles"}),
    ((*c.LIGHT, *_HEAVY), {"hydrocarbons": "moles"}),
    (_HEAVY, {"heavy": "moles"}),
    ((*_HEAVY, "h2o"), {"heavy_and_water": "moles"}),
    (_HEAVY, {"heavy_mass": "mass"}),
    (_HEAVY, {"heavy_j": "j", "heavy_k": "k"}),
    (c.INERTS, {"inert_j": "j", "inert_k": "k"}),
    ((*c.LIGHT, "h2o"), {"light_j": "j", "light_k": "k"}),
    (_ALL, {"sum_mass": "mass"}),
    (_ALL, {"sum_tc": "tc", "sum_pc": "pc"}),
    (_ALL, {"sum_j": "j", "sum_k": "k"}),
    (_ALL, {"sum_root_j": "root_j"}),
)


@stage
def weigh(terms: Sequence[tuple[Lanes, float, float]]) -> tuple[Lanes, Lanes]:
    """Two sums take hardly longer than one, since each waits on its own last addition."""
    first = second = lanes(0.0)
    for y, a, b in terms:
        first, second = first + y * a, second + y * b
    return first, second


@stage
def _weigh_once(terms: Sequence[tuple[Lanes, float]]) -> Lanes:
    total = lanes(0.0)
    for y, weight in terms:
        total += y * weight
    return total


def weighted_sum(terms: Sequence[tuple[Lanes, float]]) -> Lanes:
    """Σ value × weight."""
    if not terms:
        return 0.0
    if len(terms) == 1 and terms[0][1] == 1:
        return terms[0][0]
    return _weigh_once(terms)


def weighted_sums(amounts: Mapping[str, Lanes], *each: Mapping[str, float]) -> list[Lanes]:
    """Σ amount × weight for each table of weights, two to a step. A missing weight is 0."""
    totals: list[Lanes] = []
    for first, second in zip_longest(each[::2], each[1::2], fillvalue=dict[str, float]()):
        terms = [(y, first.get(name, 0.0), second.get(name, 0.0)) for name, y in amounts.items()]
        totals += weigh([term for term in terms if any(term[1:])])
    return totals[: len(each)]


@stage
def _with_heptanes(total: Lanes, y: Lanes, weight: Lanes) -> Lanes:
    return where(y > 0, total + y * weight, total)


def _weight(name: str, splits: c.Splits, members: Sequence[str], weight: str) -> float:
    """That of one mole of the column `name`. All but the moles of c7plus vary from row to row."""
    if name == "c7plus":
        return float(weight == "moles" and name in members)
    shares = ((pure, share) for pure, share in c.parts(name, splits).items() if pure in members)
    return sum(share * _WEIGHTS[weight](c.COMPONENTS[pure]) for pure, share in shares)


def _sums(
    members: Sequence[str],
    weights: Sequence[str],
    values: Values,
    fractions: Mapping[str, Lanes],
    splits: c.Splits,
) -> Lanes:
    rows = [
        (y, *(_weight(name, splits, members, w) for w in weights)) for name, y in fractions.items()
    ]
    terms: list[Lanes] = [row for row in rows if row[1]]
    totals = list(weigh(terms)) if weights[1:] and terms else [weighted_sum(terms)] * len(weights)
    if "c7plus" in fractions and "c7plus" in members and weights[0] != "moles":
        plus = values["heptanes"]
        own = {"mass": plus.molar_mass, "tc": plus.tc, "pc": plus.pc}
        own |= zip(("j", "k", "root_j"), stewart_terms(plus.tc, plus.pc), strict=True)
        pairs = zip(totals, weights, strict=True)
        totals = [_with_heptanes(total, fractions["c7plus"], own[w]) for total, w in pairs]
    return totals if weights[1:] else totals[0]


for _members, _named in _SUMS:
    named(*_named)(partial(_sums, _members, tuple(_named.values())))
