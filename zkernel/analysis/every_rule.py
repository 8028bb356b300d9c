"""Every rule that a table allows, tried on each row in one pass."""

from __future__ import annotations

from zkernel.analysis import scores
from zkernel.model.options import DEFAULTS
from zkernel.physics.pseudocritical.choice import Mixing, rule_of
from zkernel.physics.pseudocritical.fitted import FittedRule
from zkernel.physics.pseudocritical.per_row import AUTO_GRAVITY, Blend
from zkernel.physics.pseudocritical.rules import RULES
from zkernel.physics.validity import status_of
from zkernel.physics.values import Values
from zkernel.physics.z.methods import METHODS, reference_methods
from zkernel.simd.lanes import Lanes

BY_GRAVITY = tuple(name for name, rule in RULES.items() if rule.from_gravity)
TRUSTED = ("auto", *RULES, "fitted", "auto_gravity")
SELECTABLE = (*TRUSTED[:-1], *reference_methods())  # what `mixing` or `method` can ask for
TRIALS = (*TRUSTED, *(f"{name}_no_impurities" for name in BY_GRAVITY))

_IMPURITIES = ("co2", "h2s", "n2", "h2o")
_SAME_NAMES = ("h2s", "co2", "n2", "acid", "gravity", "inert_j", "inert_k", "light_j", "light_k")
_ABOUT_THE_ROW = {"p_psia": "p", "t_degr": "t", "c7plus": "heavy", "c7plus_mass": "heavy_mass"} | {
    name: name for name in _SAME_NAMES
}
_ALSO_KEPT = {
    "auto": {"tpr": "tpr", "ppr": "ppr"},
    "ssbv": {"ssbv_tpc": "tpc", "ssbv_ppc": "ppc"},
    "sutton": {"sutton_tpc": "tpc", "sutton_ppc": "ppc"},
}


def try_every_rule(
    values: Values, method: str, correction: str, fitted: FittedRule | None
) -> dict[str, Lanes]:
    """Each trial's z (see `scores.signed_z`), and what else describes the row.

    A method that takes no rule has the one trial `auto`.
    """
    is_reference = METHODS[method].reference is not None
    own = values | {"method": method, "check_phase": False}
    # Beside a reference equation, the chart's axes and the classes are those of the default method.
    gas, values = values["gas"], own | {"method": DEFAULTS["method"]} if is_reference else own
    lines = {line: values[name] for line, name in _ABOUT_THE_ROW.items()}
    lines["class"] = values.call(scores.classify)

    def attempt(trial: str, values: Values, choice: Mixing | Blend, correction: str) -> None:
        values |= {"mixing": choice, "correction": correction}
        lines[trial] = scores.signed_z(values["z"], values["z_status"])
        lines.update((line, values[name]) for line, name in _ALSO_KEPT.get(trial, {}).items())

    if is_reference:
        attempt("auto", values, "auto", correction)
        return lines | {"auto": scores.signed_z(own["z"], status_of(own, "z"))}
    choices: dict[str, Mixing] = {name: name for name in RULES}
    for trial, choice in (choices | ({"fitted": fitted} if fitted else {})).items():
        if (rule := rule_of(choice)) and (gas.analysed or rule.from_gravity):
            attempt(trial, values, choice, correction)
    if gas.analysed:
        attempt("auto_gravity", values, AUTO_GRAVITY, correction)
    attempt("auto", values, "auto", correction)
    if gas.inputs.intersection(_IMPURITIES):
        # A row whose impurities rule out its gravity stays out of these trials too.
        sweet = (
            values
            | {"gas_status": values["gas_status"]}
            | dict.fromkeys((*_IMPURITIES, "acid"), 0.0)
        )
        for name in BY_GRAVITY:
            attempt(f"{name}_no_impurities", sweet, name, "none")
    return lines
