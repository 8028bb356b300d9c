"""The columns in which a report names its components, and the label of one row."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

from zkernel.ingest.analysis import closing
from zkernel.ingest.headers import hints
from zkernel.ingest.layout.cells import (
    Row,
    component,
    filled,
    has_word,
    input_in,
    is_unit,
    is_value,
    is_word,
    plain,
    size,
)
from zkernel.ingest.layout.report.grid import Grid

Names = Callable[[str], str | None]  # the input that a label names


def label_of(cells: Row) -> str:
    """Of a formula and a name, the one that says most: "C5" beside "neo-Pentane" says less."""
    texts = list(dict.fromkeys(plain(cell) for cell in cells if cell and not is_value(cell)))
    whole = " ".join(texts)
    named = [text for text in reversed(texts) if input_in(text)]
    if len(texts) == 1 or not named or (input_in(whole) and not component(whole)):
        return whole
    if len(named) == 1 and not input_in(whole):  # "C7+" beside "Mole %", or a foreign name
        is_other = has_word(whole, "not_amounts") or hints.property_in(whole)
        return whole if is_other else named[0]
    return _most_exact(named, input_in(whole))


def _most_exact(named: Sequence[str], together: str | None) -> str:
    """A plus fraction, or else the name that means what the names mean `together`."""
    pluses = [text for text in named if (input_in(text) or "").endswith("plus")]
    agreed = [text for text in named if input_in(text) == together]
    return [*pluses, *agreed, *named][0]


def _is_a_name(row: Row, place: int) -> bool:
    """Whether the cell is the value of a label such as "Well", though it may be called C1."""
    return place > 0 and is_word(row[place - 1], "keys")


def _inputs_by_column(grid: Grid, names: Names, to_the_right: bool) -> dict[int, set[str]]:
    """What each column names, in the rows that have a value to that side of the name."""
    found = defaultdict(set)
    for row in grid.rows:
        places = range(len(row) - 1, -1, -1) if to_the_right else range(len(row))
        has_value = False
        for place in (place for place in places if row[place]):
            if is_value(row[place]):
                has_value = True
            elif has_value and (name := names(row[place])) and not _is_a_name(row, place):
                found[place].add(name)
    return found


def label_columns(grid: Grid, names: Names, least: int, values_right: bool = True) -> list[range]:
    """Those that name at `least` so many inputs. A formula's column and a name's are one range."""
    found = _inputs_by_column(grid, names, values_right)
    groups: list[range] = []
    for place in sorted(place for place in found if len(found[place]) >= least):
        between = range(groups[-1].stop, place) if groups else range(0)
        rows = (at for at in range(len(grid.rows)) if names(grid.at(at, place)))
        if groups and not any(grid.has_values(row, between) for row in rows):
            groups[-1] = range(groups[-1].start, place + 1)
        else:
            groups.append(range(place, place + 1))
    return groups


def _closes_to_the_left(grid: Grid, labels: range) -> bool:
    """Whether the first list's amounts stand before its labels. A count of its rows is none."""
    lines: dict[str, int] = {}
    for at, row in enumerate(grid.rows):
        if name := grid.component(label_of(row[labels.start : labels.stop])):
            lines.setdefault(name, at)
    for column in range(labels.start):
        amounts = [size(grid.at(row, column)) for row in lines.values()]
        is_count = len(amounts) > 1 and amounts == list(range(1, len(amounts) + 1))
        if closing.list_closes(zip(lines, amounts, strict=True)) and not is_count:
            return True
    return False


def _labels_first(row: Row, groups: Sequence[range]) -> Iterator[str]:
    done, cells = 0, [*row, *[""] * (groups[-1].stop - len(row))]
    for labels in groups:
        yield from cells[labels.start : labels.stop]
        yield from cells[done : labels.start]
        done = labels.stop
    yield from cells[done:]


def _reads_left_to_right(row: Row, labels: range) -> bool:
    """Whether it is a title, or a fact such as "Pressure, 2000" whose label comes first."""
    first, own = "".join(filled(row)[:1]), label_of(row[labels.start : labels.stop])
    if is_value(first) or has_word(own, "listings") or input_in(own):
        return False
    if len(filled(row)) == 1:
        return not is_unit(first)
    is_label = first.endswith(":") or is_word(first, "keys") or input_in(first)
    return bool(is_label) or (not own and any(map(is_value, row)))


def with_labels_on_the_left(grid: Grid, has_lists: bool) -> Grid | None:
    """The same report with its labels moved before their amounts, if they stand after them.

    `has_lists` is whether some amounts stand after the labels too.
    """
    groups = label_columns(grid, grid.component, 2, values_right=False)
    groups = groups or label_columns(grid, grid.input_in, 1, values_right=False)
    on_the_left = label_columns(grid, grid.component, 2)
    if not groups or (on_the_left and on_the_left[0].start < groups[0].start):
        return None
    ends_with_labels = len(groups) > len(on_the_left) > 0  # in a report of several panels
    if has_lists and not (ends_with_labels or _closes_to_the_left(grid, groups[0])):
        return None
    rows = [
        row if _reads_left_to_right(row, groups[0]) else list(_labels_first(row, groups))
        for row in grid.rows
    ]
    return Grid(rows, grid.title, grid.named, grid.requested)
