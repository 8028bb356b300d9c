"""The `mixing` option: a rule's name, a fitted rule, or `auto`."""

from __future__ import annotations

import os

from zkernel.errors import InputError, one_of
from zkernel.physics.pseudocritical import fitted
from zkernel.physics.pseudocritical.fitted import FittedRule
from zkernel.physics.pseudocritical.rules import RULES, Rule

Mixing = str | FittedRule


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
