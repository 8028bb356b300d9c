"""What the outputs need of a table, and what to say when it lacks that."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

from zkernel.errors import InputError
from zkernel.ingest.headers import hints
from zkernel.ingest.headers.binding import REDUCED
from zkernel.ingest.headers.candidates import Field
from zkernel.ingest.headers.names import read_as, read_header
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.inputs import KINDS, STATE
from zkernel.model import advice, components
from zkernel.physics.flash.k_values import K_METHODS, k_methods_from_state
from zkernel.physics.gas.supplied import Gas
from zkernel.physics.jobs import MASS, job_of, reads
from zkernel.physics.pseudocritical.choice import require_gravity_rule, rule_of
from zkernel.physics.z.methods import METHODS, methods_with_point
from zkernel.table.options import Options
from zkernel.table.outputs import STATUSES, jobs

_EXAMPLES = {"pressure": "1000 psia", "temperature": "100 degF"}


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


def about_lacking(name: str, fields: Sequence[Field] = ()) -> str:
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


def heating_outputs(outputs: Sequence[str]) -> list[str]:
    return [name for name in outputs if "combustion_temperature" in reads(name)]


def check_gas(gas: Gas, fields: Sequence[Field], outputs: Sequence[str], options: Options) -> None:
    todo, given = jobs(outputs), gas.inputs & {"tpc", "ppc"}
    flashes = todo.intersection(STATUSES["flash_status"])
    if (flashes or options.check_phase) and not gas.analysed:
        what = "A flash or a saturation point" if flashes else "check_phase"
        raise InputError(
            f"{what} needs a composition (c1, c2, ...). Name its columns in {advice.COLUMNS}."
        )
    if not gas.analysed and (burnt := heating_outputs(outputs)):
        raise InputError(
            f"{', '.join(burnt)} needs a composition (c1, c2, ...), since a gravity does not say "
            f"how much of a gas burns. Name its columns in {advice.COLUMNS}."
        )
    if not todo & {"z", "gas"}:
        return
    if len(given) == 1:
        (other,) = {"tpc", "ppc"} - given
        raise InputError(f"tpc and ppc go together. {about_lacking(other)}")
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
                f"{', '.join(heavy)} needs a gravity or a composition. {about_lacking('gravity')}"
            )
    if not gas.analysed:
        require_gravity_rule(options.mixing)


def about_k_values(gas: Gas, outputs: Sequence[str], options: Options) -> list[str]:
    lacking = [f"k_{name}" for name in gas.components if f"k_{name}" not in gas.inputs]
    if (
        lacking
        and gas.analysed
        and jobs(outputs) & {"flash", "train"}
        and not K_METHODS[options.k_values].from_state
    ):
        return [
            f"k_values={options.k_values!r} needs {', '.join(lacking)}. Add those columns, "
            f"or use k_values {k_methods_from_state()}."
        ]
    return []


def check_reduced(outputs: Sequence[str], options: Options) -> None:
    """For a table that has ppr and tpr in place of a pressure and a temperature."""
    start = "The table has ppr and tpr, but no pressure and temperature"
    if others := [name for name in outputs if name not in ("z", *REDUCED)]:
        raise InputError(
            f"{start}, so it cannot give {', '.join(others)}. Add those and the gas, or ask for "
            "outputs=['z'] (--outputs z)."
        )
    if not METHODS[options.method].takes_point or rule_of(options.mixing) or options.check_phase:
        raise InputError(
            f"{start}. Use method {methods_with_point()}, with no mixing rule or check_phase."
        )
