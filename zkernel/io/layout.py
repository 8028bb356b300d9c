"""Finding the table in a sheet or a text file: titles, header, units row and closing notes."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import pyarrow as pa

from zkernel.errors import InputError
from zkernel.vocabulary import hints, units
from zkernel.vocabulary.components import NON_HYDROCARBONS
from zkernel.vocabulary.headers import read_header
from zkernel.vocabulary.inputs import kind_of
from zkernel.vocabulary.lexicon import words
from zkernel.vocabulary.numerals import is_blank, is_number

Row = Sequence[str]

HEAD_ROWS = 200  # the header must be among these
_BY_WEIGHT = re.compile(r"\bby (weight|mass)", re.I)
_IN_PERCENT = re.compile(r"(\bin\W{0,2}|[(\[])(%|percent|pct)", re.I)
_NOTE = re.compile(
    r"[#*†`]|(notes?|source|remarks?|comments?|end|printed|generated|page)\b|.*: |(\S+\s+){4}", re.I
)
_SUMMARY = re.compile(r"((grand |sub-?)?totals?|sum|average|avg|mean)\W*", re.I)


class Layout(NamedTuple):
    first_row: int  # of the data
    names: list[str]
    units: list[str]
    headers: tuple[tuple[str, str], ...]
    notes: list[str]

    def fields(self, kinds: Sequence[pa.DataType]) -> list[pa.Field]:
        return [
            pa.field(name, kind, metadata={"unit": unit} if unit else None)
            for name, unit, kind in zip(self.names, self.units, kinds, strict=True)
        ]


def filled(row: Row) -> list[str]:
    return [cell for cell in map(str.strip, row) if cell]


def find_header(rows: Sequence[Row], known: frozenset[str]) -> tuple[tuple[bool, int, int], int]:
    """How good the best header is, and where: the first row that names the most inputs."""
    best, place = (False, 0, 0), 0
    for i, cells in enumerate(map(filled, rows)):
        named = sum(cell.lower() in known or read_header(cell) is not None for cell in cells[:500])
        # "Pressure: 2000" in a title block names an input too, but has a number beside it.
        score = (
            named > 1 or (named == 1 and not any(map(is_number, cells))),
            named,
            len(cells) if not named else 0,
        )
        if score > best:
            best, place = score, i
    return best, place


def _unit_of(header: str, cell: str) -> bool:
    found = read_header(header.strip())
    kinds = [kind_of(found.input) or ""] if found else ["pressure", "temperature"]
    return any(units.find(kind, cell) for kind in kinds) and (bool(found) or len(cell.strip()) > 2)


def _is_units_row(header: Row, row: Row) -> bool:
    pairs = (pair for pair in zip(header, row, strict=False) if not is_blank(pair[1]))
    return not any(map(is_number, row)) and any(_unit_of(name, cell) for name, cell in pairs)


def _component(cell: str) -> str | None:
    found = read_header(cell.strip())
    return found.input if found and kind_of(found.input) == "composition" else None


def _cells(row: Row, width: int) -> list[str]:
    return ([cell.strip() for cell in row] + [""] * width)[:width]


def _holds_names_above(upper: Row, header: Row) -> bool:
    """Whether `header` gives only the unit of some input that `upper` names."""
    pairs = zip(upper, header, strict=True)
    return not any(map(is_number, upper)) and any(
        cell and name and not read_header(cell) and _unit_of(name, cell) for name, cell in pairs
    )


def _header_and_units(rows: Sequence[Row], at: int, width: int) -> tuple[list[str], list[str], int]:
    """Each column's name and unit, and where the data starts.

    Labs put a band such as "Composition" over the components, whose names then share a row with the
    other columns' units.
    """
    header, upper = _cells(rows[at], width), _cells(rows[at - 1] if at else (), width)
    first = next((i for i in range(at + 1, len(rows)) if filled(rows[i])), len(rows))
    if first < len(rows) and _is_units_row(header, rows[first]):
        lower, first = _cells(rows[first], width), first + 1
        banded = [
            bool(_component(b)) and not _component(a) for a, b in zip(header, lower, strict=True)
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
    return [name for name, _ in pairs], [unit for _, unit in pairs], first


def _units_in(titles: Sequence[Row]) -> set[units.Unit]:
    """The composition units, by moles or otherwise, that title cells name."""
    found = set()
    for cell in (cell for row in titles for cell in filled(row)[:50]):
        tokens = words(cell)[:40]
        runs = ("".join(tokens[i : i + n]) for i in range(len(tokens)) for n in (1, 2, 3, 4))
        for text in runs:
            unit = units.find("composition", text)
            phrase = unit and (unit.scale >= 0.01 or (not unit.scale and len(text) > 10))
            if unit and phrase and (unit.basis or units.says_moles(text)):
                found.add(unit)
    return found | {unit for row in titles for unit in _bases_in(filled(row)[:50])}


def _bases_in(cells: Row) -> Iterator[units.Unit]:
    """Those that a title row gives with no scale, as "Composition on a mass basis" does."""
    # "Weight" beside a number is a sample's, and "analysis, mass spec" is a method.
    phrases = [] if any(map(is_number, cells)) else [words(" ".join(cells))]
    for tokens in (words(cell)[:40] for cell in cells):
        phrases += [
            tokens[i : i + 2]
            for i in range(len(tokens) - 1)
            if tokens[i + 1] in ("basis", "composition") and not (i and tokens[i - 1][:3] == "mol")
        ]
    return (
        unit for unit in map(hints.basis_in, phrases) if unit and (unit.basis or not unit.scale)
    )


def _from_titles(titles: Sequence[Row], header: Row, below: Row) -> list[str]:
    """`below`, with the basis that a title or a band gives the components."""
    text, said = " ".join(cell for row in titles for cell in row), _units_in(titles)
    names = list(map(_component, header))
    # A whole analysis shows percent or fraction by its sums, but impurities cannot.
    percent = _IN_PERCENT.search(text) or any(unit.scale == 0.01 for unit in said)
    percent = percent and {*names} <= {None, *NON_HYDROCARBONS}
    bases = {unit.basis for unit in said} | ({units.BY_MASS} if _BY_WEIGHT.search(text) else set())
    found = list(below)
    for i in (i for i, name in enumerate(names) if name and not below[i]):
        stated = getattr(read_header(header[i]), "unit", None)
        if len(bases) == 1 and "" not in bases:
            if not stated or (
                stated.scale >= 0.01 and not any(map(units.says_moles, words(header[i])))
            ):
                found[i] = (
                    "LV%"
                    if units.BY_LIQUID in bases
                    else "wt%"
                    if percent and not stated
                    else "mass"
                )
        elif percent and not stated:
            found[i] = "mol%"
    return found


def components_down_the_rows(rows: Sequence[Row]) -> dict[str, Row]:
    """The rows that start with a component's name and go on with a number."""
    numbered = (row for row in map(filled, rows) if any(map(is_number, row[1:])))
    return {name: row for row in numbered if (name := _component(row[0]))}


def _refuse_transposed(rows: Sequence[Row]) -> None:
    if len(components_down_the_rows(rows)) > 1:
        raise InputError(
            "The components run down the rows. zkernel needs a column for each component and a row "
            "for each sample, so transpose the table."
        )


def find_layout(
    rows: Sequence[Row], known: frozenset[str], width: int = 0, title: str = ""
) -> Layout:
    """`width` is how many columns hold data, if that may be more than have a header.

    A sheet's `title` counts as a row above its table.
    """
    (convincing, _, _), at = find_header(rows, known)
    if not convincing:
        _refuse_transposed(rows)
    width = max(width, max(i + 1 for i, cell in enumerate(rows[at]) if cell.strip()))
    header, below, first = _header_and_units(rows, at, width)
    bands = [cell for cell in rows[at] if cell.strip() not in (*header, *below)]
    below = _from_titles([[title], *rows[:at], bands], header, below)
    names = [cell or f"column_{i + 1}" for i, cell in enumerate(header)]
    # A text target has one header row, so the units move up into it.
    written = [
        f"{cell} ({unit})" if words(unit) else cell
        for cell, unit in zip(header, below, strict=True)
    ]
    headers = tuple(pair for pair in zip(names, written, strict=True) if pair[0] != pair[1])
    titles = sum(any(c not in (*header, *below) for c in filled(row)) for row in rows[:at])
    notes = [f"Skipped {titles} title row(s) above the header."] if titles else []
    return Layout(first, names, below, headers, notes)


def closing_notes(rows: Sequence[Row], width: int) -> int:
    """How many of the last `rows` are blank or notes. A row with only a sample's name is data."""
    count = 0
    for i in range(len(rows) - 1, -1, -1):
        cells = filled(rows[i])
        if cells and (width < 2 or any(map(is_number, cells)) or len(cells) >= max(width - 1, 2)):
            break
        set_apart = len(rows[i]) < width or (i > 0 and not filled(rows[i - 1]))
        if not cells or _NOTE.match(cells[0]) or (set_apart and " " in cells[0]):
            count = len(rows) - i
    return count


def about_the_end(rows: Sequence[Row], closing: int) -> list[str]:
    """What to tell the user about a table's last `rows`, of which `closing` are skipped."""
    cells, kept = list(map(filled, rows)), len(rows) - closing
    return [
        f"The row {row[0]!r} looks like a summary. It is computed like any other row."
        for row in cells[:kept]
        if row and _SUMMARY.fullmatch(row[0])
    ] + [f"Skipped a note under the table: {' '.join(row)[:80]!r}." for row in cells[kept:] if row]
