"""What a report says outside its list of components: conditions, names, and heavy fractions."""

from __future__ import annotations

import re
from collections.abc import Container, Iterator
from typing import NamedTuple

from zkernel.ingest.headers import hints
from zkernel.ingest.layout.blocks import Grid, is_value
from zkernel.ingest.layout.cells import has_word, input_in, is_unit, plain, size, with_unit
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.inputs import STATE
from zkernel.ingest.vocabulary.lexicon import words
from zkernel.io.numerals import EXACT, is_blank

_IN_ONE_CELL = re.compile(r"(.*[^\W\d_].*?)\s*(?::\s+|[:=]\s*(?=[-+]?\d[^)]*$))(\S.*)")
_CLAUSES = re.compile(r"\s*(?:,\s|[;@&]|\b(?:at|and)\b)\s*")
_SAYING = re.compile(
    r"(.*?(?<!\bat)(?<!@))(?:\s*[:=]\s*|\s+)(\d[\d.,]*(?:\s*(?:k?g|lb)\S*(?: \S+-\d)?)?)"
)
_WATER = {"ft3": 62.37, "cuft": 62.37, "gal": 8.337}  # pounds of it in each, at 60 °F
_REACH = 12  # rows up to a section's heading


class Fact(NamedTuple):
    row: int
    column: int
    value: str
    label: str  # to its left, or else above it
    unit: str = ""
    label_column: int = -1  # or -1 if its label is above it
    names: tuple[str, ...] = ()  # the cells that may say which sample it is of
    fraction: str = ""  # the heavy fraction that it is about
    property: str = ""  # mw or sg
    key: str = ""  # the cell before that fraction's name, which may name the sample

    def in_units(self, text: str) -> Fact:
        """As a heavy fraction's molar mass or liquid gravity, whose unit `text` may name."""
        tokens = words(f"{text} {self.unit}")
        if self.property == "mw":
            unit = units.within("molar_mass", tokens)[0]
            return self._replace(unit=unit.name if unit else "")
        volume = next((name for name in _WATER if name in "".join(tokens)), None)
        if "api" in tokens:
            gravity = 141.5 / (131.5 + abs(size(self.value)))
        elif volume and {"lb", "lbs", "lbm"} & {*tokens}:
            gravity = size(self.value) / _WATER[volume]
        elif 2.5 < size(self.value) < 10:  # as a gas, beside air
            return self._replace(property="")
        else:
            return self._replace(unit="kg/m3" * (size(self.value) > 100))
        return self._replace(value=f"{EXACT}{gravity:.6g}", unit="")


def _is_label(cell: str) -> bool:
    about = cell.endswith(":") or input_in(cell) or hints.property_in(cell)
    return bool(about or hints.fraction_in(cell))


def _in_a_sentence(cell: str) -> list[tuple[str, str]]:
    """The labels and values in "C7+ molecular weight 140, density 0.78" or "850 psig @ 95 °F"."""
    parts = [part for part in _CLAUSES.split(cell.rpartition(":")[2].strip(" .")) if part]
    quantities = [found for found in map(with_unit, parts) if found]
    kinds = [next((kind for kind in STATE if units.find(kind, unit)), "") for _, unit in quantities]
    if sorted(kinds) == list(STATE) and len(parts) == 2:
        return [(kind.capitalize(), part) for kind, part in zip(kinds, parts, strict=True)]
    fraction = hints.fraction_in(cell)
    found = (_SAYING.fullmatch(part) for part in re.split(r"[;,]\s+|\s+and\s+", cell.strip(" .")))
    return [
        (f"{fraction} {match[1].rpartition(':')[2]}", match[2])
        for match in found
        if fraction and match and hints.property_in(match[1]) and is_value(match[2])
    ]


def _pieces(cells: list[tuple[int, str]]) -> Iterator[tuple[int, str, bool]]:
    """Each cell of a row, and whether it is a label. "Pressure: 500 psig" is two cells."""
    for i, (column, cell) in enumerate(cells):
        has_value = any(is_value(following) for _, following in cells[i + 1 : i + 2])
        pairs = [] if is_value(cell) or has_value else _in_a_sentence(cell)
        around = " ".join(text for _, text in cells[max(i - 1, 0) : i + 1])
        if pairs and pairs[0][0].lower() in STATE and has_word(around, "other_quantities"):
            pairs = []
        if not (pairs or is_value(cell)) and (both := _IN_ONE_CELL.fullmatch(cell)):
            pairs = [(both[1], both[2])] if is_value(both[2]) or not has_value else []
        for label, value in pairs:
            yield column, label.strip() + ":", True
            yield column, value, False
        if not pairs:
            yield column, cell, not is_value(cell) and (i == 0 or _is_label(cell))


class _Page:
    """A grid, without the cells that are `taken`."""

    def __init__(self, grid: Grid, taken: Container[tuple[int, int]], first_row: int) -> None:
        self.grid, self.taken, self.first_row = grid, taken, first_row

    def cells(self, row: int) -> list[tuple[int, str]]:
        cells = enumerate(self.grid.rows[row])
        return [(i, cell) for i, cell in cells if cell and (row, i) not in self.taken]

    def above(self, row: int, column: int) -> list[str]:
        """The words at the head of the run of numbers that this cell is in, nearest first."""
        found: list[str] = []
        for at in range(row - 1, max(row - 10 * _REACH, -1), -1):
            cell = self.grid.at(at, column)
            is_word = not (is_blank(cell) or is_value(cell))
            gap = not any(self.grid.rows[at])
            if (at, column) in self.taken or gap or (found and not is_word) or found[2:]:
                break
            found += [plain(cell)] if is_word else []
        return found

    def section(self, row: int, column: int) -> str:
        """The nearest heading over a label, or beside the rows above it."""
        for at in range(row - 1, max(row - _REACH, -1), -1):
            if (at, column) in self.taken:
                break
            near = [(i, cell) for i, cell in self.cells(at) if i >= column - 2]
            labels = [cell for i, cell in near if i <= column + 1 and not is_value(cell)]
            alone = not any(is_value(cell) for _, cell in near)
            for text in labels if alone else [cell for i, cell in near if i < column]:
                if hints.fraction_in(text) or has_word(text, "wholes"):
                    return text
            if alone and labels and not any(map(is_unit, labels)) and len(near) == 1:
                return labels[0]
        return ""


def _described(page: _Page, fact: Fact, left: str) -> Fact:
    """`fact`, with the fraction and the property that its label, heading or section gives."""
    above, start = page.above(fact.row, fact.column), fact.label_column
    section = page.section(fact.row, fact.column if start < 0 else start)
    own = left if hints.property_in(left) else " ".join(reversed(above))
    if hints.fraction_in(left) and not hints.property_in(own) and hints.property_in(section):
        own = section
    if not (fact.label or own):
        return fact
    if not left or (not _is_label(left) and any(map(input_in, above))):
        name = next(filter(input_in, above), above[-1] if above else "")
        unit = next(filter(is_unit, above), "").strip("()[]")
        fact = fact._replace(label=name, unit=fact.unit or unit, label_column=-1)
    key = page.grid.at(fact.row, start - 1) if hints.fraction_in(left) else ""
    fact = fact._replace(names=(left, *above, section), key=key)
    if input_in(fact.label) in STATE:
        other = has_word(section, "other_quantities") and has_word(section, "conditions")
        return fact._replace(label=f"{section.rstrip(':')} {fact.label}") if other else fact
    fraction = ""
    for text in (left, *above, section, page.grid.title):
        if (fraction := hints.fraction_in(text) or "") or has_word(text, "wholes"):
            break
    by_name = (input_in(left) or "").partition("plus_")[2]  # as "M C7+" is
    fact = fact._replace(fraction=fraction, property=by_name or hints.property_in(own) or "")
    return fact.in_units(own) if fraction and fact.property else fact


def _in_row(page: _Page, row: int) -> Iterator[Fact]:
    pieces = list(_pieces(page.cells(row)))
    label, start, unit, after_value = "", -1, "", False
    for i, (column, cell, is_label) in enumerate(pieces):
        if is_label and not (label and is_unit(cell) and not input_in(cell)):
            # "C7+" and "Molecular weight" in two cells are one label.
            joins = label and not after_value and not label.endswith(":")
            label, start = f"{label} {cell}" if joins else cell, column
            unit, after_value = "", False
        elif is_unit(cell) and (len(cell) > 1 or input_in(label)):
            unit = unit if after_value else cell
        elif not is_blank(cell):
            value, own = with_unit(cell) or (cell, "")
            following = pieces[i + 1][1] if pieces[i + 1 :] else ""
            own = own or unit or (following if is_unit(following) else "")
            last = pieces[-1][1] if not own and is_value(cell) and is_unit(pieces[-1][1]) else ""
            name, after_value = plain(label).rstrip(": "), True
            fact = Fact(row, column, value, name, (own or last).strip("()[]"), start)
            if is_value(cell):
                yield _described(page, fact, name)
            elif row < page.first_row or label.endswith(":"):  # below a list, words are headings
                yield fact


def find_facts(grid: Grid, taken: Container[tuple[int, int]], first_row: int = 0) -> list[Fact]:
    """`first_row` is that of the last list of components."""
    page = _Page(grid, taken, first_row)
    facts = (fact for row in range(len(grid.rows)) for fact in _in_row(page, row))
    return [fact for fact in facts if fact.label or fact.property]
