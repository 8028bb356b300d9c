"""The options that every door takes, checked once."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from zkernel.errors import InputError, one_of
from zkernel.ingest.instructions import Instructions
from zkernel.ingest.request import LAYOUTS
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.inputs import HEAVIEST_PLUS, KINDS, SUM, component_name, kind_of
from zkernel.ingest.vocabulary.output_names import spelt
from zkernel.model import output_units
from zkernel.model.diagnostics import problem
from zkernel.model.units import ATMOSPHERE, SYSTEMS
from zkernel.physics.flash.k_values import K_METHODS
from zkernel.physics.outputs import OUTPUTS
from zkernel.physics.pseudocritical.choice import Mixing, read_mixing
from zkernel.physics.pseudocritical.corrections import CORRECTIONS
from zkernel.physics.viscosity import VISCOSITIES
from zkernel.physics.z.methods import METHODS, methods_with_point
from zkernel.table.gases import Gases


@dataclass(frozen=True)
class Options:
    method: str = "dak"
    mixing: Mixing = "auto"
    correction: str = "wichert_aziz"
    k_values: str = "standing"
    columns: tuple[tuple[str, str | None], ...] = ()
    units: tuple[tuple[str, str], ...] = ()  # under "system": field, metric or si
    constants: tuple[tuple[str, str], ...] = ()
    output_units: str | None = None
    atmosphere: float = ATMOSPHERE
    standard_conditions: tuple[float, float] | None = None
    estimate_gravity: bool = False
    stages: tuple[tuple[float, float], ...] = ()
    decimal: str | None = None
    viscosity_method: str | None = None
    combustion_temperature: float | None = None
    check_phase: bool | None = None  # never False, so that leaving it off has one digest
    gases: Gases | None = None
    on: str | None = None
    layout: str | None = None  # never auto, so that leaving it out has one digest
    own_units: tuple[tuple[str, str], ...] | None = None  # of single outputs, from `output_units`
    # Derived from the stages; it settles the output units of a table with no pressure.
    stages_in_psi: bool = False

    @property
    def instructions(self) -> Instructions:
        return Instructions(self.columns, self.units, self.constants)


NAMES = [f.name for f in fields(Options) if f.name not in ("own_units", "stages_in_psi")]
_CHOICES = {
    "method": sorted(
        METHODS, key=lambda n: (bool(METHODS[n].reference), not METHODS[n].takes_point)
    ),
    "correction": CORRECTIONS,
    "k_values": K_METHODS,
    "viscosity_method": VISCOSITIES,
    "decimal": (".", ","),
    "layout": LAYOUTS,
}


def column_name(label: object) -> str:
    """The header of a column whose label may be a number, or a MultiIndex's tuple."""
    if not isinstance(label, tuple):
        return str(label)
    # pandas' name for a blank cell in a header of several rows.
    return " ".join(part for part in map(str, label) if not part.startswith("Unnamed: "))


def _by_input(option: str, given: Any, *extra: str) -> dict[str, Any]:
    if not isinstance(given, Mapping):
        raise InputError(f"{option} must be a dict keyed by input, such as {{'pressure': ...}}.")
    allowed = [*extra, *(name for name in KINDS if not name.startswith("k_"))]
    return {_input(option, key, allowed): value for key, value in given.items()}


def _input(option: str, key: object, allowed: list[str]) -> str:
    name = key if isinstance(key, str) and key in KINDS else component_name(str(key)) or str(key)
    if kind_of(name) and name != SUM and not name.startswith(HEAVIEST_PLUS):
        return name
    return one_of(f"input in {option}", key, allowed)


def _units(given: Any) -> dict[str, str]:
    if isinstance(given, str):
        return {"system": one_of("unit system", given, SYSTEMS)}
    chosen = _by_input("units", given, "composition", "system")
    for name, text in chosen.items():
        if name == "system":
            chosen[name] = one_of("unit system", text, SYSTEMS)
        else:
            units.parse(kind_of(name) or "composition", text, name)
    return chosen


def _constant(value: Any) -> str:
    return " ".join(map(str, value)) if isinstance(value, tuple | list) else str(value)


def _stages(given: Any, atmosphere: float) -> dict[str, Any]:
    if not isinstance(given, list | tuple):
        raise InputError(
            "stages must be a list, such as [('500 psia', '90 degF'), ('14.7 psia', '60 degF')]."
        )
    stages = tuple(units.conditions(stage, "a stage", atmosphere) for stage in given)
    return {"stages": stages, "stages_in_psi": bool(given) and "psi" in str(given[0]).lower()}


def _atmosphere(given: Any) -> float:
    psia = (
        float(given)
        if isinstance(given, int | float)
        else units.absolute(given, "pressure", "atmosphere")
    )
    if not 5 < psia < 20:
        raise InputError(
            f"atmosphere={given!r} is {psia:g} psia. Give it with its unit: '101.325 kPa'."
        )
    return psia


def _own_unit(output: str, text: object) -> str:
    usual = OUTPUTS[output].metric.unit
    if unit := spelt(str(text), usual):
        return unit
    if names := output_units.family(usual):
        raise InputError(f"Unknown unit {text!r} for {output}. Use one of: {', '.join(names)}.")
    raise InputError(f"The output {output} has no unit to choose. Leave it out of output_units.")


def _output_units(given: Any) -> dict[str, Any]:
    """A system, a unit for each of some outputs, or both: "si,bg=rb/Mscf"."""
    if not isinstance(given, Mapping):
        items = (item.rpartition("=") for item in str(given).split(","))
        given = {name or "system": text for name, _, text in items}
    names = {one_of("output in output_units", n, [*OUTPUTS, "system"]): u for n, u in given.items()}
    system = names.pop("system", None)
    return {
        "output_units": None if system is None else one_of("output_units", system, SYSTEMS),
        "own_units": tuple((name, _own_unit(name, text)) for name, text in names.items()) or None,
    }


def read_options(given: Mapping[str, Any]) -> Options:
    """Check what a user passed. None means the default."""
    chosen = {
        one_of("option", name, NAMES): value for name, value in given.items() if value is not None
    }
    for name in chosen.keys() & _CHOICES.keys():
        chosen[name] = one_of(name, chosen[name], _CHOICES[name])
    if chosen.get("layout") == "auto":
        del chosen["layout"]
    method = chosen.get("method", Options.method)
    if METHODS[method].reference and (idle := sorted(chosen.keys() & {"mixing", "correction"})):
        raise InputError(
            f"method {method!r} works from the composition itself, so it takes no "
            f"{' or '.join(idle)}. Leave that out, or use method {methods_with_point()}."
        )
    if "mixing" in chosen:
        chosen["mixing"] = read_mixing(chosen["mixing"])
    if "columns" in chosen:
        pairs = _by_input("columns", chosen["columns"]).items()
        chosen["columns"] = tuple(
            (k, None if v in (None, "") else column_name(v)) for k, v in pairs
        )
    if "units" in chosen:
        chosen["units"] = tuple(_units(chosen["units"]).items())
    if "constants" in chosen:
        pairs = _by_input("constants", chosen["constants"]).items()
        if {"basis", "other"} & {name for name, _ in pairs}:
            raise InputError(
                "basis and other can only be columns. For an analysis that is all by mass, give "
                "units={'composition': 'mass'}, or the same with --unit."
            )
        chosen["constants"] = tuple((name, _constant(value)) for name, value in pairs)
    for name in ("estimate_gravity", "check_phase"):
        if chosen.get(name, False) not in (True, False):
            raise InputError(f"{name} must be True or False, not {chosen[name]!r}.")
    chosen["check_phase"] = bool(chosen.get("check_phase")) or None
    atmosphere = chosen["atmosphere"] = _atmosphere(chosen.get("atmosphere", ATMOSPHERE))
    if "standard_conditions" in chosen:
        standard = chosen["standard_conditions"]
        if isinstance(standard, Mapping):
            standard = (standard.get("pressure"), standard.get("temperature"))
        chosen["standard_conditions"] = units.conditions(
            standard, "standard_conditions", atmosphere
        )
    if (name := "combustion_temperature") in chosen:
        chosen[name] = units.absolute(chosen[name], "temperature", name)
    if "output_units" in chosen:
        chosen |= _output_units(chosen["output_units"])
    if "on" in chosen:
        if "gases" not in chosen or isinstance(chosen["on"], list):
            raise InputError(
                "on names the one column by which each row finds its analysis in gases. Give both, "
                "as with gases='analyses.csv', on='Well' or --gases analyses.csv --on Well."
            )
        chosen["on"] = column_name(chosen["on"])
    if "stages" in chosen:
        chosen |= _stages(chosen["stages"], atmosphere)
    return Options(**chosen)


def read_options_in_memory(given: Mapping[str, Any]) -> Options:
    """For a table in memory. Its results stand beside its own rows, so it is never reshaped."""
    options = read_options(given)
    if options.layout not in (None, "rows"):
        raise InputError(problem("layout_in_memory", layout=options.layout))
    return options
