"""Which sheet of a workbook to read, from the first rows of each."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from zkernel.errors import WARNING, InputError
from zkernel.io import layout
from zkernel.io.base import ReadOptions
from zkernel.io.layout import Row
from zkernel.vocabulary import numerals
from zkernel.vocabulary.headers import read_header
from zkernel.vocabulary.inputs import species_of

_STATE = frozenset({"pressure", "temperature"})
_WHOLE_GAS = frozenset({"gravity", "molar_mass", "tpc"})


class _Fit(NamedTuple):
    """How well a sheet would serve."""

    runs: bool  # it has a gas, and a pressure and temperature unless the options give them
    fullness: int  # 0 no gas, 1 a gravity, 2 part of an analysis, 3 within 5 % of one, 4 within 1 %
    is_table: bool
    components: int

    def rank(self) -> tuple[int, ...]:
        return self.runs, min(self.fullness, 3), self.is_table


def _number(cell: str) -> float:
    value = numerals.read(cell, numerals.Style(numerals.mark_shown(cell) or "."), "", 1.0)
    return value if abs(value) < 1e6 else 0.0


def _fullness(totals: Sequence[float]) -> int:
    misses = sorted(min(abs(total - 1), abs(total / 100 - 1)) for total in totals if total)
    miss = misses[len(misses) // 2] if misses else 1
    return 4 if miss <= 0.01 else 3 if miss <= 0.05 else 2


def _fit(rows: Sequence[Row], options: ReadOptions) -> _Fit:
    (_, named, _), at = layout.find_header(rows, options.known)
    inputs: dict[str, int] = {}
    for i, cell in enumerate(rows[at] if rows else ()):
        if header := read_header(cell.strip()):
            inputs.setdefault(header.input, i)
    parts = {i: of for name, i in inputs.items() if (of := species_of(name))}
    if "c1" in inputs:
        below = rows[at + 1 : at + 30]
        fullness = _fullness([sum(_number(r[i]) for i in parts if i < len(r)) for r in below])
    elif len(down := layout.components_down_the_rows(rows)) > 1:
        firsts = (next(filter(numerals.is_number, row[1:])) for row in down.values())
        fullness = _fullness([sum(map(_number, firsts))])
        fullness = fullness if fullness > 2 and "c1" in down else 0  # a table of constants, say
    else:  # with no methane it is more likely a heavy end's breakdown
        fullness = int(bool(parts or _WHOLE_GAS & {*inputs}))
    has_gas = fullness > 0 or (bool(_WHOLE_GAS & options.constants) and named > 0)
    lacking = _STATE - {*inputs, *options.constants}
    mapped = sum(cell.strip().lower() in options.known for cell in (rows[at] if rows else ()))
    return _Fit(has_gas and len(lacking) <= mapped, fullness, named >= 3, len(parts))


def by_option(name: str, titles: Sequence[str], sheet: str) -> str:
    by_name = {title.lower(): title for title in titles}
    chosen = ({str(i + 1): title for i, title in enumerate(titles)} | by_name).get(sheet.lower())
    if chosen is None:
        raise InputError(f"{name} has no sheet {sheet!r}. Its sheets are: {', '.join(titles)}.")
    return chosen


def choose(heads: Mapping[str, Sequence[Row]], options: ReadOptions) -> tuple[str, list[str]]:
    """The first sheet that fits best, and what to tell the user about the choice."""
    fits = {title: _fit(rows, options) for title, rows in heads.items()}
    chosen = max(fits, key=lambda title: fits[title].rank())
    for title, fit in fits.items():  # a summary that lacks a few percent gives way to the rest
        best = fits[chosen]
        if (
            fit.runs == best.runs
            and fit.fullness > best.fullness
            and fit.components > best.components
        ):
            chosen = title
    if not any(fits[chosen].rank()):
        chosen = max(heads, key=lambda title: layout.find_header(heads[title], options.known)[0])
    others = [title for title, fit in fits.items() if any(fit.rank()) and title != chosen]
    if not others:
        return chosen, [f"Read sheet {chosen!r}."] if len(heads) > 1 else []
    return chosen, [
        f"{WARNING}Read sheet {chosen!r}. There is gas data in {', '.join(map(repr, others))} too. "
        "A run reads one sheet, which the sheet option (--sheet) names."
    ]
