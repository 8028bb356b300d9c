"""From a row's gas data to its pseudocritical point."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import inf, nan

from zkernel.errors import InputError, one_of
from zkernel.physics import (
    associated_gas,
    checks,
    composition,
    corrections,
    gravity,
    heptanes,
    mixing,
)
from zkernel.recipes import fitted
from zkernel.recipes.fitted import FittedRule
from zkernel.recipes.rules import AUTO_ANALYSIS, AUTO_GRAVITY, BLENDS, LABELS, RULES, Limit, Rule
from zkernel.simd import slots as s
from zkernel.simd.program import Program
from zkernel.vocabulary import components as c
from zkernel.vocabulary.status import MISSING, OUT_OF_RANGE

Mixing = str | FittedRule

CORRECTIONS = ("wichert_aziz", "n2_h2o", "none")
INPUT_SLOTS = {
    "pressure": s.P,
    "temperature": s.T,
    "gravity": s.GIVEN_GRAVITY,
    "molar_mass": s.GIVEN_MOLAR_MASS,
    "tpc": s.GIVEN_TPC,
    "ppc": s.GIVEN_PPC,
    "c7plus_mw": s.GIVEN_C7_MW,
    "c7plus_sg": s.GIVEN_C7_SG,
    "oil_api": s.OIL_API,
}

_WEIGHTS = {
    "moles": lambda pure: 1.0,
    "mass": lambda pure: pure.molar_mass,
    "tc": lambda pure: pure.tc,
    "pc": lambda pure: pure.pc,
    "j": lambda pure: pure.tc / pure.pc,
    "k": lambda pure: pure.tc / pure.pc**0.5,
    "root_j": lambda pure: (pure.tc / pure.pc) ** 0.5,
}
_C7_WEIGHTS = {
    "mass": s.C7_MW,
    "tc": s.C7_TC,
    "pc": s.C7_PC,
    "j": s.C7_J,
    "k": s.C7_K,
    "root_j": s.C7_ROOT_J,
}
_ALL, _HEAVY, _LIGHT = (*c.COMPONENTS, "c7plus"), (*c.HEAVY, "c7plus"), (*c.LIGHT, "h2o")
# Each sum: the components in it, and what weighs them.
_SUMS = {
    s.CO2: (("co2",), "moles"),
    s.H2S: (("h2s",), "moles"),
    s.N2: (("n2",), "moles"),
    s.H2O: (("h2o",), "moles"),
    s.ACID: (("co2", "h2s"), "moles"),
    s.HE_H2: (("he", "h2"), "moles"),
    s.IMPURITIES: (c.NON_HYDROCARBONS, "moles"),
    s.HYDROCARBONS: ((*c.LIGHT, *_HEAVY), "moles"),
    s.HEAVY: (_HEAVY, "moles"),
    s.MOLAR_MASS: (_ALL, "mass"),
    s.HEAVY_MASS: (_HEAVY, "mass"),
    s.SUM_TC: (_ALL, "tc"),
    s.SUM_PC: (_ALL, "pc"),
    s.SUM_J: (_ALL, "j"),
    s.SUM_K: (_ALL, "k"),
    s.SUM_ROOT_J: (_ALL, "root_j"),
    s.HEAVY_J: (_HEAVY, "j"),
    s.HEAVY_K: (_HEAVY, "k"),
    s.INERT_J: (c.INERTS, "j"),
    s.INERT_K: (c.INERTS, "k"),
    s.LIGHT_J: (_LIGHT, "j"),
    s.LIGHT_K: (_LIGHT, "k"),
}
# No method was made for such gases.
GAS_LIMITS = ((s.HE_H2, -inf, 0.05), (s.ACID, -inf, 0.75), (s.H2O, -inf, 0.10))
_ALWAYS = (s.CO2, s.H2S, s.N2, s.H2O, s.ACID, s.HE_H2, s.HEAVY, s.MOLAR_MASS)


def read_mixing(value: object) -> Mixing:
    """A rule's name, or a fitted rule from an object or a file."""
    if isinstance(value, FittedRule):
        return value
    if isinstance(value, os.PathLike) or (
        isinstance(value, str) and value not in RULES and value != "auto" and _is_file(value)
    ):
        return fitted.load(value)
    return one_of("mixing", value, ("auto", *RULES))


def _is_file(text: str) -> bool:
    return text.lower().endswith(".json") or os.path.isfile(text)


def rule_of(mixing: Mixing) -> Rule | None:
    """None for `auto`."""
    return mixing._rule() if isinstance(mixing, FittedRule) else RULES.get(mixing)


def require_gravity_rule(choice: Mixing) -> None:
    """Refuse a rule that needs a composition where there is none."""
    if (rule := rule_of(choice)) and not rule.from_gravity:
        name = f"mixing={choice!r}" if isinstance(choice, str) else "This fitted rule"
        usable = ", ".join(name for name, rule in RULES.items() if rule.from_gravity)
        raise InputError(
            f"{name} needs a composition, and there is only a gravity. Use one of: auto, {usable}."
        )


@dataclass(frozen=True)
class Gas:
    """What a table or a call supplies."""

    inputs: frozenset[str]
    analysed: bool  # whether the components can be a whole analysis, rather than impurities

    @cached_property
    def components(self) -> tuple[str, ...]:
        return tuple(name for name in c.NAMES if name in self.inputs)

    @property
    def weighed(self) -> bool:
        """Whether a row with no analysis can have a gravity."""
        return bool(self.inputs & {"gravity", "molar_mass", "oil_api"})


def allocate_inputs(program: Program, gas: Gas) -> dict[str, int]:
    """A slot for each input. Those that are not supplied are blank."""
    absent = [(slot, nan) for name, slot in INPUT_SLOTS.items() if name not in gas.inputs]
    program.add_each(checks.fill, absent, once=True)
    first = program.allocate(len(gas.components))
    slots = {name: slot for name, slot in INPUT_SLOTS.items() if name in gas.inputs}
    return slots | {name: first + i for i, name in enumerate(gas.components)}


def add_sums(program: Program, sums: Mapping[int, Sequence[tuple[int, float]]]) -> None:
    """Each target slot becomes Σ slot × weight. Scratch starts at zero, so empty sums are free."""
    copies, alike = [], defaultdict(list)
    for to, terms in sums.items():
        if len(terms) == 1:
            copies.append((to, *terms[0], 0))
        elif terms:
            alike[tuple(slot for slot, _ in terms)].append(to)
    items = []
    for targets in alike.values():
        for first, second in zip(targets[::2], [*targets[1::2], targets[-1]], strict=False):
            both = zip(sums[first], sums[second], strict=True)
            flat = (x for (slot, a), (_, b) in both for x in (slot, a, b))
            items.append((first, second, len(sums[first]), *flat))
    program.add_each(checks.convert, copies)
    program.add_each(composition.weigh, items)


def add_analysis(program: Program, gas: Gas, slots: Mapping[str, int], blank: float = 0.0) -> None:
    if names := gas.components:
        program.add(composition.normalise, slots[names[0]], len(names), blank, gas.analysed)
    else:
        program.add_each(checks.fill, [(s.ANALYSIS, MISSING)], once=True)


def add_heptanes(
    program: Program, gas: Gas, slots: Mapping[str, int], sums: Iterable[int] = ()
) -> None:
    """Characterise c7plus, and add it to each of `sums` that weighs it by a property."""
    if "c7plus" not in slots:
        return
    once = not gas.inputs & {"c7plus_mw", "c7plus_sg"}
    pairs = [
        (slot, _C7_WEIGHTS[_SUMS[slot][1]])
        for slot in sums
        if "c7plus" in _SUMS[slot][0] and _SUMS[slot][1] != "moles"
    ]
    program.add(heptanes.characterise, once=once)
    if any(weight in (s.C7_J, s.C7_K) for _, weight in pairs):
        program.add(heptanes.stewart_terms, once=once)
    program.add(
        heptanes.add_to_sums, slots["c7plus"], len(pairs), *(x for pair in pairs for x in pair)
    )


def _terms(slot: int, gas: Gas, slots: Mapping[str, int]) -> list[tuple[int, float]]:
    members, weight = _SUMS[slot]
    terms = []
    for name in gas.components:
        if name == "c7plus":
            total = float(weight == "moles" and name in members)
        else:
            shares = ((pure, share) for pure, share in c.parts(name).items() if pure in members)
            total = sum(share * _WEIGHTS[weight](c.COMPONENTS[pure]) for pure, share in shares)
        if total:
            terms.append((slots[name], total))
    return terms


def add_gas(
    program: Program,
    gas: Gas,
    slots: Mapping[str, int],
    rules: Collection[Rule],
    blank: float = 0.0,
    also: Sequence[int] = (),
) -> None:
    """Everything about the gas that does not depend on which of `rules` a row takes.

    `also` are further sums to make.
    """
    also = [*also, s.HYDROCARBONS] if gas.analysed and gas.weighed else also
    sums = dict.fromkeys((*_ALWAYS, *(slot for rule in rules for slot in rule.sums), *also))
    terms = {slot: _terms(slot, gas, slots) for slot in sums}
    add_analysis(program, gas, slots, blank)
    add_sums(program, terms)
    if "c7plus" in slots:
        program.add_each(
            checks.fill,
            [(slot, 0) for slot in sums if not terms[slot] and "c7plus" in _SUMS[slot][0]],
        )
    add_heptanes(program, gas, slots, sums)
    program.add(gravity.take_gravity)
    if "oil_api" in gas.inputs:
        program.add(associated_gas.estimate, inf)
    if gas.weighed or any(rule.from_gravity for rule in rules):
        program.add(gravity.hydrocarbon_gravity)


def candidates(gas: Gas, choice: Mixing) -> list[tuple[int, Rule] | None]:
    """The (code, rule) for a lean and a rich analysis, and for a light and a heavy gravity."""
    if rule := rule_of(choice):
        named = (LABELS.index(choice if isinstance(choice, str) else "fitted"), rule)
        return [named, named, *[named if rule.from_gravity else None] * 2]
    wanted = [gas.analysed] * 2 + [gas.weighed] * 2
    pairs = zip(AUTO_ANALYSIS + AUTO_GRAVITY, wanted, strict=True)
    return [(LABELS.index(name), RULES[name]) if want else None for name, want in pairs]


def add_limits(program: Program, limits: Iterable[Limit], bit: int = OUT_OF_RANGE) -> None:
    program.add_each(checks.flag_outside, [(checks.ANY_RULE, *limit) for limit in limits], bit)


def add_gas_limits(program: Program, gas: Gas, limits: Iterable[Limit]) -> None:
    """Limits on sums of components. One with none of its parts in the table costs nothing."""
    add_limits(program, [limit for limit in limits if gas.inputs & {*_SUMS[limit[0]][0]}])


def _add_rules(program: Program, gas: Gas, rules: Mapping[int, Rule], correction: str) -> None:
    for code, rule in rules.items():
        program.add(rule.stage, code, rule.rests_on, *rule.coefficients)
    corrected = [(code,) for code, rule in rules.items() if rule.corrected]
    if corrected and correction != "none" and gas.inputs & {"co2", "h2s"}:
        if (corrections.acid_shift, ()) not in program.steps:
            program.add(corrections.acid_shift)
        program.add_each(corrections.wichert_aziz, corrected)
    if correction == "n2_h2o":
        program.add_each(corrections.n2_h2o, corrected)


def add_pseudocritical(
    program: Program,
    gas: Gas,
    options: Sequence[tuple[int, Rule] | None],
    correction: str,
    needs_mass: bool = False,
) -> None:
    """TPC, PPC, RULE and a fresh STATUS, from `candidates`."""
    firsts = dict(option for option in options[::2] if option)
    seconds = dict(option for option in options[1::2] if option and option[0] not in firsts)
    codes = (option[0] if option else mixing.NO_RULE for option in options)
    program.add(mixing.choose, *codes, bool(options[0] and options[0][1].from_gravity))
    _add_rules(program, gas, firsts, correction)
    if seconds:
        program.add(mixing.hand_over)
        _add_rules(program, gas, seconds, correction)
    # Before the blend, so that such a row answers to its second rule's ranges.
    limits = [(code, *limit) for code, rule in (firsts | seconds).items() for limit in rule.limits]
    program.add_each(checks.flag_outside, limits, OUT_OF_RANGE)
    program.add_each(mixing.blend, [(n, LABELS.index(BLENDS[LABELS[n]])) for n in seconds])
    if {"tpc", "ppc"} <= gas.inputs:
        program.add(mixing.take_given, LABELS.index("given"), needs_mass)
    program.add(mixing.check_point)
