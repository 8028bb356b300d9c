"""How the samples in a table find their own steps."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import pyarrow as pa

from zkernel.errors import InputError
from zkernel.ingest.headers.binding import columns_named, find_column
from zkernel.ingest.headers.candidates import Field
from zkernel.ingest.values.sample import Peek, windows
from zkernel.model.diagnostics import Diagnostic, Fix, Severity, only, problem
from zkernel.table import keys
from zkernel.table.plan import Plan


def _likely_keys(
    plan: Plan, fields: Sequence[Field], peek: Peek, index: Sequence[str]
) -> Iterator[str]:
    """The steps' columns that tell samples apart. `index` names a frame's levels."""
    experiment = plan.options.experiment
    carried = experiment.lists.carried if experiment.lists else pa.table({})
    for name, column in zip(carried.column_names, carried.columns, strict=True):
        if name in index:
            yield name
        own = [one.name for one in columns_named(name, fields) if one.name not in plan.columns]
        if own and name != experiment.pressure_column:
            first_rows = next(windows(peek, own[:1]), {own[0]: pa.nulls(0)})[own[0]]
            theirs, ours = keys.distinct(column, name), keys.distinct(first_rows, name)
            if theirs & ours and len(theirs | ours) > 1:
                yield name


def with_steps(plan: Plan, fields: Sequence[Field], peek: Peek, index: Sequence[str]) -> Plan:
    """With no key, every sample takes all the steps. That is refused where it looks a slip."""
    experiment, problems = plan.options.experiment, list[Diagnostic]()
    columns: tuple[str, ...] = ()
    if experiment.on:
        try:
            columns = tuple(find_column(name, "on", fields).name for name in experiment.on)
        except InputError as error:
            problems += error.diagnostics
    elif likely := next(_likely_keys(plan, fields, peek, index), None):
        fix = Fix("on", likely)
        problems.append(problem("likely_steps_key", [likely], fix=fix, steps=experiment.name))
    return replace(
        plan,
        steps_keys=columns,
        ignored=tuple(name for name in plan.ignored if name not in columns),
        notes=(*plan.notes, *only(Severity.NOTE, experiment.said)),
        doubts=(*plan.doubts, *only(Severity.WARNING, experiment.said)),
        problems=tuple(dict.fromkeys([*problems, *plan.problems])),
    )
