"""What parts a text file's cells: which separator, or runs of spaces."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from zkernel.ingest.layout.cells import is_figure
from zkernel.ingest.layout.content import HEAD_ROWS
from zkernel.ingest.layout.rows.locating import find_header
from zkernel.ingest.request import Request
from zkernel.io.base import MAX_COLUMNS
from zkernel.io.cutting import ANY_SPACE, ONE_COLUMN, WIDE_SPACE, Cut

_SEPARATORS = (",", ";", "\t", "|")
_BY_SPACES = (Cut("\t", WIDE_SPACE), Cut("\t", ANY_SPACE))


def first_rows(head: bytes, cut: Cut) -> list[list[str]]:
    lines = head.splitlines(keepends=True)[:HEAD_ROWS] if cut.gap else [head]
    return list(islice(cut.records(cut.tabbed(b"".join(lines))), HEAD_ROWS))


def _by_count(head: bytes) -> Cut:
    """With no header: what cuts the most rows into as many numbers. A comma may be a mark."""

    def evenness(cut: Cut) -> float:
        rows = [row for row in first_rows(head, cut) if row]
        widths = Counter(len(row) for row in rows if len(row) > 1 and any(map(is_figure, row)))
        return round(max(widths.values(), default=0) / max(len(rows), 1), 1)

    cuts = (*map(Cut, _SEPARATORS[1:]), Cut(","), *_BY_SPACES)
    scores = {cut: evenness(cut) for cut in cuts}
    best = max(cuts, key=scores.__getitem__)
    return best if scores[best] else Cut(ONE_COLUMN)


class _Trial:
    """A file's first rows, cut in one way."""

    def __init__(self, head: bytes, cut: Cut, request: Request) -> None:
        self.cut, self._request = cut, request
        # A row that is too wide is refused later. Reading all of it would only delay that.
        self._rows = [row[: MAX_COLUMNS + 1] for row in first_rows(head, cut)]
        self.header = find_header(self._rows, request)
        self.width = len(self._rows[self.header.row])

    @property
    def score(self) -> tuple[float, ...]:
        return *self.header.score, self.width

    def has_lists(self) -> bool:
        """In its top left corner. A wider table shows its separator by its width alone."""
        from zkernel.ingest.layout.report.reading import lists_in  # a plain table starts without it

        corner = [row[:HEAD_ROWS] for row in self._rows]
        return bool(self.header.inputs and lists_in(corner, self._request)[1])

    def has_even_rows(self) -> bool:
        """Whether the header is as wide as the next row, or as one after its units or a rule."""
        below = self._rows[self.header.row + 1 :][:3]
        return any(len(row) == self.width for row in below)


def _without_clear_header(head: bytes, request: Request, trials: list[_Trial]) -> Iterator[Cut]:
    """The cuts that show a report, or a table that is lined up with spaces."""
    most_inputs = max(trial.header.inputs for trial in trials)
    # Beside another separator, commas are more likely decimal marks.
    for trial in sorted(trials, key=lambda one: (-one.width, one.cut.separator == ",")):
        if trial.has_lists():
            yield trial.cut
    for trial in (_Trial(head, cut, request) for cut in _BY_SPACES):
        if (trial.header.inputs > most_inputs and trial.has_even_rows()) or trial.has_lists():
            yield trial.cut


def sniff(head: bytes, request: Request) -> Cut:
    """The cut under which a header, or else a report, makes the most sense."""
    if hint := re.match(rb'"?sep=(.)"?\r?\n', head):
        return Cut(hint[1].decode())
    if not request.header:
        return _by_count(head)
    trials = [_Trial(head, Cut(separator), request) for separator in _SEPARATORS]
    best = max(trials, key=lambda trial: trial.score)
    if best.header.inputs <= 1 and (
        cut := next(_without_clear_header(head, request, trials), None)
    ):
        return cut
    if best.width > 1:
        return best.cut
    return Cut(ONE_COLUMN) if best.header.inputs else _by_count(head)
