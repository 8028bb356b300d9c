"""Unread columns whose headers suggest that they are part of the gas, whatever the sums say."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from zkernel.ingest.analysis import closing
from zkernel.ingest.headers import hints
from zkernel.ingest.headers.binding import Binding
from zkernel.ingest.headers.candidates import Field
from zkernel.ingest.headers.names import read_header
from zkernel.ingest.values.misspelt import IMPURITIES, misspelt_impurities
from zkernel.ingest.values.sample import Array, Sample
from zkernel.ingest.values.tolerances import in_most
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.inputs import SUM
from zkernel.ingest.vocabulary.lexicon import squash
from zkernel.model.diagnostics import Diagnostic, columns_fix, warning
from zkernel.model.status import LEAST_GAP


def _fills_blanks(column: str, read: Binding, sample: Sample) -> bool:
    """Whether `column` gives a component in rows where the column that is `read` does not."""
    values = sample.unread(column)
    return values is not None and bool((np.isnan(sample.of(read)) & (values > 0)).any())


def _holds_moles(field: Field, sample: Sample, totals: Array | None) -> bool:
    """Whether it has an unknown name, a unit such as mol %, and more than a trace.

    Beside an analysis, whose rows have these `totals`, there must be room for it too.
    """
    unit = hints.unit_in("composition", field.name, field.unit)
    if not unit or "mol" not in squash(field.name + field.unit):
        return False
    has_no_name = units.find("composition", field.name)
    if has_no_name or hints.components_in(field.name) or hints.is_unrelated(field.name):
        return False
    values = sample.unread(field.name)
    if values is None:
        return False
    shares = values * unit.scale
    held = shares >= LEAST_GAP
    if totals is None or not held.any():
        return bool(held.any())
    return in_most(closing.has_room(totals[held], shares[held]))


def may_hold_gas(field: Field) -> bool:
    """Whether `about_gas` could have anything to say of it, whatever its values."""
    return bool(read_header(field.name) or hints.unit_in("composition", field.name, field.unit))


def about_gas(
    unread: Iterable[Field], parts: Mapping[str, Binding], sample: Sample, totals: Array | None
) -> Iterator[Diagnostic]:
    """A warning for each column that surely holds some of the gas.

    `parts` are by input. `totals` are their sums, if they are a whole analysis.
    """
    for field in unread:
        name, header = field.name, read_header(field.name)
        if header is None:
            if _holds_moles(field, sample, totals):
                yield warning("unread_mole_amount", [name], fix=columns_fix({"other": name}))
            continue
        fix = columns_fix({"other": name})
        lacking = [part for part in header.named.parts if part not in parts]
        if header.input == SUM and len(lacking) > 1:
            yield warning("unread_sum", [name], fix=fix, parts=" and ".join(lacking))
        elif header.input in parts and _fills_blanks(name, parts[header.input], sample):
            yield warning("unread_second_column", [name], fix=fix, input=header.input)


def _is_readable_amount(field: Field, sample: Sample, in_percent: bool) -> bool:
    """Whether the column could be read as an impurity just as it is."""
    values = sample.unread(field.name)
    if values is None or hints.is_unrelated(field.name) or values.min(initial=0) < 0:
        return False
    if unit := hints.unit_in("composition", field.name, field.unit):
        return bool(values.max(initial=0) * (unit.scale or 1) <= 1)
    has_other_unit = "(" in field.name or "[" in field.name or squash(field.unit)
    return not (in_percent or has_other_unit) and bool(values.max(initial=0) <= 1)


def _components_suggested(name: str, sample: Sample, analysed: bool) -> frozenset[str]:
    """Those that a header mentions, or that the header of a column of numbers nearly spells."""
    mentioned = hints.components_in(name)
    if header := read_header(name):
        return mentioned & {header.input}
    if sample.unread(name) is None:
        return mentioned
    if misspelt := misspelt_impurities(name):
        # The hydrogen of "Hydrogen sulfite" is no second component.
        return misspelt | (mentioned & IMPURITIES)
    if mentioned or analysed:
        return mentioned
    # No sum would show what is lost here, so a name in a language that is not listed counts too.
    nearest = hints.nearest_component(name)
    return frozenset([nearest] if nearest else [])


def about_impurities(
    lacking: frozenset[str],
    unread: Iterable[Field],
    sample: Sample,
    analysed: bool,
    in_percent: bool,
) -> Iterator[Diagnostic]:
    """A warning for each header that suggests one of the impurities that the gas is `lacking`."""
    for field in unread if lacking else ():
        suggested = _components_suggested(field.name, sample, analysed)
        for name in sorted(lacking & suggested):
            leave_out = columns_fix({name: None})
            is_alone = not analysed and len(suggested) == 1
            if is_alone and _is_readable_amount(field, sample, in_percent):
                choices = [columns_fix({name: field.name}), leave_out]
                yield warning("unread_impurity", [field.name], choices=choices, input=name)
            else:
                yield warning("impurity_mentioned", [field.name], input=name, leave_out=leave_out)
