"""The DETAIL equation: Starling and Savidge, AGA 8 part 1 and ISO 12213-2."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple

from zkernel.physics.checks import Limit
from zkernel.physics.constants import Row, by_component, table
from zkernel.physics.gas.sums import weighted_sums
from zkernel.physics.helmholtz.detail_range import GAS_ONLY
from zkernel.physics.helmholtz.equation import Equation, Mixture, Term, decay_of
from zkernel.physics.helmholtz.pairs import Pair, pair_sums
from zkernel.physics.helmholtz.solver import GAS_LIMITS, PSI_PER_MPA, helmholtz
from zkernel.physics.values import Values
from zkernel.physics.z.methods import Reference, method
from zkernel.physics.z.solution import reduce_state
from zkernel.simd.elementary import NAN, power
from zkernel.simd.lanes import Lanes, sqrt, where
from zkernel.simd.stage import stage

# The second virial coefficient is in powers of 1/T, and the other terms in powers of U/T.
_SEEDS = tuple((tau, t) for tau in ("1/T", "U/T") for t in (0.5, -0.5))
_LAST_VIRIAL, _FIRST_DENSE = 18, 13


class Form(NamedTuple):
    """A double sum over the components, as a product of two sums and what some pairs add to it."""

    left: Mapping[str, float]
    right: Mapping[str, float]
    pairs: Mapping[Pair, float]


def _form(left: Mapping[str, float], right: Mapping[str, float], **stars: float) -> Form:
    """ΣΣ yi yj left(i) right(j), with each pair times its E*, U*, K* and G* to these powers."""
    pairs = {}
    for row in table("detail_pairs"):
        (i, j), star = (row["first"], row["second"]), 1.0
        for column, exponent in stars.items():
            star *= row[column] ** exponent
        pairs[i, j] = (star - 1) * (left[i] * right[j] + left[j] * right[i])
    return Form(left, right, pairs)


def _each(**exponents: float) -> dict[str, float]:
    """Each component's product of these powers of its parameters."""
    found = dict.fromkeys(by_component("detail_components", "E"), 1.0)
    for column, exponent in exponents.items():
        for name, value in by_component("detail_components", column).items():
            found[name] *= value**exponent
    return found


def _virial_name(row: Row) -> str:
    return " ".join(f"{key}{row[key]:g}" for key in "ugqfsw")


@cache
def _forms() -> dict[str, Form]:
    """K⁵, U⁵ and G, and each B(n)/a. Those with the same pairs lie side by side."""
    forms = {x: _form(_each(**{y: 2.5}), _each(**{y: 2.5}), **{x: 5}) for x, y in ("KK", "UE")}
    for row in sorted(table("detail_terms")[:_LAST_VIRIAL], key=lambda r: [r[x] for x in "qfsw"]):
        powers = {"E": row["u"] / 2, "K": 1.5} | {x.upper(): row[x] for x in "qfsw"}
        left, right = _each(**powers, G=row["g"]), _each(**powers)
        forms[_virial_name(row)] = _form(left, right, E=row["u"], G=row["g"])
    return forms | {"G": _form(_each(G=1), _each(), G=1)}


def _terms() -> list[Term]:
    rows, none = table("detail_terms"), decay_of(0)
    terms = [Term(r["a"], _virial_name(r), r["u"], 1, none, "1/T") for r in rows[:_LAST_VIRIAL]]
    for row in rows[_FIRST_DENSE - 1 :]:
        amount = next((x.upper() for x in "gqf" if row[x]), "one")  # no term has two of them
        terms.append(Term(row["a"], amount, row["u"], int(row["b"]), decay_of(row["k"]), "U/T"))
        if row["term"] <= _LAST_VIRIAL:
            terms.append(Term(-row["a"], amount, row["u"], 1, none, "U/T"))
    return terms


@stage
def _double_sum(left: Lanes, right: Lanes, pairs: Lanes, scale: Lanes) -> Lanes:
    """One of AGA 8 part 1's double sums over the components, from the parts of its `Form`."""
    return (left * right + pairs) * scale


@stage
def _reduce(
    k5: Lanes, u5: Lanes, kelvin: Lanes, methane: Lanes
) -> tuple[tuple[Lanes, Lanes, Lanes, Lanes], Lanes, Lanes, Lanes]:
    """The seeds, K³ and its inverse, and about 1/Tpr.

    Gas that is at least 45 % methane has no loop within these bounds. Other gas may have one.
    """
    root_t, root_u, volume = sqrt(kelvin), power(u5, 0.1), power(k5, 0.6)
    per_root_t = 1 / root_t
    root_tau = root_u * per_root_t
    # Fitted, as the 1/Tpr that gives natural gases the best first guess.
    inverse_tpr = (66.6 + 0.774 * root_u * root_u) * per_root_t * per_root_t
    smooth = (methane >= 0.45) & (kelvin > 235) & (root_tau > 0.35) & (root_tau < 0.86)
    seeds = per_root_t, root_t, root_tau, 1 / root_tau
    return seeds, volume, 1 / volume, where(smooth, inverse_tpr, NAN)


def _mix(gas: Mapping[str, Lanes], kelvin: Lanes) -> Mixture:
    forms, q = _forms(), _each(Q=1)
    sides = {tuple(side.values()): side for form in forms.values() for side in form[:2]}
    sums = dict(zip(sides, weighted_sums(gas, *sides.values()), strict=True))
    f = {(name, name): value for name, value in _each(F=1).items()}
    *added, sum_f = pair_sums(gas, *(form.pairs for form in forms.values()), f)
    parts = {
        name: (sums[tuple(left.values())], sums[tuple(right.values())], more)
        for (name, (left, right, _)), more in zip(forms.items(), added, strict=True)
    }
    k5, u5, g = (_double_sum(*parts.pop(name), 1.0) for name in "KUG")
    seeds, volume, per_volume, inverse_tpr = _reduce(k5, u5, kelvin, gas.get("c1", 0.0))
    amounts: dict[Any, Lanes] = {name: _double_sum(*p, per_volume) for name, p in parts.items()}
    (sum_q,) = weighted_sums(gas, q)
    amounts |= {"one": 1.0, "G": g, "Q": _double_sum(sum_q, sum_q, 0.0, 1.0), "F": sum_f}
    return Mixture(amounts | dict(zip(_SEEDS, seeds, strict=True)), volume, inverse_tpr)


def _near_critical(values: Values, status: Lanes) -> Lanes:
    return values.call(reduce_state, status=status, **values["kay_point"]._asdict())[2]


EQUATION = Equation("aga8_detail", _terms, _SEEDS, _mix, has_liquid=False)
method(
    "aga8_detail",
    helmholtz(EQUATION, _near_critical),
    Limit("t", 1.8 * 143, 1.8 * 673),
    Limit("p", high=280 * PSI_PER_MPA),
    Limit("methane", low=0.45),
    GAS_ONLY,
    *GAS_LIMITS,
    reference=Reference(8.31451, "detail_components"),
)
