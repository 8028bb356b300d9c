"""Tables that can be read, but perhaps not as their author meant."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator
from functools import lru_cache
from itertools import pairwise

from zkernel.table.binding import OVERRULED, Binding, how_to_give_unit, how_to_ignore, how_to_map
from zkernel.table.options import Options
from zkernel.vocabulary.headers import component_name, read_header
from zkernel.vocabulary.units import words

_IMPURITIES = {"co2", "h2s", "n2"}


@lru_cache(maxsize=64)
def plus_descriptions(names: tuple[str, ...]) -> tuple[str, ...]:
    """The headers that give a plus fraction's molar mass or gravity, be it C7+ or C6+."""
    as_c7 = (
        re.sub("c ?6", "c7", " ".join(words(name))).replace("hexane", "heptane") for name in names
    )
    return tuple(
        name
        for name, header in zip(names, map(read_header, as_c7), strict=True)
        if header and header.input in ("c7plus_mw", "c7plus_sg")
    )


def _impurities_named(header: str) -> set[str]:
    tokens = words(header)
    return _IMPURITIES.intersection(map(component_name, [*tokens, *map("".join, pairwise(tokens))]))


def _about_impurities(wanting: set[str], ignored: Collection[str]) -> Iterator[str]:
    for column in ignored:
        header = read_header(column)
        for name in sorted(wanting & _impurities_named(column)):
            if header is None or header.input == name:
                yield (
                    f"{column!r} is not read, so the gas has no {name}. If it is the {name} "
                    f"content, make it a column and give {how_to_map(name, column)}; if not, "
                    f"{how_to_ignore(name)}."
                )


def _overruled_units(bindings: Iterable[Binding]) -> Iterator[str]:
    for name, column, _, unit, origin in bindings:
        if unit and origin == OVERRULED:
            yield (
                f"{column!r} states another unit, but the composition option makes it {unit.name}. "
                f"Say which is right with {how_to_give_unit(name, 'UNIT')}."
            )


@lru_cache(maxsize=64)
def find(
    bindings: tuple[Binding, ...],
    ignored: tuple[str, ...],
    described: tuple[str, ...],
    options: Options,
) -> tuple[str, ...]:
    """`described` are the columns that describe a plus fraction."""
    inputs = {binding.input for binding in bindings}
    found = list(_about_impurities(_IMPURITIES - inputs - dict(options.columns).keys(), ignored))
    if described and "c7plus" not in inputs and inputs & {"c6plus", "c7"}:
        found.append(
            f"{', '.join(map(repr, described))} has no effect, since no column is c7plus. To use "
            f"it, name the fraction with {how_to_map('c7plus')}, and its properties likewise as "
            "c7plus_mw and c7plus_sg."
        )
    if any(later > earlier for (earlier, _), (later, _) in pairwise(options.stages)):
        found.append("A stage is at a higher pressure than the one before. Check their order.")
    return (*found, *_overruled_units(bindings))
