"""Which sheet of a workbook to read, from what the first rows of each would give."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from zkernel.errors import InputError
from zkernel.ingest.analysis import closing
from zkernel.ingest.layout import choice
from zkernel.ingest.layout.check import Analysis, Verdict
from zkernel.ingest.layout.content import HEAD_ROWS, Content
from zkernel.ingest.layout.rows.locating import find_header
from zkernel.ingest.request import Request
from zkernel.ingest.vocabulary.inputs import STATE, species_of
from zkernel.model.status import RESCALED_GAP


class _Gas(IntEnum):
    """How fully a sheet describes one."""

    NONE = 0
    WEIGHED = 1  # a gravity, or components with no methane that do not close
    PART = 2  # of an analysis
    CLOSED = 3
    EXACT = 4  # so near the whole that its rows would be `ok`


class _Fit(NamedTuple):
    """How well a sheet would serve."""

    runs: bool = False  # it has a gas, and a pressure and temperature unless the options give them
    gas: _Gas = _Gas.NONE
    is_table: bool = False  # it has as many inputs as a run needs
    components: int = 0
    layout: str = "rows"
    has_own_state: bool = False

    @property
    def rank(self) -> tuple[int, ...]:
        return self.runs, min(self.gas, _Gas.CLOSED), self.is_table


class Sheets(NamedTuple):
    chosen: str
    with_gas: list[str]  # the others that have gas data
    beside: list[str]  # those that may describe its heavy fraction


def _gas(verdict: Verdict, layout: str) -> _Gas:
    # With no methane, a row that closes is more likely a heavy end's breakdown.
    if "c1" not in verdict.columns:
        has_any = verdict.own_gas_columns or verdict.analysis > Analysis.NONE
        return _Gas.WEIGHED if has_any else _Gas.NONE
    if verdict.analysis < Analysis.CLOSED:  # down the rows, it may be a table of constants
        return _Gas.NONE if layout == "report" else _Gas.PART
    totals = verdict.totals[verdict.totals > 0]
    return _Gas.EXACT if np.median(closing.miss(totals)) <= RESCALED_GAP else _Gas.CLOSED


def _fit(sheet: Content, request: Request) -> _Fit:
    try:
        proposal, verdict = choice.choose(sheet, request).reading
    except InputError as error:
        is_unclear = any(one.code.startswith("two_layouts") for one in error.diagnostics)
        return _Fit(runs=True, gas=_Gas.CLOSED) if is_unclear else _Fit()
    gas, inputs = _gas(verdict, proposal.layout), verdict.columns
    has_gas = gas > _Gas.NONE or bool(inputs and verdict.needs_no_analysis)
    return _Fit(
        runs=has_gas and verdict.has_state,
        gas=gas,
        is_table=len(inputs) > len(STATE) and (gas > _Gas.NONE or proposal.layout == "rows"),
        components=sum(map(bool, map(species_of, inputs))),
        layout=proposal.layout,
        has_own_state=verdict.has_own_state,
    )


def by_option(name: str, titles: Sequence[str], sheet: str) -> str:
    by_name = {title.lower(): title for title in titles}
    chosen = ({str(i + 1): title for i, title in enumerate(titles)} | by_name).get(sheet.lower())
    if chosen is None:
        raise InputError(f"{name} has no sheet {sheet!r}. Its sheets are: {', '.join(titles)}.")
    return chosen


def _best(fits: Mapping[str, _Fit]) -> str | None:
    tables = {title: fit for title, fit in fits.items() if fit.layout == "rows"}
    if any(fit.runs and fit.has_own_state for fit in tables.values()):
        fits = tables  # ahead of any report
    chosen = max(fits, key=lambda title: fits[title].rank)
    for title, fit in fits.items():  # a summary that lacks a few percent gives way to the rest
        best = fits[chosen]
        if fit.runs == best.runs and fit.gas > best.gas and fit.components > best.components:
            chosen = title
    return chosen if any(fits[chosen].rank) else None


def choose(heads: Mapping[str, Content], request: Request, asked: str | None) -> Sheets:
    """The `asked` sheet, or else the first that fits best. `heads` are each sheet's first rows."""
    if len(heads) == 1:
        return Sheets(next(iter(heads)), [], [])

    def by_header(title: str) -> tuple[float, ...]:
        return find_header(heads[title].cells(HEAD_ROWS), request).score

    fits = {title: _fit(head, request) for title, head in heads.items()}
    chosen = asked or _best(fits) or max(heads, key=by_header)
    others = {title: fit for title, fit in fits.items() if title != chosen}
    with_gas = [title for title, fit in others.items() if any(fit.rank)]
    # Beside several analyses, a sheet of properties may be any one's.
    is_alone = all(fit.gas < _Gas.CLOSED for fit in others.values())
    beside = [title for title, fit in others.items() if is_alone and fit.gas < _Gas.PART]
    return Sheets(chosen, [] if asked else with_gas, beside)
