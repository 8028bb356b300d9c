"""Columns that seem to describe a plus fraction, and yet have no effect."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from functools import lru_cache

import numpy as np

from zkernel.ingest.headers import hints
from zkernel.ingest.headers.candidates import Field
from zkernel.ingest.headers.names import read_header
from zkernel.ingest.values.sample import Sample
from zkernel.ingest.vocabulary.inputs import STATE, species_of
from zkernel.model.species import BUILTIN

# A plus fraction's true molar mass lies between these multiples of the one that is assumed for it:
# from about that of its first member, to that of an oil's residue.
_LIGHTEST = 0.85
_HEAVIEST = 3


@lru_cache(maxsize=64)
def descriptions_of_nothing(fields: tuple[Field, ...], inputs: frozenset[str]) -> tuple[str, ...]:
    """The headers that describe a fraction which the table lacks, beside one that it has."""
    heavy = [of for of in map(species_of, inputs) if of and of.describable]
    if not heavy or "c7plus" in inputs or any(f"{of.name}_mw" in inputs for of in heavy):
        return ()
    # A description of c7plus serves for the heavier cuts together.
    has_cuts = any(of.name not in BUILTIN and of.first > BUILTIN["c7"].first for of in heavy)
    return tuple(field.name for field in fields if _has_no_effect(field, inputs, has_cuts))


def _has_no_effect(field: Field, inputs: Collection[str], has_cuts: bool) -> bool:
    header = read_header(field.name)
    if not header or not header.input.endswith(("_mw", "_sg")):
        return False
    fraction = header.input.rpartition("_")[0]
    return header.input not in inputs or not (fraction in inputs or has_cuts)


def _may_be_molar_mass(field: Field, fraction: str, sample: Sample) -> bool:
    species, values = species_of(fraction), sample.unread(field.name)
    if not species or values is None or not values.any():
        return False
    if any(hints.unit_in(kind, field.name, field.unit) for kind in ("composition", *STATE)):
        return False
    return bool(_LIGHTEST < np.median(values[values != 0]) / species.molar_mass < _HEAVIEST)


def unread_molar_masses(
    unread: Iterable[Field], inputs: Collection[str], sample: Sample
) -> Iterator[tuple[str, str]]:
    """Each column that may hold the molar mass which a plus fraction lacks, and that fraction."""
    for field in unread:
        fraction = hints.plus_fraction_in(field.name) or ""
        is_undescribed = fraction in inputs and f"{fraction}_mw" not in inputs
        if is_undescribed and _may_be_molar_mass(field, fraction, sample):
            yield field.name, fraction
