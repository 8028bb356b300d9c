"""Equilibrium ratios K = y/x, and the table of the methods that give them."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from math import nan
from typing import Any, NamedTuple

from zkernel.model.components import COMPONENTS, LIGHT, Splits, parts
from zkernel.model.diagnostics import Fix, note
from zkernel.model.options import offer
from zkernel.model.status import OUT_OF_RANGE
from zkernel.physics.checks import Limit
from zkernel.physics.definitions import enter, named
from zkernel.physics.gas.heptanes import Heptanes
from zkernel.physics.gas.sums import weighted_sum
from zkernel.physics.remarks import remark
from zkernel.physics.values import Values
from zkernel.simd.elementary import LN10, NAN, exp, log, positive
from zkernel.simd.jit import inline
from zkernel.simd.lanes import Lanes, bit_and, is_nan, polynomial, where
from zkernel.simd.stage import stage

LIKE_NITROGEN = ("he", "h2", "o2", "ar", "co")  # where a method has no constants for them


class KMethod(NamedTuple):
    k: Any  # a function of named values, for each component in `names`
    limits: Sequence[Limit] = ()
    feed_limits: Sequence[Limit] = ()  # those that only the first feed of a train answers to
    # Otherwise the table gives them, for its lumps and its water too, and at one state only.
    from_state: bool = True
    reads_heptanes: bool = False  # whether the K of c7plus rests on its molar mass and gravity
    whole_c7plus: bool = False  # whether that K holds only for all of heptanes plus
    stand_ins: Sequence[str] = ()  # the components that borrow another's K
    flash: Callable[..., Any] | None = None  # its own, if K depends on the phases' compositions

    def of(self, values: Values, names: Sequence[str]) -> list[Lanes]:
        """No correlation has a K for water: it is NaN."""
        known = [name for name in names if name != "h2o" or not self.from_state]
        found = dict(zip(known, values.call(self.k, names=known), strict=True))
        return [found.get(name, nan) for name in names]


K_METHODS: dict[str, KMethod] = {}
offer("k_values", K_METHODS.keys)


def k_method(name: str, k: Callable[..., list[Lanes]] | None, **fields: Any) -> None:
    """Offer a source of K-values through every door."""
    enter(K_METHODS, name, KMethod(k, **fields))


@named("k_method")
def _k_method(k_values: str) -> KMethod:
    return K_METHODS[k_values]


def k_methods_from_state() -> str:
    return " or ".join(name for name, one in K_METHODS.items() if one.from_state)


class Reciprocals(NamedTuple):
    per_p: Lanes  # NaN for an impossible state
    per_t: Lanes


@inline
def _state(p: Lanes, t: Lanes) -> Reciprocals:
    return Reciprocals(1 / where(positive(p) & positive(t), p, NAN), 1 / t)


class StandingLine(NamedTuple):
    """ln(K p) = a + c F."""

    a: Lanes
    c: Lanes
    state: Reciprocals


@stage
def _standing_line(p: Lanes, t: Lanes) -> StandingLine:
    """Standing's (1979) intercept a and slope c, each a quadratic in p."""
    a, c = polynomial(p, (1.2, 4.5e-4, 15e-8)), polynomial(p, (0.890, -1.7e-4, -3.5e-8))
    return StandingLine(LN10 * a, LN10 * c, _state(p, t))


@inline
def _on_line(line: StandingLine, b: Lanes, per_tb: Lanes) -> Lanes:
    """K = 10^(a + c F)/p, with Hoffman's characterisation factor F = b (1/Tb − 1/T)."""
    return exp(line.a + line.c * (b * (per_tb - line.state.per_t))) * line.state.per_p


@stage
def standing_pure(line: StandingLine, b: float, per_tb: float) -> Lanes:
    """Standing's (1979) K of a component whose b and Tb he lists."""
    return _on_line(line, b, per_tb)


@stage
def _standing_plus(line: StandingLine, p: Lanes, t: Lanes) -> Lanes:
    """Standing's (1979) K of heptanes plus, by the carbon number n of his Eq. 6."""
    carbons = 7.3 + 0.0075 * (t - 459.67) + 0.0016 * p
    b, tb = polynomial(carbons, (1013, 324, -4.256)), polynomial(carbons, (301, 59.85, -0.971))
    return _on_line(line, b, 1 / tb)


def standing(names: Sequence[str], p: Lanes, t: Lanes) -> list[Lanes]:
    """Standing (1979). What he did not list takes nitrogen's constants."""
    line = _standing_line(p, t)

    def pure(name: str) -> Lanes:
        like = COMPONENTS[name if COMPONENTS[name].standing_b else "n2"]
        return standing_pure(line, like.standing_b or nan, 1 / (like.standing_tb or nan))

    return [_standing_plus(line, p, t) if name == "c7plus" else pure(name) for name in names]


@named("neither_oil_nor_gas")
def _neither_oil_nor_gas(fractions: Mapping[str, Lanes], splits: Splits) -> Lanes:
    """The acid gases, and two thirds of ethane to hexane, which upset Standing's K-values less."""
    weights = {"co2": 1.0, "h2s": 1.0} | dict.fromkeys(LIGHT[1:], 2 / 3)
    return weighted_sum(
        [
            (y, share * weights[pure])
            for name, y in fractions.items()
            for pure, share in parts(name, splits).items()
            if pure in weights
        ]
    )


@remark(note("outside_standing", fix=Fix("k_values", "peng_robinson")), "neither_oil_nor_gas")
@stage
def _outside_standing(status: Lanes) -> Lanes:
    return bit_and(status, OUT_OF_RANGE)


k_method(
    "standing",
    standing,
    limits=(Limit("p", high=1000), Limit("t", 499.67, 659.67)),
    feed_limits=(Limit("neither_oil_nor_gas", high=0.5),),
    whole_c7plus=True,
    stand_ins=LIKE_NITROGEN,
)


@stage
def _wilson_state(p: Lanes, t: Lanes) -> Reciprocals:
    return _state(p, t)


@inline
def _wilson(state: Reciprocals, tc: Lanes, pc: Lanes, acentric: Lanes) -> Lanes:
    """Wilson's equation, K = (pc/p) exp(5.373 (1 + ω)(1 − Tc/T))."""
    return pc * state.per_p * exp(5.373 * (1 + acentric) * (1 - tc * state.per_t))


@stage
def _wilson_pure(state: Reciprocals, tc: float, pc: float, acentric: float) -> Lanes:
    return _wilson(state, tc, pc, acentric)


@inline
def edmister(plus: Heptanes) -> Lanes:
    """Edmister's acentric factor, ω = (3/7) log10(pc/14.696)/(Tc/Tb − 1) − 1."""
    return 3 / 7 / LN10 * log(plus.pc / 14.696) / (plus.tc / plus.tb - 1) - 1


@stage
def _wilson_plus(state: Reciprocals, plus: Heptanes) -> Lanes:
    """Wilson's K of heptanes plus, from its characterised constants."""
    return where(is_nan(plus.molar_mass), NAN, _wilson(state, plus.tc, plus.pc, edmister(plus)))


def wilson(names: Sequence[str], p: Lanes, t: Lanes, heptanes: Heptanes) -> list[Lanes]:
    state = _wilson_state(p, t)
    return [
        _wilson_pure(state, pure.tc, pure.pc, pure.acentric)
        if pure
        else _wilson_plus(state, heptanes)
        for pure in map(COMPONENTS.get, names)
    ]


k_method("wilson", wilson, reads_heptanes=True)


def _from_columns(names: Sequence[str], inputs: Mapping[str, Lanes]) -> list[Lanes]:
    return [inputs[f"k_{name}"] for name in names]


k_method("columns", _from_columns, from_state=False)
