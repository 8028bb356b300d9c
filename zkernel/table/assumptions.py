"""The notes on what a plan takes for granted: of units, of lumps, and of rows that lack a gas."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from zkernel.ingest.analysis.scale import ASSUMED, SUMS
from zkernel.ingest.headers.by_option import of_wellstream
from zkernel.ingest.headers.names import read_header
from zkernel.ingest.headers.on_request import read_requested
from zkernel.ingest.vocabulary.units import REAL_GRAVITY, Unit
from zkernel.model.components import Splits, splits_with
from zkernel.model.deck import Deck
from zkernel.model.diagnostics import Diagnostic, Fix, note
from zkernel.model.species import POOL, Species
from zkernel.model.subtotals import Overlap
from zkernel.model.units import ATMOSPHERE
from zkernel.physics.caveats import Z_STATUS
from zkernel.physics.flash.k_values import K_METHODS
from zkernel.physics.fluids.tuning import SAMPLE_TEMPERATURE
from zkernel.physics.gas.listing import Listed
from zkernel.physics.z.methods import METHODS
from zkernel.table.link_notes import about_link
from zkernel.table.plan import Plan

_HIGHEST_STOCK_TANK = 1.5 * ATMOSPHERE  # a tank is vented, or held only a little above that


def about_unit(name: str, unit: Unit, atmosphere: float) -> Iterator[Diagnostic]:
    """For a pressure that is gauge, or does not say whether it is."""
    if unit.unmarked:
        yield note("taken_as_absolute", input=name, unit=unit.name)
    elif unit.gauge:
        yield note("gauge", input=name, atmosphere=atmosphere)


def _about_units(plan: Plan) -> Iterator[Diagnostic]:
    for binding in plan.bindings:
        unit = binding.unit
        if plan.takes_own_atmosphere(binding):
            yield note("gauge_by_row", input=binding.input)
        elif unit and (unit.unmarked or unit.gauge):
            yield from about_unit(binding.input, unit, plan.options.atmosphere)
        elif unit == REAL_GRAVITY:
            yield note("real_gravity", [binding.column or binding.input])
        elif unit and binding.origin == SUMS:
            yield note("scale_by_sums", unit=unit.name if unit.basis else f"mole {unit.name}")
        elif binding.origin == ASSUMED:
            yield note("taken_as_fractions")


def _about_the_source(plan: Plan) -> Iterator[Diagnostic]:
    if plan.matching:
        yield from about_link(plan.link, plan.matching.gases)
    if plan.style.decimal == ",":
        yield note("decimal_comma")


def _about_subtotal(listed: Listed, columns: Mapping[str, str]) -> Iterator[Diagnostic]:
    name, parts = listed.species.name, tuple(columns[part] for part in listed.less)
    if parts and listed.overlap is Overlap.WHOLE:
        yield note("subtotal_alone", [columns[name]], parts=parts)
    elif parts and listed.overlap is not Overlap.COPY:
        yield note("subtotal_less_parts", [columns[name]], parts=parts, input=name)


def _about_species(one: Species, is_pooled: bool, splits: Splits) -> Iterator[Diagnostic]:
    """How the kernels count a species that is none of their own components."""
    shares = " + ".join(f"{100 * x:.3g}% {name}" for name, x in splits.get(one.name, {}).items())
    has_stand_in = one.stands_as not in (one.name, POOL)
    if shares and is_pooled:
        yield note("split_unless_described", input=one.name, shares=shares)
    elif shares:
        yield note("split", input=one.name, shares=shares)
    elif has_stand_in and one.is_approximate:
        yield note("stands_in", input=one.name, other=one.stands_as)
    elif has_stand_in:
        yield note("counts_as", input=one.name, other=one.stands_as)


def _lumps_for_some_output(plan: Plan) -> bool:
    route = plan.route
    by_cubic = set(route.readers("tuning")).difference(route.reporting_in(Z_STATUS))
    return not plan.options.split_plus or by_cubic != set(plan.outputs)


def _about_lumps(plan: Plan) -> Iterator[Diagnostic]:
    analysis, splits = plan.analysis, splits_with(plan.gas.c6plus)
    columns = {binding.input: binding.column or binding.input for binding in plan.bindings}
    for listed in analysis.listed:
        yield from _about_subtotal(listed, columns)
        if not plan.options.fluid:
            yield from _about_species(listed.species, listed.species in analysis.pooled, splits)
    if any(listed.by_mass or listed.by_row for listed in analysis.listed):
        yield note("converted_to_moles")
    pooled = [columns[one.name] for one in analysis.pooled]
    if pooled and plan.options.split_plus and "tuning" in plan.route:
        yield note("cuts_kept", pooled)
    if pooled and _lumps_for_some_output(plan):
        yield note("lumped", pooled)


def _about_the_gas(plan: Plan) -> Iterator[Diagnostic]:
    inputs, options = plan.analysis.inputs, plan.options
    is_all_flash = plan.route.readers("flash") == plan.outputs
    reads_heptanes = not is_all_flash or K_METHODS[options.k_values].reads_heptanes
    if "c7plus" in inputs and reads_heptanes:
        if "c7plus_mw" not in inputs:
            yield note("plus_as_octane")
        elif "c7plus_sg" not in inputs:
            yield note("plus_by_soreide")
    if plan.gas.weighed and "gas_for_water" in plan.route:
        yield note("water_by_gravity")
    if plan.gas.weighed and METHODS[options.method].reference:
        yield note("typical_composition")
    if {"tpc", "ppc"} <= inputs:
        yield note("own_pseudocriticals")
    if "oil_api" in inputs and not options.recombine:
        yield note("gravity_from_oil")
    if options.stages and options.stages[-1][0] > _HIGHEST_STOCK_TANK:
        yield note("high_stock_tank")


def _about_the_deck(plan: Plan, deck: Deck) -> Iterator[Diagnostic]:
    if deck.unread:
        yield note("keywords_unread", deck=deck.file, keywords=deck.unread)
    given = dict(plan.options.constants)
    defaults = [b for b in plan.bindings if b.column is None and b.input not in given]
    if any(binding.is_part for binding in defaults):
        yield note("composition_of_deck", deck=deck.file)
    if any(binding.input in ("temperature", SAMPLE_TEMPERATURE) for binding in defaults):
        yield note("temperature_of_deck", deck=deck.file, temperature=deck.temperature)
    if "gas_for_water" in plan.route:
        yield note("water_beside_deck")
    if plan.route.reporting_in(Z_STATUS):
        yield note("z_beside_deck", method=plan.options.method)


def _about_unasked(plan: Plan) -> Iterator[Diagnostic]:
    """Columns that would change the results, under an option that was not given."""
    ignored = dict.fromkeys([*plan.ignored, *plan.of_gas.ignored])
    requested = {header.input: name for name in ignored if (header := read_requested(name))}
    if "kij_factor" in requested and "k_method" in plan.route and "tuning" not in plan.route:
        fix = Fix("k_values", "peng_robinson")
        yield note("kij_factor_unread", [requested["kij_factor"]], fix=fix)
    if "inhibitor_pct" in requested and "inhibitor" in plan.route and not plan.options.inhibitor:
        yield note("inhibitor_unread", [requested["inhibitor_pct"]])
    is_by_gravity = plan.gas.weighed and not plan.gas.analysed
    if "cgr" in requested and is_by_gravity and not plan.options.recombine:
        headers = ((name, read_header(name) or of_wellstream(name)) for name in ignored)
        if api := [name for name, header in headers if header and header.input == "oil_api"]:
            yield note("may_recombine", [requested["cgr"], api[0]], fix=Fix("recombine", True))


def assumptions(plan: Plan) -> Iterator[Diagnostic]:
    yield from _about_units(plan)
    yield from _about_the_source(plan)
    yield from _about_lumps(plan)
    yield from _about_the_gas(plan)
    if plan.options.fluid:
        yield from _about_the_deck(plan, plan.options.fluid)
    if plan.options.recombine:
        yield note("recombined")
    yield from _about_unasked(plan)
