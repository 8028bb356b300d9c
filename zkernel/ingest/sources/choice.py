"""Which sheet of a workbook to read, from the first rows of each."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from zkernel.errors import InputError
from zkernel.ingest.layout import report, shapes
from zkernel.ingest.layout.blocks import Grid
from zkernel.ingest.layout.cells import Row, input_in, off_whole, plain, size
from zkernel.ingest.layout.headings import WHOLE_GAS, find_header, gas_is_given, has_state
from zkernel.ingest.vocabulary.inputs import STATE, species_of
from zkernel.io.base import ReadOptions
from zkernel.model.diagnostics import (
    Diagnostic,
    note,
    warning,
)


class _Fit(NamedTuple):
    """How well a sheet would serve."""

    runs: bool  # it has a gas, and a pressure and temperature unless the options give them
    fullness: int  # 0 no gas, 1 a gravity, 2 part of an analysis, 3 within 5 % of one, 4 within 1 %
    is_table: bool
    components: int
    is_wide: bool
    has_own_state: bool

    def rank(self) -> tuple[int, ...]:
        return self.runs, min(self.fullness, 3), self.is_table


class Choice(NamedTuple):
    title: str
    others: list[str]  # the sheets that have gas data too
    beside: list[Grid]  # those that may describe its heavy fraction
    among_several: bool

    def notes(self, drawn_on: Collection[str], sheet_by: str) -> list[Diagnostic]:
        if others := tuple(title for title in self.others if title not in drawn_on):
            return [warning("other_sheets", sheet=self.title, others=others, option=sheet_by)]
        return [note("sheet_read", sheet=self.title)] if self.among_several else []


def _plain(grid: Grid) -> list[Row]:
    return [list(map(plain, row)) for row in grid.rows]


def is_report(grid: Grid, options: ReadOptions) -> bool:
    return shapes.shape_of(_plain(grid), options) is shapes.Shape.REPORT


def _fullness(totals: Sequence[float]) -> int:
    misses = sorted(off_whole(total) for total in totals if total)
    miss = misses[len(misses) // 2] if misses else 1
    return 4 if miss <= 0.01 else 3 if miss <= 0.05 else 2


def _fit(grid: Grid, options: ReadOptions) -> _Fit:
    rows = _plain(grid)
    shape = shapes.shape_of(rows, options)
    if shape is shapes.Shape.REPORT:
        found = report.read_report("", grid, options)
        rows = [found.layout.names, *zip(*found.columns, strict=True)]
    (_, named, _), at = find_header(rows, options.known)
    cells = (
        [cell for row in rows for cell in row]
        if shape is shapes.Shape.LONG
        else rows[at]
        if rows
        else ()
    )
    inputs: dict[str, int] = {}
    for i, name in enumerate(map(input_in, cells)):
        if name:
            inputs.setdefault(name, i)
    parts = [i for name, i in inputs.items() if species_of(name)]
    if "c1" in inputs and shape is shapes.Shape.LONG:
        fullness, named = 3, len(inputs)
    elif "c1" in inputs:
        below = rows[at + 1 : at + 30]
        fullness = _fullness([sum(size(r[i]) for i in parts if i < len(r)) for r in below])
        # Down the rows, it may be a table of constants.
        fullness = 0 if fullness < 3 and shape is shapes.Shape.REPORT else fullness
    else:  # with no methane it is more likely a heavy end's breakdown
        fullness = int(bool(parts or WHOLE_GAS & {*inputs}))
    has_gas = fullness > 0 or (gas_is_given(options) and named > 0)
    is_table = named >= 3 and (fullness > 0 or shape is shapes.Shape.WIDE)
    runs, is_wide = has_gas and has_state(cells, options), shape is shapes.Shape.WIDE
    return _Fit(runs, fullness, is_table, len(parts), is_wide, inputs.keys() >= {*STATE})


def by_option(name: str, titles: Sequence[str], sheet: str) -> str:
    by_name = {title.lower(): title for title in titles}
    chosen = ({str(i + 1): title for i, title in enumerate(titles)} | by_name).get(sheet.lower())
    if chosen is None:
        raise InputError(f"{name} has no sheet {sheet!r}. Its sheets are: {', '.join(titles)}.")
    return chosen


def _best(heads: Mapping[str, Grid], fits: Mapping[str, _Fit], options: ReadOptions) -> str:
    if any(fit.runs and fit.is_wide and fit.has_own_state for fit in fits.values()):
        fits = {title: fit for title, fit in fits.items() if fit.is_wide}  # ahead of any report
    chosen = max(fits, key=lambda title: fits[title].rank())
    for title, fit in fits.items():  # a summary that lacks a few percent gives way to the rest
        best = fits[chosen]
        if (
            fit.runs == best.runs
            and fit.fullness > best.fullness
            and fit.components > best.components
        ):
            chosen = title
    if any(fits[chosen].rank()):
        return chosen
    return max(heads, key=lambda title: find_header(_plain(heads[title]), options.known)[0])


def choose(heads: Mapping[str, Grid], options: ReadOptions, asked: str | None) -> Choice:
    """The `asked` sheet, or else the first that fits best."""
    if len(heads) == 1:
        return Choice(next(iter(heads)), [], [], False)
    fits = {title: _fit(grid, options) for title, grid in heads.items()}
    chosen = asked or _best(heads, fits, options)
    others = [title for title, fit in fits.items() if any(fit.rank()) and title != chosen]
    # Beside several analyses, a sheet of properties may be any one's.
    alone = not any(fits[title].fullness > 2 for title in others)
    beside = [heads[title] for title in heads if title != chosen and fits[title].fullness < 2]
    return Choice(chosen, [] if asked else others, beside if alone else [], not asked)
