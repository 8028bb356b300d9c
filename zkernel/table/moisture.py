"""Water that an analyser logs beside the pressure, where a table of analyses gives the gas."""

from __future__ import annotations

from dataclasses import replace

from zkernel.ingest.headers.binding import Binding, bind, columns_named, offered
from zkernel.ingest.headers.candidates import Field
from zkernel.ingest.instructions import Instructions
from zkernel.ingest.vocabulary import units
from zkernel.model.diagnostics import problem
from zkernel.physics.water.dew_point import MOISTURE
from zkernel.table.options import Options
from zkernel.table.outputs import route_of
from zkernel.table.plan import Plan

_WATER = "h2o"


def is_in_rows(fields: tuple[Field, ...], outputs: tuple[str, ...], options: Options) -> bool:
    """Only the water dew point reads it there. It is no part of the gas for any other output."""
    if "moisture" not in route_of(outputs, options) or _WATER in dict(options.constants):
        return False
    if _WATER in (mapped := dict(options.columns)):
        return bool(mapped[_WATER] and columns_named(mapped[_WATER], fields))
    return _WATER in offered(fields, Instructions())


def without_water(options: Options) -> Options:
    """For the analyses, since what the options say of the water is for the rows."""
    return options.replace(
        columns=tuple(pair for pair in options.columns if pair[0] != _WATER),
        units=tuple(pair for pair in options.units if pair[0] != _WATER),
    )


def with_moisture(rows: Plan, fields: tuple[Field, ...], options: Options) -> Plan:
    columns = tuple(pair for pair in options.columns if pair[0] == _WATER)
    own_units = tuple(pair for pair in options.units if pair[0] == _WATER)
    bound = bind(fields, Instructions(columns, own_units), frozenset([_WATER]))
    problems = [one for _, one in bound.problems]
    for binding in bound.bindings:
        if binding.unit and binding.scale and binding.unit.basis != units.BY_MASS:
            by_moles = units.Unit(binding.unit.name, binding.scale)
            moisture = Binding(MOISTURE, binding.column, None, by_moles, binding.origin)
            ignored = tuple(name for name in rows.ignored if name != binding.column)
            return replace(rows, bindings=(*rows.bindings, moisture), ignored=ignored)
        problems.append(problem("moisture_unit", [binding.column or ""]))
    return replace(rows, problems=(*rows.problems, *problems))
