"""Unread columns whose cells are units: which is the basis column, and warnings about the rest."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np
import pyarrow as pa

from zkernel.ingest.analysis.basis import Basis, basis_of
from zkernel.ingest.analysis.scale import CELLS
from zkernel.ingest.headers import hints
from zkernel.ingest.headers.binding import Binding
from zkernel.ingest.headers.candidates import Field
from zkernel.ingest.headers.names import read_header
from zkernel.ingest.values import basis_column, cells
from zkernel.ingest.values.basis_column import SHORTEST_UNIT, meaning
from zkernel.ingest.values.cells import Column
from zkernel.ingest.values.sample import Peek, Sample, first_cells, windows
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.lexicon import lexicon, squash, words
from zkernel.ingest.vocabulary.units import FRACTION, PLAIN
from zkernel.io import numerals
from zkernel.model.diagnostics import Diagnostic, units_fix, warning
from zkernel.model.quantities import ON_REQUEST


@lru_cache(maxsize=8192)
def _subject(header: str) -> str | None:
    """What the column is the unit of: "" for "Units", "h2s" for "H2S unit", None for "Well"."""
    tokens, names = words(header), lexicon()["basis"]
    if squash(header) in names:
        return ""
    if names.isdisjoint(tokens):
        return None
    return "".join(word for word in tokens if word not in names | lexicon()["analysis"])


@lru_cache(maxsize=8192)
def _is_a_kind(header: str) -> bool:
    """Whether the header is as vague as "Type" or "Composition type"."""
    tokens, kinds = set(words(header)), lexicon()["kinds"]
    return bool(tokens & kinds) and tokens <= kinds | lexicon()["analysis"]


def is_plain_header(header: str) -> bool:
    """Whether it is like "Basis", "Unit" or "Type", so that only its cells say what it is about."""
    return _subject(header) == "" or (_subject(header) is None and _is_a_kind(header))


@lru_cache(maxsize=8192)
def _asks_if_mass(header: str) -> bool:
    """Whether the header is like "Is mass" or "Mass basis"."""
    unit = hints.basis_in([word for word in words(header) if word not in ("is", "flag")])
    return bool(unit and basis_of(unit.name) is Basis.MASS and not unit.scale)


@lru_cache(maxsize=8192)
def _is_total_by_mass(field: Field) -> bool:
    """Whether the header is like "Total (wt%)". "Total sulfur (wt%)" is no total of the gas."""
    tokens = words(field.name)
    if lexicon()["sums"].isdisjoint(tokens[:1]):
        return False
    unit = hints.basis_in(tokens[1:] + words(field.unit)) or hints.basis_in(tokens[1:])
    return bool(unit and basis_of(unit.name) is Basis.MASS)


@lru_cache(maxsize=64)
def _spoken_for(bindings: tuple[Binding, ...]) -> list[Binding]:
    return list(filter(basis_column.speaks_for, bindings))


def _distinct(column: Column) -> list[str]:
    text = cells.text_of(column)
    found = [] if text is None else text.unique().drop_null().to_pylist()
    return [cell for cell in found if not numerals.is_blank(cell)]


def _by_window(name: str, peek: Peek) -> Iterator[list[str]]:
    """A column's distinct cells, in each window of rows."""
    return (_distinct(window[name]) for window in windows(peek, [name]))


def is_blank(name: str, peek: Peek) -> bool:
    """Whether a column holds no text in any row."""
    return not any(_by_window(name, peek))


def says_mass(name: str, peek: Peek) -> bool:
    """Whether any cell of a column is a unit by mass."""
    return any(meaning(cell).by_mass == 1 for found in _by_window(name, peek) for cell in found)


def _is_in_codes(name: str, column: Column) -> bool:
    """Whether the column may give the basis as yes and no, or as M and W."""
    codes = set(map(squash, _distinct(column)))
    if not isinstance(column, np.ndarray) and pa.types.is_boolean(column.type):
        codes = {str(cell).lower() for cell in column.to_pylist()}
    if _asks_if_mass(name):
        return bool(codes & {"y", "yes", "true"})
    return "w" in codes and bool(codes & {"m", "v"})


def _has_blanks_below_mass(name: str, column: Column) -> bool:
    """Merged cells come out as one word and then blanks, which would be read as moles."""
    rows = basis_column.read(column, name)
    is_blank = np.isnan(rows.by_mass) & np.isnan(rows.scale)
    blank_below_mass = is_blank[1:] & (rows.by_mass[:-1] == 1)
    # Otherwise the table may mark only its exceptions, which are by mass.
    marks_every_block = rows.by_mass[0] == 1 or (rows.by_mass == 0).any()
    return bool(blank_below_mass.any() and marks_every_block)


def _about_own_unit(name: str, found: Collection[str], owner: Binding) -> Iterator[Diagnostic]:
    """A column such as "H2S unit" is not read, so it must not say another unit than is used."""
    said = dict.fromkeys(units.find(owner.kind, cell) for cell in found)
    used = owner.unit or (FRACTION if owner.is_part else None)
    others = [unit for unit in said if unit and unit.scale and used and units.differs(unit, used)]
    if others and len(said) == 1:
        fix = units_fix({owner.input: others[0].name})
        yield warning("unread_unit", [name], fix=fix, unit=others[0].name, owner=owner.column)
    elif others:
        yield warning("unread_units", [name], unit=others[0].name, owner=owner.column)


def _units_among(found: Collection[str]) -> list[str]:
    """Those of a column's distinct cells that are an analysis's units, if half of them are."""
    known = [c for c in found if not meaning(c).is_word or basis_of(c) is Basis.LIQUID_VOLUME]
    says_something = any(meaning(cell).has_basis or meaning(cell).scale > 0 for cell in known)
    return known if says_something and 2 * len(known) >= len(found) else []


def _shows_itself(name: str, known: Collection[str]) -> bool:
    """Whether the cells leave no doubt of a column whose header does not mention units.

    "Mass" may be a kind of meter, and "MOL" an operator.
    """
    meanings = [meaning(cell) for cell in known]
    if any(one.has_basis and one.scale > 0 for one in meanings):  # as "wt%" has
        return True
    moles = [squash(cell) for cell in known if "mol" in squash(cell)]
    is_clear = "mol" not in moles or any(one.by_mass == 1 for one in meanings)
    return bool(moles) and (_is_a_kind(name) or (is_clear and not hints.is_unrelated(name)))


class UnitColumns:
    """Looks through a table's unread columns. It finds the `basis` column, and `warnings`."""

    def __init__(
        self, bindings: Sequence[Binding], fields: Sequence[Field], sample: Sample, peek: Peek
    ) -> None:
        self._fields, self._sample, self._peek = fields, sample, peek
        self._read = {binding.column: binding for binding in bindings}
        self._components = _spoken_for(tuple(bindings))
        self.basis: Binding | None = None
        self.warnings: list[Diagnostic] = []
        for field in fields:
            if field.name not in self._read and field.name in sample.window:
                self._check_header(field)
                self._check_cells(field.name)

    @cached_property
    def _stated(self) -> set[float]:
        """What the components' own headers say: 1 for by mass, and 0 for by moles."""
        below = dict(self._fields)
        stated = set[float]()
        for part in self._components:
            header = words(f"{part.column} {below.get(part.column or '', '')}")
            if part.unit and part.unit.basis:
                stated.add(1)
            elif any(map(basis_column.says_moles, header)):
                stated.add(0)
        return stated

    @cached_property
    def _column_before(self) -> dict[str, str]:
        return {after.name: before.name for before, after in pairwise(self._fields)}

    @cached_property
    def _columns_by_start(self) -> dict[str, list[str]]:
        found = defaultdict(list)
        for field in self._fields:
            text = squash(field.name)
            for end in range(1, len(text) + 1):
                found[text[:end]].append(field.name)
        return found

    def _owner(self, name: str) -> str | None:
        """The one column whose unit this is: "H2S" for "H2S unit"."""
        subject = _subject(name)
        if not subject or "basis" in squash(name):
            return None
        return next((one for one in self._columns_by_start.get(subject, ()) if one != name), None)

    def _possible_units(self, name: str) -> list[str]:
        """The column's distinct cells, if they may be units."""
        column = self._sample.window[name]
        is_plain = is_plain_header(name)
        has_no_sign = _subject(name) is None and not is_plain
        if has_no_sign and all(meaning(cell).is_word for cell in first_cells(column) or ()):
            return []
        found = _distinct(column)
        if found or not is_plain:
            return found
        # It may be filled in only where a row differs from the rest.
        return next(filter(None, _by_window(name, self._peek)), [])

    def _is_the_basis(self, name: str, known: Collection[str]) -> bool:
        """Whether a column of units is the analysis's. Another's would change every number."""
        if _subject(name) is None:
            return _shows_itself(name, known)
        if _subject(name):
            return False
        # In "Sulfur, Unit" it is the sulfur's.
        before = self._column_before.get(name, "")
        is_unknown = not read_header(before) and not hints.is_unrelated(before)
        follows_a_quantity = is_unknown and self._sample.unread(before) is not None
        return "basis" in squash(name) or len(known) > 1 or not follows_a_quantity

    def _check_header(self, field: Field) -> None:
        name = field.name
        if len(self._components) > 1 and _is_total_by_mass(field) and not self._stated:
            fix = units_fix({"composition": "mass"})
            self.warnings.append(warning("total_by_mass", [name], fix=fix))
        may_be_codes = self._components and (_asks_if_mass(name) or _subject(name) == "")
        if may_be_codes and _is_in_codes(name, self._sample.window[name]):
            self.warnings.append(warning("basis_in_codes", [name]))

    def _check_cells(self, name: str) -> None:
        if not (found := self._possible_units(name)):
            return
        if (owner := self._owner(name)) is not None:
            if owner in self._read:
                self.warnings += _about_own_unit(name, found, self._read[owner])
            return
        if _subject(name) is not None:  # "UOM" or "Volume unit", beside "Actual volume"
            for binding in self._read.values():
                if binding.input in ON_REQUEST:
                    self.warnings += _about_own_unit(name, found, binding)
        if not self._components or not (known := _units_among(found)):
            return
        if self._stated or self.basis or not self._is_the_basis(name, known):
            self._warn_if_contrary(name, known)
            return
        self.basis = Binding("basis", name, constant=None, unit=PLAIN, origin=CELLS)
        if _has_blanks_below_mass(name, self._sample.window[name]):
            self.warnings.append(warning("basis_blank", [name]))

    def _warn_if_contrary(self, name: str, known: Collection[str]) -> None:
        """For a column of units that is not read."""
        if all(len(cell) < SHORTEST_UNIT for cell in known):
            return
        contrary = {meaning(cell).by_mass for cell in known} - (self._stated or {0})
        if 1 in contrary:
            self.warnings.append(warning("unread_mass_basis", [name]))
        elif 0 in contrary:
            self.warnings.append(warning("unread_mole_basis", [name]))
