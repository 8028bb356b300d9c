"""A table of analyses, which each row of another table takes its gas from."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator, Sequence
from functools import cached_property

import pyarrow as pa

from zkernel.ingest.values.cells import Column, plain, text_of
from zkernel.ingest.vocabulary.figures import Style
from zkernel.model.diagnostics import Diagnostic


class Gases:
    """It is equal to any other with the same cells, so that a plan which holds it can be cached.

    `style` is what its file shows of its numbers. `sample_column` names a report's samples.
    """

    def __init__(
        self,
        name: str,
        table: pa.Table,
        style: Style | None = None,
        notes: Sequence[Diagnostic] = (),
        sample_column: str | None = None,
    ) -> None:
        self.name, self.table, self.style = name, table, style or Style()
        self.notes, self.sample_column = tuple(notes), sample_column

    def __len__(self) -> int:
        return len(self.table)

    @cached_property
    def columns(self) -> dict[str, Column]:
        return dict(zip(self.table.column_names, self.table.columns, strict=True))

    def peek(self, names: Sequence[str] | None) -> Iterator[dict[str, Column]]:
        yield {name: self.columns[name] for name in (self.columns if names is None else names)}

    @cached_property
    def digest(self) -> str:
        """Of its headers and cells, and not of how they are stored."""
        hashed = hashlib.sha256()
        for field, column in zip(self.table.schema, self.table.columns, strict=True):
            unit = (field.metadata or {}).get(b"unit")
            hashed.update(repr((field.name, unit)).encode())
            if pa.types.is_floating(field.type):
                hashed.update(column.to_numpy().tobytes())
            elif text_of(column) is not None or pa.types.is_integer(field.type):
                hashed.update(repr(plain(column).to_pylist()).encode())
            else:
                hashed.update(column.combine_chunks().to_string(window=len(column)).encode())
        return hashed.hexdigest()[:32]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Gases) and (other.name, other.digest) == (self.name, self.digest)

    def __hash__(self) -> int:
        return hash(self.digest)
