"""What every reader offers, and the limits that they share."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

import pandas as pd
import pyarrow as pa

from zkernel.errors import InputError
from zkernel.model.diagnostics import (
    Diagnostic,
)

MAX_COLUMNS = 5_000
MAX_CELL = 1_000_000  # bytes
BATCH_ROWS = 1 << 17
LINES = "\0lines"  # a column whose text is written as it is. No header holds a zero byte.

# This registers pandas' Arrow types. Without them a file's periods would be read as bare integers.
pa.array(pd.period_range("2000", periods=1, freq="D").array)


@dataclass(frozen=True)
class ReadOptions:
    sheet: str | None = None
    encoding: str | None = None
    table: str | None = None
    query: str | None = None
    header: bool = True
    needs_state: bool = True  # whether a sheet is better for having a pressure and a temperature
    needs_gas: bool = True  # not so beside a table of analyses
    known: frozenset[str] = frozenset()  # headers that the user has named, in lower case
    mapped: frozenset[tuple[str, str]] = frozenset()  # some of those, each after its input
    constants: frozenset[str] = frozenset()  # inputs that need no column
    sheet_by: str = "the sheet option (--sheet)"  # how the user names a sheet, for messages

    def naming(self, columns: Mapping[str, str | None], *others: str | None) -> ReadOptions:
        """With the user's header for each of some inputs, and the other headers that they gave."""
        mapped = frozenset((of, name.strip().lower()) for of, name in columns.items() if name)
        known = frozenset(name.strip().lower() for name in (*columns.values(), *others) if name)
        return replace(self, known=known, mapped=mapped)

    @property
    def needs_a_source(self) -> bool:
        """Whether any is set that means nothing for a table in memory."""
        return {self.sheet, self.encoding, self.table, self.query} != {None} or not self.header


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
    return table.select([i for i, name in enumerate(table.column_names) if name in columns])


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
    except (PermissionError, FileNotFoundError) as error:
        raise InputError(
            f"Cannot open {name}: {error}. Check the path and its permissions."
        ) from None
    except (pa.ArrowException, OSError, EOFError, UnicodeError, *faults) as error:
        raise damaged(name, kind, str(error).strip().partition("\n")[0][:200]) from None
