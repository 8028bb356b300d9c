"""Headers that name an input only beside the others: with a common prefix, or just a unit."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from zkernel.ingest.headers import hints
from zkernel.ingest.headers.names import Header, read_header
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.inputs import STATE, Named, kind_of, species_of
from zkernel.ingest.vocabulary.lexicon import lexicon, squash, words
from zkernel.model.components import NON_HYDROCARBONS

_GAP = re.compile(r"[\s_.:/|,-]+|(?<=[a-z]{2})(?=[A-Z])")
_REDUCED = re.compile(r"\s*([PT])_?r[\s(\[\-\])]*")

Found = dict[str, Header]  # by column


class Group(NamedTuple):
    """Columns whose headers share a start or an end, such as `feed_`."""

    affix: str
    headers: Found

    @property
    def inputs(self) -> set[str]:
        return {header.input for header in self.headers.values()}


def _changes_meaning(affix: str) -> bool:
    """As in MW_C1, Tc_C1, m_C1, ppm_C1 and "C1 rate"."""
    lists = ("not_amounts", "other_measures", "other_quantities", "rates", "unrelated")
    tokens = set(words(affix)) - lexicon()["keys"] - {"flow", "meter", "no", "number", "id"}
    tokens |= {"flow"} & set(words(affix)[-1:])
    return (
        any(not tokens.isdisjoint(lexicon()[key]) for key in lists)
        or bool(hints.property_in(affix))
        or squash(affix) in ("", "m", "n", "ln", "log", "d")
    )


def _with_unit_in(affix: str, header: Header) -> Header | None:
    """The affix may hold the components' unit, as `mass_feed_` does."""
    tokens = [word for word in words(affix) if len(word) > 1]
    said = (
        units.within("composition", tokens)[0] if kind_of(header.input) == "composition" else None
    )
    if not said or not (said.scale or said.basis):
        return header
    unit = units.merged(header.unit, said) if header.unit else said
    return header._replace(unit=unit) if unit else None


def _may_name_input(name: str) -> bool:
    """A quick look, since most unread headers are a depth or a date."""
    pieces = _GAP.split(name)[:12]
    return bool(pieces[1:]) and bool(
        hints.components_in(name)
        or hints.property_in(name)
        or any(hints.measures(kind, name) for kind in STATE)
        or any(map(read_header, pieces))
    )


@lru_cache(maxsize=4096)
def _readings(name: str) -> tuple[tuple[str, Header], ...]:
    """Each way to read `name` without its start or its end, and that affix."""
    found = []
    for gap in _GAP.finditer(name) if len(name) < 100 and _may_name_input(name) else ():
        left, right = name[: gap.start()], name[gap.end() :]
        unit = re.fullmatch(r"(.*?)(\s*[(\[][^(\[]*[)\]])", right)  # as in "C1 feed (mol %)"
        ways = [(f"{squash(left)}_", left, right), (f"_{squash(right)}", right, left)]
        ways += [(f"_{squash(unit[1])}", unit[1], left + unit[2])] if unit else []
        for end in _GAP.finditer(right):  # as in "GC1.Methane.PV"
            affix = f"{left} {right[end.end() :]}"
            ways.append(
                (f"{squash(left)}__{squash(right[end.end() :])}", affix, right[: end.start()])
            )
        for key, affix, rest in ways:
            header = read_header(rest) if len(squash(rest)) > 1 or rest.isupper() else None
            if header and not _changes_meaning(affix) and (whole := _with_unit_in(affix, header)):
                found.append((key, whole))
    return tuple(found)


def _groups(names: Sequence[str]) -> list[Group]:
    """In the order of their columns. One that could be in two is in the larger."""
    found: dict[str, Found] = defaultdict(dict)
    for name in names:
        for affix, header in _readings(name):
            found[affix].setdefault(name, header)
    groups, taken = [], set[str]()
    for affix in sorted(found, key=lambda affix: (-len(found[affix]), len(affix))):
        if free := {name: header for name, header in found[affix].items() if name not in taken}:
            groups.append(Group(affix, free))
            taken |= free.keys()
    return sorted(groups, key=lambda group: names.index(next(iter(group.headers))))


def inputs_among(labels: Sequence[str]) -> set[str]:
    """What a long table's labels name, by themselves or as a gas with a common start or end."""
    found = {header.input for header in map(read_header, labels) if header}
    groups = [] if "c1" in found else _groups([text for text in labels if not read_header(text)])
    return found.union(
        *(group.inputs for group in groups if "c1" in group.inputs and len(group.inputs) > 2)
    )


def _is_a_gas(inputs: Collection[str], present: Collection[str]) -> bool:
    """Beside a gravity, methane and CO2 alone are too likely something else."""
    parts = [name for name in inputs if species_of(name)]
    burns = [name for name in parts if name not in NON_HYDROCARBONS]
    weighed = "gravity" in present or "molar_mass" in present
    if "c1" in inputs:
        return len(burns if weighed else parts) > 1
    return not weighed and len(inputs) > 1 and ("gravity" in inputs or "molar_mass" in inputs)


def _by_affix(
    unread: Sequence[str], present: Collection[str], mapped: Mapping[str, str]
) -> tuple[Found, list[Group]]:
    """What is read, and the gases to choose among if there are several."""
    groups = _groups([*unread, *(name for name in mapped.values() if not read_header(name))])
    found = {
        name: header
        for group in groups
        if group.affix.strip("_") in lexicon()["groups"]
        for name, header in group.headers.items()
    }
    gases = [] if "c1" in present else [g for g in groups if _is_a_gas(g.inputs, present)]
    gases = [group for group in gases if "c1" in group.inputs] or gases
    # Naming one of a group's columns chooses the group.
    named = {column for name, column in mapped.items() if name not in STATE}
    gases = [group for group in gases if named & group.headers.keys()] or gases
    if len(gases) == 1:
        found |= gases[0].headers
    return {n: h for n, h in found.items() if n in unread}, gases if gases[1:] else []


def _by_unit(unread: Sequence[str]) -> Iterator[tuple[str, Header]]:
    """`K` may be a permeability and `Pa` any pressure, so each counts only beside the other."""
    found = [
        (name, Header(kind, unit, named=Named(kind)))
        for name in unread
        for kind in (*STATE, "molar_mass")
        if (unit := units.find(kind, re.sub(r"^M\b", "", name) if kind == "molar_mass" else name))
    ]
    both = {header.input for _, header in found} >= set(STATE)
    for name, header in found:
        rivals = [other for other, h in found if h.input == header.input and len(squash(other)) > 2]
        if len(squash(name)) > 2 or (both and not rivals):
            yield name, header


def read_together(
    unread: Sequence[str], present: Collection[str], mapped: Mapping[str, str]
) -> tuple[Found, list[Group]]:
    """The inputs that `unread` headers give and no other does, and any gases to choose among.

    `present` are those that other headers and the constants give. `mapped` are the named columns.
    """
    found, rivals = _by_affix(unread, present, mapped)
    found |= _by_unit(unread)
    reduced = {
        name: Header(match[1].lower() + "pr")
        for name in unread
        if (match := _REDUCED.fullmatch(name))
    }
    found |= reduced if len(reduced) == 2 else {}
    return {n: h for n, h in found.items() if h.input not in present}, rivals
