"""Which of a block's columns are samples, and what the others hold."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from zkernel.ingest.headers import hints
from zkernel.ingest.layout.blocks import Block, Grid, is_value
from zkernel.ingest.layout.cells import filled, has_word, input_in, is_unit, plain, size
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.inputs import STATE
from zkernel.ingest.vocabulary.lexicon import lexicon, squash, words

_BRACKET = re.compile(r"[(\[]([^)\]]*)[)\]]")
_RAW = re.compile(r"\b(?:(un-?\s?normali[sz]ed|raw)|normali[sz]ed)\b", re.I)
# The bases of an analysis, with the one to read first. A flow has some other unit.
_BASES = ("mol", "vol", "", "raw", units.BY_MASS, units.BY_LIQUID, "flow")


def basis_of(unit: str) -> str:
    if not (found := units.find("composition", unit)):
        return "flow" * bool(words(unit))
    by_volume = not lexicon().section("amounts")["volume"].isdisjoint(words(unit))
    return found.basis or ("vol" if by_volume else "mol" * units.says_moles(unit))


def rank(basis: str) -> int:
    return _BASES.index(basis) if basis in _BASES else len(_BASES)


class Column(NamedTuple):
    place: int
    name: str  # its heading, without the unit
    unit: str
    text: str  # its own heading, whole

    @property
    def basis(self) -> str:
        raw = _RAW.search(self.text)
        return "raw" if raw and raw[1] else basis_of(self.unit) or "mol" * bool(raw)


@dataclass
class Sample:
    """Its amounts by moles, by mass and so on, each in a column."""

    name: str
    columns: list[Column]
    span: list[int] = field(default_factory=list)  # those, and the columns that go with them

    @property
    def best(self) -> Column:
        """By moles, if it has them."""
        return min(self.columns, key=lambda column: rank(column.basis))


class Columns(NamedTuple):
    samples: list[Sample]
    others: list[Column]
    heading_rows: list[int]


def _name_and_unit(cell: str) -> tuple[str, str]:
    """A letter or two, as in "Kauri W", is part of a name."""
    cell = " ".join(_RAW.sub("", plain(cell)).split())
    if hints.property_in(cell):
        return cell, ""
    if len(cell) > 2 and units.find("composition", cell):
        return "", cell.strip("()[]")
    for bracket in _BRACKET.finditer(cell):
        if units.find("composition", bracket[1]) and len(squash(bracket[1])) > 1:
            return cell.replace(bracket[0], "").strip(" ,-_:"), bracket[1]
    pieces = re.split(r"(?<=[\s,_])", cell)
    for cut in range(1, len(pieces)):
        left, right = "".join(pieces[:cut]), "".join(pieces[cut:])
        for name, text in ((left, right), (right, left)):
            unit = units.find("composition", text)
            if unit and len(squash(text)) > 2 and (unit.scale or name is left):
                if name is right and units.is_unit(squash(text + "".join(pieces[cut : cut + 1]))):
                    continue
                return name.strip(" ,-_:"), text.strip(" ,-_:")
    return ("", _spelt(cell)) if hints.basis_in(words(cell)) else (cell, "")


def _spelt(phrase: str) -> str:
    """The unit in a phrase such as "Composition, weight percent"."""
    unit = hints.basis_in(words(phrase))
    moles = any(map(units.says_moles, words(phrase)))
    return f"{'mole ' * moles}{unit.name if unit else ''}".strip()


def _numbers_columns(grid: Grid, block: Block, row: int) -> bool:
    """Whether it is a row such as 1, 2, 3, which starts under the labels."""
    cells = filled(map(plain, grid.rows[row][: block.right]))
    counted = cells == [str(i + 1) for i in range(len(cells))]
    return counted and any(grid.rows[row][: block.start])


def _heading_rows(grid: Grid, block: Block, floor: int) -> list[int]:
    """The rows over the block that say what its columns are. A row of depths is none."""
    found: list[int] = []
    for row in range(block.top - 1, floor - 1, -1):
        cells = [cell for i in range(block.start, block.right) if (cell := grid.at(row, i))]
        label = " ".join(grid.at(row, i) for i in range(block.labels.start, block.start))
        corner = [word for word in words(label) if not is_unit(word)]
        if not cells:
            if found and not any(grid.rows[row]):
                break
            continue
        if label.rstrip().endswith(":") or input_in(label) or _numbers_columns(grid, block, row):
            continue
        texts = [cell for cell in cells if not is_value(cell)]
        telling = any(_name_and_unit(cell)[1] or hints.property_in(cell) for cell in texts)
        telling = telling or any(squash(cell) in lexicon()["amounts"] for cell in texts)
        if (
            not corner
            or has_word(label, "listings")
            or has_word(label, "basis")
            or (telling and not found)
        ):
            found.append(row)
    return found[3::-1]


def _headed(grid: Grid, block: Block, rows: Sequence[int]) -> list[Column]:
    """A blank heading is merged with the one to its left. Under a new band, only a unit is."""
    found, vague = [], lexicon()["amounts"] | lexicon()["listings"]
    pairs = [("", "")] * len(rows)
    for place in range(block.start, block.right):
        cells = [plain(grid.at(row, place)) for row in rows]
        own = [_name_and_unit(cell) if cell else None for cell in cells]
        has_unit = any(pair and pair[1] for pair in own)
        for i, (pair, (name, unit)) in enumerate(zip(own, pairs, strict=True)):
            is_new = any(cells[:i])
            pairs[i] = pair or ("" if is_new else name, "" if is_new and has_unit else unit)
        said = [unit for _, unit in pairs if unit]
        unit = " ".join(said) if units.find("composition", " ".join(said)) else "".join(said[-1:])
        names = (name for name, _ in pairs if name and squash(name) not in vague)
        if any(cells) or place - 1 in block.values or place == block.start:
            text = " ".join(filled(cells))
        if place in block.values:
            found.append(Column(place, " ".join(names), unit, text))
    return found


def _amounts(grid: Grid, block: Block, columns: Sequence[Column]) -> list[Column]:
    """A sample whose sum is off is still a sample, and gets a status."""
    whole = [column for column in columns if block.off_whole(grid, column.place) < 0.05]
    with_units = bool(whole) and all(_name_and_unit(column.text)[1] for column in whole)
    by_moles = any(column.basis == "mol" for column in whole)
    methane = [line.row for line in block.lines if line.input == "c1"]

    def is_amount(column: Column) -> bool:
        cells = [grid.at(line.row, column.place) for line in block.lines]
        if hints.property_in(column.text) or input_in(column.text) in STATE:
            return False
        if has_word(column.text, "not_amounts") or "±" in column.text:
            # Limits of 0.01, 0.01 and 1 add up by chance.
            is_gas = all(
                size(grid.at(row, column.place)) > min(map(size, cells)) for row in methane
            )
            return column in whole and is_gas and not (by_moles and column.basis != "mol")
        if column in whole or not whole:
            return True
        sparse = not any(grid.at(row, column.place) for row in methane) and not column.text
        sparse = sparse or (not column.text and 2 * sum(map(bool, cells)) < len(cells))
        return not sparse and (bool(_name_and_unit(column.text)[1]) or not with_units)

    return list(filter(is_amount, columns))


def _are_one_sample(grid: Grid, rows: Sequence[int], sample: Sample, column: Column) -> bool:
    """`rows` are those above that are no heading, such as a row of wells or of dates."""
    pairs = ((grid.at(r, sample.columns[0].place), grid.at(r, column.place)) for r in rows)
    return (
        sample.name == column.name
        and bool(column.basis)
        and all(other.basis != column.basis for other in sample.columns)
        and not any(a and b and a != b and not is_unit(b) for a, b in pairs)
    )


def read_columns(grid: Grid, block: Block, floor: int, inherited: Sequence[int] = ()) -> Columns:
    """`floor` is the first row that may be its heading. With none, it has the `inherited` rows."""
    rows = _heading_rows(grid, block, floor) or list(inherited)
    columns = _headed(grid, block, rows)
    amounts = _amounts(grid, block, columns)
    # A title block's rows lie over the columns by chance, and are not full.
    above = [
        row
        for row in range(floor, block.top)
        if row not in rows and not any(cell.endswith(":") for cell in grid.rows[row])
        if not _numbers_columns(grid, block, row)
    ]
    samples: list[Sample] = []
    by_name: dict[str, list[Sample]] = {}
    for column in amounts:
        alike = by_name.setdefault(column.name, [])
        same = (one for one in reversed(alike) if _are_one_sample(grid, above, one, column))
        if not (sample := next(same, None) if column.basis else None):
            samples.append(sample := Sample(column.name, []))
            alike.append(sample)
        sample.columns.append(column)
    owners = {column.place: sample for sample in samples for column in sample.columns}
    owner = samples[0] if samples else None
    for place in range(block.start, block.right) if owner else ():
        owner = owners.get(place, owner)
        if owner:
            owner.span.append(place)
    return Columns(samples, [column for column in columns if column.place not in owners], rows)
