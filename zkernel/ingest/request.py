"""What a call asks of whatever reads its table."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from zkernel.ingest.instructions import Instructions
from zkernel.ingest.vocabulary.inputs import WHOLE_GAS


@dataclass(frozen=True)
class Request:
    sheet: str | None = None
    encoding: str | None = None
    table: str | None = None
    query: str | None = None
    header: bool = True
    layout: str = "auto"
    instructions: Instructions = Instructions()  # noqa: RUF009 (a named tuple is immutable)
    keys: tuple[str, ...] = ()  # the other columns that the call names, such as `on`
    requested: frozenset[str] = frozenset()  # the inputs on request that the outputs may read
    conditions: frozenset[str] = frozenset()  # those that would be only defaults, but for a column
    needs_gas: bool = True  # not so beside a table of analyses
    is_for_analyses: bool = False  # the option `gases`, which needs no state and has no flags

    @property
    def needs_a_source(self) -> bool:
        """Whether any option is set that means nothing for a table in memory."""
        is_placed = {self.sheet, self.encoding, self.table, self.query} != {None}
        return is_placed or not self.header or self.layout not in ("auto", "rows")

    @property
    def constants(self) -> frozenset[str]:
        """The inputs that need no column."""
        return frozenset(name for name, _ in self.instructions.constants)

    @property
    def gives_gas(self) -> bool:
        """Whether the options describe the whole gas, so that the table need not."""
        return not self.needs_gas or not WHOLE_GAS.isdisjoint(self.constants)

    @cached_property
    def inputs_by_header(self) -> dict[str, str]:
        """The input that the user has given each of some headers, which are in lower case."""
        pairs = self.instructions.columns
        return {header.strip().lower(): name for name, header in pairs if header}

    @cached_property
    def headers(self) -> frozenset[str]:
        """Every header that the user has named, in lower case."""
        return frozenset([*self.inputs_by_header, *(key.strip().lower() for key in self.keys)])
