"""Which of the three layouts a sheet or a text file has."""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum, auto

from zkernel.ingest.layout import report, roles
from zkernel.ingest.layout.cells import Row, filled, padded
from zkernel.ingest.layout.headings import find_header
from zkernel.io.base import ReadOptions


class Shape(Enum):
    WIDE = auto()  # a row for each sample
    LONG = auto()  # a row for each sample and component
    REPORT = auto()  # a row for each component, and a column for each sample


def shape_of(rows: Sequence[Row], options: ReadOptions) -> Shape:
    """From its first `rows`."""
    if not (options.header and report.is_report(rows, options)):
        return Shape.WIDE
    at = find_header(rows, options.known)[1]
    names = [cell.strip() or f"column_{i + 1}" for i, cell in enumerate(rows[at])]
    body = [padded(row, len(names)) for row in rows[at + 1 :] if filled(row)]
    is_long = body and roles.find_roles(names, list(zip(*body, strict=True)), options)
    return Shape.LONG if is_long else Shape.REPORT
