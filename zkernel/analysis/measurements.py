"""Any table or source with a measured z, as batches of planned rows."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from typing import Any

import pandas as pd

from zkernel.analysis.rows import Batch
from zkernel.bulk import planning, sources
from zkernel.errors import InputError
from zkernel.ingest.headers.binding import find_column
from zkernel.ingest.headers.candidates import Field, fields_of
from zkernel.ingest.values import cells
from zkernel.physics.pseudocritical.choice import require_gravity_rule
from zkernel.physics.pseudocritical.fitted import FittedRule
from zkernel.physics.pseudocritical.rules import RULES
from zkernel.physics.z.methods import METHODS, methods_with_point, reference_methods
from zkernel.table.arrow import Stream, columns_of
from zkernel.table.frames import Frame, with_keys
from zkernel.table.options import Options, column_name
from zkernel.table.plan import Plan
from zkernel.table.planner import make_plan


class Measurements:
    """A table or a source, with the columns for measured z and for groups."""

    def __init__(self, measured: Any, by: Any, given: Mapping[str, Any]) -> None:
        self.measured, self.by = column_name(measured), None if by is None else column_name(by)
        self.reading, options = planning.split_options(given, self.measured, self.by)
        if not (METHODS[options.method].takes_point or METHODS[options.method].reference):
            raise InputError(
                f"method {options.method!r} takes no mixing rule. Use {methods_with_point()}, or "
                f"score {' or '.join(reference_methods())} alone."
            )
        if options.mixing in RULES:
            raise InputError(
                f"Every built-in rule is scored, so leave out mixing={options.mixing!r}."
            )
        self.fitted = options.mixing if isinstance(options.mixing, FittedRule) else None
        # A row's own pseudocriticals would make every rule agree.
        columns = tuple((dict(options.columns) | {"tpc": None, "ppc": None}).items())
        self.options: Options = options.replace(mixing="auto", columns=columns)

    def _names(self, plan: Plan, fields: Sequence[Field]) -> list[str]:
        """The columns to read: measured, any `by`, then the plan's."""
        plan.checked()
        if self.fitted and not plan.gas.analysed:
            require_gravity_rule(self.fitted)
        asked = {"the measured z": self.measured, "by": self.by}.items()
        named = [find_column(name, role, fields).name for role, name in asked if name is not None]
        return [*named, *plan.reads]

    def _batch(self, plan: Plan, names: Sequence[str], columns: Mapping[str, Any]) -> Batch:
        if cells.text_of(columns[names[0]]) is None:
            cells.numeric(columns[names[0]][:0], names[0])  # refuses dates and the like by name
        by = None if self.by is None else columns[names[1]]
        return Batch(plan, {name: columns[name] for name in plan.reads}, columns[names[0]], by)

    def _of_tables(self, plan: Plan, names: list[str], tables: Any, source: str) -> Iterator[Batch]:
        first = 0
        for table in tables:
            batch = self._batch(plan, names, columns_of(table, names))
            yield replace(batch, source=source, first=first)
            first += len(table)

    def _of_source(self, source: sources.Source) -> Iterator[Batch]:
        found, failed = planning.plan_source(source, ("z",), self.options)
        for planned in planning.runnable(found, failed, all_or_none=True):
            names = self._names(planned.plan, fields_of(planned.schema))
            shown = planned.input.name if len(found) > 1 else ""
            yield from self._of_tables(planned.plan, names, planned.open().batches(names), shown)

    @contextmanager
    def batches(self, table: Any) -> Iterator[Iterator[Batch]]:
        with ExitStack() as stack:
            if isinstance(table, str | os.PathLike):
                yield self._of_source(stack.enter_context(sources.opened(table, self.reading)))
            elif self.reading.needs_a_source:
                raise InputError(
                    "sheet, encoding, table, query, header and layout are for files. "
                    "Leave them out."
                )
            elif isinstance(table, pd.DataFrame):
                frame = Frame(with_keys(table, self.options.key_names))
                plan = make_plan(frame.fields, frame.peek, ("z",), self.options)
                names = self._names(plan, frame.fields)
                yield iter([self._batch(plan, names, frame.columns(names))])
            else:
                stream = Stream(table)
                fields = fields_of(stream.schema)
                plan = make_plan(fields, stream.peek, ("z",), self.options)
                yield self._of_tables(plan, self._names(plan, fields), stream, "")
