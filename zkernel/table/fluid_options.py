"""What the options about the fluid imply for the others, and which of them cannot go together."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from zkernel.errors import InputError
from zkernel.model.deck import OWN, Deck

_BY_INPUT = ("columns", "units", "constants")
CUBIC = "peng_robinson"


def with_decks_inputs(chosen: Mapping[str, Any], deck: Deck | None) -> dict[str, Any]:
    """`chosen`, with inputs in place of the names of the deck's components."""
    inputs: dict[str, object] = {}
    for one in deck.components if deck else ():
        inputs |= dict.fromkeys((one.name.lower(), one.input.lower()), one.input)

    def renamed(key: object) -> object:
        if str(key).startswith(OWN) and str(key).lower() not in inputs:
            raise InputError(
                f"{key!r} would be a component of a deck, and no deck has it. Check the name, and "
                "the option fluid (--fluid)."
            )
        return inputs.get(str(key).lower(), key)

    found = dict(chosen)
    for name in _BY_INPUT:
        if isinstance(chosen.get(name), Mapping):
            found[name] = {renamed(key): value for key, value in chosen[name].items()}
    return found


def _check(read: Mapping[str, Any]) -> None:
    if "fluid" in read and read.get("k_values", CUBIC) != CUBIC:
        raise InputError(
            f"A deck is an equation of state, so it takes no k_values {read['k_values']!r}. Leave "
            "that out, or fluid."
        )
    given = {name for option in ("columns", "constants") for name, to in read.get(option, ()) if to}
    if "saturation_pressure" in given:
        raise InputError("Name the column of measured saturation pressures with match (--match).")
    if "cgr" in given and not read.get("recombine"):
        raise InputError("cgr is read only to make a wellstream. Add recombine=True (--recombine).")
    if "match" in read and "kij_factor" in given:
        raise InputError("match finds each row's kij_factor, so none can be given too. Keep one.")
    if read.get("recombine") and (
        rivals := [n for n in ("estimate_gravity", "fluid") if read.get(n)]
    ):
        raise InputError(
            f"recombine starts from a separator gas's own gravity, so it cannot go with "
            f"{rivals[0]}. Keep one."
        )


def implied(read: Mapping[str, Any]) -> dict[str, Any]:
    """A deck, a match and an experiment need the cubic, and `match` names an input's column."""
    _check(read)
    found: dict[str, Any] = {}
    if read.keys() & {"match", "fluid", "experiment"} and "k_values" not in read:
        found["k_values"] = CUBIC
    if "match" in read:
        found["columns"] = (*read.get("columns", ()), ("saturation_pressure", read["match"]))
    return found
