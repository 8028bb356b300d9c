"""The arguments of the functions that take components: their units, labels and names."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from zkernel.arrays.labels import matched
from zkernel.arrays.quantities import magnitude
from zkernel.errors import InputError, one_of
from zkernel.vocabulary.inputs import component_name

_UNITS = {"p": "psia", "pc": "psia", "t": "degR", "tc": "degR", "c7plus_mw": "g/mol"}


def converted(vectors: dict[str, Any], scalars: dict[str, Any] | None = None) -> dict[str, Any]:
    """The arguments that were given, in the kernels' units and matched by their labels."""
    both = (
        {
            name: magnitude(v, _UNITS.get(name, ""), name)
            for name, v in some.items()
            if v is not None
        }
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
