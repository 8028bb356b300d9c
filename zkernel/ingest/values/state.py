"""Warnings that the column read as the pressure or the temperature may be the wrong one."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence

import numpy as np

from zkernel.ingest.headers import hints
from zkernel.ingest.headers.binding import Binding
from zkernel.ingest.headers.candidates import Field
from zkernel.ingest.values.meanings import rivals
from zkernel.ingest.values.sample import Array, Sample
from zkernel.ingest.values.tolerances import over_half
from zkernel.ingest.vocabulary.inputs import STATE
from zkernel.ingest.vocabulary.lexicon import squash
from zkernel.model.diagnostics import Diagnostic, columns_fix, warning

# A column has a trend if this share of its steps go one way. Half of a temperature's do by chance.
_TREND = 0.6
# A well test's first reading comes within this many hours or days.
_LATEST_START = 5
# No gas is this hot in any unit, so such a number is a year.
_EARLIEST_YEAR = 1800
_VALUES_SHOWN = 3
_CUMULATIVE_PRODUCTION = ("gp", "np", "wp")


def about_other_columns(
    bindings: Sequence[Binding], unread: Sequence[Field], sample: Sample, named: Collection[str]
) -> Iterator[Diagnostic]:
    """The other pressures or temperatures, unless the user has `named` the column to read."""
    for binding in bindings:
        name, column = binding.input, binding.column
        if name not in STATE or not column or name in named:
            continue
        others = [field.name for field in unread if hints.measures(name, field.name, field.unit)]
        if sample.rows:
            others = [other for other in others if sample.unread(other) is not None]
        if others:
            fix = columns_fix({name: column})
            yield warning("other_states", [column], fix=fix, input=name, others=tuple(others))


def _counts_or_dates(t: Array) -> bool:
    """Whether rising values go 0, 1, 2 or less far, or are years."""
    counts_up = 0 <= t[0] <= 1 and np.median(np.diff(t)) <= 1
    return bool(counts_up or t[0] > _EARLIEST_YEAR)


def _small_t_is_time(t: Array, pressure: Array, production: Collection[str]) -> bool:
    if (np.diff(t) > 0).mean() < _TREND:
        return False
    steps = np.diff(pressure)
    # A sweep of temperatures from 0 holds the pressure while it runs.
    is_well_test = 0 <= t[0] <= _LATEST_START and over_half(steps != 0)
    is_depletion = len(steps) > 1 and (steps < 0).mean() > _TREND
    return bool(_counts_or_dates(t) or is_well_test or is_depletion or production)


def _capital_t_is_time(t: Array, production: Collection[str]) -> bool:
    """A capital T is a temperature by custom, so it takes more to doubt it."""
    always_rises = (np.diff(t) > 0).all()
    has_cumulative = any(squash(column) in _CUMULATIVE_PRODUCTION for column in production)
    return bool(always_rises and (_counts_or_dates(t) or has_cumulative))


def _is_time(header: str, t: Array, pressure: Array, production: Collection[str]) -> bool:
    """`production` are the table's columns of rates and produced volumes."""
    if len(t) == 1:
        return header == "t" and bool(production)
    if t[0] > t[-1]:  # newest first
        t, pressure = t[::-1], pressure[::-1]
    if header == "t":
        return _small_t_is_time(t, pressure, production)
    return _capital_t_is_time(t, production)


def about_time(
    bindings: Sequence[Binding], fields: Collection[Field], sample: Sample
) -> Diagnostic | None:
    """A warning, if a `t` with no unit of its own runs on as a time does."""
    state = {binding.input: binding for binding in bindings if binding.input in STATE}
    read = state.get("temperature")
    if not (read and read.word and read.column and sample.rows):
        return None
    t = sample.of(read)
    pressure = sample.of(state["pressure"]) if "pressure" in state else np.zeros(sample.rows)
    known = np.isfinite(t) & np.isfinite(pressure)
    t, pressure = t[known], pressure[known]
    if not len(t) or not _is_time(read.column, t, pressure, rivals(read, fields, sample)):
        return None
    first = tuple(f"{value:g}" for value in t[:_VALUES_SHOWN])
    fix = columns_fix({"temperature": read.column})
    return warning("temperature_like_time", [read.column], fix=fix, first=first)
