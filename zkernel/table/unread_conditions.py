"""Warnings for columns that no header makes a condition, but whose values look like one."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from zkernel.ingest.headers import hints, on_request
from zkernel.ingest.headers.candidates import Field
from zkernel.ingest.values.sample import Array, Peek, amounts_in, windows
from zkernel.ingest.vocabulary.lexicon import lexicon
from zkernel.ingest.vocabulary.units import Unit
from zkernel.model.diagnostics import Diagnostic, columns_fix, warning
from zkernel.physics.heating import is_metering_temperature
from zkernel.table import own_conditions
from zkernel.table.own_conditions import ATMOSPHERE
from zkernel.table.plan import Plan

_LIKELY_PSIA = {ATMOSPHERE: (9.0, 15.5), "base_pressure": (14.2, 15.1)}
_THE_SAME = 5e-4  # a column that is within this share of what is used would change nothing


@lru_cache(maxsize=64)
def _with_units(fields: tuple[Field, ...]) -> list[tuple[str, Unit, tuple[str, ...]]]:
    """Each column of absolute pressures or of temperatures, and the conditions that it could be."""
    found = []
    for name, below in fields:
        if hints.mentions(name, lexicon()["differences"]):
            continue
        stated = hints.unit_in("pressure", name, below)
        if unit := stated or on_request.read_named(ATMOSPHERE, f"{name} {below}").unit:
            found += [] if unit.gauge else [(name, unit, tuple(_LIKELY_PSIA))]
        elif unit := hints.unit_in("temperature", name, below):
            found.append((name, unit, ("base_temperature",)))
    return found


def _used(plan: Plan) -> dict[str, float]:
    """The value of each condition that counts for the plan, and is only a default."""
    options, found = plan.options, {}
    if any(map(own_conditions.is_gauge_reading, plan.bindings)):
        found[ATMOSPHERE] = options.atmosphere
    for output in plan.route.readers("base"):
        if not plan.form(output).is_normal:
            found["base_pressure"], found["base_temperature"] = plan.standard_conditions(output)
    still_open = own_conditions.left_open(options) - plan.gas.inputs
    return {name: value for name, value in found.items() if name in still_open}


def _could_be(name: str, values: Array, used: float) -> bool:
    if not len(values) or np.allclose(values, used, rtol=_THE_SAME):
        return False
    if name == "base_temperature":
        return bool((values == values[0]).all()) and is_metering_temperature(values[0])
    low, high = _LIKELY_PSIA[name]
    return bool(((values > low) & (values < high)).all())


def about_columns(
    whole: Plan, own: Plan, fields: tuple[Field, ...], peek: Peek
) -> Iterator[Diagnostic]:
    """`own` is the plan of the table with these `fields`: the `whole` one, or its analyses'."""
    doubted = {
        column
        for one in whole.doubts
        if one.fact("input") in own_conditions.NAMES
        for column in one.columns
    }
    unread = [one for one in _with_units(fields) if one[0] in own.ignored and one[0] not in doubted]
    if not unread or not (used := _used(whole)):
        return
    for column, unit, names in unread:
        window = next(windows(peek, [column]), None)
        values = None if window is None else amounts_in(window[column], own.style, column)
        if values is None:
            continue
        values = values[np.isfinite(values)] * unit.scale + unit.offset
        for name in names:
            if name in used and _could_be(name, values, used[name]):
                choices = [columns_fix({name: column}), columns_fix({name: None})]
                yield warning("like_a_condition", [column], choices=choices, input=name)
