"""The one check that judges every layout's reading: would it run, and does its analysis close?"""

from __future__ import annotations

from contextlib import suppress
from enum import IntEnum
from functools import cached_property

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from zkernel.errors import InputError
from zkernel.ingest.analysis import closing
from zkernel.ingest.analysis.basis import is_for_traces
from zkernel.ingest.headers import hints
from zkernel.ingest.headers.candidates import fields_of, find_candidates
from zkernel.ingest.layout.content import HEAD_ROWS, sizes_of
from zkernel.ingest.request import Request
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.inputs import STATE, WHOLE_GAS, species_of
from zkernel.io.base import MemoryReader, Reader


class Analysis(IntEnum):
    """How much of one a reading has."""

    NONE = 0
    PARTS = 1  # some components
    LISTED = 2  # methane in a stated unit, or some sample that closes
    CLOSED = 3  # at least half of the samples that have numbers close


class Verdict:
    """What a reading's headers and first rows show. The rows are read only if they must be."""

    def __init__(self, reader: Reader, request: Request, is_reshaped: bool) -> None:
        self.reader, self._request, self._is_reshaped = reader, request, is_reshaped
        self.columns: dict[str, list[str]] = {}  # those that fit each input
        self._units: dict[str, units.Unit | None] = {}
        fields = fields_of(reader.schema)
        for name, found in find_candidates(fields, request.instructions).best.items():
            self.columns[name] = [one.field.name for one in found]
            self._units[name] = found[0].unit
        self.named = set[str]()  # the headers that the user has named, and that it has
        for field in fields:
            header = field.name.strip().lower()
            # A report of analyses is matched by its samples' names, whatever `on` calls them.
            if header in (request.inputs_by_header if request.is_for_analyses else request.headers):
                self.named.add(header)
            if given := request.inputs_by_header.get(header):
                self.columns[given] = [field.name]

    @cached_property
    def head(self) -> pa.Table:
        """An error in it is raised again if this reading is the one that runs."""
        with suppress(InputError):
            if (head := self.reader.head()) is not None:
                return head[:HEAD_ROWS]
        return self.reader.schema.empty_table()

    @property
    def start(self) -> Reader:
        """The first rows alone, as a table."""
        return MemoryReader(self.reader.name, self.head, self.reader.dialect)

    def sizes(self, column: str) -> NDArray[np.float64]:
        return sizes_of(self.head[self.head.column_names.index(column)])

    @cached_property
    def _amounts(self) -> list[tuple[str | None, NDArray[np.float64]]]:
        """Each component's column, unless it is in a unit for traces."""
        found: list[tuple[str | None, NDArray[np.float64]]] = []
        for name, columns in self.columns.items():
            unit = self._units.get(name)
            if species_of(name) and not (unit and is_for_traces(unit)):
                found.append((name, self.sizes(columns[0])))
        return found

    def _unknown_amounts(self) -> list[tuple[str | None, NDArray[np.float64]]]:
        """A list may hold components under names that are not known."""
        read = {column for columns in self.columns.values() for column in columns}
        return [
            (None, sizes_of(column))
            for name, column in zip(self.head.column_names, self.head.columns, strict=True)
            if name not in read and not hints.is_unrelated(name)
        ]

    @cached_property
    def totals(self) -> NDArray[np.float64]:
        """The sum of the components, in each of the first rows."""
        return sum((sizes for _, sizes in self._amounts), np.zeros(len(self.head)))

    @cached_property
    def _closed(self) -> NDArray[np.bool_]:
        """Whether the analysis closes, in each of the first rows."""
        amounts = self._amounts
        closed = np.zeros(len(self.head), bool) | closing.list_closes(amounts)
        if self._is_reshaped and not closed.any():
            closed |= closing.list_closes(amounts + self._unknown_amounts())
        return np.asarray(closed)

    def _share(self, samples: NDArray[np.bool_]) -> float:
        """Their share of the first samples that have any amounts."""
        return float(samples[self.totals > 0].mean()) if self.totals.any() else 0.0

    @property
    def share_closed(self) -> float:
        return self._share(self._closed)

    @property
    def analysis(self) -> Analysis:
        if not any(map(species_of, self.columns)):
            return Analysis.NONE
        if self.share_closed >= 1 - self.share_closed:
            return Analysis.CLOSED
        unit = self._units.get("c1")
        is_stated = unit is not None and not is_for_traces(unit)
        return Analysis.LISTED if self.share_closed or is_stated else Analysis.PARTS

    @property
    def is_a_mixture(self) -> bool:
        """Whether half the samples close with several components. One may be 100 by chance."""
        # A trace counts only if it is in the sum that closes.
        is_summed = closing.closes_on_some_scale(self.totals)
        counts = np.zeros(len(self.head))
        for name, sizes in self._amounts:
            counts += (sizes > 0) & (is_summed | (name not in closing.OFTEN_IN_PPM))
        share = self._share(self._closed & (counts > 1))
        return share >= 1 - share

    @property
    def own_gas_columns(self) -> list[str]:
        """Those that describe a whole gas, as a gravity does."""
        return [self.columns[name][0] for name in sorted(WHOLE_GAS & self.columns.keys())]

    @property
    def needs_no_analysis(self) -> bool:
        """Whether some column or option describes the whole gas."""
        return self._request.gives_gas or bool(self.own_gas_columns)

    @property
    def has_gas(self) -> bool:
        return self.needs_no_analysis or self.analysis is Analysis.CLOSED

    @property
    def has_own_state(self) -> bool:
        return self.columns.keys() >= set(STATE)

    @property
    def has_state(self) -> bool:
        """Whether its columns and the options give all of the state that is needed."""
        given = self.columns.keys() | self._request.constants
        return given >= set(STATE) or "ppr" in given or self._request.is_for_analyses

    @property
    def has_rival_states(self) -> bool:
        return any(len(self.columns.get(name, ())) > 1 for name in STATE)

    @property
    def runs(self) -> bool:
        return self.has_state and self.has_gas

    @property
    def rank(self) -> tuple[int, ...]:
        """The higher, the better."""
        gas = Analysis.CLOSED if self.needs_no_analysis else self.analysis
        return len(self.named), gas, self.has_state
