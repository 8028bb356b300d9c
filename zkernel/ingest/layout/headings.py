"""The header of a table with a row for each sample: where it is, and its names and units."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import combinations, compress
from typing import NamedTuple

from zkernel.ingest.headers.names import read_header
from zkernel.ingest.layout.cells import (
    Row,
    component,
    filled,
    has_word,
    input_in,
    is_digits,
    is_figure,
    is_unit,
    merged,
    padded,
)
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.inputs import STATE, kind_of
from zkernel.ingest.vocabulary.lexicon import words
from zkernel.io.base import ReadOptions
from zkernel.io.numerals import is_blank, is_number

WHOLE_GAS = frozenset({"gravity", "molar_mass", "tpc"})
_MOST_ROWS = 4  # of a stacked header, on either side of its best row
_BRACKETED = re.compile(r"[(\[].*[)\]]")


class Score(NamedTuple):
    convincing: bool
    named: int
    width: float = 0  # of a row that names nothing


class Headings(NamedTuple):
    names: list[str]
    units: list[str]
    first_row: int  # of the data


def _inputs(row: Row, known: frozenset[str]) -> dict[int, str]:
    """By column. What the user has named counts as one."""
    if not known and is_digits("".join(row)):
        return {}
    cells = ((i, cell.strip()) for i, cell in enumerate(row[:500]))
    found = ((i, cell if cell.lower() in known else input_in(cell)) for i, cell in cells if cell)
    return {i: name for i, name in found if name}


def find_header(rows: Sequence[Row], known: frozenset[str]) -> tuple[Score, int]:
    """How good the best header is, and where: the first row that names the most inputs."""
    inputs = [_inputs(row, known) for row in rows]
    has_figures = [any(map(is_figure, filled(row))) for row in rows]
    # A column of names with numbers beside them is a report's, or a long table's.
    labels = defaultdict(list)
    for found in compress(inputs, has_figures):
        for column, name in found.items():
            labels[column].append(name)
    best, place = Score(False, 0), 0
    for i, (found, figures) in enumerate(zip(inputs, has_figures, strict=True)):
        # "Pressure: 2000" in a title block names an input too, and so does "C1, Methane, 90".
        alone = len(set(found.values())) == 1 and (figures or len(labels[min(found)]) > 1)
        alone = alone or (figures and any(len(set(labels[column])) > 2 for column in found))
        width = len(filled(rows[i]))
        # Tags over a time column that has no header are one cell short of the rows below.
        score = Score(False, 0, width + 1.5 * (not figures and width > 1))
        if (score := Score(True, len(found)) if found and not alone else score) > best:
            best, place = score, i
    return best._replace(named=best.named or int(any(inputs))), place


def _mapped_in(header: Row, options: ReadOptions) -> set[str]:
    cells = {cell.strip().lower() for cell in header}
    return {name for name, column in options.mapped if column in cells}


def has_state(header: Row, options: ReadOptions) -> bool:
    """Whether these columns and the options give whatever pressure and temperature is needed."""
    given = {*map(input_in, header), *options.constants, *_mapped_in(header, options)}
    return given >= set(STATE) or not options.needs_state


def gas_is_given(options: ReadOptions) -> bool:
    """Whether the options alone give it."""
    return not (options.needs_gas and WHOLE_GAS.isdisjoint(options.constants))


def runs_as_it_is(header: Row, options: ReadOptions) -> bool:
    """Whether these columns and the options give a state and a gas, with no analysis needed."""
    gas = WHOLE_GAS.intersection(map(input_in, header)) | (_mapped_in(header, options) - {*STATE})
    return has_state(header, options) and (bool(gas) or gas_is_given(options))


def _unit_of(header: str, cell: str) -> bool:
    found = read_header(header.strip())
    kinds = [kind_of(found.input) or ""] if found else ["pressure", "temperature"]
    return any(units.find(kind, cell) for kind in kinds) and (bool(found) or len(cell.strip()) > 2)


def _is_units_row(header: Row, row: Row) -> bool:
    pairs = (pair for pair in zip(header, row, strict=False) if not is_blank(pair[1]))
    return not any(map(is_number, row)) and any(_unit_of(name, cell) for name, cell in pairs)


def _holds_names_above(upper: Row, header: Row) -> bool:
    """Whether `header` gives only the unit of some input that `upper` names."""
    pairs = zip(upper, header, strict=True)
    return not any(map(is_number, upper)) and any(
        cell and name and not read_header(cell) and _unit_of(name, cell) for name, cell in pairs
    )


def _with_units_row(rows: Sequence[Row], at: int, width: int) -> Headings:
    """A row of names, and perhaps a row of units beside it.

    Labs put a band such as "Composition" over the components, whose names then share a row with the
    other columns' units.
    """
    header, upper = padded(rows[at], width), padded(rows[at - 1] if at else (), width)
    first = next((i for i in range(at + 1, len(rows)) if filled(rows[i])), len(rows))
    if first < len(rows) and _is_units_row(header, rows[first]):
        lower, first = padded(rows[first], width), first + 1
        banded = [
            bool(component(b)) and not component(a) for a, b in zip(header, lower, strict=True)
        ]
    elif _holds_names_above(upper, header):
        header, lower, first = upper, header, at + 1
        banded = [
            not a or (bool(words(b)) and not _unit_of(a, b))
            for a, b in zip(header, lower, strict=True)
        ]
    else:
        units_above = sum(map(_unit_of, header, upper)) > 1 and _is_units_row(header, upper)
        lower, first, banded = upper if units_above else [""] * width, at + 1, [False] * width
    pairs = [
        (b, "") if moved else (a, b.strip("()[]"))
        for a, b, moved in zip(header, lower, banded, strict=True)
    ]
    return Headings([name for name, _ in pairs], [unit for _, unit in pairs], first)


def _stack(rows: Sequence[Row], at: int, width: int) -> range:
    """The rows of words round the best one. A title has only a first cell, and is none of them."""

    def is_heading(i: int) -> bool:
        cells = padded(rows[i], width) if 0 <= i < len(rows) else []
        has_more = any(cells[1:]) or (i > at and bool(_BRACKETED.fullmatch("".join(cells))))
        return has_more and not any(map(is_figure, cells)) and not cells[0].endswith(":")

    def is_data(i: int) -> bool:
        """A first sample with no numbers has nothing but blanks under the inputs' names."""
        pairs = zip(padded(rows[at], width), padded(rows[i], width), strict=True)
        under = [cell for name, cell in pairs if input_in(name)]
        return all(map(is_blank, under)) and not any(map(is_unit, filled(rows[i]))) and bool(under)

    top = bottom = at
    while at - top < _MOST_ROWS and is_heading(top - 1):
        top -= 1
    for i in range(at + 1, at + 1 + _MOST_ROWS):
        if not is_heading(i):
            break
        bottom = bottom if is_data(i) else i
    return range(top, bottom + 1)


def _name_and_unit(cells: Row) -> tuple[str, str]:
    """Of the cells over one column: the most words that name an input, or else all of them."""
    parts, unit = [cell for cell in cells if not is_blank(cell)], ""
    if parts[2:] and units.find("pressure", " ".join(parts[-2:])):  # "psi" over "(gauge)"
        parts[-2:] = [" ".join(part.strip("()[]") for part in parts[-2:])]
    for i in range(len(parts) - 1, -1, -1) if parts[1:] else ():
        last = i == len(parts) - 1
        if (is_unit(parts[i]) and not input_in(parts[i])) or (
            last and _BRACKETED.fullmatch(parts[i])
        ):
            # Over a component it is a band, which speaks for the columns beside it too.
            is_band = any(map(component, parts[i + 1 :]))
            unit = parts.pop(i).strip("()[]") * (not is_band)
            break
    runs = sorted(combinations(range(len(parts) + 1), 2), key=lambda run: run[0] - run[1])
    for start, stop in runs:
        name, rest = " ".join(parts[start:stop]), " ".join(parts[:start] + parts[stop:])
        if input_in(name) and not (
            has_word(rest, "other_quantities")
            or (component(name) and has_word(rest, "unrelated") and not has_word(rest, "sums"))
        ):
            is_gauge = input_in(name) == "pressure" and has_word(f"{rest} {unit}", "gauge")
            return name + " gauge" * (is_gauge and not has_word(name, "gauge")), unit
    return " ".join(parts), unit


def _identity(name: str) -> tuple[str, str] | None:
    """An analysis by moles and one by mass are columns of their own."""
    header = read_header(name)
    return header and (header.input, header.unit.basis if header.unit else "")


def _stacked(rows: Sequence[Row], stack: range, width: int) -> Headings:
    """A band counts where it tells two columns apart, or where a name needs it: "C7+" over "MW"."""
    lines = [padded(rows[i], width) for i in stack]
    pairs = [_name_and_unit(cells) for cells in zip(*lines, strict=True)]
    counts = Counter(_identity(name) for name, _ in pairs)
    starts = merged(str(i) * bool(cell) for i, cell in enumerate(lines[0]))
    for i, (name, unit) in enumerate(pairs):
        below = [
            cell for cell in filled([line[i] for line in lines[1:]]) if cell.strip("()[]") != unit
        ]
        if not (starts[i] and below and any(line[int(starts[i])] for line in lines[1:])):
            continue
        banded = " ".join([lines[0][int(starts[i])], *below])
        is_twin = input_in(name) and counts[_identity(name)] > 1
        if (is_twin and not component(name)) or (
            input_in(banded) and (is_twin or input_in(banded) != input_in(name))
        ):
            pairs[i] = banded, unit
    return Headings([name for name, _ in pairs], [unit for _, unit in pairs], stack.stop)


def _merit(found: Headings) -> int:
    """One for each input that has a column of its own, and one more if its unit is known."""
    counts, merit = Counter(map(_identity, found.names)), 0
    for name, unit in zip(*found[:2], strict=True):
        if (header := read_header(name)) and counts[_identity(name)] == 1:
            known = header.unit or units.find(kind_of(header.input) or "", unit)
            merit += 2 if known else 0 if words(unit) else 1
        elif header and not component(name):
            merit -= found.names.count(name)
    return merit


def _changes_meaning(simple: Headings, stacked: Headings) -> bool:
    """Whether the words over some input's name make it another thing, as "Dew point" does."""
    return any(
        (has_word(b, "other_quantities") if not input_in(b) else input_in(a) != input_in(b))
        for a, b in zip(simple.names, stacked.names, strict=True)
        if input_in(a) and not component(a)
    )


def read_headings(rows: Sequence[Row], at: int, width: int) -> Headings:
    """The rows round the best one count only where they add to it, since they may be titles."""
    simple, stack = _with_units_row(rows, at, width), _stack(rows, at, width)
    if len(stack) == 1:
        return simple
    stacked = _stacked(rows, stack, width)
    # A row under the units may say that a pressure is gauge.
    adds = stacked.first_row > simple.first_row and stacked.units != simple.units
    better = _merit(stacked) + (adds and any(simple.units)) > _merit(simple) or _changes_meaning(
        simple, stacked
    )
    return stacked if better else simple
