"""How a table's first rows change what its headers say: units, columns counted twice, strays."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from zkernel.ingest.analysis import scale as scales
from zkernel.ingest.headers import hints, sites
from zkernel.ingest.headers.binding import Binding, find_column, is_analysis
from zkernel.ingest.headers.candidates import Field
from zkernel.ingest.headers.heating import Heating, heating_columns
from zkernel.ingest.headers.names import read_header
from zkernel.ingest.headers.unit_choice import OVERRULED
from zkernel.ingest.instructions import Instructions
from zkernel.ingest.values import (
    basis_column,
    cell_text,
    deck_columns,
    meanings,
    overlaps,
    plus_fractions,
    state,
    strays,
    unread_headers,
)
from zkernel.ingest.values.amounts import Amounts
from zkernel.ingest.values.sample import Array, Peek, Sample
from zkernel.ingest.values.search import Search
from zkernel.ingest.values.unit_columns import UnitColumns
from zkernel.ingest.vocabulary.inputs import IMPURITIES, STATE
from zkernel.ingest.vocabulary.limits import cached_by_table
from zkernel.ingest.vocabulary.units import FRACTION, PERCENT, Unit
from zkernel.model.components import AIR_MOLAR_MASS
from zkernel.model.deck import Deck
from zkernel.model.diagnostics import Diagnostic, Severity, columns_fix, only, units_fix, warning


class _Outline:
    """What the checks ask again and again of some bindings, which no value changes."""

    def __init__(
        self, bindings: tuple[Binding, ...], fields: tuple[Field, ...], options: Instructions
    ) -> None:
        self.inputs = frozenset(binding.input for binding in bindings)
        self.is_analysed = is_analysis(self.inputs)
        self.numeric = [b.column for b in bindings if b.column is not None and b.input != "basis"]
        self.state = [binding for binding in bindings if binding.input in STATE]
        self.has_two_meanings = any(binding.word for binding in bindings)
        self.may_overlap = overlaps.are_possible(bindings)
        self.overruled = [binding for binding in bindings if binding.origin == OVERRULED]
        self.constant_parts = [b for b in bindings if b.is_part and b.column is None]
        self.order = [one.name for one in fields]
        self.about_sites = sites.about_sites(bindings, dict(options.columns))
        self.about_match = sites.about_match(bindings, dict(options.columns))
        self.idle_descriptions = plus_fractions.descriptions_of_nothing(fields, self.inputs)
        read = {binding.column for binding in bindings}
        self.other_columns = [one for one in fields if one.name not in read]
        # Those of them that the options have not left out.
        left_out = {name for name, column in options.columns if not column}
        headers = ((one, left_out and read_header(one.name)) for one in self.other_columns)
        self.unread = [one for one, header in headers if not header or header.input not in left_out]
        self.suspects = list(filter(unread_headers.may_hold_gas, self.unread))


_outline_of = cached_by_table(_Outline)


@dataclass
class Reading:
    """The `bindings` that the headers gave, as each check of the first rows leaves them."""

    bindings: Sequence[Binding]
    fields: tuple[Field, ...]
    sample: Sample
    peek: Peek
    options: Instructions
    index: tuple[str, ...] = ()  # the names of what a frame holds outside its columns
    scale: Unit | None = None  # percent or fraction, once that is settled

    said: list[Diagnostic] = field(default_factory=list)  # notes and warnings
    approximate: list[str] = field(default_factory=list)  # as in a plan, like the next three
    strays: tuple[str, ...] = ()
    watched: tuple[str, ...] = ()
    over_one: tuple[str, ...] = ()
    _texts: cell_text.Texts = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._outline = _outline_of(tuple(self.bindings), self.fields, self.options)

    def _take(self, bindings: Sequence[Binding]) -> None:
        self.bindings = tuple(bindings)
        self._outline = _outline_of(self.bindings, self.fields, self.options)

    @property
    def notes(self) -> list[Diagnostic]:
        return only(Severity.NOTE, self.said)

    @property
    def warnings(self) -> list[Diagnostic]:
        return only(Severity.WARNING, self.said)

    def settle_decimal(self) -> None:
        """Find the decimal mark. This comes first, since every other check reads numbers."""
        window = self.sample.window
        self._texts = cell_text.distinct_text(window, self._outline.numeric)
        self.sample.style = cell_text.settle_decimal(self._texts, self.peek, self.sample.style)

    def settle_gas(self) -> None:
        """Settle which columns are the gas, and their units."""
        self.take_units_from_cells()
        amounts = self._leave_out_misfits(Amounts(self.bindings, self.sample))
        analysed, unread = self._outline.is_analysed, self._outline.unread
        if not (analysed and amounts.has_bare):
            self.scale = None
        elif not self.scale:
            self.scale = scales.by_sums(amounts, self.bindings, self.peek)
        self._find_strays(amounts, analysed, unread)

        is_assumed = not (analysed or self.scale)
        if self._outline.constant_parts:
            scales.refuse_bare_constants(amounts, self.scale)
        if is_assumed:
            scales.refuse_bare_impurities(amounts)
        self._take(scales.applied(tuple(self.bindings), self.scale))
        if not self.scale:
            self.over_one = scales.above_one(amounts)

        if unread or self.index:
            self._check_impurities(amounts, analysed, unread)
        if is_assumed:
            self.said += scales.about_assumed_fractions(amounts, self._gravity())
        self.said += self._about_overruled_units()
        if self.options.deck:
            self._check_deck(self.options.deck, amounts.parts)

    def _check_deck(self, deck: Deck, parts: Sequence[Binding]) -> None:
        given = dict(self.options.constants)
        if parts and not any(part.column or part.input in given for part in parts):
            unread = [one.name for one in self._outline.other_columns]
            deck_columns.refuse_unread_composition(deck, unread, self.sample)
        self.said += deck_columns.about_components(deck, self.bindings, self.sample)

    def check_state(self) -> None:
        """Warn if the pressure or the temperature may be read from the wrong column."""
        outline = self._outline
        if outline.unread:
            unread, named = self._without_strays(outline.unread), dict(self.options.columns)
            self.said += state.about_other_columns(outline.state, unread, self.sample, named)
        if outline.about_sites:
            self.said.append(outline.about_sites)
        if outline.about_match:
            self.said.append(outline.about_match)
        if found := state.about_time(outline.state, self.fields, self.sample):
            self.said.append(found)
            self.approximate.append("temperature")

    def check_plus_fractions(self) -> None:
        """Warn of columns that seem to describe a plus fraction, and yet have no effect."""
        if self.options.deck:
            return
        inputs, idle = self._outline.inputs, self._outline.idle_descriptions
        if idle:
            self.said.append(warning("description_without_fraction", idle))
            self.approximate += inputs & {"c6plus"}
        unread = [one for one in self._outline.other_columns if one.name not in idle]
        given = inputs.union(dict(self.options.columns))
        for column, name in plus_fractions.unread_molar_masses(unread, given, self.sample):
            fix = columns_fix({f"{name}_mw": column})
            self.said.append(warning("unread_molar_mass", [column], fix=fix, input=name))
            self.approximate.append(name)

    def heating(self) -> Heating | None:
        """A column of heating values beside a gravity, unless the user has settled the nitrogen."""
        inputs = self._outline.inputs
        by_gravity = inputs & {"gravity", "molar_mass"} and "tpc" not in inputs
        is_settled = "n2" in dict(self.options.columns) or "n2" in dict(self.options.constants)
        if not by_gravity or is_settled or self._outline.is_analysed or self.options.recombine:
            return None
        return next(iter(heating_columns(self._outline.unread)), None)

    def _without_strays(self, fields: list[Field]) -> list[Field]:
        found = set(self.strays)
        return [one for one in fields if one.name not in found]

    def _gravity(self) -> Array | None:
        if self._outline.inputs.isdisjoint(("gravity", "molar_mass")):
            return None
        for binding in self.bindings:
            if binding.input == "gravity":
                return self.sample.of(binding)
            if binding.input == "molar_mass":
                return self.sample.of(binding) / AIR_MOLAR_MASS
        return None

    def take_units_from_cells(self) -> None:
        """Find any basis column, and warn of the other columns of units that disagree."""
        outline = self._outline
        if not (self._texts or outline.other_columns or "basis" in outline.inputs):
            return
        bindings = scales.marked_in_cells(self.bindings, self._texts)
        if "basis" not in dict(self.options.columns):
            found = UnitColumns(bindings, self.fields, self.sample, self.peek)
            self.said += found.warnings
            if found.basis:
                bindings.append(found.basis)
        if tuple(marked := basis_column.marked(bindings)) != self.bindings:
            self._take(marked)

    def _leave_out_misfits(self, amounts: Amounts) -> Amounts:
        """Leave out headers that have their other meaning here, and gas that is counted twice."""
        if self._outline.has_two_meanings:
            scale = scales.provisional(amounts) if self._outline.is_analysed else None
            kept, said = meanings.set_aside(self.bindings, self.fields, amounts, scale)
            amounts = self._rebind(amounts, kept, said)
        if not self._outline.may_overlap:
            return amounts
        resolve = overlaps.in_analysis if self._outline.is_analysed else overlaps.beside_gravity
        return self._rebind(amounts, *resolve(self.bindings, amounts))

    def _rebind(
        self, amounts: Amounts, bindings: Sequence[Binding], said: Iterable[Diagnostic]
    ) -> Amounts:
        self.said += said
        if tuple(bindings) == tuple(self.bindings):
            return amounts
        self._take(bindings)
        return Amounts(bindings, self.sample)

    def _find_strays(self, amounts: Amounts, analysed: bool, unread: list[Field]) -> None:
        """Strays that close the sums settle the scale too."""
        for scale in scales.possible(amounts, self.scale):
            search = Search(amounts, scale, analysed, unread, self._outline.order)
            if by_sums := strays.by_sums(search, self._gravity()):
                self.scale = scale
                break
        self._take_strays(by_sums, self._strays_by_headers(amounts, are_closed=bool(by_sums)))
        if analysed and not self.sample.is_all:
            found = set(self.strays)
            self.watched = tuple(name for name in search.undecided() if name not in found)

    def _strays_by_headers(self, amounts: Amounts, are_closed: bool) -> list[Diagnostic]:
        """Sums that other strays have closed have no room for another column."""
        if not self._outline.suspects:
            return []
        totals = None
        if self._outline.is_analysed:
            totals = (
                np.ones(self.sample.rows) if are_closed else amounts.total(self.scale or FRACTION)
            )
        parts = dict(zip(amounts.names, amounts.parts, strict=True))
        return list(unread_headers.about_gas(self._outline.suspects, parts, self.sample, totals))

    def _take_strays(self, by_sums: Diagnostic | None, by_headers: list[Diagnostic]) -> None:
        columns = [name for one in by_headers for name in one.columns]
        warnings = by_headers
        if by_sums:
            if not set(by_sums.columns) <= set(columns):
                warnings = [by_sums, *by_headers]
            columns = [*by_sums.columns, *columns]
        # Naming one column as `other` accepts all that are unread, but none that is misread.
        if other := dict(self.options.columns).get("other"):
            columns.append(find_column(other, "other", self.fields).name)
            read = {binding.column for binding in self.bindings}
            warnings = [one for one in warnings if read.intersection(one.columns)]
        self.strays = tuple(dict.fromkeys(columns))
        self.said += warnings

    def _check_impurities(self, amounts: Amounts, analysed: bool, unread: list[Field]) -> None:
        lacking = IMPURITIES.difference(amounts.names, dict(self.options.columns))
        in_percent = any(binding.unit == PERCENT for binding in self.bindings)
        others = [*self._without_strays(unread), *map(Field, self.index)]
        self.said += unread_headers.about_impurities(
            lacking, others, self.sample, analysed, in_percent
        )

    def _about_overruled_units(self) -> Iterator[Diagnostic]:
        for binding in self._outline.overruled:
            if binding.unit and binding.column is not None:
                column, used = binding.column, binding.unit
                own = hints.unit_in("composition", column, dict(self.fields)[column])
                own = own or (FRACTION if used.scale < 1 else PERCENT)
                fix = units_fix({binding.input: own.name})
                yield warning("unit_overruled", [column], fix=fix, unit=used.name)
