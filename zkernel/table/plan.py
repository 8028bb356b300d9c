"""The plan: everything about names, units and methods, settled once for a table."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain, count
from typing import NamedTuple

from zkernel.errors import InputError, warn
from zkernel.physics import heating
from zkernel.physics.flash.feed import feed_names
from zkernel.physics.flash.k_values import K_METHODS, k_methods_from_state
from zkernel.physics.gas.listing import Analysis, Listed
from zkernel.physics.gas.supplied import Gas
from zkernel.physics.jobs import MASS, job_of, reads
from zkernel.physics.outputs import OUTPUTS
from zkernel.physics.pseudocritical.choice import require_gravity_rule, rule_of
from zkernel.physics.z.methods import METHODS
from zkernel.table import advice
from zkernel.table.binding import STATE, Binding, bind, is_analysis
from zkernel.table.candidates import Field
from zkernel.table.options import Options
from zkernel.table.outputs import STATUSES, jobs
from zkernel.table.values import cell_text, suspect_columns
from zkernel.table.values.reading import ASSUMED, Reading
from zkernel.table.values.sample import FIRST_ROWS, Peek, Sample, windows
from zkernel.vocabulary import components, hints, units
from zkernel.vocabulary.headers import read_as, read_header
from zkernel.vocabulary.inputs import KINDS, species_of
from zkernel.vocabulary.numerals import Style

_EXAMPLES = {"pressure": "1000 psia", "temperature": "100 degF"}


class Result(NamedTuple):
    """One column of the results."""

    name: str
    output: str  # a key of OUTPUTS, z_status or flash_status
    component: str = ""
    unit: str = ""


@dataclass(frozen=True)
class Plan:
    """Immutable and picklable: this is what a worker receives."""

    outputs: tuple[str, ...]
    options: Options
    bindings: tuple[Binding, ...]
    style: Style
    system: str  # of the outputs
    results: tuple[Result, ...]
    ignored: tuple[str, ...]
    notes: tuple[str, ...]
    doubts: tuple[str, ...]  # notes that matter enough to be warnings too
    problems: tuple[str, ...]
    gas: Gas  # as the kernels see it
    rough: tuple[str, ...]  # a row is approximated where it has any of these inputs
    strays: tuple[str, ...]  # or any of these columns
    watched: tuple[str, ...]  # the columns that later rows may show to be strays
    over_one: tuple[str, ...]  # inputs that are taken as fractions, though a first row is above 1

    @property
    def guesses_fractions(self) -> bool:
        """Whether a gravity's impurities are taken as fractions, with nothing to confirm it."""
        return self.gas.weighed and any(binding.origin == ASSUMED for binding in self.bindings)

    @property
    def columns(self) -> list[str]:
        return [binding.column for binding in self.bindings if binding.column is not None]

    @property
    def reads(self) -> list[str]:
        """`columns`, and those that are only checked."""
        return list(dict.fromkeys([*self.columns, *self.strays, *self.watched]))

    @property
    def analysis(self) -> Analysis:
        return _analysis(self.bindings)

    @property
    def standard_conditions(self) -> tuple[float, float]:
        return _standard_conditions(self.options, self.system)

    def checked(self) -> Plan:
        if self.problems:
            raise InputError("\n".join(self.problems))
        warn(self.doubts)
        return self


def _standard_conditions(options: Options, system: str) -> tuple[float, float]:
    return options.standard_conditions or units.STANDARD_CONDITIONS[system]


@lru_cache(maxsize=64)
def _analysis(bindings: tuple[Binding, ...]) -> Analysis:
    listed = (
        Listed(
            of,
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
    return Analysis(tuple(listed), frozenset(binding.input for binding in bindings))


@lru_cache(maxsize=64)
def _gas(bindings: tuple[Binding, ...], named: tuple[str, ...] = ()) -> Gas:
    """The components that the headers `named` stay, so no value changes the result columns."""
    analysis = _analysis(bindings)
    return Gas(analysis.engine_inputs.union(named), is_analysis(analysis.inputs))


@lru_cache(maxsize=64)
def _wanted(outputs: tuple[str, ...], options: Options) -> tuple[frozenset[str], set[str]]:
    """The inputs that the outputs can use, and those among them that they must have."""
    todo, from_state = jobs(outputs), K_METHODS[options.k_values].from_state
    needed = set(STATE) if "z" in todo or ("flash" in todo and from_state) else set()
    read = {name for output in outputs if job_of(output) == "saturation" for name in reads(output)}
    needed |= {name for name, value in zip(STATE, ("p", "t"), strict=True) if value in read}
    wanted = {*components.NAMES, "c7plus_mw", "c7plus_sg", "basis"}
    if todo & {"z", "gas"}:
        wanted |= {"gravity", "molar_mass"}
        wanted |= {"tpc", "ppc"} if METHODS[options.method].takes_point else set()
        if options.estimate_gravity:
            needed |= {"oil_api", "temperature"}
    if "flash" in todo and not from_state:
        wanted |= {name for name in KINDS if name.startswith("k_")}
    return frozenset(wanted | needed), needed


def _lacking(name: str, fields: Sequence[Field] = ()) -> str:
    alike = [field for field in fields if name in STATE and hints.measures(name, *field)]
    usable = [f.name for f in alike if read_as(name, f.name).unit or units.find(name, f.unit)]
    start = f"No column holds {name}."
    if alike:
        start += (
            f" It may be {advice.listed(field.name for field in alike).replace(' and ', ' or ')}."
        )
    if usable:
        return f"{start} Name the one that is meant, as in {advice.to_map({name: usable[0]})}."
    if alike:
        return f"{start} Name it in {advice.COLUMNS}, and its unit in {advice.UNITS}."
    # A made-up state is a what-if, but a made-up gas is just a wrong number.
    how = (
        f"as in {advice.to_set(name, _EXAMPLES[name])}"
        if name in STATE
        else f"in {advice.CONSTANTS}"
    )
    return f"{start} Name its column in {advice.COLUMNS}, or give one value for every row {how}."


def _heating_outputs(outputs: Sequence[str]) -> list[str]:
    return [name for name in outputs if "combustion_temperature" in reads(name)]


def _check_gas(gas: Gas, fields: Sequence[Field], outputs: Sequence[str], options: Options) -> None:
    todo, given = jobs(outputs), gas.inputs & {"tpc", "ppc"}
    flashes = todo.intersection(STATUSES["flash_status"])
    if (flashes or options.check_phase) and not gas.analysed:
        what = "A flash or a saturation point" if flashes else "check_phase"
        raise InputError(
            f"{what} needs a composition (c1, c2, ...). Name its columns in {advice.COLUMNS}."
        )
    if todo & {"flash", "train"}:
        lacking = [f"k_{name}" for name in gas.components if f"k_{name}" not in gas.inputs]
        if lacking and not K_METHODS[options.k_values].from_state:
            raise InputError(
                f"k_values={options.k_values!r} needs {', '.join(lacking)}. Add those columns, "
                f"or use k_values {k_methods_from_state()}."
            )
    if not gas.analysed and (burnt := _heating_outputs(outputs)):
        raise InputError(
            f"{', '.join(burnt)} needs a composition (c1, c2, ...), since a gravity does not say "
            f"how much of a gas burns. Name its columns in {advice.COLUMNS}."
        )
    if not todo & {"z", "gas"}:
        return
    if len(given) == 1:
        (other,) = {"tpc", "ppc"} - given
        raise InputError(f"tpc and ppc go together. {_lacking(other)}")
    if not (gas.analysed or gas.weighed):
        if not given:
            oil = any((h := read_header(field.name)) and h.input == "oil_api" for field in fields)
            raise InputError(
                "No column describes the gas. It needs a composition (c1, c2, co2, ...), a gravity "
                f"or molar_mass, or tpc and ppc. Name such columns in {advice.COLUMNS}, or give "
                f"values for every row in {advice.CONSTANTS}."
                + oil
                * " To estimate it from the oil's, use estimate_gravity=True (--estimate-gravity)."
            )
        if rule_of(options.mixing):
            raise InputError(
                "The table has only tpc and ppc, so no mixing rule applies. Use mixing auto."
            )
        if heavy := [name for name in outputs if reads(name, options.method) & MASS]:
            raise InputError(
                f"{', '.join(heavy)} needs a gravity or a composition. {_lacking('gravity')}"
            )
    if not gas.analysed:
        require_gravity_rule(options.mixing)


def _system(fields: tuple[Field, ...], outputs: Sequence[str], options: Options) -> str:
    if options.output_units:
        return options.output_units
    pressure = bind(fields, options, frozenset(["pressure"])).bindings
    if options.stages:
        in_psi = options.stages_in_psi
    elif pressure and pressure[0].unit:
        in_psi = pressure[0].unit.name.startswith("psi")
    elif "saturation" in jobs(outputs) and (
        found := bind(fields, options, frozenset(["temperature"])).bindings
    ):
        in_psi = bool(found[0].unit and found[0].unit.scale == 1)  # °F or °R
    else:
        in_psi = dict(options.units).get("system") == "field"
    return "field" if in_psi else "metric"


def _results(outputs: Sequence[str], system: str, flashed: Sequence[str]) -> list[Result]:
    results = []
    for name in outputs:
        form = OUTPUTS[name].form(system)
        if OUTPUTS[name].per_component:
            results += [Result(f"{name}_{component}", name, component) for component in flashed]
        else:
            results.append(Result(name + form.suffix, name, unit=form.unit))
    for status, served in STATUSES.items():
        if jobs(outputs).intersection(served):
            results.append(Result(status, status))
    return results


def _free_name(name: str, taken: Collection[str]) -> str:
    others = chain([name, f"{name}_calc"], (f"{name}_calc{n}" for n in count(2)))
    return next(other for other in others if other not in taken)


def make_plan(
    fields: tuple[Field, ...],
    peek: Peek,
    outputs: tuple[str, ...],
    options: Options,
    *,
    style: Style | None = None,
    scale: units.Unit | None = None,
    notes: Sequence[str] = (),
    taken: Collection[str] = (),
    index: tuple[str, ...] = (),
    rows: int | None = None,
) -> Plan:
    """Plan a table. Call `checked` before running it.

    `style` and `scale` are what the rest of a dataset has settled. No result gets a `taken` name.
    `index` names what a frame holds outside its columns. `rows` is the table's length, if known.
    """
    wanted, needed = _wanted(outputs, options)
    bound = bind(fields, options, wanted)
    style = style or Style()
    style = style._replace(decimal=options.decimal or style.decimal)
    troubled = {name for name, _ in bound.problems}
    problems = list(dict.fromkeys(message for _, message in bound.problems))[:4]
    gas = _gas(bound.bindings)
    problems += [_lacking(name, fields) for name in sorted(needed - gas.inputs - troubled)]
    sample = Sample(next(windows(peek, None), {}), style, rows is not None and rows <= FIRST_ROWS)
    reading = Reading(bound.bindings, fields, sample, peek, options, index, scale)
    try:
        names = [
            b.column for b in bound.bindings if b.column in sample.window and b.input != "basis"
        ]
        texts = cell_text.distinct_text(
            {name: sample.window[name] for name in names if name is not None}
        )
        sample.style = cell_text.settle_decimal(texts, peek, style)
        if troubled <= set(STATE):
            reading.settle(texts)
            _check_gas(_gas(tuple(reading.bindings)), fields, outputs, options)
    except InputError as error:
        # What is unread may be the whole cause.
        problems += [str(error), *(reading.doubts if reading.strays else ())]
    bindings = tuple(reading.bindings)

    system, notes = _system(fields, outputs, options), [*notes, *bound.notes, *reading.notes]
    if _heating_outputs(outputs):
        heating.temperatures(_standard_conditions(options, system), options.combustion_temperature)
    results = _results(outputs, system, feed_names(gas.components, K_METHODS[options.k_values]))
    for i, result in enumerate(results):
        if result.name in taken:
            results[i] = result._replace(name=_free_name(result.name, taken))
            notes.append(
                f"The table already has {result.name!r}, so the result is {results[i].name!r}."
            )
    used = {binding.column for binding in bindings}
    ignored = tuple(field.name for field in fields if field.name not in used)
    inputs = frozenset(binding.input for binding in bindings)
    rough = ["temperature"] if reading.all_rough else []
    if idle := suspect_columns.idle_descriptions(fields, inputs):
        reading.doubts.append(
            f"{advice.listed(idle)} has no effect, since no column is that fraction. If it "
            "describes another, name it as that one's _mw or _sg, such as c6plus_mw, in "
            f"{advice.COLUMNS}."
        )
        rough += inputs & {"c6plus"}
    unread = (field for field in fields if field.name not in used and field.name not in idle)
    for column, name in suspect_columns.unread_mass(
        unread, inputs.union(dict(options.columns)), sample
    ):
        reading.doubts.append(
            f"{column!r} is not read, so the molar mass of {name} is assumed. If that is what it "
            f"holds, give {advice.to_map({f'{name}_mw': column})}."
        )
        rough.append(name)
    return Plan(
        outputs,
        options,
        bindings,
        sample.style,
        system,
        tuple(results),
        ignored,
        tuple(notes),
        tuple(reading.doubts),
        tuple(problems),
        _gas(bindings, gas.components),
        tuple(rough),
        reading.strays,
        reading.watched,
        reading.over_one,
    )
