"""A report's cells, and the account of which have been read."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from zkernel.ingest.headers.on_request import read_requested
from zkernel.ingest.layout.cells import Row, input_in, is_dashes, is_figure, is_value, size
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.inputs import kind_of

# What follows a number or a name, and is no part of it: an uncertainty, or a footnote's mark.
_ASIDE = re.compile(
    r"(?:(?<=\d)\s*(?:±|\+/-)\s*[\d.,]+|(?<=[^\W\d]{3}|.\d\+)\s*(?:[(\[]\d[)\]]|[*†]+))$"
)

Place = tuple[int, int]  # a row and a column


def _bare(cell: str) -> str:
    """Without its asides. A ruled line, a row of dots or an equals sign is blank."""
    cell = cell.strip()
    return "" if cell in ("", "=") or is_dashes(cell) else _ASIDE.sub("", cell)


class Grid:
    """Cells as text, with blanks all round them. `named` are the user's inputs, by their labels.

    `requested` are the inputs on request that the call may read.
    """

    def __init__(
        self,
        rows: Sequence[Row],
        title: str = "",
        named: Mapping[str, str] | None = None,
        requested: frozenset[str] = frozenset(),
    ) -> None:
        self.rows = [[_bare(cell) for cell in row] for row in rows]
        self.title, self.named, self.requested = title, named or {}, requested
        self.width = max(map(len, self.rows), default=0)
        self._accounted: set[Place] = set()

    def at(self, row: int, column: int) -> str:
        cells = self.rows[row] if 0 <= row < len(self.rows) else ()
        return cells[column] if 0 <= column < len(cells) else ""

    def sizes(self, row: int, columns: Iterable[int]) -> NDArray[np.float64]:
        cells = (self.at(row, column) for column in columns)
        return np.array([size(cell) if cell else 0.0 for cell in cells])

    def input_in(self, label: str) -> str | None:
        return self.named.get(label.lower()) or input_in(label)

    def is_requested_unit(self, label: str, text: str) -> bool:
        """Whether `label` is that of a requested input, and `text` is one of its units."""
        header = read_requested(label) if self.requested else None
        name = self.named.get(label.lower()) or (header.input if header else "")
        return name in self.requested and units.find(kind_of(name) or "", text) is not None

    def component(self, label: str) -> str | None:
        found = self.input_in(label)
        return found if found and kind_of(found) == "composition" else None

    def account_for(self, places: Iterable[Place]) -> None:
        """These cells are read, carried, or named in a note."""
        self._accounted.update(places)

    def is_leftover(self, row: int, column: int) -> bool:
        """Whether it is a number that nothing has accounted for."""
        return (row, column) not in self._accounted and is_figure(self.at(row, column))

    def leftovers(self) -> Iterator[Place]:
        for row, cells in enumerate(self.rows):
            yield from (
                (row, i) for i, cell in enumerate(cells) if cell and self.is_leftover(row, i)
            )

    def blank_row_above(self, row: int, floor: int) -> int | None:
        """The one that the paragraph of `row` starts under, if that is at or below `floor`."""
        return next((at for at in range(row, floor - 1, -1) if not any(self.rows[at])), None)

    def has_values(self, row: int, columns: Iterable[int]) -> bool:
        return any(is_value(self.at(row, column)) for column in columns)
