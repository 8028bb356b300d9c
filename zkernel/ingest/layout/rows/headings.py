"""A header of several rows of words: each column's name and unit, from all the cells over it."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from itertools import combinations

from zkernel.ingest.headers.names import read_header
from zkernel.ingest.layout.cells import (
    Row,
    component,
    filled,
    has_word,
    input_in,
    is_figure,
    is_unit,
    is_word,
    padded,
)
from zkernel.ingest.layout.rows.locating import Located
from zkernel.ingest.layout.rows.units_row import Headings, with_units_row
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.inputs import kind_of
from zkernel.ingest.vocabulary.lexicon import squash, words
from zkernel.io.numerals import is_blank

_MOST_ROWS = 4  # on either side of a header's best row. Words further off are titles, or samples.
_BRACKETED = re.compile(r"[(\[].*[)\]]")


def _stack(rows: Sequence[Row], located: Located, width: int) -> range:
    """The rows of words round the best one. A title has only a first cell, and is none of them."""
    at = located.row

    def is_heading(i: int) -> bool:
        cells = padded(rows[i], width) if 0 <= i < len(rows) else []
        has_more = any(cells[1:]) or (i > at and bool(_BRACKETED.fullmatch("".join(cells))))
        return has_more and not any(map(is_figure, cells)) and not cells[0].endswith(":")

    def is_data(i: int) -> bool:
        """A first sample with no numbers has blanks, or words for none, under the inputs' names."""
        pairs = zip(padded(rows[at], width), padded(rows[i], width), strict=True)
        under = [cell for name, cell in pairs if input_in(name)]
        is_empty = all(is_blank(cell) or is_word(cell, "no_result") for cell in under)
        return bool(under) and is_empty and not any(map(is_unit, filled(rows[i])))

    top = bottom = at
    while at - top < _MOST_ROWS and is_heading(top - 1):
        top -= 1
    for i in range(at + 1, at + 1 + _MOST_ROWS):
        if i in located.lines or not is_heading(i):
            break
        bottom = bottom if is_data(i) else i
    return range(top, bottom + 1)


def _without_unit(cells: Row) -> tuple[list[str], str]:
    """The cells over one column that are not its unit, and the one that is."""
    parts = [cell for cell in cells if not is_blank(cell)]
    if len(parts) > 2 and units.find("pressure", " ".join(parts[-2:])):  # "psi" over "(gauge)"
        parts[-2:] = [" ".join(part.strip("()[]") for part in parts[-2:])]
    for i in reversed(range(len(parts)) if len(parts) > 1 else ()):
        is_aside = i == len(parts) - 1 and _BRACKETED.fullmatch(parts[i])
        if is_aside or (is_unit(parts[i]) and not input_in(parts[i])):
            unit = parts.pop(i).strip("()[]")
            # Over a component it is a band, which speaks for the columns beside it too.
            return parts, "" if any(map(component, parts[i:])) else unit
    return parts, ""


def _changes_name(name: str, rest: str) -> bool:
    """Whether the `rest` of a column's words make it another thing, as "Dew point" does."""
    if component(name) and has_word(rest, "unrelated") and not has_word(rest, "sums"):
        return True
    return has_word(rest, "other_quantities") or has_word(rest, "other_measures")


def _name_and_unit(cells: Row) -> tuple[str, str]:
    """Of the cells over one column: the most words that name an input, or else all of them."""
    parts, unit = _without_unit(cells)
    runs = sorted(combinations(range(len(parts) + 1), 2), key=lambda run: run[0] - run[1])
    for start, stop in runs:
        name, rest = " ".join(parts[start:stop]), " ".join(parts[:start] + parts[stop:])
        if input_in(name) and not _changes_name(name, rest):
            is_gauge = input_in(name) == "pressure" and has_word(f"{rest} {unit}", "gauge")
            return f"{name} gauge" if is_gauge and not has_word(name, "gauge") else name, unit
    return " ".join(parts), unit


def _identity(name: str) -> tuple[str, str] | None:
    """An analysis by moles and one by mass are columns of their own."""
    header = read_header(name)
    return header and (header.input, header.unit.basis if header.unit else "")


def _bands(lines: Sequence[Row]) -> list[list[int]]:
    """The columns under each cell of the top row that has more headings below it."""
    bands: list[list[int]] = []
    for place, cell in enumerate(lines[0]):
        if cell:
            bands.append([])
        if bands:
            bands[-1].append(place)
    return [band for band in bands if any(line[band[0]] for line in lines[1:])]


def _divided(lines: Sequence[Row]) -> list[list[int]]:
    """The bands that name an input and divide it into several columns, as "before" and "after"."""

    def parts(band: list[int]) -> list[str]:
        below = (" ".join(_without_unit(["-"] + [line[i] for line in lines[1:]])[0]) for i in band)
        return [squash(text) for text in below if text and not (input_in(text) or is_unit(text))]

    bands = [(band, parts(band)) for band in _bands(lines) if input_in(lines[0][band[0]])]
    bands = [(band, found) for band, found in bands if len(found) > 1]
    counts = Counter(found[0] for _, found in bands)
    known = ("main_values", "other_measures", "not_amounts", "ends")
    return [
        band
        for band, found in bands
        if counts[found[0]] > 1 or any(is_word(text, key) for text in found for key in known)
    ]


def _stacked(lines: Sequence[Row], first_row: int) -> Headings:
    """A band counts where it tells two columns apart, or where a name needs it: "C7+" over "MW"."""
    pairs = [_name_and_unit(cells) for cells in zip(*lines, strict=True)]
    counts = Counter(_identity(name) for name, _ in pairs)
    divided = {band[0] for band in _divided(lines)}
    for band in _bands(lines):
        for i in band:
            (name, unit), top = pairs[i], lines[0][band[0]]
            below = [
                cell for cell in filled(line[i] for line in lines[1:]) if cell.strip("()[]") != unit
            ]
            if below:
                is_twin = bool(input_in(name)) and counts[_identity(name)] > 1
                pairs[i] = (
                    _under_band(top, " ".join(below), name, is_twin, band[0] in divided),
                    unit,
                )
    return Headings([name for name, _ in pairs], [unit for _, unit in pairs], first_row)


def _under_band(band: str, below: str, name: str, is_twin: bool, is_divided: bool) -> str:
    """The name of a column that would be `name` if the band over it did not count."""
    banded = f"{band} {below}"
    if is_divided and not input_in(below):
        return band if is_word(below, "main_values") or is_word(below, "amounts") else banded
    if is_twin and not component(name):
        return banded
    return banded if input_in(banded) and (is_twin or input_in(banded) != input_in(name)) else name


def _merit(found: Headings) -> int:
    """One for each input that has a column of its own, and one more if its unit is known."""
    counts, names, merit = Counter(map(_identity, found.names)), Counter(found.names), 0
    for name, unit in zip(found.names, found.units, strict=True):
        if (header := read_header(name)) and counts[_identity(name)] == 1:
            is_known = header.unit or units.find(kind_of(header.input) or "", unit)
            merit += 2 if is_known else int(not words(unit))
        elif header and not component(name):
            merit -= names[name]
    return merit


def _changes_meaning(simple: Headings, stacked: Headings) -> bool:
    """Whether the words over some input's name make it another thing."""
    return any(
        input_in(new) != input_in(old) if input_in(new) else has_word(new, "other_quantities")
        for old, new in zip(simple.names, stacked.names, strict=True)
        if input_in(old) and not component(old)
    )


def read_headings(rows: Sequence[Row], located: Located, width: int) -> Headings:
    """The rows round the best one count only where they add to it, since they may be titles."""
    simple, stack = with_units_row(rows, located.row, width), _stack(rows, located, width)
    if len(stack) == 1:
        return simple
    lines = [padded(rows[i], width) for i in stack]
    stacked = _stacked(lines, stack.stop)
    goes_lower = stacked.first_row > simple.first_row
    # A row under the units may say that a pressure is gauge.
    adds_to_units = goes_lower and any(simple.units) and stacked.units != simple.units
    if _merit(stacked) + adds_to_units > _merit(simple) or _changes_meaning(simple, stacked):
        return stacked
    # A row that names inputs, or divides them, is no sample.
    names_below = any(
        len(set(filter(None, map(input_in, rows[i])))) > 1
        for i in range(simple.first_row, stack.stop)
    )
    return stacked if goes_lower and (names_below or _divided(lines)) else simple
