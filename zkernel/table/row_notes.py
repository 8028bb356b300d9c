"""The notes that say why some rows have null results, or results that need a word."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from zkernel.model.diagnostics import Diagnostic, note
from zkernel.physics.remarks import REMARKS
from zkernel.table.engine import Tally


def _about_statuses(column: str, counts: Counter[str]) -> Iterator[Diagnostic]:
    rows = Counter[str]()
    for label, count in counts.items():
        rows.update(dict.fromkeys(label.split("+"), count))
    if count := rows["missing"]:
        yield note("null_as_missing", [column], count=count)
    if count := rows["invalid"]:
        yield note("null_as_invalid", [column], count=count)
    if count := rows["bad_sum"]:
        yield note("null_as_bad_sum", [column], count=count)
    if count := rows["not_converged"]:
        yield note("null_as_not_converged", [column], count=count)
    if count := rows["no_solution"]:
        yield note("null_as_no_solution", [column], count=count)
    if count := rows["no_saturation"]:
        yield note("null_as_no_saturation", count=count)
    if count := rows["no_liquid"]:
        yield note("null_as_no_liquid", count=count)
    if count := rows["no_gas"]:
        yield note("null_as_no_gas", count=count)


def about_rows(tally: Tally) -> Iterator[Diagnostic]:
    for column, counts in tally.counts.items():
        yield from _about_statuses(column, counts)
    yield from (one.said for code, one in REMARKS.items() if code in tally.remarks)
