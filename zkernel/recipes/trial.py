"""Every rule that a table allows, tried on each row in one pass."""

from __future__ import annotations

from collections.abc import Mapping

from zkernel.physics import checks, gravity, scores
from zkernel.recipes.fitted import FittedRule
from zkernel.recipes.gas import (
    GAS_LIMITS,
    Gas,
    Mixing,
    add_gas,
    add_gas_limits,
    add_pseudocritical,
    candidates,
    rule_of,
)
from zkernel.recipes.rules import AUTO_GRAVITY, LABELS, RULES
from zkernel.recipes.z import add_solve
from zkernel.simd import slots as s
from zkernel.simd.program import Program

BY_GRAVITY = tuple(name for name, rule in RULES.items() if rule.from_gravity)
SELECTABLE = ("auto", *RULES, "fitted")  # what `mixing` can ask for
TRUSTED = (*SELECTABLE, "auto_gravity")
TRIALS = (*TRUSTED, *(f"{name}_no_impurities" for name in BY_GRAVITY))

_ABOUT_THE_GAS = {
    "h2s": s.H2S,
    "co2": s.CO2,
    "n2": s.N2,
    "acid": s.ACID,
    "c7plus": s.HEAVY,
    "gravity": s.GRAVITY,
    "inert_j": s.INERT_J,
    "inert_k": s.INERT_K,
    "light_j": s.LIGHT_J,
    "light_k": s.LIGHT_K,
    "c7plus_mass": s.HEAVY_MASS,
}
_ALSO_KEPT = {
    "auto": {"tpr": s.TPR, "ppr": s.PPR},
    "ssbv": {"ssbv_tpc": s.TPC, "ssbv_ppc": s.PPC},
    "sutton": {"sutton_tpc": s.TPC, "sutton_ppc": s.PPC},
}


def add_trials(
    program: Program,
    gas: Gas,
    slots: Mapping[str, int],
    method: str,
    correction: str,
    fitted: FittedRule | None,
) -> dict[str, int]:
    """The slot of each trial's z (see `scores.keep_z`), and of what else describes the row."""
    lines = {"p_psia": s.P, "t_degr": s.T, "class": program.allocate(1)}

    def keep(sources: Mapping[str, int]) -> None:
        lines.update((name, program.allocate(1)) for name in sources)
        program.add_each(checks.convert, [(lines[n], slot, 1, 0) for n, slot in sources.items()])

    def attempt(name: str, choice: Mixing, correction: str) -> None:
        options = candidates(gas, choice)
        if name == "auto_gravity":
            options = [(LABELS.index(rule), RULES[rule]) for rule in AUTO_GRAVITY * 2]
        add_pseudocritical(program, gas, options, correction)
        add_gas_limits(program, gas, GAS_LIMITS)
        add_solve(program, method)
        lines[name] = program.allocate(1)
        program.add(scores.keep_z, lines[name])
        keep(_ALSO_KEPT.get(name, {}))

    choices: dict[str, Mixing] = {name: name for name in RULES}
    choices |= {"fitted": fitted} if fitted else {}
    rules = {
        name: rule
        for name, choice in choices.items()
        if (rule := rule_of(choice)) and (gas.analysed or rule.from_gravity)
    }
    add_gas(program, gas, slots, rules.values())
    program.add(scores.classify, lines["class"])
    keep(_ABOUT_THE_GAS)
    for name in rules:
        attempt(name, choices[name], correction)
    if gas.analysed:
        attempt("auto_gravity", "auto", correction)
    attempt("auto", "auto", correction)
    if gas.inputs & {"co2", "h2s", "n2", "h2o"}:
        program.add_each(checks.fill, [(slot, 0) for slot in (s.CO2, s.H2S, s.N2, s.H2O, s.ACID)])
        program.add(gravity.hydrocarbon_gravity)
        for name in BY_GRAVITY:
            attempt(f"{name}_no_impurities", name, "none")
    return lines
