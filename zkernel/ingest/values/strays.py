"""Strays, and what to say of them.

A stray is a column that seems to hold some of the gas but is not read, or is read in the wrong
unit. A row is `approximated` where a stray is above 0.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from zkernel.ingest.analysis.closing import closes
from zkernel.ingest.values.clues import Clues
from zkernel.ingest.values.sample import Array
from zkernel.ingest.values.search import TRACES, Search
from zkernel.ingest.values.tolerances import LOOSE_MISS
from zkernel.ingest.vocabulary.units import PERCENT
from zkernel.model.diagnostics import Diagnostic, columns_fix, units_fix, warning
from zkernel.model.species import BUILTIN


def _example(total: Array, change: Array) -> tuple[float, float]:
    """One row's sum in percent, before and after a change: of those that close, the most moved."""
    after = total + change
    rows = np.flatnonzero(closes(after))
    row = rows[np.argmax(abs(change[rows]))] if len(rows) else 0
    return float(total[row] / PERCENT.scale), float(after[row] / PERCENT.scale)


def _about_excess(search: Search, inputs: Sequence[str]) -> Diagnostic:
    places = [search.amounts.names.index(name) for name in inputs]
    columns = [search.amounts.parts[place].column or "" for place in places]
    before, after = _example(search.total, -search.shares[places].sum(axis=0))
    scale = search.scale.name
    if any(name in BUILTIN and name not in TRACES for name in inputs):
        return warning("whole_without", columns, before=before, after=after, scale=scale)
    fix = units_fix(dict.fromkeys(inputs, "ppm"))
    return warning(
        "whole_without_traces", columns, fix=fix, before=before, after=after, scale=scale
    )


def _about_known(known: Mapping[str, str], before: float, after: float) -> Diagnostic:
    """For unread columns whose components are all `known`: the column of each input."""
    columns, inputs, fix = known.values(), tuple(known), columns_fix(known)
    if not closes(after * PERCENT.scale):
        return warning(
            "unread_known_part", columns, fix=fix, inputs=inputs, before=before, after=after
        )
    if len(known) > 1:
        return warning(
            "unread_components", columns, fix=fix, inputs=inputs, before=before, after=after
        )
    return warning("unread_component", columns, fix=fix, inputs=inputs, before=before, after=after)


def _about_unknown(
    columns: Sequence[str], known: Mapping[str, str], before: float, after: float
) -> Diagnostic:
    accept = columns_fix({"other": columns[0]})
    if not closes(after * PERCENT.scale):
        return warning("unread_part", columns, accept=accept, before=before, after=after)
    if known:
        return warning(
            "unread_columns_partly_known",
            columns,
            known=tuple(known.values()),
            inputs=tuple(known),
            accept=accept,
            before=before,
            after=after,
        )
    if len(columns) > 1:
        return warning("unread_columns", columns, accept=accept, before=before, after=after)
    return warning("unread_column", columns, accept=accept, before=before, after=after)


def _about_unread(search: Search, shares: Mapping[str, Array], gravity: Array | None) -> Diagnostic:
    columns = list(shares)
    # A row in which they are far too large is no example.
    added = np.minimum(sum(shares.values()), (1 + LOOSE_MISS) * (1 - search.total))
    before, after = _example(search.total, added)
    if search.in_other_unit:
        return warning("unread_in_other_unit", columns, before=before, after=after)
    # A gravity shows one unknown molar mass, and only if all the rest of the gas is known.
    if gravity is not None:
        gravity = gravity[search.rows] if search.analysed and len(columns) == 1 else None
    clues = Clues(search.amounts.parts, search.shares, search.order or columns, gravity)
    known = {
        name: column for column in columns if (name := clues.component(column, shares[column]))
    }
    if len(known) == len(columns):
        return _about_known(known, before, after)
    return _about_unknown(columns, known, before, after)


def by_sums(search: Search, gravity: Array | None) -> Diagnostic | None:
    """A warning whose `columns` are the strays that the sums show. `gravity` helps to name one."""
    if inputs := search.inputs_in_excess():
        return _about_excess(search, inputs)
    if shares := search.unread_components():
        return _about_unread(search, shares, gravity)
    return None
