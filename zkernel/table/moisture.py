"""Which column holds the water for a water dew point.

It may be part of the analysis. Or an analyser logs it beside the pressure, and a table of analyses
gives the gas. Then it is the rows' input `moisture`, which is no part of the gas.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from zkernel.ingest.headers import hints
from zkernel.ingest.headers.binding import Bound, bind, columns_named
from zkernel.ingest.headers.candidates import Field
from zkernel.ingest.instructions import Instructions
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.lexicon import lexicon, words
from zkernel.model.diagnostics import Diagnostic, columns_fix, problem, units_fix, warning
from zkernel.model.quantities import MOISTURE
from zkernel.table.options import Options
from zkernel.table.plan import Plan

_WATER = "h2o"


def in_rows(fields: tuple[Field, ...], outputs: tuple[str, ...], options: Options) -> Bound | None:
    """The rows' own water, if they have it and an output reads it."""
    if "water_dew_point" not in outputs or _WATER in dict(options.constants):
        return None
    columns = tuple(pair for pair in options.columns if pair[0] == _WATER)
    if not all(column and columns_named(column, fields) for _, column in columns):
        return None
    own_units = tuple(pair for pair in options.units if pair[0] == _WATER)
    bound = bind(fields, Instructions(columns, own_units), frozenset([_WATER]))
    may_be_water_cut = any(binding.word for binding in bound.bindings)
    return bound if (bound.bindings or bound.problems) and not may_be_water_cut else None


def without_water(options: Options) -> Options:
    """For the analyses, since what the options say of the water is for the rows."""
    return options.replace(
        columns=tuple(pair for pair in options.columns if pair[0] != _WATER),
        units=tuple(pair for pair in options.units if pair[0] != _WATER),
    )


def with_moisture(rows: Plan, water: Bound) -> Plan:
    """The plan of the rows, with what `in_rows` has found."""
    problems = [one for _, one in water.problems]
    for binding in water.bindings:
        if binding.unit and binding.unit.basis == units.BY_MASS:
            problems.append(problem("moisture_by_mass", [binding.column or ""]))
        elif binding.is_bare:
            problems.append(problem("moisture_unit", [binding.column or ""]))
        else:
            bindings = (*rows.bindings, binding._replace(input=MOISTURE))
            ignored = tuple(name for name in rows.ignored if name != binding.column)
            return replace(rows, bindings=bindings, ignored=ignored)
    return replace(rows, problems=(*rows.problems, *problems))


def _may_hold_water(field: Field) -> bool:
    other_names = lexicon().union("humidity", "like_moisture")
    if not (_WATER in hints.components_in(field.name) or hints.mentions(field.name, other_names)):
        return False
    if hints.unit_in("composition", *field):
        return not hints.mentions(field.name, lexicon()["not_moisture"])
    has_unit = "(" in field.name or "[" in field.name or field.unit
    return not has_unit and not hints.mentions(field.name, lexicon()["other_quantities"])


def _in_plain_ppm_beside_masses(plan: Plan) -> str | None:
    """The water's column, if its header says only "ppm" and the analysis is by mass."""
    water = next((b for b in plan.bindings if b.input == _WATER and b.origin == "header"), None)
    by_mass = {b.input for b in plan.bindings if b.unit and b.unit.basis == units.BY_MASS}
    if water is None or not by_mass or _WATER in by_mass:
        return None
    said = words(water.column or "")
    is_plain = "ppm" in said and not any(map(units.says_moles, said))
    return water.column if is_plain else None


def doubts(plan: Plan, fields: tuple[Field, ...]) -> Iterator[Diagnostic]:
    """Warnings that the dew point may be that of other water than the user means."""
    if "water_dew_point" not in plan.outputs:
        return
    if column := _in_plain_ppm_beside_masses(plan):
        choices = [units_fix({_WATER: unit}) for unit in ("ppmw", "ppmv")]
        yield warning("water_ppm_by_moles", [column], choices=choices)
    if _WATER in dict(plan.options.columns) or _WATER in dict(plan.options.constants):
        return
    if unread := [one.name for one in fields if one.name in plan.ignored and _may_hold_water(one)]:
        read = {b.input: b.column for b in plan.bindings}
        used = read.get(MOISTURE) or read.get(_WATER)
        choices = [columns_fix({_WATER: unread[0]}), columns_fix({_WATER: used})]
        yield warning("moisture_unread", unread, choices=choices)
