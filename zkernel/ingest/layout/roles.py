"""Whether a table is in long form, and which of its columns name, give and measure a value."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import pyarrow as pa

from zkernel.ingest.headers import hints, neighbours
from zkernel.ingest.layout.cells import are_wells, component, has_word, input_in, is_unit, size
from zkernel.ingest.layout.headings import WHOLE_GAS, runs_as_it_is
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.figures import is_amount
from zkernel.ingest.vocabulary.inputs import STATE
from zkernel.ingest.vocabulary.lexicon import lexicon, squash, words
from zkernel.io.base import Reader, ReadOptions
from zkernel.io.numerals import is_blank
from zkernel.io.texts import as_text

_ROWS = 4096  # that show the layout


class Roles(NamedTuple):
    """The places of the columns that name a measurement, and give its value and unit."""

    label: int
    value: int
    unit: int | None


def is_text(kind: pa.DataType) -> bool:
    return "string" in str(kind) and not pa.types.is_nested(kind)


def may_be_long(names: Sequence[str]) -> bool:
    """From the headers alone, so that an ordinary table costs nothing."""
    inputs = set(map(input_in, names))
    has_gas = not inputs.isdisjoint({*WHOLE_GAS, "ppr"})
    return "c1" not in inputs and (not has_gas or any(has_word(n, "listings") for n in names))


def _label_column(names: Sequence[str], columns: Sequence[Sequence[str]]) -> int | None:
    """The one that names the most inputs; of a formula and a name, the name."""

    def score(i: int) -> tuple[int, int, int]:
        distinct = [cell for cell in dict.fromkeys(columns[i]) if not is_amount(cell)][:150]
        found = () if are_wells(names[i], distinct) else neighbours.inputs_among(distinct)
        return len(found), has_word(names[i], "listings"), i

    count, is_headed, best = max(map(score, range(len(names))))
    if count > 1 or (count and is_headed and len(columns[best]) >= _ROWS):
        return best
    # Sorted by its labels, a long table may show none that we know in its first rows.
    headed = [i for i, name in enumerate(names) if has_word(name, "listings")]
    has_values = any(squash(name) in lexicon()["amounts"] for name in names)
    few = (i for i in headed if len(set(columns[i])) < 20 and len(columns[i]) >= _ROWS)
    return next(few, None) if has_values else None


def _value_column(names: Sequence[str], columns: Sequence[Sequence[str]], label: int) -> int | None:
    def holds_numbers(i: int) -> bool:
        cells = [cell for cell in columns[i][:200] if not is_blank(cell)]
        return i != label and 2 * sum(map(is_amount, cells)) > len(cells)

    def is_most_in_methane(i: int) -> bool:
        sizes = defaultdict(list)
        for name, cell in zip(columns[label][:500], columns[i], strict=False):
            sizes[component(name)].append(size(cell))
        means = {name: sum(found) / len(found) for name, found in sizes.items() if name}
        return (
            len(means) > 1
            and means.get("c1", 0) > 0.4 * sum(means.values()) > 0
            and (means["c1"] > 1.5 * min(means.values()))
        )

    numeric = [i for i in range(len(names)) if holds_numbers(i) and not input_in(names[i])]
    numeric = [i for i in numeric if not has_word(names[i], "not_amounts")]
    by_unit = {i: unit_in(names[i]) for i in numeric}
    in_moles = [i for i in numeric if units.says_moles(by_unit[i])]
    named = [i for i in numeric if by_unit[i] or has_word(names[i], "amounts")]
    exact = [i for i in named if squash(names[i]) in lexicon()["amounts"]]
    found = in_moles or exact or named or list(filter(is_most_in_methane, numeric))
    return found[0] if len(found) == 1 else None


def unit_in(header: str) -> str:
    """As in "Mole %" or "Value (mol %)"."""
    text = " ".join(word for word in words(header) if word not in lexicon()["amounts"])
    return (
        text
        if len(text) > 1 and (units.find("composition", text) or hints.basis_in(words(text)))
        else ""
    )


def find_roles(
    names: Sequence[str], columns: Sequence[Sequence[str]], options: ReadOptions
) -> Roles | None:
    """`columns` are the first rows as text. None if the table is not in long form."""
    if not (names and may_be_long(names) and len(columns[0]) > 1):
        return None
    label = _label_column(names, columns)
    if label is None or (value := _value_column(names, columns, label)) is None:
        return None

    # Beside a pressure and a temperature, a few measurements do not make a gas.
    is_whole = set(map(input_in, names)) >= set(STATE)
    listed = neighbours.inputs_among(list(dict.fromkeys(columns[label]))[:150])
    if runs_as_it_is(names, options) and "c1" not in listed:
        return None
    if is_whole and len(columns[0]) < _ROWS and listed.isdisjoint(["c1", "gravity", "molar_mass"]):
        return None

    def holds_units(i: int) -> bool:
        distinct = [cell for cell in set(columns[i]) if not is_blank(cell)]
        known = [cell for cell in distinct if is_unit(cell) and len(squash(cell)) > 1]
        return squash(names[i]) in lexicon()["basis"] or 2 * len(known) > len(distinct)

    rest = [i for i in range(len(names)) if i not in (label, value)]
    by_units = sorted(
        filter(holds_units, rest), key=lambda i: not any(map(is_unit, columns[i][:200]))
    )
    unit = by_units[0] if by_units else None
    # A report has no column that says which sample a row is of.
    keys = (set(columns[i]) - {""} for i in rest if i != unit and names[i][:7] != "column_")
    rows = sum(map(bool, columns[value]))
    labels = [cell for cell in columns[label] if component(cell) == "c1"]
    is_keyed = any(0 < len(key) <= (rows / 2 if len(labels) != 1 else 1) for key in keys)
    is_keyed = is_keyed or (len(columns[0]) >= _ROWS and bool(rest))
    return Roles(label, value, unit) if is_keyed else None


def roles_in(reader: Reader, options: ReadOptions) -> Roles | None:
    schema = reader.schema
    if not (any(map(is_text, schema.types)) and may_be_long(schema.names)):
        return None
    if (head := reader.head()) is None:
        return None
    flat = (pa.nulls(len(c)) if pa.types.is_nested(c.type) else c for c in head.columns)
    columns = [as_text(column[:_ROWS]).fill_null("").to_pylist() for column in flat]
    return find_roles(schema.names, columns, options)


def roles_among(names: Sequence[str], columns: Sequence[Sequence[str]]) -> Roles | None:
    """Which of a list's columns name, give and measure its values. `columns` are cells as text."""
    label = max(range(len(names)), key=lambda i: len(neighbours.inputs_among(columns[i])))
    if not neighbours.inputs_among(columns[label]):
        return None
    if (value := _value_column(names, columns, label)) is None:
        return None
    rest = (i for i in range(len(names)) if i not in (label, value))
    return Roles(label, value, next((i for i in rest if any(map(is_unit, columns[i]))), None))
