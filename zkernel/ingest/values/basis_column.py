"""A column that says, row by row, whether the analysis is by moles or by mass, and in what unit."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from math import inf, nan
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from zkernel.errors import InputError
from zkernel.ingest.analysis.basis import Basis, basis_of
from zkernel.ingest.headers.binding import Binding
from zkernel.ingest.values import cells
from zkernel.ingest.values.cells import Column, Unreadable
from zkernel.ingest.values.sample import Array
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.figures import Style
from zkernel.ingest.vocabulary.lexicon import lexicon, squash, words
from zkernel.ingest.vocabulary.units import FRACTION, PERCENT
from zkernel.io import numerals
from zkernel.model.diagnostics import problem

# A shorter cell is more likely a code, as W is for "wet".
SHORTEST_UNIT = 3
_SCALES = (0, PERCENT.scale, FRACTION.scale)
_BY_MASS = {Basis.MASS: 1.0, Basis.MOLES: 0.0, Basis.VOLUME: 0.0, Basis.UNSTATED: nan}


class Meaning(NamedTuple):
    """What a cell says, as the kernels take it. NaN stands for what it does not say."""

    by_mass: float  # 1 or 0
    scale: float  # infinity for a word that is no unit, so that its row is invalid

    @property
    def is_word(self) -> bool:
        return self.scale == inf

    @property
    def has_basis(self) -> bool:
        return self.by_mass in (0, 1)


class Rows(NamedTuple):
    """The `Meaning` of each row of a column."""

    by_mass: Array
    scale: Array
    unreadable: Unreadable | None


_NOTHING, _WORD = Meaning(nan, nan), Meaning(nan, inf)


def says_moles(text: str) -> bool:
    """Whether `text` says by moles, or by gas volume. It may be only part of a unit."""
    return basis_of(f"{text} %") in (Basis.MOLES, Basis.VOLUME)


def _is_a_code(cell: str, text: str) -> bool:
    """`text` is the cell's words that matter."""
    is_short = len(squash(text)) < SHORTEST_UNIT and text.isascii()
    return is_short and text not in lexicon()["short_bases"] and "/" not in cell


@lru_cache(maxsize=1024)
def meaning(cell: str) -> Meaning:
    tokens = [word for word in words(cell) if word not in lexicon()["of_components"]]
    text = " ".join(tokens).removesuffix("basis").strip()
    if numerals.is_blank(cell) or not text:  # "dry" says nothing either
        return _NOTHING
    if _is_a_code(cell, text):
        return _WORD
    unit, basis = units.find("composition", text), basis_of(text)
    if unit is None:
        return Meaning(by_mass=0, scale=nan) if says_moles(text) else _WORD
    if basis not in _BY_MASS or unit.scale not in _SCALES:
        return _WORD
    return Meaning(by_mass=_BY_MASS[basis], scale=unit.scale or nan)


def read(column: Column, name: str) -> Rows:
    text = cells.text_of(column)
    if text is None:
        if not np.isnan(cells.numbers(column, Style(), name)).all():
            raise InputError(problem("basis_without_units", [name]))
        text = pa.nulls(len(column), pa.string())
    text = text.fill_null("")
    distinct = text.unique()
    meanings = np.array([meaning(cell) for cell in distinct.to_pylist()]).reshape(-1, 2)
    places = np.asarray(pc.index_in(text, distinct))
    by_mass, scale = (line[places] for line in meanings.T)
    return Rows(by_mass, scale, cells.unreadable(text, scale))


def speaks_for(binding: Binding) -> bool:
    """Whether a basis column would give this input's unit. Traces in ppm keep their own."""
    return binding.is_part and binding.column is not None and binding.scale in _SCALES


def marked(bindings: Sequence[Binding]) -> list[Binding]:
    """`bindings`, with those marked `by_row` that the basis column, if any, speaks for."""
    if not any(binding.input == "basis" for binding in bindings):
        return list(bindings)
    return [b._replace(by_row=True) if speaks_for(b) else b for b in bindings]
