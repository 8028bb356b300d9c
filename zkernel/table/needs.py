"""What the outputs need of a table, and what to say when it lacks that."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache

from zkernel.errors import InputError
from zkernel.ingest.headers import hints
from zkernel.ingest.headers.candidates import Field
from zkernel.ingest.headers.names import read_as, read_header
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.inputs import KINDS, REDUCED, STATE
from zkernel.model import components
from zkernel.model.diagnostics import Diagnostic, Fix, columns_fix, problem
from zkernel.physics.flash.k_values import K_METHODS, k_methods_from_state
from zkernel.physics.gas.supplied import Gas
from zkernel.physics.jobs import MASS, job_of, reads
from zkernel.physics.pseudocritical.choice import require_gravity_rule, rule_of
from zkernel.physics.z.methods import METHODS, methods_with_point
from zkernel.table.options import Options
from zkernel.table.outputs import STATUSES, jobs

_EXAMPLES = {"pressure": "200 bara", "temperature": "80 degC"}


@lru_cache(maxsize=64)
def needs_of(outputs: tuple[str, ...], options: Options) -> tuple[frozenset[str], set[str]]:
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


def about_lacking(name: str, fields: Sequence[Field] = ()) -> Diagnostic:
    """No column or constant gives the input `name`. One of `fields` may yet be it."""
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


def heating_outputs(outputs: Sequence[str]) -> list[str]:
    return [name for name in outputs if "combustion_temperature" in reads(name)]


def _about_no_gas(fields: Sequence[Field]) -> Iterator[Diagnostic]:
    yield problem("no_gas")
    if any((header := read_header(field.name)) and header.input == "oil_api" for field in fields):
        yield problem("no_gas_but_oil", fix=Fix("estimate_gravity", True))


def check_gas(gas: Gas, fields: Sequence[Field], outputs: Sequence[str], options: Options) -> None:
    todo, given = jobs(outputs), gas.inputs & {"tpc", "ppc"}
    flashes = todo.intersection(STATUSES["flash_status"])
    if (flashes or options.check_phase) and not gas.analysed:
        what = "A flash or a saturation point" if flashes else "check_phase"
        raise InputError(problem("needs_composition", what=what))
    if not gas.analysed and (burnt := heating_outputs(outputs)):
        raise InputError(problem("heating_needs_composition", outputs=tuple(burnt)))
    if not todo & {"z", "gas"}:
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
        if heavy := [name for name in outputs if reads(name, options.method) & MASS]:
            raise InputError(problem("needs_mass", outputs=tuple(heavy)), about_lacking("gravity"))
    if not gas.analysed:
        require_gravity_rule(options.mixing)


def about_k_values(gas: Gas, outputs: Sequence[str], options: Options) -> list[Diagnostic]:
    lacking = [f"k_{name}" for name in gas.components if f"k_{name}" not in gas.inputs]
    if (
        lacking
        and gas.analysed
        and jobs(outputs) & {"flash", "train"}
        and not K_METHODS[options.k_values].from_state
    ):
        return [
            problem(
                "needs_k_values",
                method=options.k_values,
                inputs=tuple(lacking),
                others=k_methods_from_state(),
            )
        ]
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
