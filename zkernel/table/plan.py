"""The plan: everything about names, units and methods, settled once for a table."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property, lru_cache
from itertools import chain, count
from typing import Any, NamedTuple

from zkernel.errors import InputError, warn
from zkernel.ingest.analysis.scale import ASSUMED
from zkernel.ingest.headers.binding import (
    Binding,
    in_order,
    is_analysis,
)
from zkernel.ingest.headers.heating import Heating
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.figures import Style
from zkernel.ingest.vocabulary.inputs import species_of
from zkernel.model.components import splits_with
from zkernel.model.deck import Deck
from zkernel.model.diagnostics import Diagnostic, note, warning
from zkernel.model.quantities import ON_REQUEST
from zkernel.model.species import Species, builtin
from zkernel.model.units import NORMAL_CONDITIONS, STANDARD_CONDITIONS, Form
from zkernel.physics import heating
from zkernel.physics.caveats import STATUS_COLUMNS
from zkernel.physics.flash.feed import feed_names
from zkernel.physics.flash.k_values import K_METHODS
from zkernel.physics.gas.deck_listing import DeckAnalysis
from zkernel.physics.gas.listing import Analysis, Listed
from zkernel.physics.gas.supplied import Gas
from zkernel.physics.outputs import output_named
from zkernel.physics.route import Route
from zkernel.table import needs, own_conditions
from zkernel.table.gases import Gases
from zkernel.table.matching import Link
from zkernel.table.options import Options
from zkernel.table.outputs import route_of


class Result(NamedTuple):
    """One column of the results."""

    name: str
    output: str  # a key of OUTPUTS or STEP_OUTPUTS, z_status or flash_status
    component: str = ""
    unit: str = ""


@dataclass(frozen=True)
class Matching:
    """How each row finds its analysis."""

    gases: Gases
    plan: Plan  # by which the analyses are read
    link: Link


@dataclass(frozen=True)
class Plan:
    """How a table is read and what is computed. It is picklable, since workers receive it."""

    outputs: tuple[str, ...]
    options: Options
    bindings: tuple[Binding, ...]
    style: Style
    system: str  # of the outputs
    results: tuple[Result, ...]
    ignored: tuple[str, ...]
    notes: tuple[Diagnostic, ...]
    doubts: tuple[Diagnostic, ...]  # the warnings
    problems: tuple[Diagnostic, ...]
    gas: Gas  # as the kernels see it
    approximate: tuple[str, ...]  # a row is approximated where it has any of these inputs
    strays: tuple[str, ...]  # or any of these columns
    watched: tuple[str, ...]  # the columns that later rows may show to be strays
    over_one: tuple[str, ...]  # inputs that are taken as fractions, though a first row is above 1
    matching: Matching | None = None
    heating: Heating | None = None  # a column that each row's gravity is checked against
    steps_keys: tuple[str, ...] = ()  # the columns by which each sample finds its steps
    # The columns that are carried from a table of steps: each one's place there, and name here.
    step_columns: tuple[tuple[int, str], ...] = ()

    def __getstate__(self) -> dict[str, Any]:
        """Without what it has cached: a hash holds only in the process that made it."""
        return {one.name: getattr(self, one.name) for one in fields(self)}

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash((self.outputs, self.options, self.bindings, self.results, self.strays))

    @cached_property
    def names(self) -> dict[tuple[str, str], str]:
        """Of the result columns, by output and component."""
        return {(result.output, result.component): result.name for result in self.results}

    @property
    def of_gas(self) -> Plan:
        """The plan of the table that gives the gas."""
        return self.matching.plan if self.matching else self

    @property
    def link(self) -> Link:
        return self.matching.link if self.matching else Link()

    @property
    def guesses_fractions(self) -> bool:
        """Whether a gravity's impurities are taken as fractions, with nothing to confirm it."""
        return self.gas.weighed and any(binding.origin == ASSUMED for binding in self.bindings)

    @property
    def accepts_strays(self) -> bool:
        """Whether the user has named a column as `other`, which ends the warnings of strays."""
        return "other" in dict(self.options.columns)

    @property
    def columns(self) -> list[str]:
        """The table's own columns that are inputs."""
        return [b.column for b in self.bindings if b.column is not None and not b.matched]

    @cached_property
    def reads(self) -> list[str]:
        """All the columns that a run needs: the inputs, and those only checked or matched."""
        keys = [*self.link.columns, *self.steps_keys]
        heating = [self.heating.column] if self.heating else []
        return list(dict.fromkeys([*self.columns, *self.strays, *self.watched, *heating, *keys]))

    @property
    def analysis(self) -> Analysis:
        return _analysis(self.bindings, self.options.fluid)

    @property
    def route(self) -> Route:
        return route_of(self.outputs, self.options, self.gas.inputs)

    def form(self, output: str) -> Form:
        """An amount that comes from a rate is a rate too, with the same unit of time."""
        quantity, own = output_named(output).quantity, dict(self.options.own_units or ())
        dimension = quantity.units
        form = dimension.form(own.get(quantity.name) or dimension.usual(self.system))
        for name, time in ((b.input, b.unit.per) for b in self.bindings if b.unit and b.unit.per):
            if dimension.has_rates and output in self.route.readers(ON_REQUEST[name].symbol):
                return form.per(time)
        return form

    def standard_conditions(self, output: str = "z") -> tuple[float, float]:
        """An scf is at 60 °F and an sm3 at 15 °C, whatever the other outputs' units are."""
        form = self.form(output)
        if form.is_normal:
            return NORMAL_CONDITIONS
        system = "field" if "scf" in form.unit else "metric" if "sm3" in form.unit else self.system
        return self.options.standard_conditions or STANDARD_CONDITIONS[system]

    def has_own(self, name: str, output: str = "z") -> bool:
        """Whether each row has its own value of this condition, for an output."""
        return name in self.gas.inputs and not self.form(output).is_normal

    def takes_own_atmosphere(self, binding: Binding) -> bool:
        """Whether each row's own atmosphere is added to this input, in place of the option's."""
        return own_conditions.ATMOSPHERE in self.gas.inputs and own_conditions.is_gauge_reading(
            binding
        )

    def with_gases(self, matching: Matching, options: Options, taken: Collection[str]) -> Plan:
        """This plan of some inputs, with the rest from a table of analyses."""
        theirs = matching.plan
        matched = (binding._replace(matched=True) for binding in theirs.bindings)
        bindings = tuple(sorted([*self.bindings, *matched], key=lambda b: in_order(b.input)))
        whole = replace(
            self,
            options=options,
            bindings=bindings,
            system=theirs.system if "pressure" in theirs.gas.inputs else self.system,
            ignored=tuple(name for name in self.ignored if name not in matching.link.columns),
            gas=gas_of(bindings, options.fluid, theirs.gas.components),
            approximate=self.approximate + theirs.approximate,
            matching=matching,
        )
        return with_results(whole, theirs.gas, taken)

    def checked(self) -> Plan:
        """Raise its problems, or else give its warnings."""
        if self.problems:
            raise InputError(*self.problems)
        warn(self.doubts)
        return self


def _species(binding: Binding, usual: Species, masses: Mapping[str, float]) -> Species:
    """With any shares that are stated in it, and any molar mass that a deck gives it."""
    found = builtin(binding.input, splits_with(binding.shares)) if binding.shares else usual
    return found._replace(molar_mass=masses.get(binding.input, found.molar_mass))


@lru_cache(maxsize=64)
def _analysis(bindings: tuple[Binding, ...], deck: Deck | None) -> Analysis:
    masses = {one.input: one.molar_mass for one in deck.components} if deck else {}
    listed = (
        Listed(
            _species(b, of, masses),
            b.scale,
            by_mass=bool(b.unit and b.unit.basis == units.BY_MASS),
            by_row=b.by_row,
            less=b.less,
            overlap=b.overlap,
            pure=b.exactly == f"n{b.input}",
        )
        for b in bindings
        if (of := species_of(b.input))
    )
    kind = DeckAnalysis if deck else Analysis
    return kind(tuple(listed), frozenset(binding.input for binding in bindings))


@lru_cache(maxsize=64)
def gas_of(bindings: tuple[Binding, ...], deck: Deck | None, named: tuple[str, ...] = ()) -> Gas:
    """The kernels' gas. It keeps what the headers `named`, so no value removes a result column."""
    analysis = _analysis(bindings, deck)
    shares = next((binding.shares for binding in bindings if binding.shares), None)
    return Gas(analysis.engine_inputs.union(named), is_analysis(analysis.inputs), shares)


def flashed_names(gas: Gas, options: Options) -> tuple[str, ...]:
    """The components that have an x, a y and a K."""
    deck: Deck | None = options.fluid
    return deck.names if deck else feed_names(gas.components, K_METHODS[options.k_values])


def _results(plan: Plan, gas: Gas) -> Iterator[Result]:
    for key in plan.outputs:
        output = output_named(key)
        name = output.quantity.name
        if output.per_component:
            flashed = flashed_names(gas, plan.options)
            yield from (Result(f"{name}_{component}", key, component) for component in flashed)
        else:
            yield Result(name + plan.form(key).suffix, key, unit=plan.form(key).unit)
    yield from (Result(name, name) for name in STATUS_COLUMNS if plan.route.reporting_in(name))


def _free_name(name: str, taken: Collection[str], ending: str = "_calc") -> str:
    others = chain([name, name + ending], (f"{name}{ending}{n}" for n in count(2)))
    return next(other for other in others if other not in taken)


def _step_columns(plan: Plan, taken: Collection[str]) -> tuple[tuple[int, str], ...]:
    """Pressures that are in the results' own unit are there already."""
    experiment, found = plan.options.experiment, dict[int, str]()
    shown = "pressure" + plan.form("step_pressure").suffix
    for place, name in enumerate(experiment.carried_names):
        if not name == shown == experiment.pressure_column:
            found[place] = _free_name(name, {*taken, *found.values()}, "_step")
    return tuple(found.items())


def combustion_temperatures(plan: Plan) -> Iterator[str]:
    """That of each output which needs one, in words."""
    for output in plan.route.readers("molar_heat"):
        chosen = plan.options.combustion_temperature
        if not chosen and plan.has_own("base_temperature", output):
            yield "base_temperature"
        else:
            yield f"{heating.combustion_name(chosen or plan.standard_conditions(output)[1])} degC"


def _check_base_temperatures(plan: Plan) -> None:
    """Refuse a base temperature for which ISO 6976 has no constants."""
    for output in plan.route.readers("air_z"):
        heating.metering_name(plan.standard_conditions(output)[1])


def _about_combustion(plan: Plan) -> Iterator[Diagnostic]:
    """An energy is a volume times a heating value only if both burn at one temperature."""
    burnt = tuple(dict.fromkeys(combustion_temperatures(plan)))
    if "energy" in plan.outputs and len(burnt) > 1:
        yield warning("two_combustion_temperatures", temperatures=burnt)


def with_results(plan: Plan, gas: Gas, taken: Collection[str]) -> Plan:
    """`plan` with its result columns, which are those of `gas`. None gets a `taken` name."""
    _check_base_temperatures(plan)
    if plan.options.experiment:
        plan = replace(plan, step_columns=_step_columns(plan, taken))
        taken = {*taken, *(name for _, name in plan.step_columns)}
    results, notes = list(_results(plan, gas)), list(plan.notes)
    for i, result in enumerate(results):
        if result.name in taken:
            results[i] = result._replace(name=_free_name(result.name, taken))
            notes.append(note("result_renamed", [result.name], name=results[i].name))
    doubts = (*plan.doubts, *_about_combustion(plan))
    problems = plan.problems or tuple(needs.about_k_values(plan.gas, plan.route, plan.options))
    return replace(
        plan, results=tuple(results), notes=tuple(notes), doubts=doubts, problems=problems
    )
