"""The array functions' arguments: their units, labels and names."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from zkernel.arrays.labels import matched
from zkernel.arrays.quantities import magnitude
from zkernel.errors import InputError, one_of
from zkernel.ingest.vocabulary.inputs import component_name

_UNITS = {
    **dict.fromkeys(("p", "pc", "ppc", "p_over_z"), "psia"),
    **dict.fromkeys(("t", "tc", "tpc"), "degR"),
    "c7plus_mw": "g/mol",
}


def in_units(given: Mapping[str, Any]) -> dict[str, Any]:
    """Each argument as plain numbers, in the unit that its name calls for."""
    return {name: magnitude(v, _UNITS.get(name, ""), name) for name, v in given.items()}


def converted(vectors: dict[str, Any], scalars: dict[str, Any] | None = None) -> dict[str, Any]:
    """The arguments that were given, in the kernels' units and matched by their labels."""
    both = (
        in_units({name: v for name, v in some.items() if v is not None})
        for some in (vectors, scalars or {})
    )
    return dict.fromkeys(vectors) | matched(*both)


def component_names(components: Iterable[str], allowed: Sequence[str]) -> tuple[str, ...]:
    if isinstance(components, str):
        raise InputError(f"components must be a list of names, such as [{components!r}].")
    names = tuple(one_of("component", component_name(str(n)) or n, allowed) for n in components)
    if not names or len(set(names)) < len(names):
        raise InputError(f"components must name each component once, not {list(names)}.")
    return names
