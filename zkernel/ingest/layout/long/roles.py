"""Which columns of a long table name a measurement, give its value, and give its unit."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Sequence
from statistics import fmean
from typing import NamedTuple

from zkernel.ingest.analysis import closing
from zkernel.ingest.analysis.basis import unit_in_heading
from zkernel.ingest.headers import hints, neighbours
from zkernel.ingest.layout.cells import (
    component,
    has_word,
    input_in,
    is_code,
    is_digits,
    is_unit,
    is_value,
    is_word,
    size,
)
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.lexicon import squash
from zkernel.io.numerals import is_blank

Columns = Sequence[Sequence[str]]  # the cells of each, as text


class Roles(NamedTuple):
    """The places of those three columns."""

    label: int
    value: int
    unit: int | None


def label_score(heading: str, cells: Collection[str], named: Collection[str]) -> tuple[int, ...]:
    """How well `cells` name measurements; () if not at all. `named` are the user's labels."""
    labels = [cell for cell in dict.fromkeys(cells) if not is_digits(cell)]
    inputs = neighbours.inputs_among(labels) | {cell for cell in labels if cell.lower() in named}
    is_listing = has_word(heading, "listings")
    are_codes = all(is_code(cell) for cell in labels if input_in(cell) or cell.lower() in named)
    are_codes = are_codes and any(map(input_in, labels))
    if not inputs or (are_codes and has_word(heading, "keys") and not is_listing):
        return ()  # C1 and C2 under "Well" are wells
    return not are_codes, len(inputs), is_listing


def label_column(names: Sequence[str], columns: Columns, named: Collection[str] = ()) -> int | None:
    """The one that names the most inputs. Of a formula and a name, it is the later."""
    scores = [label_score(name, cells, named) for name, cells in zip(names, columns, strict=True)]
    return max(
        (i for i, score in enumerate(scores) if score), key=lambda i: (scores[i], i), default=None
    )


def _means(labels: Sequence[str], cells: Sequence[str]) -> dict[str, float]:
    """Each component's mean value."""
    sizes = defaultdict(list)
    for label, cell in zip(labels, cells, strict=True):
        if (name := component(label)) and is_value(cell):
            sizes[name].append(size(cell))
    return {name: fmean(found) for name, found in sizes.items()}


def _by_values(candidates: Sequence[int], columns: Columns, label: int) -> list[int]:
    """Those that look like an analysis: they close, or else they are mostly methane."""
    means = {i: _means(columns[label], columns[i]) for i in candidates}
    closed = [i for i in candidates if closing.list_closes(means[i].items())]
    led = [
        i
        for i, found in means.items()
        if len(found) > 1 and found.get("c1", 0) > sum(found.values()) - found.get("c1", 0)
    ]
    return [i for i in closed if i in led] or led or closed


def may_hold_amounts(heading: str) -> bool:
    """Whether nothing in a column's heading rules that out."""
    is_other = has_word(heading, "not_amounts") or has_word(heading, "other_measures")
    return not (is_other or input_in(heading) or hints.property_in(heading))


def heads_amounts(heading: str) -> bool:
    """Whether a column's heading says so, as "Result" and "Mole %" do."""
    return bool(unit_in_heading(heading)) or has_word(heading, "amounts")


def value_column(names: Sequence[str], columns: Columns, label: int) -> int | None:
    """None if no column holds the values, or if several may."""
    numeric = [
        i
        for i, (name, cells) in enumerate(zip(names, columns, strict=True))
        if i != label and any(map(is_value, cells)) and may_hold_amounts(name)
    ]
    in_moles = [i for i in numeric if units.says_moles(unit_in_heading(names[i]))]
    so_called = [i for i in numeric if is_word(names[i], "amounts")]
    likely = [i for i in numeric if heads_amounts(names[i])]
    found = in_moles or so_called or likely or _by_values(numeric, columns, label)
    return found[0] if len(found) == 1 else None


def unit_column(names: Sequence[str], columns: Columns, taken: Collection[int]) -> int | None:
    """The first that mostly holds units, or else that is headed so."""
    free = [i for i in range(len(names)) if i not in taken]
    for i in free:
        cells = [cell for cell in set(columns[i]) if not is_blank(cell)]
        # One letter is more likely a flag.
        known = [cell for cell in cells if is_unit(cell) and len(squash(cell)) > 1]
        if len(known) > len(cells) - len(known) or (known and is_word(names[i], "basis")):
            return i
    return next((i for i in free if is_word(names[i], "basis")), None)


def roles_among(names: Sequence[str], columns: Columns) -> Roles | None:
    """Which of a list's columns name, give and measure its values, if that can be told."""
    label = label_column(names, columns)
    value = None if label is None else value_column(names, columns, label)
    if label is None or value is None:
        return None
    return Roles(label, value, unit_column(names, columns, (label, value)))
