"""Samples that a report lists twice, such as by moles and then by mass. Each is read once."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from zkernel.ingest.analysis import closing
from zkernel.ingest.analysis.basis import Basis
from zkernel.ingest.analysis.titles import states_a_basis
from zkernel.ingest.layout.cells import component, size
from zkernel.ingest.layout.report.records import Record
from zkernel.ingest.vocabulary.inputs import species_of

_BY_MOLES = (Basis.MOLES, Basis.VOLUME, Basis.UNSTATED)


def _mole_fractions(record: Record) -> dict[str, float]:
    moles = {}
    for entry in record.amounts:
        if species := species_of(component(entry.label) or ""):
            mass = species.molar_mass if record.basis is Basis.MASS else 1
            moles[species.name] = size(entry.value) / mass
    total = sum(moles.values()) or 1
    return {name: amount / total for name, amount in moles.items()}


def _have_one_gas(first: Record, second: Record) -> bool:
    """Whether what the two have in common is the whole of each."""
    one, other = _mole_fractions(first), _mole_fractions(second)
    return bool(closing.closes(sum(min(share, other.get(name, 0)) for name, share in one.items())))


def _are_twins(first: Record, second: Record) -> bool:
    said = {entry.label: entry.value for entry in first.facts}
    if second.sample.name not in ("", first.sample.name):
        return False
    if any(said.get(entry.label, entry.value) != entry.value for entry in second.facts):
        return False
    is_retitled = second.name not in ("", first.name) and not states_a_basis([second.name])
    are_alike = first.basis in _BY_MOLES and second.basis in _BY_MOLES
    return _have_one_gas(first, second) if is_retitled or are_alike else True


def _is_again(earlier: Sequence[Sequence[Record]], records: Sequence[Record]) -> bool:
    """Whether `records` are the `earlier` lists' samples, on a basis that none of those has."""
    if len(records) != len(earlier[0]) or records[0].basis in {one[0].basis for one in earlier}:
        return False
    return all(map(_are_twins, earlier[0], records))


def without_twins(lists: Sequence[Sequence[Record]]) -> list[Record]:
    """The samples of all the lists. Of twins, the best basis is read, with the facts of both."""
    groups: list[list[Sequence[Record]]] = []
    for records in lists:
        if groups and _is_again(groups[-1], records):
            groups[-1].append(records)
        else:
            groups.append([records])
    found = []
    for twins in (twins for group in groups for twins in zip(*group, strict=True)):
        if len(twins) == 1:
            found.append(twins[0])
            continue
        facts = list(dict.fromkeys(entry for record in twins for entry in record.facts))
        best = min(twins, key=lambda record: record.basis)
        found.append(replace(twins[0], amounts=best.amounts, facts=facts))
    return found
