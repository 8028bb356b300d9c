"""A file's content before its layout is known, and what a layout proposes to make of it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from zkernel.ingest.layout.cells import Row
from zkernel.ingest.request import Request
from zkernel.io.base import Dialect, Reader
from zkernel.io.numerals import EXACT
from zkernel.io.texts import as_text, marked
from zkernel.model.diagnostics import Diagnostic

HEAD_ROWS = 200  # a table must start among these, and every layout is judged by as many


@dataclass
class Content:
    """A text file, a sheet, or a table of another format."""

    name: str
    as_rows: Callable[[Request], Reader]  # under a header, with nothing moved
    cells: Callable[[int], Sequence[Row]]  # at most so many of the first rows, with any header
    title: str = ""  # a sheet's
    other_sheets: Sequence[tuple[str, Sequence[Row]]] = ()  # that may describe a heavy fraction
    dialect: Dialect = field(default_factory=Dialect)
    notes: Sequence[Diagnostic] = ()
    has_own_header: bool = False  # as Parquet has; then nothing stands above or beside the table


@dataclass
class Proposal:
    """One way to read some content."""

    layout: str
    first: Reader  # it has the first samples, and may have no more
    whole: Callable[[], Reader]
    leaves_analysis: bool = False  # whether a column that it leaves out is an analysis too


def is_text(kind: pa.DataType) -> bool:
    return "string" in str(kind) and not pa.types.is_nested(kind)


def texts_of(column: Any) -> list[str]:
    """An Arrow column's cells, with "" for a blank. What is not text is marked as exact."""
    if pa.types.is_nested(column.type):
        return [""] * len(column)
    text = as_text(column) if is_text(column.type) else marked(as_text(column))
    return list(pc.utf8_trim_whitespace(text).fill_null("").to_pylist())


def sizes_of(column: Any) -> NDArray[np.float64]:
    """Roughly an Arrow column's numbers, before its decimal mark is known; 0 for anything else."""
    if not (pa.types.is_floating(column.type) or pa.types.is_integer(column.type)):
        text = pc.replace_substring(pc.utf8_trim(as_text(column), f"{EXACT} %"), ",", ".")
        is_number = pc.match_substring_regex(text, r"^(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$")
        column = pc.if_else(is_number, text, None)
    sizes = np.asarray(column.cast(pa.float64(), safe=False))
    return np.where(np.isfinite(sizes), sizes, 0)


def of_table(reader: Reader) -> Content:
    """For a format whose columns have names and types of their own."""

    def cells(count: int) -> list[Row]:
        rows: list[Row] = [reader.schema.names]
        head = reader.head() if count <= HEAD_ROWS else None
        for table in reader.batches() if head is None else [head]:
            rows += zip(*map(texts_of, table[: count - len(rows)].columns), strict=True)
            if len(rows) == count:
                break
        return rows

    return Content(
        reader.name, lambda request: reader, cells, notes=reader.notes, has_own_header=True
    )
