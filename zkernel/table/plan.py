"""The plan: everything about names, units and methods, settled once for a table."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, count
from typing import NamedTuple

from zkernel.errors import InputError
from zkernel.recipes.flash import feed_names
from zkernel.recipes.gas import Gas, require_gravity_rule
from zkernel.recipes.z import NEED_MASS
from zkernel.table import doubts, evidence
from zkernel.table.binding import Binding, Field, bind, how_to_give_unit, how_to_map
from zkernel.table.options import Options
from zkernel.table.outputs import OUTPUTS, jobs
from zkernel.vocabulary import components, units
from zkernel.vocabulary.headers import KINDS
from zkernel.vocabulary.numerals import Style

_HYDROCARBONS = frozenset(components.NAMES) - frozenset(components.NON_HYDROCARBONS)
_STATE = ("pressure", "temperature")
ASSUMED = "assumed"  # the origin of a fraction that nothing confirmed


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
    plus_is_rough: bool  # c6plus takes its fixed split, though the table describes it
    settled: bool  # False if the rows that were seen could not tell percent from fraction

    @property
    def columns(self) -> list[str]:
        return [binding.column for binding in self.bindings if binding.column is not None]

    @property
    def gas(self) -> Gas:
        return _gas(self.bindings)

    @property
    def standard_conditions(self) -> tuple[float, float]:
        return self.options.standard_conditions or units.STANDARD_CONDITIONS[self.system]

    def checked(self) -> Plan:
        if self.problems:
            raise InputError("\n".join(self.problems))
        for doubt in self.doubts:
            warnings.warn(doubt, UserWarning, stacklevel=4)
        return self


def _gas(bindings: Iterable[Binding]) -> Gas:
    inputs = frozenset(binding.input for binding in bindings)
    return Gas(inputs, analysed=not _HYDROCARBONS.isdisjoint(inputs) or _is_all_there_is(inputs))


def _is_all_there_is(inputs: frozenset[str]) -> bool:
    """Non-hydrocarbons with nothing beside them can only be a whole analysis, of CO2 say."""
    others = {"gravity", "molar_mass", "oil_api", "tpc", "ppc"}
    return not inputs & others and not inputs.isdisjoint(components.NAMES)


def _wanted(outputs: Sequence[str], options: Options) -> tuple[frozenset[str], set[str]]:
    """The inputs that the outputs can use, and those among them that they must have."""
    todo = jobs(outputs)
    needed = (
        set(_STATE) if "z" in todo or ("flash" in todo and options.k_values != "columns") else set()
    )
    wanted = {*components.NAMES, "c7plus_mw", "c7plus_sg"}
    if todo & {"z", "gas"}:
        wanted |= {"gravity", "molar_mass"} | (
            {"tpc", "ppc"} if options.method != "coker" else set()
        )
        if options.estimate_gravity:
            needed |= {"oil_api", "temperature"}
    if "flash" in todo and options.k_values == "columns":
        wanted |= {name for name in KINDS if name.startswith("k_")}
    return frozenset(wanted | needed), needed


def _lacking(name: str) -> str:
    example = {"pressure": "'1000 psia'", "temperature": "'100 degF'"}.get(name, "VALUE")
    return (
        f"No column holds {name}. Name it with {how_to_map(name)}, or give one value for every row "
        f"with constants={{{name!r}: {example}}} (--set {name}={example})."
    )


def _check_gas(gas: Gas, outputs: Sequence[str], options: Options) -> None:
    todo, given = jobs(outputs), gas.inputs & {"tpc", "ppc"}
    if todo & {"flash", "train"}:
        if not gas.analysed:
            raise InputError(
                "A flash needs a composition (c1, c2, ...). Name its columns with "
                f"{how_to_map('c1')}."
            )
        lacking = [f"k_{name}" for name in gas.components if f"k_{name}" not in gas.inputs]
        if options.k_values == "columns" and lacking:
            raise InputError(
                f"k_values='columns' needs {', '.join(lacking)}. Add those columns, or use "
                "k_values standing or wilson."
            )
    if not todo & {"z", "gas"}:
        return
    if len(given) == 1:
        (other,) = {"tpc", "ppc"} - given
        raise InputError(f"tpc and ppc go together. {_lacking(other)}")
    if not (gas.analysed or gas.weighed):
        if not given:
            raise InputError(
                "No column describes the gas. It needs a composition (c1, c2, co2, ...), a gravity "
                f"or molar_mass, or tpc and ppc. {_lacking('gravity')} With only an oil gravity, "
                "use estimate_gravity=True (--estimate-gravity)."
            )
        if options.mixing != "auto":
            raise InputError(
                "The table has only tpc and ppc, so no mixing rule applies. Use mixing auto."
            )
        if heavy := [name for name in outputs if OUTPUTS[name].slot in NEED_MASS]:
            raise InputError(
                f"{', '.join(heavy)} needs a gravity or a composition. {_lacking('gravity')}"
            )
    if not gas.analysed:
        require_gravity_rule(options.mixing)


def _settle(
    bindings: Sequence[Binding], peek: evidence.Peek, style: Style
) -> tuple[tuple[Binding, ...], Style, bool]:
    """Give every component a unit, and the table its decimal mark."""
    names = [binding.column for binding in bindings if binding.column is not None]
    texts = evidence.distinct_text(next(evidence.windows(peek, names), {}))
    style = evidence.settle_decimal(texts, peek, style)
    bindings = [
        b._replace(unit=units.PERCENT, origin="cells")
        if b.unit is None
        and any(cell.rstrip().endswith("%") for cell in texts.get(b.column or "", ()))
        else b
        for b in bindings
    ]
    parts = [binding for binding in bindings if KINDS[binding.input] == "composition"]
    analysed = _gas(bindings).analysed
    scale = evidence.settle_scale(parts, peek, style) if analysed else None
    in_percent = any((b.unit or scale) == units.PERCENT for b in parts if b.column is not None)
    if loose := [b.input for b in parts if in_percent and b.unit is None and b.constant]:
        raise InputError(
            f"The table is in percent, so give the constant for {loose[0]} a unit: '2 percent'."
        )
    if in_percent and not analysed and (bare := [b for b in parts if b.unit is None and b.column]):
        raise InputError(
            f"Column {bare[0].column!r} has no unit, beside others in percent. Say whether it is "
            f"in percent or a fraction, with {how_to_give_unit(bare[0].input)}."
        )
    unit, origin = (scale, "sums") if scale else (units.FRACTION, ASSUMED)
    settled = bool(scale) or not analysed or all(binding.unit for binding in parts)
    return (
        tuple(b if b.unit else b._replace(unit=unit, origin=origin) for b in bindings),
        style,
        settled,
    )


def _system(fields: tuple[Field, ...], options: Options) -> str:
    if options.output_units:
        return options.output_units
    pressure = bind(fields, options, frozenset(["pressure"])).bindings
    if options.stages:
        in_psi = options.stages_in_psi
    elif pressure and pressure[0].unit:
        in_psi = pressure[0].unit.name.startswith("psi")
    else:
        in_psi = dict(options.units).get("system") == "field"
    return "field" if in_psi else "metric"


def _results(outputs: Sequence[str], system: str, flashed: Sequence[str]) -> list[Result]:
    results = []
    for name in outputs:
        form = OUTPUTS[name].form(system)
        if OUTPUTS[name].slot < 0:
            results += [Result(f"{name}_{component}", name, component) for component in flashed]
        else:
            results.append(Result(name + form.suffix, name, unit=form.unit))
    for status, served in (("z_status", {"z", "gas"}), ("flash_status", {"flash", "train"})):
        if jobs(outputs) & served:
            results.append(Result(status, status))
    return results


def _free_name(name: str, taken: set[str]) -> str:
    others = chain([name, f"{name}_calc"], (f"{name}_calc{n}" for n in count(2)))
    return next(other for other in others if other not in taken)


def make_plan(
    fields: tuple[Field, ...],
    peek: evidence.Peek,
    outputs: tuple[str, ...],
    options: Options,
    *,
    style: Style | None = None,
    notes: Sequence[str] = (),
    beside_inputs: bool = False,
    index: tuple[str, ...] = (),
) -> Plan:
    """Plan a table. Call `checked` before running it.

    With `beside_inputs`, the results are named so as not to clash with the table's own columns.
    `index` names what a frame holds outside its columns.
    """
    wanted, needed = _wanted(outputs, options)
    bound = bind(fields, options, wanted)
    bindings, settled = bound.bindings, True
    style = (style or Style())._replace(decimal=options.decimal)
    troubled = {name for name, _ in bound.problems}
    problems = list(dict.fromkeys(message for _, message in bound.problems))[:4]
    gas = _gas(bindings)
    problems += [_lacking(name) for name in sorted(needed - gas.inputs - troubled)]
    try:
        if troubled <= set(_STATE):
            _check_gas(gas, outputs, options)
        bindings, style, settled = _settle(bindings, peek, style)
    except InputError as error:
        problems.append(str(error))

    system, notes = _system(fields, options), [*notes, *bound.notes]
    results = _results(outputs, system, feed_names(gas.components, options.k_values))
    taken = {field.name for field in fields} if beside_inputs else set()
    for i, result in enumerate(results):
        if result.name in taken:
            results[i] = result._replace(name=_free_name(result.name, taken))
            notes.append(
                f"The table already has {result.name!r}, so the result is {results[i].name!r}."
            )
    used = {binding.column for binding in bindings}
    ignored = tuple(field.name for field in fields if field.name not in used)
    described = doubts.plus_descriptions(tuple(field.name for field in fields))
    return Plan(
        outputs,
        options,
        bindings,
        style,
        system,
        tuple(results),
        ignored,
        tuple(notes),
        doubts.find(bindings, ignored + index, described, options),
        tuple(problems),
        bool(described) and "c6plus" in gas.inputs and "c7plus" not in gas.inputs,
        settled,
    )
