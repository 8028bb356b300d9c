"""How a table's values change what its headers say: units, columns counted twice, and strays."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import compress

import numpy as np

from zkernel.errors import InputError
from zkernel.ingest.headers.binding import Binding, find_column, is_analysis
from zkernel.ingest.headers.candidates import Field
from zkernel.ingest.headers.names import read_header
from zkernel.ingest.instructions import Instructions
from zkernel.ingest.values import basis, cell_text, meanings, overlaps, suspect_columns
from zkernel.ingest.values.amounts import Amounts, by_sums
from zkernel.ingest.values.sample import Array, Peek, Sample
from zkernel.ingest.values.search import Search
from zkernel.ingest.values.strays import Strays, find_strays, together
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.units import FRACTION, PERCENT, Unit
from zkernel.model.advice import WARNING
from zkernel.model.components import AIR_MOLAR_MASS

ASSUMED = "assumed"  # the origin of a fraction that nothing confirmed
SUMS = "sums"


@lru_cache(maxsize=64)
def _with_scale(bindings: tuple[Binding, ...], scale: Unit, origin: str) -> list[Binding]:
    return [
        b._replace(unit=units.with_scale(b.unit, scale), origin=origin) if b.is_bare else b
        for b in bindings
    ]


@dataclass
class Reading:
    """Settles `bindings` against the table's first rows. `index` is what a frame holds besides."""

    bindings: Sequence[Binding]
    fields: tuple[Field, ...]
    sample: Sample
    peek: Peek
    options: Instructions
    index: tuple[str, ...] = ()
    scale: Unit | None = None  # percent or fraction, if that is settled already
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    strays: tuple[str, ...] = ()  # a row is approximated where one of these columns is above 0
    watched: tuple[str, ...] = ()  # the columns that later rows may show to be strays
    all_rough: bool = False
    over_one: tuple[str, ...] = ()

    @property
    def _analysed(self) -> bool:
        return is_analysis({binding.input for binding in self.bindings})

    def _unread(self) -> list[Field]:
        """Those that the options leave out are not in doubt."""
        used = {binding.column for binding in self.bindings}
        left_out = {name for name, column in self.options.columns if not column}
        return [
            one
            for one in self.fields
            if one.name not in used
            and not (left_out and (header := read_header(one.name)) and header.input in left_out)
        ]

    def settle(self, texts: Mapping[str, list[str]]) -> None:
        """`texts` are the distinct cells of the input columns that hold text."""
        self._take_units_from_cells(texts)
        amounts = self._take_out_misfits(Amounts(self.bindings, self.sample))
        analysed, unread = self._analysed, self._unread()
        scale = None
        if analysed and amounts.bare.any():
            scale = self.scale or by_sums(amounts, self.bindings, self.peek)
        search, found, scale = self._find_strays(amounts, scale, unread)
        strays = self._accept_others(
            found,
            suspect_columns.unread_gas(
                unread, {b.input: b for b in amounts.parts}, self.sample, analysed
            ),
        )
        self.strays = strays.columns
        self.doubts += strays.doubts
        if analysed and not self.sample.is_all:
            self.watched = tuple(name for name in search.undecided() if name not in self.strays)
        self._give_units(amounts, scale)
        self._raise_doubts(amounts, scale, [one for one in unread if one.name not in self.strays])

    def _take_units_from_cells(self, texts: Mapping[str, list[str]]) -> None:
        marked = [n for n, cells in texts.items() if any(c.rstrip().endswith("%") for c in cells)]
        bindings = [
            b._replace(unit=units.with_scale(b.unit, PERCENT), origin="cells")
            if b.column in marked and b.is_bare
            else b
            for b in self.bindings
        ]
        if "basis" not in dict(self.options.columns):
            column, found = basis.find(bindings, self.fields, self.sample, self.peek)
            bindings += [column] if column else []
            self.doubts += found
        self.bindings = basis.with_basis(bindings)

    def _take_out_misfits(self, amounts: Amounts) -> Amounts:
        """Words that have their other meaning here, and columns that count gas twice."""
        if any(binding.word for binding in self.bindings):
            scale = amounts.likely_scale() if self._analysed else None
            found = meanings.set_aside(self.bindings, self.fields, amounts, scale)
            amounts = self._rebind(amounts, *found)
        if self._analysed and (
            overlaps.nested(tuple(amounts.parts)) or any(b.less for b in amounts.parts)
        ):
            found = overlaps.resolve(self.bindings, amounts, amounts.likely_scale())
            amounts = self._rebind(amounts, *found)
        elif labels := list(filter(overlaps.is_label, amounts.parts)):
            unfit = [b for b in labels if meanings.is_no_sum(b, amounts)]
            notes = [f"Not counted: {b.column!r}, which does not fit the gas." for b in unfit]
            amounts = self._rebind(amounts, [b for b in self.bindings if b not in unfit], notes)
        return amounts

    def _rebind(self, amounts: Amounts, bindings: list[Binding], notes: list[str]) -> Amounts:
        self.notes += [note for note in notes if not note.startswith(WARNING)]
        self.doubts += [note.removeprefix(WARNING) for note in notes if note.startswith(WARNING)]
        changed, self.bindings = bindings != self.bindings, bindings
        return Amounts(bindings, self.sample) if changed else amounts

    def _gravity(self) -> Array | None:
        for b in self.bindings:
            if b.input in ("gravity", "molar_mass") and self.sample.rows:
                return self.sample.of(b) / (1 if b.input == "gravity" else AIR_MOLAR_MASS)
        return None

    def _find_strays(
        self, amounts: Amounts, scale: Unit | None, unread: list[Field]
    ) -> tuple[Search, Strays, Unit | None]:
        """Also the scale, if only the strays show it."""
        stated = [part.unit for part in amounts.parts if part.unit in (PERCENT, FRACTION)]
        if self._analysed and not scale and amounts.is_too_large_for_fractions():
            scale = PERCENT
        if scale == PERCENT or (scale and "c1" in amounts.names):
            trials = [scale or PERCENT]
        elif stated and not amounts.bare.any():
            trials = [max(stated, key=stated.count) or FRACTION]
        else:  # without their methane, percents may happen to sum to 1
            trials = [PERCENT, FRACTION]
        order = [one.name for one in self.fields]
        for trial in trials:
            search = Search(amounts, trial, self._analysed, unread)
            if found := find_strays(search, order, self._gravity):
                return search, found, trial
        return search, Strays(), scale

    def _accept_others(self, by_sum: Strays, by_header: Strays) -> Strays:
        """Naming one column as `other` accepts them all."""
        by_sum = (
            by_sum._replace(doubts=()) if set(by_sum.columns) <= set(by_header.columns) else by_sum
        )
        found = together([by_sum, by_header])
        if other := dict(self.options.columns).get("other"):
            used = {binding.column for binding in self.bindings}
            named = find_column(other, "other", self.fields).name
            spoilt = by_sum.doubts if used.intersection(by_sum.columns) else ()
            return Strays(tuple(dict.fromkeys((*found.columns, named))), spoilt)
        return found

    def _give_units(self, amounts: Amounts, scale: Unit | None) -> None:
        columns = [part for part in amounts.parts if part.column is not None]
        in_percent = any(
            (part.scale or (scale and scale.scale)) == PERCENT.scale for part in columns
        )
        if in_percent and (loose := [b for b in amounts.parts if b.is_bare and b.constant]):
            name, value = loose[0].input, loose[0].constant
            raise InputError(
                f"The table is in percent, so give the constant for {name} a unit: "
                f"'{value:g} percent'."
            )
        bare = [part for part in columns if part.is_bare and not part.by_row]
        by_mass = any(part.unit for part in bare)
        if bare and not (self._analysed or scale) and (in_percent or by_mass):
            raise InputError(
                f"Column {bare[0].column!r} has no unit, and no sum shows whether it is in percent "
                "or a fraction. Say which, as in "
                f"{cell_text.advise_units(bare, self.sample)}."
            )
        unit, origin = (scale, SUMS) if scale else (FRACTION, ASSUMED)
        if not scale:
            above = (amounts.raw > 1).any(axis=1) & amounts.bare
            self.over_one = tuple(compress(amounts.names, above))
        self.bindings = _with_scale(tuple(self.bindings), unit, origin)

    def _raise_doubts(self, amounts: Amounts, scale: Unit | None, unread: list[Field]) -> None:
        bindings, sample, analysed = self.bindings, self.sample, self._analysed
        wanting = suspect_columns.IMPURITIES.difference(amounts.names, dict(self.options.columns))
        in_percent = any(binding.unit == PERCENT for binding in bindings)
        beside = [*unread, *map(Field, self.index)]
        self.doubts += suspect_columns.about_impurities(
            wanting, beside, sample, analysed, in_percent
        )
        if not (analysed or scale) and amounts.parts:
            with np.errstate(invalid="ignore"):
                self.doubts += suspect_columns.about_fractions(amounts, self._gravity())
        self.doubt_the_state(unread)

    def doubt_the_state(self, unread: list[Field] | None = None) -> None:
        """All that there is to settle in a table that gives no gas."""
        bindings, sample = self.bindings, self.sample
        unread = self._unread() if unread is None else unread
        self.doubts += suspect_columns.about_the_state(bindings, unread, sample, self.options)
        if doubt := meanings.about_time(bindings, self.fields, sample):
            self.doubts.append(doubt)
            self.all_rough = True
        self.doubts += suspect_columns.about_the_options(bindings, self.fields)
