"""What every reader offers, and the limits that they share."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import pyarrow as pa

from zkernel.disk.windows import CLOSE_IT, is_held
from zkernel.errors import InputError
from zkernel.model.diagnostics import Diagnostic

MAX_COLUMNS = 5_000
MAX_CELL = 1_000_000  # bytes
MAX_REPORT_ROWS = 100_000
MAX_RANGE_ROWS = 10_000_000  # that ranges such as 50:300:50 may make
LAST_ROWS = 60  # of a table, among which any closing notes must be
BATCH_ROWS = 1 << 17
LINES = "\0lines"  # a column whose text is written as it is. No header holds a zero byte.


@dataclass(frozen=True)
class Dialect:
    """How a source was written, so that a text target can be written alike."""

    separator: str | None = None
    decimal: str = "."
    bom: bool = False
    untyped: frozenset[str] = frozenset()  # columns that are text only for want of types
    marked: frozenset[str] = frozenset()  # text columns whose other values start with `EXACT`
    numbers: frozenset[str] = frozenset()  # columns that are known to hold numbers
    headers: tuple[tuple[str, str], ...] = ()  # column -> its header in a text target
    lost_types: tuple[tuple[str, str], ...] = ()  # column -> its type, which Arrow does not have

    @property
    def written_separator(self) -> str:
        return self.separator or (";" if self.decimal == "," else ",")


@dataclass(frozen=True)
class Quick:
    """What a reader of text may give in place of cells, where that is quicker."""

    numbers: frozenset[str]  # these columns as float64, with NaN for a blank
    decimal: str | None  # their decimal mark, or None if only whole numbers are sure
    lines_need: tuple[str, ...] | None  # if given: each whole line as `LINES`, and only these


class Reader:
    """An open table. `batches` starts from the first row each time."""

    schema: pa.Schema
    rows: int | None = None  # for the progress bar; may be an estimate
    dialect = Dialect()
    group_rows: Sequence[int] = ()  # the rows in each piece that can be read on its own
    path_columns: tuple[str, ...] = ()  # the columns that come from a Hive path
    index_column: str | None = None  # one that comes from pandas' footer
    sheet: str | None = None
    sample_column: str | None = None  # the one that names a report's samples
    layout: Diagnostic | None = None  # which one it was found to have, and why
    is_reshaped: bool = False

    def __init__(self, name: str) -> None:
        self.name = name
        self.notes: list[Diagnostic] = []

    def tell(self, diagnostic: Diagnostic) -> None:
        if diagnostic not in self.notes:
            self.notes.append(diagnostic)

    def batches(self, columns: Sequence[str] | None = None) -> Iterator[pa.Table]:
        raise NotImplementedError

    def quick_batches(self, columns: Sequence[str] | None, quick: Quick) -> Iterator[pa.Table]:
        """`batches`, each in the usual form or as `quick` allows."""
        return self.batches(columns)

    def cancel(self) -> None:
        """Give up a read that another thread is waiting on."""

    def head(self, columns: Sequence[str] | None = None) -> pa.Table | None:
        """Some of the first rows, cheaply."""
        return next(self.batches(columns), None)


class MemoryReader(Reader):
    def __init__(self, name: str, table: pa.Table, dialect: Dialect) -> None:
        super().__init__(name)
        self.table, self.schema, self.rows, self.dialect = table, table.schema, len(table), dialect

    def batches(self, columns: Sequence[str] | None = None) -> Iterator[pa.Table]:
        for start in range(0, len(self.table), BATCH_ROWS):
            yield select(self.table.slice(start, BATCH_ROWS), columns)


def select(table: pa.Table, columns: Sequence[str] | None) -> pa.Table:
    """By name, in the table's own order, even where two columns share a name."""
    if columns is None:
        return table
    wanted = set(columns)
    return table.select([i for i, name in enumerate(table.column_names) if name in wanted])


def gathered(batches: Iterable[pa.RecordBatch], rows: int) -> Iterator[pa.Table]:
    """Small batches joined into tables of at least `rows` rows."""
    waiting, count = [], 0
    for batch in batches:
        waiting.append(batch)
        count += len(batch)
        if count >= rows:
            yield pa.Table.from_batches(waiting)
            waiting, count = [], 0
    if waiting:
        yield pa.Table.from_batches(waiting)


def check_width(name: str, columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise InputError(
            f"{name} has {columns:,} columns; the limit is {MAX_COLUMNS:,}. "
            "Save it with one sample to a row, or with fewer columns."
        )


def damaged(name: str, kind: str, cause: object) -> InputError:
    return InputError(
        f"{name} is truncated or corrupt, or is not {kind} ({cause}). Copy or export it again."
    )


@contextmanager
def reading(name: str, kind: str, *faults: type[Exception]) -> Iterator[None]:
    """Turn a library's failure to read into a message."""
    try:
        yield
    except InputError:
        raise
    except pa.ArrowNotImplementedError as error:
        raise InputError(
            f"{name} holds something that Arrow cannot read ({error}). Export it again, with that "
            "column as text or as a plain number."
        ) from None
    except (pa.ArrowException, OSError, EOFError, UnicodeError, *faults) as error:
        if is_held(error):
            raise InputError(f"Cannot open {name}. {CLOSE_IT}") from None
        if isinstance(error, PermissionError | FileNotFoundError):
            raise InputError(
                f"Cannot open {name}: {error}. Check the path and its permissions."
            ) from None
        raise damaged(name, kind, str(error).strip().partition("\n")[0][:200]) from None
