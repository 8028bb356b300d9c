"""Which layout some content has. Each layout proposes a reading, and `check` judges them all.

1. What the user says wins: the option `layout`, and every column that an option names.
2. A table of samples that runs as it is, is never reshaped.
3. Of the rest, the best reading is taken. If two that differ are equally good, neither is.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from zkernel.errors import InputError
from zkernel.ingest.layout import subjects
from zkernel.ingest.layout.cells import component, has_word, is_digits, is_figure, is_word
from zkernel.ingest.layout.check import Analysis, Verdict
from zkernel.ingest.layout.content import HEAD_ROWS, Content, Proposal, is_text
from zkernel.ingest.layout.long import pivot
from zkernel.ingest.layout.report import reading as report
from zkernel.ingest.request import Request
from zkernel.io.base import Reader
from zkernel.model.diagnostics import Diagnostic, Fix, note, problem, warning


class Reading(NamedTuple):
    """A proposal that has been judged."""

    proposal: Proposal
    verdict: Verdict


class Choice(NamedTuple):
    reading: Reading
    why: Diagnostic
    doubts: Sequence[Diagnostic] = ()


def _judged(proposal: Proposal, request: Request) -> Reading:
    return Reading(proposal, Verdict(proposal.first, request, proposal.layout != "rows"))


def _as_rows(content: Content, request: Request) -> Reading:
    reader = content.as_rows(request)
    return _judged(Proposal("rows", reader, lambda: reader), request)


def _as_told(content: Content, request: Request) -> Choice:
    why = note("layout_by_option", layout=request.layout)
    if request.layout == "rows":
        return Choice(_as_rows(content, request), why)
    if request.layout == "report":
        proposal = report.propose(content, request)
        failure = problem("no_report", name=content.name)
    else:
        proposal = pivot.propose(content.as_rows(request), request, is_told=True)
        failure = problem("not_long", name=content.name)
    if proposal is None:
        raise InputError(failure)
    return Choice(_judged(proposal, request), why)


def _components_outside_header(content: Content, rows: Verdict) -> set[str]:
    """A quick look, so that an ordinary table costs nothing."""
    schema = rows.reader.schema
    if content.has_own_header:
        is_headed = any(has_word(n, "listings") or is_word(n, "amounts") for n in schema.names)
        is_plain = bool(rows.own_gas_columns or "c1" in rows.columns) and not is_headed
        if is_plain or not any(map(is_text, schema.types)):
            return set()
    cells = Counter(cell for row in content.cells(HEAD_ROWS) for cell in row)
    cells.subtract(schema.names)
    words = (cell for cell, count in cells.items() if count > 0 and not is_digits(cell))
    return set(filter(None, map(component, words)))


def _reshapings(content: Content, request: Request, rows: Verdict, far: bool) -> Iterator[Reading]:
    """The other layouts' readings. With `far`, a long table is read beyond its first rows."""
    # What was taken for the header of a report may be one of its lines.
    is_headed = not (request.header and any(map(is_figure, rows.reader.schema.names)))
    may_be_long = len(rows.head) and (is_headed or content.has_own_header)
    if may_be_long and (proposal := pivot.propose(rows.reader if far else rows.start, request)):
        long = _judged(proposal, request)
        yield long
        # As a report it would be the same samples again, or pieces of them.
        if len(long.verdict.head) > 1 and long.verdict.has_gas and not proposal.leaves_analysis:
            return
    if request.header and (proposal := report.propose(content, request)):
        yield _judged(proposal, request)


def _passes(reading: Reading) -> bool:
    return reading.verdict.analysis is Analysis.CLOSED


def _both(content: Content, request: Request, *readings: Reading) -> InputError:
    first, second = (reading.proposal.layout for reading in readings)
    if request.is_for_analyses:
        return InputError(problem("two_layouts_of_gases", first=first, second=second))
    choices = [Fix("layout", first), Fix("layout", second)]
    return InputError(
        problem("two_layouts", choices=choices, name=content.name, first=first, second=second)
    )


def _best(content: Content, request: Request, readings: Sequence[Reading]) -> Choice:
    """Of a long table and a report that are the same samples, the one with more inputs."""
    best, *others = sorted(
        readings, key=lambda one: (one.verdict.rank, len(one.verdict.columns)), reverse=True
    )
    for other in others:
        differ = best.proposal.leaves_analysis or other.proposal.leaves_analysis
        if differ and other.verdict.rank == best.verdict.rank and _passes(best) and _passes(other):
            raise _both(content, request, *readings)
    if _passes(best):
        return Choice(best, note("layout_closes", layout=best.proposal.layout))
    return Choice(best, note("layout_has_most", layout=best.proposal.layout))


def _beside_own_gas(
    content: Content, request: Request, rows: Reading, listed: set[str]
) -> Choice | None:
    """For a table that describes a gas as it is, but names components in its cells too."""
    verdict, labels = rows.verdict, subjects.labels_in(rows.verdict)
    if labels is None:  # they stand above its header
        are_samples = verdict.has_own_state
    else:
        are_samples = subjects.weighs_samples(labels, verdict)
    far = not are_samples and ("c1" in listed or bool(verdict.own_gas_columns))
    analyses = [
        one
        for one in _reshapings(content, request, verdict, far)
        if one.verdict.named >= verdict.named and one.verdict.analysis >= Analysis.LISTED
        if not (verdict.runs and one.verdict.has_rival_states)
    ]
    if not analyses:
        return None
    other = max(analyses, key=lambda one: one.verdict.rank)
    if verdict.analysis is Analysis.CLOSED:  # it closes along its rows
        if labels and other.verdict.share_closed == verdict.share_closed:
            raise _both(content, request, rows, other)
        if not labels or other.verdict.share_closed < verdict.share_closed:
            return None
    is_under_inputs = labels and any(labels.heading in some for some in verdict.columns.values())
    if is_under_inputs or not are_samples:
        return _best(content, request, analyses)
    if not verdict.runs:
        return None
    fix = Fix("layout", other.proposal.layout)
    # Over one row of conditions, the list is as likely to be the gas that is meant.
    if labels or len(verdict.head) == 1:
        return Choice(rows, note("layout_as_it_is"), [warning("list_not_read", fix=fix)])
    return Choice(rows, note("layout_as_it_is"), [note("list_not_read", fix=fix)])


def _is_long_without_header(content: Content, request: Request) -> bool:
    headless = _as_rows(content, replace(request, header=False)).verdict
    long = pivot.propose(headless.start, request) if len(headless.head) else None
    return long is not None and long.first.rows != 1


def _without_header(content: Content, request: Request, refusal: InputError) -> Choice:
    """Only a report needs no header. A long table that has none would pass for several."""
    proposal = report.propose(content, request)
    if proposal is None or (proposal.first.rows != 1 and _is_long_without_header(content, request)):
        raise refusal
    return _best(content, request, [_judged(proposal, request)])


def choose(content: Content, request: Request) -> Choice:
    if request.layout != "auto":
        return _as_told(content, request)
    try:
        rows = _as_rows(content, request)
    except InputError as refusal:
        return _without_header(content, request, refusal)
    verdict, listed = rows.verdict, _components_outside_header(content, rows.verdict)
    has_gas = ("c1" in verdict.columns and not listed) or verdict.has_gas
    as_it_is = Choice(rows, note("layout_as_it_is"))
    labels = subjects.labels_in(verdict) if listed else None
    if labels and subjects.are_names(labels, verdict):
        return as_it_is
    if has_gas and listed and (choice := _beside_own_gas(content, request, rows, listed)):
        return choice
    if has_gas and (verdict.has_state or "c1" in verdict.columns):
        return as_it_is
    others = [
        one
        for one in _reshapings(content, request, verdict, far=True)
        if one.verdict.named >= verdict.named and _is_better(one.verdict, verdict)
    ]
    return _best(content, request, others) if others else Choice(rows, note("layout_by_default"))


def _is_better(other: Verdict, rows: Verdict) -> bool:
    """A table whose headers name some inputs gives way only to a reading that has a gas."""
    if not rows.columns:
        return other.rank >= rows.rank and bool(other.columns)
    return other.rank > rows.rank and (other.has_gas or other.analysis >= Analysis.LISTED)


def read(content: Content, request: Request) -> Reader:
    """The content with a row for each sample, in whichever layout it came."""
    choice = choose(content, request)
    reader = choice.reading.proposal.whole()
    reader.layout = choice.why
    for doubt in choice.doubts:
        reader.tell(doubt)
    return reader
