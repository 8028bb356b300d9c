"""The plan for one table: what its headers say, and then what its first rows show.

All that follows from the headers is remembered, so a second table with the same ones pays only for
the checks on its values.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from zkernel.errors import InputError
from zkernel.ingest.headers.binding import Binding, bind
from zkernel.ingest.headers.candidates import Field
from zkernel.ingest.headers.heating import Heating
from zkernel.ingest.values.reading import Reading
from zkernel.ingest.values.sample import FIRST_ROWS, Peek, Sample, windows
from zkernel.ingest.vocabulary import c6plus, units
from zkernel.ingest.vocabulary.figures import Style
from zkernel.ingest.vocabulary.inputs import STATE
from zkernel.model.diagnostics import Diagnostic, columns_fix, warning
from zkernel.physics.state import PRESSURE_SOURCES
from zkernel.table import needs, own_conditions
from zkernel.table.needs import Needs
from zkernel.table.options import Options
from zkernel.table.outputs import route_of
from zkernel.table.plan import Plan, gas_of, with_results

_PROBLEMS_SHOWN = 5
_ROUNDED_SHARE = 0.006  # as 47/35/17 is of 47.466/35.34/17.194


class _Findings(NamedTuple):
    """What the first rows show. Each is as in a plan."""

    bindings: tuple[Binding, ...]
    style: Style
    notes: tuple[Diagnostic, ...]
    warnings: tuple[Diagnostic, ...]
    problems: tuple[Diagnostic, ...]
    approximate: tuple[str, ...]
    strays: tuple[str, ...]
    watched: tuple[str, ...]
    over_one: tuple[str, ...]
    heating: Heating | None


class _Draft:
    """What the headers and the call settle. `only` is as `plan_table` takes it.

    `misfits` are conditions that are left out, since their values belie their headers.
    """

    def __init__(
        self,
        fields: tuple[Field, ...],
        outputs: tuple[str, ...],
        options: Options,
        only: Needs | None,
        misfits: tuple[Binding, ...] = (),
    ) -> None:
        self.fields, self.outputs, self.options = fields, outputs, options
        whole = only or needs.needs_of(fields, outputs, options)
        self.unread = dict(own_conditions.unread(whole.wanted, fields, options))
        for one in misfits:
            columns, fix = [one.column or ""], columns_fix({one.input: None})
            self.unread[one.input] = warning(
                "impossible_condition", columns, fix=fix, input=one.input
            )
        self.needs = whole._replace(wanted=whole.wanted.difference(self.unread))
        self.bound = bind(fields, options.instructions, self.needs.wanted)
        self.has_conditions = any(b.input in own_conditions.NAMES for b in self.bound.bindings)
        self.solves_for_z = bool(route_of(outputs, options).readers("solution", "found_pressure"))

    def problems(self) -> Iterator[Diagnostic]:
        bound = self.bound
        yield from list(dict.fromkeys(one for _, one in bound.problems))[:_PROBLEMS_SHOWN]
        yield from self.needs.problems
        found = gas_of(bound.bindings, self.options.fluid).inputs
        found |= {name for name, _ in bound.problems}
        for name in sorted(self.needs.needed - found):
            yield needs.about_lacking(name, self.fields)

    def system(self) -> str:
        """The outputs' system of units. Unless the options name one, it is that of the inputs."""
        fields, options = self.fields, self.options
        if options.output_units:
            return str(options.output_units)
        if options.experiment and options.experiment.system:
            return str(options.experiment.system)
        needed = needs.needs_of(fields, self.outputs, options).needed
        telling = needed.intersection(PRESSURE_SOURCES) or frozenset(["pressure"])
        if "saturation_pressure" in needed and "pressure" not in needed:
            telling = frozenset(["saturation_pressure"])
        bound = bind(fields, options.instructions, telling)
        # A meter's pressure sets the units only of a run that reads it.
        pressure = [b for b in bound.bindings if b.input in needed or b.input not in bound.nearby]
        if options.stages:
            is_field = options.stages_in_psi
        elif pressure and pressure[0].unit:
            return units.system_of(pressure[0].unit)
        elif "tuning" in route_of(self.outputs, options) and (
            found := bind(fields, options.instructions, frozenset(["temperature"])).bindings
        ):
            is_field = bool(found[0].unit and found[0].unit.scale == 1)  # °F or °R
        else:
            is_field = dict(options.units).get("system") == "field"
        return "field" if is_field else "metric"


_draft_of = lru_cache(maxsize=64)(_Draft)


@lru_cache(maxsize=64)
def _check_gas(draft: _Draft, bindings: tuple[Binding, ...]) -> None:
    gas, options = gas_of(bindings, draft.options.fluid), draft.options
    needs.check_gas(gas, draft.fields, route_of(draft.outputs, options, gas.inputs), options)


def _read_values(draft: _Draft, reading: Reading) -> _Findings:
    """Settle `reading` by the table's first rows."""
    problems: list[Diagnostic] = []
    try:
        reading.settle_decimal()
        if "ppr" in draft.needs.wanted:
            needs.check_reduced(draft.outputs, draft.options)
        elif "c1" not in draft.needs.wanted:
            reading.take_units_from_cells()
            reading.check_state()
        elif all(name in STATE for name, _ in draft.bound.problems):
            reading.settle_gas()
            reading.check_state()
            _check_gas(draft, tuple(reading.bindings))
    except InputError as error:
        problems += error.diagnostics
        if reading.strays:  # what is unread may be the whole cause
            problems += [one.as_error() for one in reading.warnings]
    reading.check_plus_fractions()
    return _Findings(
        bindings=tuple(reading.bindings),
        style=reading.sample.style,
        notes=tuple(reading.notes),
        warnings=tuple(reading.warnings),
        problems=tuple(problems),
        approximate=tuple(reading.approximate),
        strays=reading.strays,
        watched=reading.watched,
        over_one=reading.over_one,
        heating=reading.heating() if draft.solves_for_z else None,
    )


def _about_stages(options: Options) -> Iterator[Diagnostic]:
    pressures = [pressure for pressure, _ in options.stages]
    if any(later > earlier for earlier, later in pairwise(pressures)):
        yield warning("stages_rise")


def _about_split(bindings: Sequence[Binding], options: Options) -> Iterator[Diagnostic]:
    """For a header of c6plus whose three numbers are not the split that is used."""
    for column in (b.column for b in bindings if b.input == "c6plus" and b.column):
        stated, chosen = c6plus.shares_in(column), options.c6plus_split
        if stated and chosen and not np.allclose(stated, chosen, atol=_ROUNDED_SHARE):
            yield warning("split_overruled", [column])
        elif not (stated or chosen) and re.search(c6plus.THREE_NUMBERS, column):
            yield warning("no_split_in_header", [column])


def _about_two_pressures(bindings: Sequence[Binding], options: Options) -> Iterator[Diagnostic]:
    """Beside a pressure that is found, the other outputs take the table's own."""
    by_input = {binding.input: binding for binding in bindings}
    column = by_input["pressure"].column if "pressure" in by_input else None
    is_confirmed = "pressure" in dict(options.columns)
    if column and not is_confirmed and not by_input.keys().isdisjoint(PRESSURE_SOURCES):
        choices = [columns_fix({"pressure": column}), columns_fix({"pressure": None})]
        yield warning("two_pressures", [column], choices=choices)


@lru_cache(maxsize=64)
def _plan_of(
    draft: _Draft, found: _Findings, notes: tuple[Diagnostic, ...], taken: frozenset[str] | None
) -> Plan:
    """With its result columns, unless `taken` is None."""
    by_headers = gas_of(draft.bound.bindings, draft.options.fluid)
    read = {binding.column for binding in found.bindings}
    header_notes = draft.bound.notes if "c1" in draft.needs.wanted else ()
    plan = Plan(
        outputs=draft.outputs,
        options=draft.options,
        bindings=found.bindings,
        style=found.style,
        system=draft.system(),
        results=(),
        ignored=tuple(field.name for field in draft.fields if field.name not in read),
        notes=(*notes, *header_notes, *found.notes),
        doubts=(
            *found.warnings,
            *draft.unread.values(),
            *_about_stages(draft.options),
            *_about_split(found.bindings, draft.options),
            *_about_two_pressures(found.bindings, draft.options),
        ),
        problems=(*draft.problems(), *found.problems),
        gas=gas_of(found.bindings, draft.options.fluid, by_headers.components),
        approximate=found.approximate,
        strays=found.strays,
        watched=found.watched,
        over_one=found.over_one,
        heating=found.heating,
    )
    return plan if taken is None else with_results(plan, by_headers, taken)


def plan_table(
    fields: tuple[Field, ...],
    peek: Peek,
    outputs: tuple[str, ...],
    options: Options,
    *,
    style: Style | None = None,
    scale: units.Unit | None = None,
    notes: Sequence[Diagnostic] = (),
    taken: Collection[str] = (),
    index: tuple[str, ...] = (),
    rows: int | None = None,
    only: Needs | None = None,
) -> Plan:
    """Plan one table, or with `only` some of its inputs, since another table gives the rest.

    `style` and `scale` are what the rest of a dataset has settled. No result gets a `taken` name.
    `index` names what a frame holds outside its columns. `rows` is the table's length, if known.
    """
    draft, style = _draft_of(fields, outputs, options, only), style or Style()
    if options.decimal:
        style = style._replace(decimal=options.decimal)
    is_short = rows is not None and rows <= FIRST_ROWS
    sample = Sample(next(windows(peek, None), {}), style, is_all=is_short)

    def read(draft: _Draft) -> _Findings:
        bindings, instructions = draft.bound.bindings, options.instructions
        reading = Reading(bindings, fields, sample, peek, instructions, index=index, scale=scale)
        return _read_values(draft, reading)

    found = read(draft)
    if draft.has_conditions and not found.problems:
        settled = Sample(sample.window, found.style)
        if misfits := tuple(own_conditions.misfits(found.bindings, settled, options)):
            draft = _draft_of(fields, outputs, options, only, misfits)
            found = read(draft)
    return _plan_of(draft, found, tuple(notes), None if only else frozenset(taken))
