"""What the outputs need of a table, and what to say when it lacks that."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from zkernel.errors import InputError
from zkernel.ingest.headers import hints, on_request
from zkernel.ingest.headers.binding import offered
from zkernel.ingest.headers.candidates import Field, given_inputs
from zkernel.ingest.headers.names import read_as, read_header
from zkernel.ingest.instructions import Instructions
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.inputs import REDUCED, STATE
from zkernel.model import components
from zkernel.model.diagnostics import Diagnostic, Fix, columns_fix, problem
from zkernel.model.quantities import ON_REQUEST
from zkernel.physics.caveats import FLASH_STATUS, Z_STATUS
from zkernel.physics.flash.k_values import K_METHODS, k_methods_from_state
from zkernel.physics.gas.supplied import Gas
from zkernel.physics.pseudocritical.choice import require_gravity_rule, rule_of
from zkernel.physics.route import Route
from zkernel.physics.state import PRESSURE_SOURCES
from zkernel.physics.z.methods import METHODS, methods_with_point
from zkernel.table import own_conditions
from zkernel.table.options import Options
from zkernel.table.outputs import route_of

_EXAMPLES = {"pressure": "200 bara", "temperature": "80 degC"}


class Needs(NamedTuple):
    """The inputs to look for in a table."""

    wanted: frozenset[str]  # those that the outputs can use
    needed: frozenset[str]  # those among them that they cannot do without
    problems: tuple[Diagnostic, ...] = ()  # if there is no one way to an output

    def within(self, names: Collection[str]) -> Needs:
        """For a table that gives only these inputs, since another gives the rest."""
        return Needs(self.wanted.intersection(names), self.needed.intersection(names))


def _takes_gravity(route: Route) -> bool:
    """Whether any of the outputs can do without an analysis."""
    return bool(route.reporting_in(Z_STATUS)) or "gas_for_water" in route


def _on_route(route: Route, fields: tuple[Field, ...], options: Options) -> Needs:
    needed = route.row_inputs | {one.name for one in route.requested if not one.is_optional}
    wanted = {*components.NAMES, "basis", *(one.name for one in route.requested)}
    if not options.fluid:
        wanted |= {"c7plus_mw", "c7plus_sg"}
    if route.reporting_in(Z_STATUS) and METHODS[options.method].takes_point:
        wanted |= {"tpc", "ppc"}
    if _takes_gravity(route):
        wanted |= {"gravity", "molar_mass"}
        if options.estimate_gravity:
            needed |= {"oil_api", "temperature"}
        if options.recombine:
            needed |= {"oil_api", "cgr"}
    if "flash" in route and not K_METHODS[options.k_values].from_state:
        wanted |= {f"k_{name}" for name in components.NAMES}
    if own_conditions.has_gauge_reading(needed, fields, options):
        wanted.add(own_conditions.ATMOSPHERE)
    return Needs(frozenset(wanted | needed), frozenset(needed))


def _pressure_sources(fields: Sequence[Field], options: Instructions) -> dict[str, str | None]:
    """The inputs from which a pressure could be found, and any column that a header gives each.

    Those that the options name come before all others.
    """
    if named := [name for name in PRESSURE_SOURCES if name in given_inputs(options)]:
        return dict.fromkeys(named)
    found = [
        one for name in PRESSURE_SOURCES for one in on_request.candidates(name, fields, options)
    ]
    readable = [one for one in found if not one.odd_unit] or found
    return {one.header.input: one.field.name for one in readable}


def _about_sources(sources: dict[str, str | None]) -> Iterator[Diagnostic]:
    if not sources:
        yield problem("no_pressure_source", inputs=PRESSURE_SOURCES)
    elif len(sources) > 1 and None in sources.values():
        yield problem("several_named_sources", inputs=tuple(sources))
    elif len(sources) > 1:
        choices = [columns_fix({name: column}) for name, column in sources.items()]
        yield problem("several_sources", filter(None, sources.values()), choices=choices)


@lru_cache(maxsize=64)
def needs_of(fields: tuple[Field, ...], outputs: tuple[str, ...], options: Options) -> Needs:
    """By the route that the table's headers open.

    Where the pressure is an output, the other outputs take it too, unless the table has its own.
    """
    usual, has = route_of(outputs, options), offered(fields, options.instructions)
    if "found_pressure" in usual:
        sources = _pressure_sources(fields, options.instructions)
        source = next(iter(sources), PRESSURE_SOURCES[0])
        found = _on_route(
            route_of(outputs, options, has & {"pressure"} | {source}), fields, options
        )
        if problems := tuple(_about_sources(sources)):
            return Needs(found.wanted - {source}, found.needed - {source}, problems)
        return found
    has_gas = options.gases is not None or options.fluid or options.recombine
    is_reduced = has.issuperset(REDUCED) and not has.issuperset(STATE) and not has_gas
    if is_reduced and usual.row_inputs.issuperset(STATE):
        return Needs(frozenset(REDUCED), frozenset(REDUCED))
    return _on_route(usual, fields, options)


def requested_inputs(outputs: tuple[str, ...], options: Options) -> frozenset[str]:
    """The inputs on request that the outputs may read, by any route."""
    routes = (route_of(outputs, options, frozenset(["pressure", one])) for one in PRESSURE_SOURCES)
    names = [one.name for route in routes for one in route.requested]
    return frozenset([*names, "cgr"] if options.recombine else names)


def _about_lacking_request(name: str, fields: Sequence[Field]) -> Diagnostic:
    if columns := [one.field.name for one in on_request.spelling(name, fields) if not one.odd_unit]:
        return problem("unmarked_column", columns, fix=columns_fix({name: columns[0]}), input=name)
    if columns := on_request.likely(name, fields):
        fix = columns_fix({name: columns[0]})
        return problem("likely_request", columns[:1], fix=fix, input=name)
    return problem("no_column", input=name)


def about_lacking(name: str, fields: Sequence[Field] = ()) -> Diagnostic:
    """No column or constant gives the input `name`. One of `fields` may yet be it."""
    if name in ON_REQUEST:
        return _about_lacking_request(name, fields)
    if name not in STATE:
        return problem("no_column", input=name)
    alike = [field for field in fields if hints.measures(name, *field)]
    usable = [f.name for f in alike if read_as(name, f.name).unit or units.find(name, f.unit)]
    columns = [field.name for field in alike]
    if usable:
        return problem("likely_column", columns, fix=columns_fix({name: usable[0]}), input=name)
    if alike:
        return problem("likely_column_without_unit", columns, input=name)
    return problem("no_state", input=name, example=_EXAMPLES[name])


def _about_no_gas(fields: Sequence[Field]) -> Iterator[Diagnostic]:
    yield problem("no_gas")
    if any((header := read_header(field.name)) and header.input == "oil_api" for field in fields):
        yield problem("no_gas_but_oil", fix=Fix("estimate_gravity", True))


def _check_without_analysis(route: Route, options: Options) -> None:
    """Refuse whatever needs a composition."""
    if deck := options.fluid:
        raise InputError(problem("no_column_of_deck", deck=deck.file, components=deck.names))
    flashes = set(route.reporting_in(FLASH_STATUS)).difference(route.readers("gas_for_water"))
    if flashes or options.check_phase:
        what = "A flash or a saturation point" if flashes else "check_phase"
        raise InputError(problem("needs_composition", what=what))
    if burnt := route.readers("molar_heat"):
        raise InputError(problem("heating_needs_composition", outputs=burnt))


def check_gas(gas: Gas, fields: Sequence[Field], route: Route, options: Options) -> None:
    """Refuse a gas that is not described well enough for the outputs."""
    given = gas.inputs & {"tpc", "ppc"}
    if options.recombine and (gas.analysed or given):
        raise InputError(problem("recombine_beside_analysis"))
    if options.recombine and gas.inputs.isdisjoint(("gravity", "molar_mass")):
        raise InputError(problem("recombine_needs_gravity"))
    if not gas.analysed:
        _check_without_analysis(route, options)
    if not _takes_gravity(route):
        return
    if len(given) == 1:
        (other,) = {"tpc", "ppc"} - given
        raise InputError(problem("half_a_point"), about_lacking(other))
    if not (gas.analysed or gas.weighed):
        if not given:
            raise InputError(*_about_no_gas(fields))
        if rule_of(options.mixing):
            raise InputError(
                "The table has only tpc and ppc, so no mixing rule applies. Use mixing auto."
            )
        if heavy := route.readers("gravity", "molar_mass"):
            raise InputError(problem("needs_mass", outputs=heavy), about_lacking("gravity"))
    if not gas.analysed and route.reporting_in(Z_STATUS):
        require_gravity_rule(options.mixing)


def about_k_values(gas: Gas, route: Route, options: Options) -> list[Diagnostic]:
    lacking = tuple(f"k_{name}" for name in gas.components if f"k_{name}" not in gas.inputs)
    is_from_table = "k_method" in route and not K_METHODS[options.k_values].from_state
    if lacking and gas.analysed and is_from_table:
        others = k_methods_from_state()
        return [problem("needs_k_values", method=options.k_values, inputs=lacking, others=others)]
    return []


def check_reduced(outputs: Sequence[str], options: Options) -> None:
    """For a table that has ppr and tpr in place of a pressure and a temperature."""
    if others := tuple(name for name in outputs if name not in ("z", *REDUCED)):
        raise InputError(problem("only_reduced_state", fix=Fix("outputs", "z"), outputs=others))
    if not METHODS[options.method].takes_point or rule_of(options.mixing) or options.check_phase:
        raise InputError(
            "The table has ppr and tpr, but no pressure and temperature. "
            f"Use method {methods_with_point()}, with no mixing rule or check_phase."
        )
