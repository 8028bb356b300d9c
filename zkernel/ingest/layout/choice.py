"""Which layout some content has. Each layout proposes a reading, and `check` judges them all.

1. What the user says wins: the option `layout`, and every column that an option names.
2. A table of samples that runs as it is, is never reshaped. Rows that only repeat their
   sample's inputs beside each of its components are no samples.
3. Of the rest, the best reading is taken. If two that differ are equally good, neither is.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from zkernel.errors import InputError
from zkernel.ingest.layout import subjects
from zkernel.ingest.layout.cells import component, has_word, heads_components, is_figure, is_word
from zkernel.ingest.layout.check import Analysis, Verdict
from zkernel.ingest.layout.content import HEAD_ROWS, Content, Proposal, is_text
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


# The other layouts are imported only when they are tried, so that a plain table starts sooner.
def _as_report(content: Content, request: Request) -> Proposal | None:
    from zkernel.ingest.layout.report.reading import propose

    return propose(content, request)


def _as_long(rows: Reader, request: Request, is_told: bool = False) -> Proposal | None:
    from zkernel.ingest.layout.long.pivot import propose

    return propose(rows, request, is_told)


def _as_told(content: Content, request: Request) -> Choice:
    why = note("layout_by_option", layout=request.layout)
    if request.layout == "rows":
        return Choice(_as_rows(content, request), why)
    if request.layout == "report":
        proposal = _as_report(content, request)
        failure = problem("no_report", name=content.name)
    else:
        proposal = _as_long(content.as_rows(request), request, is_told=True)
        failure = problem("not_long", name=content.name)
    if proposal is None:
        raise InputError(failure)
    return Choice(_judged(proposal, request), why)


def _components_outside_header(content: Content, rows: Verdict) -> Counter[str]:
    """The first rows' cells that name one. An ordinary table needs only a look at its headers."""
    schema = rows.reader.schema
    if content.has_own_header:
        is_headed = any(has_word(n, "listings") or is_word(n, "amounts") for n in schema.names)
        is_plain = bool(rows.own_gas_columns or "c1" in rows.columns) and not is_headed
        if is_plain or not any(map(is_text, schema.types)):
            return Counter()
    cells = Counter(cell.strip() for row in content.cells(HEAD_ROWS) for cell in row)
    cells.subtract(schema.names)
    return Counter({cell: count for cell, count in (+cells).items() if component(cell)})


def _reshapings(content: Content, request: Request, rows: Verdict, far: bool) -> Iterator[Reading]:
    """The other layouts' readings. With `far`, a long table is read beyond its first rows."""
    # What was taken for the header of a report may be one of its lines.
    is_headed = not (request.header and any(map(is_figure, rows.reader.schema.names)))
    may_be_long = len(rows.head) and (is_headed or content.has_own_header)
    if may_be_long and (proposal := _as_long(rows.reader if far else rows.start, request)):
        long = _judged(proposal, request)
        yield long
        # As a report it would be the same samples again, or pieces of them.
        if len(long.verdict.head) > 1 and long.verdict.has_gas and not proposal.leaves_analysis:
            return
    if request.header and (proposal := _as_report(content, request)):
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
    """Of two that are equally good, the one with more samples or inputs, or else the first."""

    def order(reading: Reading) -> tuple[object, ...]:
        return reading.verdict.rank, len(reading.verdict.head), len(reading.verdict.columns)

    best, *others = sorted(readings, key=order, reverse=True)
    for other in others:
        differ = best.proposal.leaves_analysis or other.proposal.leaves_analysis
        if differ and other.verdict.rank == best.verdict.rank and _passes(best) and _passes(other):
            raise _both(content, request, *readings)
    if _passes(best):
        return Choice(best, note("layout_closes", layout=best.proposal.layout))
    return Choice(best, note("layout_has_most", layout=best.proposal.layout))


def _lists_a_gas(other: Verdict, rows: Verdict, labels: subjects.Labels | None) -> bool:
    """Whether another layout finds a gas, where the table as it is describes one too."""
    if not other.named >= rows.named or (rows.runs and other.has_rival_states):
        return False
    if other.is_a_mixture or labels is None or subjects.weighs_samples(labels, rows):
        return other.is_a_mixture
    # Its sum is off, or it has one component, but the table's gravities are the components' own.
    is_a_list = heads_components(labels.heading) and "c1" in other.columns
    is_own = subjects.has_constants(labels, rows) or (is_a_list and bool(rows.own_gas_columns))
    return is_own and other.analysis >= Analysis.LISTED


def _gases_listed(
    content: Content, request: Request, rows: Verdict, labels: subjects.Labels | None
) -> tuple[list[Reading], bool]:
    """The readings that find a gas in a list, and whether the rows are samples all the same."""

    def readings(far: bool) -> list[Reading]:
        others = _reshapings(content, request, rows, far)
        return [one for one in others if _lists_a_gas(one.verdict, rows, labels)]

    are_samples = subjects.are_samples(labels, rows)
    if labels is None:
        return readings(far=False), are_samples
    if not are_samples:
        return readings(far=subjects.may_be_a_gas(labels, rows)), False
    # Its first rows decide, so that a log of any length is not read into memory.
    first = readings(far=False)
    if any(subjects.only_repeat(labels, rows, one.verdict) for one in first):
        return readings(far=True), False
    return first, True


def _beside_own_gas(
    content: Content, request: Request, rows: Reading, labels: subjects.Labels | None
) -> Choice | None:
    """For a table that describes a gas as it is, but lists components too.

    With no `labels` among its rows, the list stands above its header.
    """
    verdict = rows.verdict
    lists, are_samples = _gases_listed(content, request, verdict, labels)
    if not lists:
        return None
    other = max(lists, key=lambda one: one.verdict.rank)
    closes_along_rows = verdict.analysis is Analysis.CLOSED if labels else verdict.is_a_mixture
    if closes_along_rows:
        if labels and other.verdict.share_closed == verdict.share_closed:
            raise _both(content, request, rows, other)
        are_samples = not labels or other.verdict.share_closed < verdict.share_closed
    if not are_samples:
        return _best(content, request, lists)
    doubt = warning("list_not_read", fix=Fix("layout", other.proposal.layout))
    doubts = [doubt] if other.verdict.has_state else []
    return Choice(rows, note("layout_as_it_is"), doubts) if verdict.runs else None


def _is_long_without_header(content: Content, request: Request) -> bool:
    headless = _as_rows(content, replace(request, header=False)).verdict
    long = _as_long(headless.start, request) if len(headless.head) else None
    return long is not None and long.first.rows != 1


def _without_header(content: Content, request: Request, refusal: InputError) -> Choice:
    """Only a report needs no header. A long table that has none would pass for several."""
    proposal = _as_report(content, request)
    if proposal is None or (proposal.first.rows != 1 and _is_long_without_header(content, request)):
        raise refusal
    return _best(content, request, [_judged(proposal, request)])


def _by_own_columns(content: Content, request: Request, rows: Reading) -> Choice | None:
    """The choice for a table whose own columns describe its samples. None for any other."""
    verdict, as_it_is = rows.verdict, Choice(rows, note("layout_as_it_is"))
    listed = _components_outside_header(content, verdict)
    if listed:
        labels = subjects.labels_in(verdict, listed)
        if labels and subjects.are_names(labels, verdict):
            return as_it_is
        if not verdict.has_gas:
            return None
        if choice := _beside_own_gas(content, request, rows, labels):
            return choice
    elif not ("c1" in verdict.columns or verdict.has_gas):
        return None
    return as_it_is if verdict.has_state or verdict.analysis >= Analysis.LISTED else None


def choose(content: Content, request: Request) -> Choice:
    if request.layout != "auto":
        return _as_told(content, request)
    try:
        rows = _as_rows(content, request)
    except InputError as refusal:
        return _without_header(content, request, refusal)
    if choice := _by_own_columns(content, request, rows):
        return choice
    others = [
        one
        for one in _reshapings(content, request, rows.verdict, far=True)
        if one.verdict.named >= rows.verdict.named and _is_better(one.verdict, rows.verdict)
    ]
    return _best(content, request, others) if others else Choice(rows, note("layout_by_default"))


def _is_better(other: Verdict, rows: Verdict) -> bool:
    """A table whose headers name some inputs gives way only to a reading that has a gas."""
    if not rows.columns:
        return other.rank >= rows.rank and bool(other.columns)
    if rows.has_own_state and not other.has_state:
        return False  # its rows' pressures and temperatures would be lost
    return other.rank > rows.rank and (other.has_gas or other.analysis >= Analysis.LISTED)


def read(content: Content, request: Request) -> Reader:
    """The content with a row for each sample, in whichever layout it came."""
    choice = choose(content, request)
    reader = choice.reading.proposal.whole()
    reader.layout = choice.why
    for doubt in choice.doubts:
        reader.tell(doubt)
    return reader
