"""Headers that name an input only beside the others: with a common prefix, or just a unit."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from zkernel.ingest.headers import hints
from zkernel.ingest.headers.names import Header, read_header
from zkernel.ingest.vocabulary import screening, units
from zkernel.ingest.vocabulary.inputs import STATE, Named, kind_of, species_of
from zkernel.ingest.vocabulary.lexicon import lexicon, squash, words
from zkernel.ingest.vocabulary.limits import LONGEST_NAME, cached_by_text
from zkernel.model.components import NON_HYDROCARBONS

# Among a long table's labels, this many inputs with one affix, methane among them, are a gas.
# Two may be a station's methane and its pressure.
_FEWEST_LABELS = 3

_GAP = re.compile(r"[\s_.:/|,-]+|(?<=[a-z]{2})(?=[A-Z])")
_BRACKET_AT_END = re.compile(r"(.*?)(\s*[(\[][^(\[]*[)\]])")
_REDUCED = re.compile(r"\s*([PT])_?r[\s(\[\-\])]*")
# Affixes that make a component's column a mass, a count of moles, a logarithm or a difference.
_OPERATORS = ("m", "n", "ln", "log", "d")
# Words that say which gas it is, though they also head columns that are no part of one.
_IDENTIFIERS = {"flow", "meter", "no", "number", "id"}
_GRAVITIES = {"gravity", "molar_mass"}  # either describes a gas by itself

Found = dict[str, Header]  # by column


class Group(NamedTuple):
    """Columns whose headers share a start or an end, such as `feed_`."""

    affix: str
    headers: Found

    @property
    def inputs(self) -> set[str]:
        return {header.input for header in self.headers.values()}


class _Split(NamedTuple):
    """One way to part a header into a name and what stands before and after it."""

    before: str
    name: str
    after: str


@cache
def _other_measures() -> set[str]:
    lists = ("not_amounts", "other_measures", "other_quantities", "rates", "unrelated")
    return lexicon().union(*lists) - lexicon()["keys"] - _IDENTIFIERS


@cached_by_text
def _changes_meaning(affix: str) -> bool:
    """Whether it makes the column something else, as in MW_C1, Tc_C1, m_C1 and "C1 rate"."""
    tokens = words(affix)
    return (
        not tokens
        or tokens[-1] == "flow"
        or squash(affix) in _OPERATORS
        or not _other_measures().isdisjoint(tokens)
        or hints.property_in(affix) is not None
    )


def _with_unit_in(affix: str, header: Header) -> Header | None:
    """`header` with any unit that the affix holds, as `mass_feed_` does. None if they disagree."""
    if kind_of(header.input) != "composition":
        return header
    said, _ = units.within("composition", [word for word in words(affix) if len(word) > 1])
    if not said or not (said.scale or said.basis):
        return header
    unit = units.merged(header.unit, said) if header.unit else said
    return header._replace(unit=unit) if unit else None


def _may_begin_name(text: str) -> bool:
    """Whether a name may start where `text` does, and end at any of its gaps."""
    return screening.may_begin_name(_GAP.split(text, maxsplit=1)[0])


def _splits(text: str) -> Iterator[_Split]:
    """Each way to part `text` at one gap or two, unless a quick look rules out its name."""
    may_lead = _may_begin_name(text)
    for gap in _GAP.finditer(text):
        left, right = text[: gap.start()], text[gap.end() :]
        may_follow = _may_begin_name(right)
        if may_follow:
            yield _Split(left, right, "")
        if may_lead:
            yield _Split("", left, right)
        if may_lead and (unit := _BRACKET_AT_END.fullmatch(right)):  # as in "C1 feed (mol %)"
            yield _Split("", left + unit[2], unit[1])
        if may_follow:
            for end in _GAP.finditer(right):  # as in "GC1.Methane.PV"
                yield _Split(left, right[: end.start()], right[end.end() :])


def _is_unread(text: str) -> bool:
    """Whether the header `text` does not settle its input by itself."""
    header = read_header(text)
    return header is None or header.named.nearby


@cached_by_text
def _readings(text: str) -> tuple[tuple[str, Header], ...]:
    """Each way to read `text` without its start or its end, after the affix that is left out."""
    if len(text) > LONGEST_NAME:
        return ()
    found = []
    for before, name, after in _splits(text):
        is_a_small_letter = len(squash(name)) <= 1 and not name.isupper()
        header = None if is_a_small_letter else read_header(name)
        affix = f"{before} {after}".strip()
        if header is None or header.named.nearby or _changes_meaning(affix):
            continue
        if header := _with_unit_in(affix, header):
            found.append((_affix_key(before, after), header))
    return tuple(found)


def _affix_key(before: str, after: str) -> str:
    """`feed_`, `_avg` or `gc1__pv`."""
    start = f"{squash(before)}_" if before else ""
    return f"{start}_{squash(after)}" if after else start


def _groups(names: Sequence[str]) -> list[Group]:
    """The groups in the order of their columns. A column that could be in two is in the larger."""
    by_affix: dict[str, Found] = defaultdict(dict)
    for name in names:
        for affix, header in _readings(name):
            by_affix[affix].setdefault(name, header)
    by_first_column, taken = {}, set[str]()
    for affix in sorted(by_affix, key=lambda affix: (-len(by_affix[affix]), len(affix))):
        if free := {name: header for name, header in by_affix[affix].items() if name not in taken}:
            by_first_column[next(iter(free))] = Group(affix, free)
            taken.update(free)
    return [by_first_column[name] for name in dict.fromkeys(names) if name in by_first_column]


def inputs_among(labels: Sequence[str]) -> set[str]:
    """What a long table's labels name, by themselves or as a gas with a common start or end."""
    found = {header.input for header in map(read_header, labels) if header}
    if "c1" in found:
        return found
    for group in _groups(list(filter(_is_unread, labels))):
        if "c1" in group.inputs and len(group.inputs) >= _FEWEST_LABELS:
            found |= group.inputs
    return found


def _is_a_gas(inputs: Collection[str], present: Collection[str]) -> bool:
    """Whether a group of these `inputs` describes a gas better than those that are `present` do."""
    has_gravity = not _GRAVITIES.isdisjoint(present)
    if "c1" not in inputs:
        return not has_gravity and len(inputs) > 1 and not _GRAVITIES.isdisjoint(inputs)
    parts = [name for name in inputs if species_of(name)]
    if has_gravity:  # then methane and CO2 alone are too likely something else
        parts = [name for name in parts if name not in NON_HYDROCARBONS]
    return len(parts) > 1


def _preferring(groups: list[Group], test: Callable[[Group], bool]) -> list[Group]:
    """Those that pass the test, or all of them if none does."""
    return list(filter(test, groups)) or groups


def _gases_among(
    groups: Sequence[Group], present: Collection[str], mapped: Mapping[str, str]
) -> list[Group]:
    """The groups that the table's gas may be. An analysis comes before a gravity."""
    if "c1" in present:
        return []
    gases = [group for group in groups if _is_a_gas(group.inputs, present)]
    gases = _preferring(gases, lambda group: "c1" in group.inputs)
    # Naming one of a group's columns chooses the group.
    named = {column for name, column in mapped.items() if name not in STATE}
    return _preferring(gases, lambda group: not named.isdisjoint(group.headers))


def _by_affix(
    unread: Sequence[str], present: Collection[str], mapped: Mapping[str, str]
) -> tuple[Found, list[Group]]:
    """What is read, and the gases to choose among if there are several."""
    groups = _groups([*unread, *filter(_is_unread, mapped.values())])
    read = [group for group in groups if group.affix.strip("_") in lexicon()["groups"]]
    rivals = _gases_among(groups, present, mapped)
    if len(rivals) == 1:
        read.append(rivals.pop())
    found: Found = {}
    for group in read:
        found |= group.headers
    return {name: found[name] for name in unread if name in found}, rivals


def _as_unit(name: str) -> Header | None:
    """The quantity whose unit is the whole of the header `name`, as in "psia" and "M (g/mol)"."""
    texts = {"molar_mass": re.sub(r"^M\b", "", name), "temperature": name, "pressure": name}
    for kind, text in texts.items():
        if unit := units.find(kind, text):
            return Header(kind, unit, named=Named(kind))
    return None


def _by_unit(unread: Sequence[str]) -> Found:
    """The headers that are just a unit."""
    found = {name: header for name in unread if (header := _as_unit(name))}
    clear = {name: one for name, one in found.items() if not units.is_symbol(squash(name))}
    # `K` may be a permeability and `Pa` any pressure, so each counts only beside the other.
    if not {header.input for header in found.values()}.issuperset(STATE):
        return clear
    settled = {header.input for header in clear.values()}
    return clear | {name: header for name, header in found.items() if header.input not in settled}


def _reduced(unread: Sequence[str]) -> Found:
    """Pr and Tr, which are the reduced state only as a pair."""
    matches = filter(None, map(_REDUCED.fullmatch, unread))
    found = {match.string: Header(f"{match[1].lower()}pr") for match in matches}
    return found if sorted(header.input for header in found.values()) == ["ppr", "tpr"] else {}


def read_together(
    unread: Sequence[str], present: Collection[str], mapped: Mapping[str, str]
) -> tuple[Found, list[Group]]:
    """The inputs that `unread` headers give and no other does, and any gases to choose among.

    `present` are those that other headers and the constants give. `mapped` are the named columns.
    """
    found, rivals = _by_affix(unread, present, mapped)
    found |= _by_unit(unread) | _reduced(unread)
    return {name: one for name, one in found.items() if one.input not in present}, rivals
