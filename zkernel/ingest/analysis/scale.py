"""Percent or fraction: the scale of the components that state no unit.

In order, it is settled by cells that end in "%", by the sums of the first rows, by the size of the
hydrocarbons, and by unread columns that would close the sums. If nothing settles it, the components
are taken as fractions, unless the table gives cause to refuse that.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import compress, islice

import numpy as np
from numpy.typing import NDArray

from zkernel.errors import InputError
from zkernel.ingest.analysis.closing import closes
from zkernel.ingest.headers.binding import Binding
from zkernel.ingest.values.amounts import Amounts
from zkernel.ingest.values.sample import FIRST_ROWS, Array, Peek, Sample, windows
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.units import FRACTION, PERCENT, Unit
from zkernel.model.components import AIR_MOLAR_MASS
from zkernel.model.diagnostics import Diagnostic, Fix, problem, units_fix, warning
from zkernel.model.species import BUILTIN
from zkernel.model.status import LARGEST_GAP, LEAST_GAP

# The origins of a binding's scale.
CELLS = "cells"
SUMS = "sums"
ASSUMED = "assumed"  # a fraction that nothing confirmed

# Hydrocarbons in fractions add up to less than this, even with their subtotals among them.
_LARGEST_SUM_OF_FRACTIONS = 3
# How far too low a gravity may be from rounding. That of a gas which is mostly impurities is often
# given to only one decimal.
_GRAVITY_ERROR = 0.01
_IMPURE_GRAVITY_ERROR = 0.04
# A smaller share of rows that are too light for their impurities is put down to bad rows.
_LIGHT_ROWS = 0.2

Votes = NDArray[np.bool_]


def marked_in_cells(bindings: Sequence[Binding], texts: Mapping[str, list[str]]) -> list[Binding]:
    """`bindings`, in percent where a cell ends in "%". `texts` are the cells of text columns."""
    marked = {name for name, cells in texts.items() if any(c.rstrip()[-1:] == "%" for c in cells)}
    if not marked:
        return list(bindings)
    return [_in(PERCENT, b, CELLS) if b.column in marked and b.is_bare else b for b in bindings]


def _in(scale: Unit, binding: Binding, origin: str) -> Binding:
    return binding._replace(unit=units.with_scale(binding.unit, scale), origin=origin)


def _is_too_large_for_fractions(amounts: Amounts) -> bool:
    """Only hydrocarbons count, since a trace may be in ppm."""
    sums = amounts.raw[amounts.is_bare & amounts.is_hydrocarbon].sum(axis=0)
    sums = sums[sums > 0]
    return bool(len(sums) and np.median(sums) > _LARGEST_SUM_OF_FRACTIONS)


def _votes(amounts: Amounts) -> Votes:
    """For each row that closes on just one scale, whether that is percent."""
    percent = closes(amounts.total(PERCENT))
    fraction = closes(amounts.total(FRACTION)) & amounts.analysed_rows()
    if amounts.row_scales is not None:
        stated = np.isfinite(amounts.row_scales)
        percent = np.where(stated, amounts.row_scales < 1, percent)
        fraction = np.where(stated, amounts.row_scales == 1, fraction)
    return np.asarray(percent[percent != fraction][:FIRST_ROWS])


def _elected(votes: Votes) -> Unit:
    """The scale with more votes. The first row breaks a tie."""
    lead = 2 * np.count_nonzero(votes) - len(votes)
    is_percent = lead > 0 if lead else votes[0]
    return PERCENT if is_percent else FRACTION


def provisional(amounts: Amounts) -> Unit:
    """A scale to weigh columns by, while some may still be misread or counted twice."""
    if not amounts.has_bare or _is_too_large_for_fractions(amounts):
        return PERCENT
    if len(votes := _votes(amounts)):
        return _elected(votes)
    has_bare_methane = "c1" in compress(amounts.names, amounts.is_bare)
    return FRACTION if has_bare_methane else PERCENT


def _with_later_votes(
    votes: Votes, first: Amounts, bindings: Sequence[Binding], peek: Peek
) -> Votes:
    """Read on until some rows show the scale, and if they are few, one slice further."""
    names = [binding.column for binding in bindings if binding.column is not None]
    for window in islice(windows(peek, names), 1, None):
        had_evidence = len(votes) > 0 or _is_too_large_for_fractions(first)
        votes = np.append(votes, _votes(Amounts(bindings, Sample(window, first.sample.style))))
        if had_evidence or 2 * len(votes) > FIRST_ROWS:
            break
    return votes


def by_sums(first: Amounts, bindings: Sequence[Binding], peek: Peek) -> Unit | None:
    """The scale of a whole analysis, from its `first` rows. None if no row shows it."""
    if first.sample.rows == 0 and all(part.column is None for part in first.parts):
        first = Amounts(bindings, Sample({"": np.zeros(1)}, first.sample.style))  # the constants
    if first.is_all_bare and first.all_have_methane():
        for scale in (FRACTION, PERCENT):
            if first.largest_gap(scale) < LARGEST_GAP:  # every row votes for it
                return scale
    votes = _votes(first)
    # If most of the first rows show nothing, the few that do may be slips.
    if 2 * len(votes) <= first.sample.rows and not first.sample.is_all:
        votes = _with_later_votes(votes, first, bindings, peek)
    if len(votes):
        return _elected(votes)
    return PERCENT if _is_too_large_for_fractions(first) else None


def possible(amounts: Amounts, settled: Unit | None) -> list[Unit]:
    """The scales on which unread columns might close the sums, with the likelier first."""
    # Without their methane, percents may happen to sum to 1.
    if settled == PERCENT or (settled and "c1" in amounts.names):
        return [settled or PERCENT]
    stated = [part.unit for part in amounts.parts if part.unit in (PERCENT, FRACTION)]
    if stated and not amounts.has_bare:
        return [max(stated, key=stated.count) or FRACTION]
    return [PERCENT, FRACTION]


def largest_amount(part: Binding, beside: Array) -> float:
    """The most that an impurity can be, as it is written. `beside` are other impurities."""
    may_be_percent = part.scale or (beside > 1).any()
    return 1 / PERCENT.scale if may_be_percent else 1


def unit_advice(bare: Sequence[Binding], sample: Sample, all_at_once: bool = False) -> Fix:
    """The likeliest units of impurities that are not fractions."""
    advised = {}
    for part in bare:
        values = sample.of(part)
        fits_percent = values[np.isfinite(values)].max(initial=0) * PERCENT.scale <= 1
        unit = "percent" if fits_percent else "ppm"
        advised[part.input] = f"mass {unit}" if part.unit and part.unit.basis else unit
    if all_at_once and len(set(advised.values())) == 1:
        return units_fix({"composition": advised[bare[0].input]})
    return units_fix(advised)


def above_one(amounts: Amounts) -> tuple[str, ...]:
    """The inputs with no unit that some row shows to be no fraction."""
    return tuple(compress(amounts.names, (amounts.raw > 1).any(axis=1) & amounts.is_bare))


def _ask_for_scale(bare: Sequence[Binding], amounts: Amounts) -> Diagnostic:
    columns = [part.column or "" for part in bare]
    advice = unit_advice(bare, amounts.sample)
    if above_one(amounts):
        return problem("unclear_scale_above_one", columns, fix=advice)
    fractions = {part.input: units.with_scale(part.unit, FRACTION).name for part in bare}
    return problem("unclear_scale", columns, choices=[advice, units_fix(fractions)])


def _has_percents(parts: Sequence[Binding], scale: Unit | None) -> bool:
    """Whether any column of these is in percent, if those with no unit are in `scale`."""
    bare_scale = scale.scale if scale else 0
    scales = {part.scale or bare_scale for part in parts if part.column is not None}
    return PERCENT.scale in scales


def refuse_bare_constants(amounts: Amounts, scale: Unit | None) -> None:
    """In a table of percents, a constant with no unit may be meant as either."""
    for part in amounts.parts:
        if part.constant and part.is_bare and _has_percents(amounts.parts, scale):
            raise InputError(
                problem("constant_without_scale", input=part.input, value=part.constant)
            )


def refuse_bare_impurities(amounts: Amounts) -> None:
    """With no sum to go by, they are not taken as fractions if by mass, or beside percents."""
    bare = [b for b in amounts.parts if b.column is not None and b.is_bare and not b.by_row]
    by_mass = any(part.unit for part in bare)
    if bare and (by_mass or _has_percents(amounts.parts, None)):
        raise InputError(_ask_for_scale(bare, amounts))


@lru_cache(maxsize=64)
def applied(bindings: tuple[Binding, ...], scale: Unit | None) -> tuple[Binding, ...]:
    """`bindings`, with a scale for each that has none."""
    origin = SUMS if scale else ASSUMED
    return tuple(_in(scale or FRACTION, b, origin) if b.is_bare else b for b in bindings)


def unapplied(bindings: Sequence[Binding]) -> tuple[list[Binding], Unit]:
    """A plan's `bindings` without the scale that the sums gave them, and most parts' scale."""
    scales = [binding.scale for binding in bindings if binding.is_part]
    is_percent = scales.count(PERCENT.scale) > scales.count(FRACTION.scale)
    bare = [b._replace(unit=None) if b.origin == SUMS else b for b in bindings]
    return bare, PERCENT if is_percent else FRACTION


def is_confirmed(values: Mapping[Binding, Array], has_analysis: bool) -> bool:
    """Whether a file's `values` plainly have the scales that another file gave these bindings.

    They do if most rows close, or if no impurity is too large to be a fraction.
    """
    if any(binding.origin == SUMS for binding in values):
        shares = [numbers * part.scale for part, numbers in values.items() if part.is_part]
        is_closed = closes(np.nansum(shares, axis=0))
        return bool(2 * np.sum(is_closed) > np.size(is_closed))
    assumed = [numbers for binding, numbers in values.items() if binding.origin == ASSUMED]
    if assumed and has_analysis:
        return False
    return not any((numbers > 1).any() for numbers in assumed)


def in_doubt(bindings: Sequence[Binding], other: str) -> Diagnostic:
    """For a file whose fractions were only assumed, beside the file `other` that has percents."""
    bare = [one.column or one.input for one in bindings if one.origin == ASSUMED]
    return problem("scale_in_doubt", bare, other=other)


def _is_too_light(amounts: Amounts, scale: Unit, gravity: Array) -> NDArray[np.bool_]:
    """For each row, whether it is lighter than its impurities would be in pure methane."""
    masses = np.array([BUILTIN[name].molar_mass for name in amounts.names])
    shares = amounts.shares(scale)
    impurities = shares.sum(axis=0)
    methane = 1 - impurities
    lightest = (masses @ shares + methane * BUILTIN["c1"].molar_mass) / AIR_MOLAR_MASS
    error = np.where(impurities < methane, _GRAVITY_ERROR, _IMPURE_GRAVITY_ERROR)
    return np.asarray((gravity < (1 - error) * lightest) | (methane < -LEAST_GAP))


def about_assumed_fractions(amounts: Amounts, gravity: Array | None) -> Iterator[Diagnostic]:
    """A warning, if the gas is too light for its impurities to be fractions."""
    bare = [part for part in amounts.parts if part.is_bare and part.column]
    if gravity is None or not bare or above_one(amounts):
        return
    light = _is_too_light(amounts, FRACTION, gravity)
    if light.any() and (light & ~_is_too_light(amounts, PERCENT, gravity)).mean() > _LIGHT_ROWS:
        fix = units_fix({part.input: "percent" for part in bare})
        yield warning("too_light_for_fractions", [part.column or "" for part in bare], fix=fix)
