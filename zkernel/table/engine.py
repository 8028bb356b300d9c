"""A plan and a batch of columns make results."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache, reduce
from operator import or_
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from zkernel.errors import InputError
from zkernel.ingest.values import basis_column, cell_text, cells
from zkernel.ingest.values.cell_units import ToColumnsUnit
from zkernel.ingest.values.cells import Column, Unreadable
from zkernel.ingest.values.sample import Peek, amounts_in, one_percent, windows
from zkernel.model import status
from zkernel.model.diagnostics import Diagnostic, note, warning
from zkernel.physics.caveats import STATUS_COLUMNS
from zkernel.physics.gas.listing import ROW_MASS, ROW_SCALE
from zkernel.physics.outputs import STEP_OUTPUTS, Words, output_named
from zkernel.simd.program import Chunk, Program, chunk
from zkernel.table import row_checks
from zkernel.table.chunks import chunks, filled
from zkernel.table.outputs import is_worded
from zkernel.table.plan import Matching, Plan
from zkernel.table.programs import IS_STALE, REMARKED, STRAYS, Pass, passes_of

_KEYS_SHOWN = 5  # of those that have no analysis
_RELABELLED_ROWS = 1 << 15  # at a time, since `take` makes a 64-bit copy of them


class Labels(NamedTuple):
    """A column of words. A code of -1 is no value."""

    codes: NDArray[np.int8]
    words: list[str]


def _first_keys(keys: list[str]) -> list[str]:
    return list(dict.fromkeys(keys))[:_KEYS_SHOWN]


@dataclass
class Tally:
    """What happened to the rows so far."""

    rows: int = 0
    counts: dict[str, Counter[str]] = field(default_factory=dict)  # by status column
    unreadable: dict[str, Unreadable] = field(default_factory=dict)  # by input column
    doubts: dict[str, Diagnostic] = field(default_factory=dict)  # that rows raised, by subject
    unmatched: list[str] = field(default_factory=list)  # the first few keys with no analysis
    without_analysis: int = 0  # rows
    remarks: set[str] = field(default_factory=set)  # the codes of those that rows called for
    samples: int = 0  # in an experiment, which has several rows for each
    lists_used: int = 0  # a bit for each list of steps that some sample has taken

    @property
    def rows_read(self) -> int:
        return self.samples or self.rows

    def add(self, other: Tally) -> None:
        self.rows += other.rows
        self.samples += other.samples
        self.without_analysis += other.without_analysis
        self.lists_used |= other.lists_used
        self.remarks |= other.remarks
        self.doubts = other.doubts | self.doubts
        self.unmatched = _first_keys([*self.unmatched, *other.unmatched])
        for name, counts in other.counts.items():
            self.counts.setdefault(name, Counter()).update(counts)
        for name, found in other.unreadable.items():
            earlier = self.unreadable.get(name, found._replace(cells=0))
            self.unreadable[name] = earlier._replace(cells=earlier.cells + found.cells)


class Loaded(NamedTuple):
    inputs: dict[Any, list[Chunk]]
    parsed: dict[str, Column]  # the text columns, as numbers
    unreadable: dict[str, Unreadable]
    places: NDArray[np.int32] | None = None  # the place of each row's analysis
    unmatched: tuple[str, ...] = ()
    without_analysis: int = 0


class Computed(NamedTuple):
    columns: dict[str, NDArray[np.float64] | Labels]
    parsed: dict[str, Column]
    tally: Tally


def _load_own(plan: Plan, batch: Mapping[str, Column], rows: int) -> Loaded:
    loaded = Loaded({}, {}, {})
    own = [binding for binding in plan.bindings if not binding.matched]
    for b in own:
        if b.column and b.input != ROW_MASS and type(column := batch[b.column]) is np.ndarray:
            loaded.inputs[b.input] = [chunk(column)]
            continue
        words = None
        if b.column is None:
            values = np.broadcast_to(np.array(b.constant, np.float64), rows)
        elif b.input == ROW_MASS:
            values, scales, words = basis_column.read(batch[b.column], b.column)
            loaded.inputs[ROW_SCALE] = chunks(scales)
        elif (text := cells.text_of(batch[b.column])) is None:
            values = cells.numeric(batch[b.column], b.column)
        else:
            atmosphere = None if plan.takes_own_atmosphere(b) else plan.options.atmosphere
            convert = ToColumnsUnit(b, atmosphere)
            values, words = cells.parse(text, plan.style, b.column, one_percent(b), convert)
            loaded.parsed[b.column] = values
        if words:
            loaded.unreadable[b.column or ""] = words
        loaded.inputs[b.input] = chunks(values)
    if loaded.unreadable:
        cell_text.refuse_other_units(own, batch, loaded.parsed)
    if plan.strays:
        loaded.inputs[STRAYS] = _strays(plan, batch, rows)
    if plan.heating:
        stated = amounts_in(batch[plan.heating.column], plan.style, plan.heating.column)
        loaded.inputs[row_checks.HEATING] = chunks(np.zeros(rows) if stated is None else stated)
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
    """The inputs of each analysis, and of one more, all blank, for the rows that have none."""
    loaded = _load_own(match.plan, match.gases.columns, len(match.gases))
    for name, pieces in loaded.inputs.items():
        loaded.inputs[name] = [Chunk(np.concatenate([*map(filled, pieces), [np.nan]]))]
    return loaded


@lru_cache(maxsize=8)
def _of_each_gas(program: Program, match: Matching) -> dict[Any, NDArray[np.float64]]:
    rows = len(match.gases) + 1
    # Side by side, so that a row finds all that it needs of its gas in a few lines of the cache.
    found = dict(zip(program.results, np.empty((rows, len(program.results))).T, strict=True))
    program.run(rows, _analyses(match).inputs, found)
    return found


def load(plan: Plan, batch: Mapping[str, Column], rows: int) -> Loaded:
    """The plan's inputs, still in their own units."""
    loaded = _load_own(plan, batch, rows)
    if (match := plan.matching) is None:
        return loaded
    found = match.link.find(batch, rows)
    for name, (piece,) in _analyses(match).inputs.items():
        loaded.inputs[name] = [piece._replace(places=found.places)]
    if match.link.max_age is not None:
        is_stale = np.zeros(0) if found.is_stale is None else found.is_stale
        loaded.inputs[IS_STALE] = chunks(is_stale.astype(np.float32))
    if found.unreadable:
        loaded.unreadable[match.link.name] = found.unreadable
    return loaded._replace(
        places=found.places,
        unmatched=tuple(_first_keys(list(found.lacking))),
        without_analysis=int(np.count_nonzero(found.places == len(match.gases))),
    )


def about_unmatched(plan: Plan, tally: Tally) -> Iterator[Diagnostic]:
    if not plan.matching:
        return
    columns, gases = plan.link.keys, plan.matching.gases.name
    keys = tuple(map(repr, tally.unmatched))
    if len(keys) >= _KEYS_SHOWN:
        yield warning("many_unmatched_keys", columns, gases=gases, keys=keys)
    elif keys:
        yield warning("unmatched_keys", columns, gases=gases, keys=keys)
    if tally.without_analysis and plan.link.at:
        yield warning("none_in_force", count=tally.without_analysis, gases=gases)
    elif tally.without_analysis:
        yield note("without_analysis", count=tally.without_analysis, gases=gases)


def _relabel(values: NDArray[np.int32], words: Mapping[int, str]) -> Labels:
    """Labels with only the words that occur. `words` has an entry for each value but -1."""
    distinct = list(dict.fromkeys(words.values()))
    # Only the places of the values that occur are ever touched. The last one is that of -1.
    table = np.empty(max(words, default=0) + 2, np.int8)
    table[[*words, -1]] = [*(distinct.index(word) for word in words.values()), -1]
    codes = np.empty(len(values), np.int8)
    for start in range(0, len(values), _RELABELLED_ROWS):
        rows = slice(start, start + _RELABELLED_ROWS)
        table.take(values[rows], out=codes[rows], mode="wrap")
    return Labels(codes, distinct)


def _labels(words: Words, values: NDArray[np.int32]) -> Labels:
    if not words.only_used:
        return Labels(values.astype(np.int8), list(words.listed()))
    used = {code: word for code, word in enumerate(words.listed()) if (values == code).any()}
    return _relabel(values, used)


def _step_arrays(one: Pass, rows: int) -> tuple[dict[Any, Any], dict[Any, Any]]:
    """An array of rows by steps for each step result, and its columns by the program's keys."""
    keys = [key for key in one.program.results if key[0] in STEP_OUTPUTS]
    arrays = {key[:2]: np.empty((rows, one.steps)) for key in keys if key[2] == 0}
    return arrays, {key: arrays[key[:2]][:, key[2]] for key in keys}


def _run(
    one: Pass, plan: Plan, loaded: Loaded, rows: int, statuses: bool
) -> tuple[dict[tuple[str, str], NDArray[Any]], Mapping[int, int]]:
    """The pass's results, and how many rows got each combination of status bits."""
    arrays: dict[Any, NDArray[Any]] = {
        key: np.empty(rows, np.int32 if key == REMARKED or is_worded(key[0]) else np.float64)
        for key in one.program.results
        if key[0] not in STEP_OUTPUTS and (statuses or key[0] != one.status)
    }
    outputs = arrays
    if one.steps:
        whole, columns = _step_arrays(one, rows)
        arrays, outputs = arrays | whole, arrays | columns
    inputs: dict[Any, list[Chunk]] = dict(loaded.inputs)
    if one.per_gas and plan.matching:
        for key, values in _of_each_gas(one.per_gas, plan.matching).items():
            inputs[key] = [Chunk(values, places=loaded.places)]
    return arrays, one.program.run(rows, inputs, outputs)


@lru_cache(maxsize=64)
def _status_words(statuses: tuple[int, ...]) -> dict[int, str]:
    shown_first = sorted(statuses, key=lambda bits: bits & ~status.HIDDEN)
    return {bits: status.label(bits) for bits in shown_first}


def _count_by_word(counts: Mapping[int, int], words: Mapping[int, str]) -> Counter[str]:
    found: Counter[str] = Counter()
    for bits, word in words.items():
        found[word] = found.get(word, 0) + counts[bits]
    return found


def _as_column(output: str, array: NDArray[Any], status_words: Mapping[int, str]) -> Any:
    if output in STATUS_COLUMNS:
        return _relabel(array, status_words)
    words = output_named(output).words
    return _labels(words, array) if words else array


def _take_remarks(one: Pass, plan: Plan, bits: NDArray[np.int32], tally: Tally) -> None:
    found = np.bitwise_or.reduce(bits)
    codes = {code for place, code in enumerate(one.remarks) if found >> place & 1}
    if row_checks.NITROGEN in codes:
        tally.doubts["nitrogen"] = row_checks.about_nitrogen(plan)
    tally.remarks |= codes - {row_checks.NITROGEN}


def _apply_with_strays(plan: Plan, found: Diagnostic, *call: Any) -> Computed:
    """Run a batch again, now that it has shown more strays. `call` is the rest of `apply`'s."""
    with_strays = replace(plan, strays=plan.strays + found.columns, watched=())
    computed = apply(with_strays, *call)
    if not plan.accepts_strays:
        computed.tally.doubts[repr(found.columns)] = found
    return computed


def apply(
    plan: Plan,
    batch: Mapping[str, Column],
    rows: int,
    statuses: bool = True,
    more_inputs: Mapping[Any, list[Chunk]] | None = None,
) -> Computed:
    """Run `plan` over `rows` rows. Without `statuses` they are counted but not stored."""
    loaded = load(plan, batch, rows)
    loaded.inputs.update(more_inputs or ())
    tally = Tally(rows, unreadable=loaded.unreadable, unmatched=list(loaded.unmatched))
    tally.without_analysis = loaded.without_analysis
    names, columns = plan.names, {}
    for one in passes_of(plan):
        arrays, counts = _run(one, plan, loaded, rows, statuses)
        seen = reduce(or_, counts, 0)  # every bit that any row has
        if seen & status.OVER_ONE:
            row_checks.check_fractions(plan, counts, batch)
        sums_are_off = seen & (status.OFF_WHOLE | status.BAD_SUM)
        if sums_are_off and (found := row_checks.later_strays(plan, batch)):
            return _apply_with_strays(plan, found, batch, rows, statuses, more_inputs)
        if seen & status.DISAGREES:
            tally.doubts["masses"] = row_checks.disagreement(plan)
        if one.remarks:
            _take_remarks(one, plan, arrays.pop(REMARKED), tally)
        words = _status_words(tuple(counts))
        tally.counts[names[one.status, ""]] = _count_by_word(counts, words)
        for (output, component), array in arrays.items():
            columns[output, component] = _as_column(output, array, words)
    in_order = {name: columns[key] for key, name in names.items() if key in columns}
    return Computed(in_order, loaded.parsed, tally)


def rehearsed(plan: Plan, peek: Peek) -> Plan:
    """`plan`, with the doubts that only running it on the table's first rows would raise."""
    worth_it = (row_checks.masses(plan) or plan.of_gas.heating) and plan.reads and not plan.problems
    window = next(windows(peek, plan.reads), {}) if worth_it else {}
    try:
        found = apply(plan, window, len(window[plan.reads[0]])).tally.doubts if window else {}
    except InputError as error:
        return replace(plan, problems=error.diagnostics)
    return replace(plan, doubts=(*plan.doubts, *found.values()))
