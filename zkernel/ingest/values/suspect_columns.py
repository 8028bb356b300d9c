"""Warnings about columns that can be read, but perhaps not as their author meant."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache

import numpy as np

from zkernel.ingest.headers import hints
from zkernel.ingest.headers.binding import OVERRULED, Binding
from zkernel.ingest.headers.candidates import Field
from zkernel.ingest.headers.names import read_header
from zkernel.ingest.instructions import Instructions
from zkernel.ingest.values.amounts import Amounts
from zkernel.ingest.values.sample import Sample
from zkernel.ingest.values.strays import Strays
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.inputs import STATE, SUM, species_of
from zkernel.ingest.vocabulary.lexicon import squash
from zkernel.model import advice
from zkernel.model.components import AIR_MOLAR_MASS
from zkernel.model.species import BUILTIN
from zkernel.model.status import LEAST_GAP

IMPURITIES = frozenset({"co2", "h2s", "n2"})


@lru_cache(maxsize=64)
def idle_descriptions(fields: tuple[Field, ...], inputs: frozenset[str]) -> tuple[str, ...]:
    """The headers that describe a fraction which the table lacks, beside one that it has."""
    heavy = [of for of in map(species_of, inputs) if of and of.describable]
    if not heavy or "c7plus" in inputs or any(f"{of.name}_mw" in inputs for of in heavy):
        return ()
    headers = ((field.name, read_header(field.name)) for field in fields)
    described = [(name, h.input) for name, h in headers if h and h.input[-3:] in ("_mw", "_sg")]
    by_pool = any(of.name not in BUILTIN and of.first > 7 for of in heavy)
    return tuple(
        name
        for name, given in described
        if not (given in inputs and (given[:-3] in inputs or by_pool))
    )


def unread_mass(
    unread: Iterable[Field], inputs: frozenset[str], sample: Sample
) -> Iterator[tuple[str, str]]:
    """A column that may hold the molar mass which a plus fraction lacks, and that fraction."""
    for name, below in unread:
        if not (mentioned := hints.plus_fraction_in(name)) or f"{mentioned}_mw" in inputs:
            continue
        of, values = species_of(mentioned), sample.unread(name)
        if mentioned in inputs and of and values is not None and values.any():
            other = any(hints.unit_in(kind, name, below) for kind in ("composition", *STATE))
            if not other and 0.85 < np.median(values[values != 0]) / of.molar_mass < 3:
                yield name, mentioned


def _is_an_amount(field: Field, sample: Sample, in_percent: bool) -> bool:
    """Whether the column could be read as an impurity just as it is."""
    values = sample.unread(field.name)
    if values is None or hints.is_unrelated(field.name) or values.min(initial=0) < 0:
        return False
    unit = hints.unit_in("composition", field.name, field.unit)
    if unit is None and (
        in_percent or "(" in field.name or "[" in field.name or squash(field.unit)
    ):
        return False
    return bool(values.max(initial=0) * (unit.scale or 1 if unit else 1) <= 1)


def about_impurities(
    wanting: frozenset[str],
    unread: Iterable[Field],
    sample: Sample,
    analysed: bool,
    in_percent: bool,
) -> Iterator[str]:
    """Unread headers that mention an impurity which no column gives."""
    for field in unread:
        header, mentioned = read_header(field.name), hints.components_in(field.name)
        near = None if analysed or mentioned or header else hints.nearest_component(field.name)
        if near and sample.unread(field.name) is not None:
            mentioned = frozenset([near])
        for name in sorted(wanting & mentioned):
            if header is None or header.input == name:
                cure = f"name it in {advice.COLUMNS}, with its unit"
                if (
                    not analysed
                    and len(mentioned) == 1
                    and _is_an_amount(field, sample, in_percent)
                ):
                    cure = f"give {advice.to_map({name: field.name})}"
                yield (
                    f"{field.name!r} is not read, so the gas has no {name}. If it is a column of "
                    f"the {name} content, {cure}; if not, {advice.to_ignore(name)}."
                )


def _fills_blanks(column: str, used: Binding, sample: Sample) -> bool:
    """Whether `column` gives a component in rows where the column that is `used` does not."""
    values = sample.unread(column)
    return values is not None and bool((np.isnan(sample.of(used)) & (values > 0)).any())


def unread_gas(
    unread: Iterable[Field], inputs: Mapping[str, Binding], sample: Sample, analysed: bool
) -> Strays:
    """Columns that their headers show to be part of the gas, whatever the sums say."""
    found = {}
    for name, below in unread:
        header = read_header(name)
        unit = None if header or analysed else hints.unit_in("composition", name, below)
        if header and header.input == SUM and len(set(header.named.parts) - set(inputs)) > 1:
            parts = " and ".join(part for part in header.named.parts if part not in inputs)
            found[name] = f"nothing tells its {parts} apart", "Give each part its own column"
        elif (
            header and header.input in inputs and _fills_blanks(name, inputs[header.input], sample)
        ):
            found[name] = (
                f"another column is {header.input}",
                "Put all its rows in one unit and column",
            )
        elif (
            unit
            and "mol" in squash(name + below)
            and not (hints.components_in(name) or hints.is_unrelated(name))
        ):
            values = sample.unread(name)
            if values is not None and (values * unit.scale >= LEAST_GAP).any():
                found[name] = "its name is not known", f"Name its component in {advice.COLUMNS}"
    messages = (
        f"{name!r} is not read, since {why}, so the rows that hold any are approximated at best. "
        f"{cure}, or accept that with {advice.to_map({'other': name})}."
        for name, (why, cure) in found.items()
    )
    return Strays(tuple(found), tuple(messages))


def about_fractions(amounts: Amounts, gravity: np.ndarray | None) -> Iterator[str]:
    """Impurities with no unit are fractions, unless the gas is too light to hold so much."""
    if gravity is None or not amounts.bare.any() or (amounts.raw[amounts.bare] > 1).any():
        return
    masses = np.array([BUILTIN[name].molar_mass for name in amounts.names])
    methane = BUILTIN["c1"].molar_mass

    def too_light(scale: units.Unit) -> np.ndarray:
        shares = amounts.shares(scale)
        least = methane + (masses - methane) @ shares
        total = shares.sum(axis=0)
        # The gravity of a gas that is mostly impurities is often given to only two figures.
        slack = np.where(total < 0.5, 0.01, 0.04)
        return np.asarray((gravity * AIR_MOLAR_MASS < (1 - slack) * least) | (total > 1.001))

    light = too_light(units.FRACTION)
    if light.any() and (light & ~too_light(units.PERCENT)).mean() > 0.2:
        bare = [part for part in amounts.parts if part.is_bare and part.column]
        if bare:
            cure = advice.to_give_units({part.input: "percent" for part in bare})
            yield (
                f"With no unit, the numbers in {advice.listed(part.column for part in bare)} are "
                "read as mole fractions, but the gas is too light to hold so much. For percent, "
                f"give {cure}."
            )


def about_the_state(
    bindings: Sequence[Binding], unread: Sequence[Field], sample: Sample, options: Instructions
) -> Iterator[str]:
    """The other pressures or temperatures, where a header chose one."""
    for b in bindings:
        if b.input in STATE and b.column and b.input not in dict(options.columns):
            others = [field.name for field in unread if hints.measures(b.input, *field)]
            if others := [n for n in others if not sample.rows or sample.unread(n) is not None]:
                yield (
                    f"{b.column!r} is taken as the {b.input}, though the table also has "
                    f"{advice.listed(others)}. Name the one that is meant, as in "
                    f"{advice.to_map({b.input: b.column})}."
                )


def about_the_options(bindings: Iterable[Binding], fields: Sequence[Field]) -> Iterator[str]:
    for b in bindings:
        if b.unit and b.origin == OVERRULED:
            below = next(field.unit for field in fields if field.name == b.column)
            own = hints.unit_in("composition", b.column or "", below)
            own = own or (units.FRACTION if b.unit.scale < 1 else units.PERCENT)
            yield (
                f"{b.column!r} states another unit, but the composition option makes it "
                f"{b.unit.name}. Say which is right, as in "
                f"{advice.to_give_units({b.input: own.name})}."
            )
