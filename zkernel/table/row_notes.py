"""The notes that say why some rows have null results, or results that need a word."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from functools import lru_cache

from zkernel.errors import RowWarning, warn_caller
from zkernel.model.diagnostics import Diagnostic, note, warning
from zkernel.model.wording import in_words
from zkernel.physics.remarks import REMARKS
from zkernel.table.engine import Tally, about_unmatched
from zkernel.table.plan import Plan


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
    if count := rows["unmatched"]:
        yield note("unmatched_rows", count=count)
    if count := rows["stale"]:
        yield note("stale_rows", [column], count=count)
    if count := rows["no_liquid"]:
        yield note("null_as_no_liquid", count=count)
    if count := rows["no_gas"]:
        yield note("null_as_no_gas", count=count)


def about_rows(tally: Tally) -> Iterator[Diagnostic]:
    for column, counts in tally.counts.items():
        yield from _about_statuses(column, counts)
    yield from (one.said for code, one in REMARKS.items() if code in tally.remarks)


@lru_cache(maxsize=64)
def rows_not_ok(
    rows: int, flagged: tuple[tuple[str, int], ...], instead: str, *more: Diagnostic
) -> str:
    """The words of a `RowWarning`. `instead` is the call that would give each row's status."""
    statuses = tuple(f"{count:,} {word}" for word, count in flagged)
    total = sum(count for _, count in flagged)
    first = warning("rows_not_ok", count=total, rows=rows, statuses=statuses)
    return " ".join(map(in_words, [first, *more, warning("statuses_elsewhere", call=instead)]))


def warn_of_rows(plan: Plan, tally: Tally, instead: str) -> None:
    """z alone has nowhere to put a status, so rows that are not `ok` are counted in a warning."""
    if flagged := tuple(pair for pair in tally.counts["z_status"].items() if pair[0] != "ok"):
        text = rows_not_ok(tally.rows, flagged, instead, *about_unmatched(plan, tally))
        warn_caller(text, RowWarning)
