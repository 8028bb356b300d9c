"""A plan and a batch of columns make results."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from zkernel.errors import InputError
from zkernel.ingest.values import basis, cell_text, cells
from zkernel.ingest.values.cells import Column, Unreadable
from zkernel.ingest.values.sample import Peek, amounts_in, windows
from zkernel.model import status
from zkernel.model.diagnostics import (
    Diagnostic,
    warning,
)
from zkernel.physics.gas.listing import ROW_MASS, ROW_SCALE
from zkernel.physics.outputs import OUTPUTS, Words
from zkernel.simd.program import Chunk, Program
from zkernel.table import row_checks, watch
from zkernel.table.chunks import chunks, filled
from zkernel.table.outputs import is_worded
from zkernel.table.plan import Matching, Plan
from zkernel.table.programs import STRAYS, jobs_of

_A_FEW = 5  # keys with no analysis that a warning shows


class Labels(NamedTuple):
    """A column of words. A code of -1 is no value."""

    codes: NDArray[np.int8]
    words: list[str]


def _a_few(keys: list[str]) -> list[str]:
    return list(dict.fromkeys(keys))[:_A_FEW]


@dataclass
class Tally:
    """What happened to the rows so far."""

    rows: int = 0
    counts: dict[str, Counter[str]] = field(default_factory=dict)  # by status column
    unreadable: dict[str, Unreadable] = field(default_factory=dict)  # by input column
    doubts: dict[str, Diagnostic] = field(default_factory=dict)  # that rows raised, by subject
    unmatched: list[str] = field(default_factory=list)  # the first few keys with no analysis

    def add(self, other: Tally) -> None:
        self.rows += other.rows
        self.doubts = other.doubts | self.doubts
        self.unmatched = _a_few([*self.unmatched, *other.unmatched])
        for name, counts in other.counts.items():
            self.counts.setdefault(name, Counter()).update(counts)
        for name, found in other.unreadable.items():
            earlier = self.unreadable.get(name, found._replace(cells=0))
            self.unreadable[name] = earlier._replace(cells=earlier.cells + found.cells)


class Loaded(NamedTuple):
    inputs: dict[str, list[Chunk]]
    parsed: dict[str, Column]  # the text columns, as numbers
    unreadable: dict[str, Unreadable]
    places: NDArray[np.int32] | None = None  # each row's among the analyses
    unmatched: tuple[str, ...] = ()


class Computed(NamedTuple):
    columns: dict[str, NDArray[np.float64] | Labels]
    parsed: dict[str, Column]
    tally: Tally


def _load_own(plan: Plan, batch: Mapping[str, Column], rows: int) -> Loaded:
    loaded = Loaded({}, {}, {})
    own = [binding for binding in plan.bindings if not binding.matched]
    for b in own:
        words = None
        if b.column is None:
            values = np.broadcast_to(np.array(b.constant, np.float64), rows)
        elif b.input == ROW_MASS:
            values, scales, words = basis.read(batch[b.column], b.column)
            loaded.inputs[ROW_SCALE] = chunks(scales)
        elif (text := cells.text_of(batch[b.column])) is None:
            values = cells.numeric(batch[b.column], b.column)
        else:
            percent = 0.01 / b.scale if b.is_part else None
            values, words = cells.parse(text, plan.style, b.column, percent)
            loaded.parsed[b.column] = values
        if words:
            loaded.unreadable[b.column or ""] = words
        loaded.inputs[b.input] = chunks(values)
    if loaded.unreadable:
        cell_text.refuse_other_units(own, batch, loaded.parsed)
    if plan.strays:
        loaded.inputs[STRAYS] = _strays(plan, batch, rows)
    return loaded


def _strays(plan: Plan, batch: Mapping[str, Column], rows: int) -> list[Chunk]:
    """1 in the rows that hold any of a stray column."""
    found = np.zeros(rows)
    for name in plan.strays:
        if (values := amounts_in(batch[name], plan.style, name)) is not None:
            found[values > 0] = 1
    return chunks(found)


@lru_cache(maxsize=8)
def _analyses(match: Matching) -> Loaded:
    """With one more, all blank, for the rows that have none."""
    loaded = _load_own(match.plan, match.gases.columns, len(match.gases))
    for name, pieces in loaded.inputs.items():
        loaded.inputs[name] = [Chunk(np.concatenate([*map(filled, pieces), [np.nan]]))]
    return loaded


@lru_cache(maxsize=8)
def _of_each_gas(program: Program, match: Matching) -> dict[Any, NDArray[np.float64]]:
    rows = len(match.gases) + 1
    found = {key: np.empty(rows) for key in program.results}
    program.run(rows, _analyses(match).inputs, found)
    return found


def load(plan: Plan, batch: Mapping[str, Column], rows: int) -> Loaded:
    """The plan's inputs, still in their own units."""
    loaded = _load_own(plan, batch, rows)
    if (match := plan.matching) is None:
        return loaded
    if match.key is None or match.keys is None:
        places, lacking = np.zeros(rows, np.int32), list[str]()
    else:
        places, lacking = match.keys.find(batch[match.key], match.key)
    for name, (piece,) in _analyses(match).inputs.items():
        loaded.inputs[name] = [piece._replace(places=places)]
    return loaded._replace(places=places, unmatched=tuple(_a_few(lacking)))


def about_unmatched(plan: Plan, tally: Tally) -> list[Diagnostic]:
    if not (plan.matching and plan.matching.key is not None and tally.unmatched):
        return []
    columns, gases = [plan.matching.key], plan.matching.gases.name
    keys = tuple(map(repr, tally.unmatched))
    if len(keys) < _A_FEW:
        return [warning("unmatched_keys", columns, gases=gases, keys=keys)]
    return [warning("many_unmatched_keys", columns, gases=gases, keys=keys)]


def _relabel(values: NDArray[np.int16], words: Mapping[int, str]) -> Labels:
    """Labels with only the words that occur. `words` has an entry for each value but -1."""
    distinct = list(dict.fromkeys(words.values()))
    table = np.full(status.COMBINATIONS, -1, np.int8)
    table[list(words)] = [distinct.index(word) for word in words.values()]
    return Labels(table.take(values, mode="wrap"), distinct)


def _labels(words: Words, values: NDArray[np.int16]) -> Labels:
    if not words.only_used:
        return Labels(values.astype(np.int8), list(words.listed()))
    used = {code: word for code, word in enumerate(words.listed()) if (values == code).any()}
    return _relabel(values, used)


def apply(plan: Plan, batch: Mapping[str, Column], rows: int, statuses: bool = True) -> Computed:
    """Run `plan` over `rows` rows. Without `statuses` they are counted but not stored."""
    loaded = load(plan, batch, rows)
    tally = Tally(rows, unreadable=loaded.unreadable, unmatched=list(loaded.unmatched))
    found: dict[tuple[str, str], Any] = {}
    for job in jobs_of(plan):
        arrays: dict[tuple[str, str], NDArray[Any]] = {
            key: np.empty(rows, np.int16 if is_worded(key[0]) else np.float64)
            for key in job.program.results
            if statuses or key[0] != job.status
        }
        inputs: dict[Any, list[Chunk]] = dict(loaded.inputs)
        if job.per_gas and plan.matching:
            each = _of_each_gas(job.per_gas, plan.matching).items()
            inputs |= {key: [Chunk(values, places=loaded.places)] for key, values in each}
        counts = job.program.run(rows, inputs, arrays)
        row_checks.check_fractions(plan, counts, batch)
        off = plan.watched and any(bits & (status.OFF_WHOLE | status.BAD_SUM) for bits in counts)
        if off and (strays := watch.later_strays(plan, batch)):
            wiser = replace(plan, strays=(*plan.strays, *strays.columns), watched=())
            computed = apply(wiser, batch, rows, statuses)
            if "other" not in dict(plan.options.columns):
                computed.tally.doubts[repr(strays.columns)] = warning(
                    "in_so_many_words", text=strays.doubts[0]
                )
            return computed
        if any(bits & status.DISAGREES for bits in counts):
            tally.doubts["masses"] = warning("in_so_many_words", text=row_checks.disagreement(plan))
        words = {
            bits: status.label(bits) for bits in sorted(counts, key=lambda b: b & ~status.HIDDEN)
        }
        column = next(result.name for result in plan.results if result.output == job.status)
        tally.counts[column] = Counter()
        for bits, word in words.items():
            tally.counts[column][word] += counts[bits]
        for key, array in arrays.items():
            if key[0] == job.status:
                found[key] = _relabel(array, words)
            else:
                coded = OUTPUTS[key[0]].words
                found[key] = _labels(coded, array) if coded else array
    names = {result.name: (result.output, result.component) for result in plan.results}
    return Computed(
        {name: found[key] for name, key in names.items() if key in found}, loaded.parsed, tally
    )


def rehearsed(plan: Plan, peek: Peek) -> Plan:
    """`plan`, with the doubts that only running it on the table's first rows would raise."""
    worth_it = row_checks.masses(plan) and plan.reads and not plan.problems
    window = next(windows(peek, plan.reads), {}) if worth_it else {}
    try:
        found = apply(plan, window, len(window[plan.reads[0]])).tally.doubts if window else {}
    except InputError as error:
        return replace(plan, problems=error.diagnostics)
    return replace(plan, doubts=(*plan.doubts, *found.values()))
