"""The options as flags, and the parsed flags as options again."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from typing import Any

import zkernel.physics  # noqa: F401 (which fills the tables of methods and inputs)
from zkernel.errors import InputError
from zkernel.model.options import OPTIONS, choices_of, flag_of
from zkernel.model.quantities import ON_REQUEST

_BY_INPUT = ("columns", "units", "constants")
_REPEATED = (*_BY_INPUT, "stages", "output_units", "keys")


def _help(name: str) -> str:
    option = OPTIONS[name]
    choices = (f"{one} (default)" if one == option.default else one for one in choices_of(name))
    text = option.help.format(choices=", ".join(choices), inputs=", ".join(ON_REQUEST))
    return text.replace("%", "%%")


def add_flag(add: Callable[..., Any], name: str) -> None:
    """`add` is a parser's `add_argument`."""
    option = OPTIONS[name]
    settings: dict[str, Any] = {"metavar": option.metavar}
    if option.kind == "switch":
        settings = {"action": "store_const", "const": not option.default}
    elif option.kind in _REPEATED:
        settings["action"] = "append"
    add(flag_of(name), dest=name, help=_help(name), **settings)
    if option.kind == "units":
        add(
            "--units",
            dest="system",
            help="for inputs with no unit: field (psia, degF), metric (bara, degC), si (Pa, K)",
        )


def add_flags(add: Callable[..., Any], *about: str) -> None:
    """The flags of the options that are about these things."""
    for name, option in OPTIONS.items():
        if option.about in about:
            add_flag(add, name)


def _pairs(flag: str, items: list[str]) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for item in items:
        name, equals, value = (part.strip() for part in item.partition("="))
        if not equals or pairs.setdefault(name, value) != value:
            raise InputError(
                f"{flag} takes INPUT=VALUE, once for each input; {item!r} is not that."
            )
    return pairs


def options_of(args: argparse.Namespace) -> dict[str, Any]:
    """The flags that were given, as the Python doors' options."""
    options: dict[str, Any] = {}
    for name, option in OPTIONS.items():
        if (given := getattr(args, name, None)) is None:
            continue
        if option.kind in _BY_INPUT:
            given = _pairs(flag_of(name), given)
        elif option.kind == "output_units":
            given = ",".join(given) or None
        options[name] = given
    if args.system:
        options["units"] = options.get("units", {}) | {"system": args.system}
    return options
