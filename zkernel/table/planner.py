"""The plan for a table, and for one whose rows take their gas, or their steps, from another."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import lru_cache
from typing import Any

from zkernel.errors import InputError
from zkernel.ingest.headers import hints, on_request, sites
from zkernel.ingest.headers.binding import bind, columns_named, offered
from zkernel.ingest.headers.candidates import Field, fields_of
from zkernel.ingest.instructions import Instructions
from zkernel.ingest.values.sample import Peek
from zkernel.ingest.vocabulary.inputs import STATE
from zkernel.model.diagnostics import Diagnostic, Severity, columns_fix, only, problem, warning
from zkernel.model.quantities import ON_REQUEST
from zkernel.physics.fluids.tuning import SAMPLE_TEMPERATURE
from zkernel.table import (
    link_notes,
    matching,
    moisture,
    own_conditions,
    row_checks,
    unread_conditions,
)
from zkernel.table.drafting import plan_table
from zkernel.table.gases import Gases
from zkernel.table.needs import Needs, needs_of
from zkernel.table.options import Options
from zkernel.table.outputs import route_of
from zkernel.table.plan import Matching, Plan
from zkernel.table.steps_key import with_steps

_IN_EITHER_TABLE = ("kij_factor", "cgr", "oil_api", *own_conditions.NAMES)


def _for_inputs(options: Options, names: Collection[str], inside: bool) -> Options:
    """`options` for the table that gives the inputs `inside` these names, or those outside."""
    columns = tuple(pair for pair in options.columns if (pair[0] in names) == inside)
    constants = tuple(pair for pair in options.constants if (pair[0] in names) == inside)
    return options.replace(columns=columns, constants=constants, gases=None, on=None, at=None)


def _row_inputs(
    fields: tuple[Field, ...], options: Options, wanted: frozenset[str], gases: Gases
) -> frozenset[str]:
    """The inputs that each row gives itself. A sample's pressure serves only if a row has none."""
    by_headers, listed = options.instructions._replace(columns=()), fields_of(gases.table.schema)
    own, theirs = offered(fields, by_headers), offered(listed, by_headers)
    mapped = dict(options.columns)

    def is_own(name: str) -> bool:
        if column := mapped.get(name):
            return bool(columns_named(column, fields)) or not columns_named(column, listed)
        if name in ON_REQUEST:
            return bool(on_request.candidates(name, fields, by_headers))
        if name in own or name not in STATE:
            return name in own
        return name not in theirs or any(hints.measures(name, *field) for field in fields)

    beside_gas = {*STATE, *ON_REQUEST, *(["oil_api"] if options.recombine else [])}
    either = (name for name in wanted if name in beside_gas or name.startswith("k_"))
    own_only = (name for name, one in ON_REQUEST.items() if one.belongs_to == "row")
    return frozenset([*filter(is_own, either), *own_only])


def _about_idle_gas(
    fields: tuple[Field, ...], rows: Plan, match: Matching, wanted: frozenset[str]
) -> Iterator[Diagnostic]:
    """A warning for a gas among the rows."""
    options, used = match.plan.options, {*rows.columns, *match.link.columns}
    instructions = Instructions(units=options.units, deck=options.fluid)
    idle = []
    for b in bind(fields, instructions, wanted - set(STATE)).bindings:
        may_be_no_gas = b.word and b.is_part  # as "Water" may
        if b.column and b.column not in used and not may_be_no_gas:
            idle.append(b.column)
    if idle:
        yield warning("gas_columns_unread", idle, gases=match.gases.name)


def _about_inputs_in_both(rows: Plan, match: Matching) -> Iterator[Diagnostic]:
    fields, instructions = fields_of(match.gases.table.schema), match.plan.options.instructions
    for b in rows.bindings:
        is_chosen = b.input in dict(rows.options.columns)
        if b.input not in _IN_EITHER_TABLE or not b.column or is_chosen:
            continue
        if bind(fields, instructions, frozenset([b.input])).bindings:
            fix, gases = columns_fix({b.input: b.column}), match.gases.name
            yield warning("in_both_tables", [b.column], fix=fix, input=b.input, gases=gases)


def _about_state_from_analyses(theirs: Plan) -> Iterator[Diagnostic]:
    for b in theirs.bindings:
        if b.input in STATE and b.column and b.input not in dict(theirs.options.columns):
            fix = columns_fix({b.input: b.column})
            yield warning("state_from_analyses", [b.column], fix=fix, input=b.input)


@lru_cache(maxsize=16)
def plan_beside(gases: Gases, outputs: tuple[str, ...], options: Options, inputs: Needs) -> Plan:
    """Plan a second table. All its rows are at hand, so even a late stray is found now."""
    fields = fields_of(gases.table.schema)
    facts: dict[str, Any] = {"style": gases.style, "rows": len(gases), "only": inputs}
    # The decimal option is for the rows, unless the analyses do not settle their own mark.
    plan = plan_table(fields, gases.peek, outputs, options.replace(decimal=None), **facts)
    if options.decimal and any(one.code == "unclear_decimal" for one in plan.problems):
        plan = plan_table(fields, gases.peek, outputs, options, **facts)
    if not plan.problems and (found := row_checks.later_strays(plan, gases.columns)):
        plan = replace(plan, strays=plan.strays + found.columns)
        if not plan.accepts_strays:
            plan = replace(plan, doubts=(*plan.doubts, found))
    return replace(plan, watched=())


def _with_sample_temperature(theirs: Plan, options: Options, gases: Gases) -> Plan:
    """A sample's saturation pressure was measured at its own temperature, and not at a row's."""
    fields, wanted = fields_of(gases.table.schema), frozenset(["temperature"])
    # A unit in the options is for the rows, unless the analyses have none of their own.
    bound = bind(fields, Instructions(deck=options.fluid), wanted)
    if not bound.bindings:
        bound = bind(fields, Instructions(units=options.units, deck=options.fluid), wanted)
    if not bound.bindings:
        lacking = problem("no_sample_temperature", [options.match], gases=gases.name)
        return replace(theirs, problems=(*theirs.problems, lacking))
    binding = bound.bindings[0]._replace(input=SAMPLE_TEMPERATURE)
    ignored = tuple(name for name in theirs.ignored if name != binding.column)
    return replace(theirs, bindings=(*theirs.bindings, binding), ignored=ignored)


def _plan_with_gases(
    fields: tuple[Field, ...], peek: Peek, outputs: tuple[str, ...], options: Options, **facts: Any
) -> Plan:
    gases = options.gases
    needs = needs_of(fields, outputs, options)
    own = _row_inputs(fields, options, needs.wanted, gases)
    of_rows, of_gas = needs.within(own), needs.within(needs.wanted - own)
    rows = plan_table(fields, peek, outputs, _for_inputs(options, own, True), only=of_rows, **facts)
    their_options = _for_inputs(options, own, False)
    if water := moisture.in_rows(fields, outputs, options):
        rows = moisture.with_moisture(rows, water)
        their_options = moisture.without_water(their_options)
    if deck := options.fluid:  # its ZI must not stand in for analyses that were not understood
        their_options = their_options.replace(fluid=replace(deck, composition=()))
    theirs = plan_beside(gases, outputs, their_options, of_gas)
    if "saturation_pressure" in of_gas.wanted and "temperature" in own:
        theirs = _with_sample_temperature(theirs, options, gases)
    said = [one.about(gases.name) for one in (*gases.notes, *theirs.notes, *theirs.doubts)]
    problems = [
        *needs.problems,
        *rows.problems,
        *(one.about(gases.name) for one in theirs.problems),
    ]
    try:
        match = Matching(gases, theirs, matching.link_of(fields, peek, options))
    except InputError as error:
        match = Matching(gases, theirs, matching.Link())
        problems = [*error.diagnostics, *problems]
    both_ways = (
        *_about_idle_gas(fields, rows, match, of_gas.wanted),
        *_about_inputs_in_both(rows, match),
        *_about_state_from_analyses(theirs),
        *link_notes.about_clocks(match.link, peek, gases),
        *link_notes.about_other_keys(
            match.link, fields, peek, gases, rows.columns + theirs.columns
        ),
    )
    both = replace(
        rows,
        notes=(*rows.notes, *only(Severity.NOTE, said)),
        doubts=(*rows.doubts, *only(Severity.WARNING, said), *both_ways),
        problems=tuple(problems),
    )
    return both.with_gases(match, options, facts.get("taken", ()))


@lru_cache(maxsize=64)
def _with_inlet(fields: tuple[Field, ...], outputs: tuple[str, ...], options: Options) -> Options:
    """Beside an outlet's pressure, the state of a row is that of its inlet."""
    if "outlet_pressure" not in route_of(outputs, options):
        return options
    settled = {*offered(fields, options.instructions), *dict(options.columns)}
    columns = dict(options.columns)
    for name in (name for name in STATE if name not in settled):
        inlets = [one.name for one in fields if sites.is_of_inlet(name, one)]
        columns |= {name: inlets[0]} if len(inlets) == 1 else {}
    return options.replace(columns=tuple(columns.items()))


def _about_unread_conditions(plan: Plan, fields: tuple[Field, ...], peek: Peek) -> list[Diagnostic]:
    found = list(unread_conditions.about_columns(plan, plan, fields, peek)) if plan.ignored else []
    if match := plan.matching:
        gases, listed = match.gases, fields_of(match.gases.table.schema)
        theirs = unread_conditions.about_columns(plan, match.plan, listed, gases.peek)
        found += [one.about(gases.name) for one in theirs]
    return found


def make_plan(
    fields: tuple[Field, ...], peek: Peek, outputs: tuple[str, ...], options: Options, **facts: Any
) -> Plan:
    """Plan a table. Call `checked` before running it. `facts` are as `plan_table` takes them."""
    make = plan_table if options.gases is None else _plan_with_gases
    plan = make(fields, peek, outputs, _with_inlet(fields, outputs, options), **facts)
    if not plan.problems:
        doubts = [*_about_unread_conditions(plan, fields, peek), *moisture.doubts(plan, fields)]
        plan = replace(plan, doubts=(*plan.doubts, *doubts)) if doubts else plan
    return with_steps(plan, fields, peek, facts.get("index", ())) if options.experiment else plan
