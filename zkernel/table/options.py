"""The options that every door takes, checked once."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import asdict
from itertools import chain
from typing import TYPE_CHECKING, Any

from zkernel.errors import InputError, one_of
from zkernel.ingest.decks.reading import read_deck
from zkernel.ingest.instructions import Instructions
from zkernel.ingest.vocabulary import c6plus, dates, units
from zkernel.ingest.vocabulary.inputs import HEAVIEST_PLUS, SUM, component_name, kind_of
from zkernel.model.components import Shares
from zkernel.model.deck import OWN, Deck
from zkernel.model.diagnostics import problem
from zkernel.model.options import DEFAULTS, OPTIONS, choices_of
from zkernel.model.quantities import Quantity, all_inputs
from zkernel.model.units import ATMOSPHERE, ATMOSPHERES, SYSTEMS
from zkernel.physics.experiments.kinds import KINDS
from zkernel.physics.outputs import OUTPUTS, output_named
from zkernel.physics.pseudocritical.choice import read_mixing
from zkernel.physics.pseudocritical.fitted import FittedRule
from zkernel.physics.z.methods import METHODS, methods_with_point
from zkernel.table import fluid_options
from zkernel.table.gases import Gases
from zkernel.table.pairs import as_list, possible_names
from zkernel.table.steps import Experiment

# What reading an option shows beside its value: the units of single outputs, from `output_units`,
# whether the `stages` were in psi, which settles the units of a table with no pressure, and whether
# the `atmosphere` was given at all.
_FINDINGS = {"own_units": None, "stages_in_psi": False, "has_atmosphere": False}
EXPERIMENT = "experiment"  # which a door puts among the options. It is none that a user gives.
_UNSET = DEFAULTS | _FINDINGS | {EXPERIMENT: None}
_ALWAYS_DIGESTED = {"stages_in_psi", *(n for n in DEFAULTS if OPTIONS[n].always_digested)}
_NEVER_DIGESTED = {"has_atmosphere"}


class Options:
    """Each option in `model/options.py` as an attribute, in the kernels' units. It never changes.

    One that is keyed by input is a tuple of pairs.
    """

    def __init__(self, **chosen: Any) -> None:
        vars(self).update(_UNSET, **chosen)

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Options) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash(tuple(vars(self).values()))

    def replace(self, **changes: Any) -> Options:
        return Options(**vars(self) | changes)

    @property
    def instructions(self) -> Instructions:
        return Instructions(
            self.columns, self.units, self.constants, self.fluid, self.recombine, self.c6plus_split
        )

    @property
    def keys(self) -> tuple[str, ...]:
        """What `on` lists. That keeps a single name as it is, since stored digests have it so."""
        return () if self.on is None else (self.on,) if isinstance(self.on, str) else self.on

    @property
    def key_names(self) -> list[str]:
        """Every header that `on` and `at` may stand for."""
        return possible_names({"on": list(self.keys), "at": self.at})

    def for_equations(self) -> dict[str, Any]:
        """As the named values that a definition may read."""
        procedure = self.experiment.procedure if self.experiment else None
        return {name: getattr(self, name) for name in DEFAULTS} | {"procedure": procedure}

    def for_digest(self) -> dict[str, Any]:
        """As JSON holds them. It must stay the same in every release, for the same call."""
        return {
            name: _as_json(value)
            for name, value in vars(self).items()
            if name in _ALWAYS_DIGESTED or (value != _UNSET[name] and name not in _NEVER_DIGESTED)
        }


_ALL_DEFAULTS = Options()


def _as_json(value: Any) -> Any:
    if isinstance(value, Gases | Deck | Experiment):
        return value.digest
    return asdict(value) if isinstance(value, FittedRule) else value


def column_name(label: object) -> str:
    """The header of a column whose label may be a number, or a MultiIndex's tuple."""
    if not isinstance(label, tuple):
        return str(label)
    # pandas' name for a blank cell in a header of several rows.
    return " ".join(part for part in map(str, label) if not part.startswith("Unnamed: "))


def _by_input(option: str, given: Any, *extra: str) -> dict[str, Any]:
    if not isinstance(given, Mapping):
        raise InputError(f"{option} must be a dict keyed by input, such as {{'pressure': ...}}.")
    allowed = [*extra, *(name for name in all_inputs() if not name.startswith("k_"))]
    return {_input(option, key, allowed): value for key, value in given.items()}


def _input(option: str, key: object, allowed: list[str]) -> str:
    name = (
        str(key)
        if key in all_inputs() or str(key).startswith(OWN)
        else component_name(str(key)) or str(key)
    )
    if kind_of(name) and name != SUM and not name.startswith(HEAVIEST_PLUS):
        return name
    return one_of(f"input in {option}", key, allowed)


def _switch(name: str, given: Any, atmosphere: float) -> bool:
    if given not in (True, False):
        raise InputError(f"{name} must be True or False, not {given!r}.")
    return bool(given)


def _columns(name: str, given: Any, atmosphere: float) -> tuple[tuple[str, str | None], ...]:
    pairs = _by_input(name, given).items()
    return tuple((key, None if label in (None, "") else column_name(label)) for key, label in pairs)


def _units(name: str, given: Any, atmosphere: float) -> tuple[tuple[str, str], ...]:
    """A system is under the key "system"."""
    if isinstance(given, str):
        given = {"system": given}
    chosen = _by_input(name, given, "composition", "system")
    for key, text in chosen.items():
        if key == "system":
            chosen[key] = one_of("unit system", text, SYSTEMS)
        else:
            units.parse(kind_of(key) or "composition", text, key)
    return tuple(chosen.items())


def _constants(name: str, given: Any, atmosphere: float) -> tuple[tuple[str, str], ...]:
    chosen = _by_input(name, given)
    if chosen.keys() & {"basis", "other"}:
        raise InputError(
            "basis and other can only be columns. For an analysis that is all by mass, give "
            "units={'composition': 'mass'}, or the same with --unit."
        )
    return tuple((key, units.as_text(value)) for key, value in chosen.items())


def _conditions(name: str, given: Any, atmosphere: float) -> tuple[float, float]:
    if isinstance(given, Mapping):
        given = (given.get("pressure"), given.get("temperature"))
    return units.conditions(given, name, atmosphere)


def _stages(name: str, given: Any, atmosphere: float) -> dict[str, Any]:
    if not isinstance(given, list | tuple):
        raise InputError(
            "stages must be a list, such as [('500 psia', '90 degF'), ('14.7 psia', '60 degF')]."
        )
    stages = tuple(units.conditions(stage, "a stage", atmosphere) for stage in given)
    return {name: stages, "stages_in_psi": bool(given) and "psi" in str(given[0]).lower()}


def _atmosphere(given: Any) -> float:
    psia = (
        float(given)
        if isinstance(given, int | float)
        else units.absolute(given, "pressure", "atmosphere")
    )
    if not ATMOSPHERES[0] < psia < ATMOSPHERES[1]:
        raise InputError(
            f"atmosphere={given!r} is {psia:g} psia. Give it with its unit: '101.325 kPa'."
        )
    return psia


def _quantities() -> dict[str, Quantity]:
    """Those of all the outputs that a user can name."""
    quantities = (output_named(key).quantity for key in chain(OUTPUTS, *KINDS.values()))
    return {one.name: one for one in quantities}


def _own_unit(output: str, text: object) -> str:
    quantity = _quantities()[output]
    names = list(quantity.units.sizes)
    if len(names) == 1:
        raise InputError(
            f"The output {output} has no unit to choose. Leave it out of output_units."
        )
    if unit := units.of_result(quantity.dimension, str(text)):
        return unit
    raise InputError(f"Unknown unit {text!r} for {output}. Use one of: {', '.join(names)}.")


def _output_units(name: str, given: Any, atmosphere: float) -> dict[str, Any]:
    """A system, a unit for each of some outputs, or both: "si,bg=rb/Mscf"."""
    if not isinstance(given, Mapping):
        items = (item.rpartition("=") for item in str(given).split(","))
        given = {key or "system": text for key, _, text in items}
    known = [*_quantities(), "system"]
    chosen = {one_of(f"output in {name}", key, known): unit for key, unit in given.items()}
    system = chosen.pop("system", None)
    return {
        name: None if system is None else one_of(name, system, SYSTEMS),
        "own_units": tuple((key, _own_unit(key, text)) for key, text in chosen.items()) or None,
    }


def _shares(name: str, given: Any, atmosphere: float) -> Shares:
    text = "/".join(map(str, given)) if isinstance(given, list | tuple) else str(given).strip()
    if not (re.fullmatch(c6plus.THREE_NUMBERS, text) and (shares := c6plus.shares_in(text))):
        raise InputError(
            f"Cannot read {given!r} as {name}. Give the percents of hexane, heptane and octane, "
            "which sum to 100, such as '47/35/17' or '50/50/0'."
        )
    return shares


def _keys(name: str, given: Any, atmosphere: float) -> str | tuple[str, ...] | None:
    names = tuple(dict.fromkeys(map(column_name, as_list(given))))
    return names if names[1:] else next(iter(names), None)


def _times(name: str, given: Any, atmosphere: float) -> str:
    return ",".join(map(column_name, as_list(given)))


def _number(name: str, given: Any, atmosphere: float) -> float:
    return units.quantity(given, "number", name)[0]


def _absolute(name: str, given: Any, atmosphere: float) -> float:
    return units.absolute(given, OPTIONS[name].kind, name, atmosphere)


# By an option's kind: what checks it, and gives its value. A dict holds findings beside that.
_READERS: dict[str, Callable[[str, Any, float], Any]] = {
    "switch": _switch,
    "choice": lambda name, given, atmosphere: one_of(name, given, choices_of(name)),
    "number": _number,
    "pressure": _absolute,
    "temperature": _absolute,
    "conditions": _conditions,
    "keys": _keys,
    "times": _times,
    "duration": lambda name, given, atmosphere: dates.duration(given, name),
    "column": lambda name, given, atmosphere: column_name(given),
    "table": lambda name, given, atmosphere: given,  # which the door has read already
    "deck": lambda name, given, atmosphere: given,  # and this is read before the rest
    "atmosphere": lambda name, given, atmosphere: {name: atmosphere, "has_atmosphere": True},
    "shares": _shares,
    "mixing": lambda name, given, atmosphere: read_mixing(given),
    "columns": _columns,
    "units": _units,
    "constants": _constants,
    "stages": _stages,
    "output_units": _output_units,
}


def _check_together(chosen: Mapping[str, Any], options: Options) -> None:
    idle = sorted(chosen.keys() & {"mixing", "correction"})
    if idle and METHODS[options.method].reference:
        raise InputError(
            f"method {options.method!r} works from the composition itself, so it takes no "
            f"{' or '.join(idle)}. Leave that out, or use method {methods_with_point()}."
        )
    has_second_table = "gases" in chosen or (options.experiment and options.experiment.on)
    if options.on is not None and not has_second_table:
        raise InputError(
            "on names the columns by which each row finds its analysis in gases, or its rows in a "
            "table of steps. Give both the columns and that table, as with gases='analyses.csv', "
            "on='Well' or --gases analyses.csv --on Well."
        )
    if "at" in chosen and "gases" not in chosen:
        raise InputError(
            "at names the time by which each row finds its analysis in gases. Give that table too, "
            "as with gases='analyses.csv' or --gases analyses.csv."
        )
    if "max_age" in chosen and "at" not in chosen:
        raise InputError(
            "max_age needs the times of the rows and the analyses. Name their column, as with "
            "at='Time' or --at Time."
        )


def read_options(given: Mapping[str, Any]) -> Options:
    """Check what a user passed. None means the default."""
    if not given:
        return _ALL_DEFAULTS
    read: dict[str, Any] = {}
    if isinstance(given.get(EXPERIMENT), Experiment):
        given = dict(given)
        read[EXPERIMENT] = given.pop(EXPERIMENT)
    chosen = {one_of("option", name, DEFAULTS): v for name, v in given.items() if v is not None}
    atmosphere = _atmosphere(chosen.get("atmosphere", ATMOSPHERE))  # any gauge pressure needs it
    if "fluid" in chosen:
        chosen["fluid"] = read_deck(chosen["fluid"])
    chosen = fluid_options.with_decks_inputs(chosen, chosen.get("fluid"))
    for name, value in chosen.items():
        found = _READERS[OPTIONS[name].kind](name, value, atmosphere)
        read |= found if isinstance(found, dict) else {name: found}
    options = Options(**read | fluid_options.implied(read))
    _check_together(chosen, options)
    return options


def read_options_in_memory(given: Mapping[str, Any]) -> Options:
    """For a table in memory. Its results stand beside its own rows, so it is never reshaped."""
    options = read_options(given)
    if options.layout not in ("auto", "rows"):
        raise InputError(problem("layout_in_memory", layout=options.layout))
    return options
