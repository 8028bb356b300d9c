"""The spellings of units, and how to convert each to the kernels' psia, °R and mole fractions."""

from __future__ import annotations

import math
import re
from functools import cache
from itertools import product
from operator import attrgetter
from typing import NamedTuple

from zkernel.errors import InputError
from zkernel.ingest.vocabulary.lexicon import Spellings, lexicon, squash
from zkernel.ingest.vocabulary.limits import (
    ABBREVIATION_LETTERS,
    LONGEST_NAME,
    SYMBOL_LETTERS,
    cached_by_text,
)
from zkernel.model.units import ATMOSPHERE, DIMENSIONS, TIMES

_EXAMPLES = {
    "pressure": "psia, psig, bara, barg, Pa, kPa, kPag, MPa, MPag, atm, kg/cm2",
    "temperature": "degF, degC, K, degR",
    "composition": "fraction, percent, ppm, wt%, kg/kg, ppmw, mg/m3, gr/100scf, lb/MMscf",
    "liquid_gravity": "g/cm3, kg/m3, or none",
    "basis": "none: its cells are units",
    "number": "none: it is a plain number",
    "molar_mass": "g/mol, lb/lbmol",
    "api": "API",
    "mass_percent": "wt%, which is by mass",
}
_NEVER_GAUGE = ("absolute_pressure", "atmosphere")
_NEAR_MISSES = {
    "volume": "; a standard volume, as in Sm3 or scf, is not one",
    **dict.fromkeys(_NEVER_GAUGE, "; it cannot be gauge"),
}


class Unit(NamedTuple):
    name: str
    scale: float = 1.0
    offset: float = 0.0
    gauge: bool = False
    unmarked: bool = False  # says neither absolute nor gauge
    basis: str = ""  # of a composition that is not by moles
    per: str = ""  # the time of a rate. The scale is that of the amount alone.


BY_MASS, BY_LIQUID, PER_VOLUME = "mass", "liquid volume", "mass in a standard volume"
FRACTION, PERCENT, PLAIN = Unit("fraction"), Unit("percent", 0.01), Unit("")
REAL_GRAVITY = Unit("real")  # a ratio of densities, and not of molar masses
_PPM, _PPB = Unit("ppm", 1e-6), Unit("ppb", 1e-9)
_BARE = Unit("", 0)  # of a composition whose unit gives no scale
_ABSOLUTE_UNLESS_MARKED = ("Pa", "atm")
_SPELLINGS = lexicon().section("units")
_AMOUNTS = lexicon().meanings("amounts")
# The first of these that a unit names is its scale: "mole fraction, %" is in percent.
_SCALES = (PERCENT, _PPM, _PPB, FRACTION)


def _spellings(name: str) -> set[str]:
    return {squash(name), *_SPELLINGS.get(name, ())}


def _table(known: dict[str, Unit]) -> dict[str, Unit]:
    return {text: unit for name, unit in known.items() for text in _spellings(name)}


def _units_of(dimension: str) -> list[Unit]:
    table = DIMENSIONS[dimension]
    return [Unit(name, *table.conversion(name, table.kernel)) for name in table.sizes]


@cache
def _declared(dimension: str) -> dict[str, Unit]:
    """A dimension's units by their spellings. A unit's own name comes before any other's."""
    found, others = _units_of(dimension), lexicon().section("declared_units")
    spelt = [(text, unit) for unit in found for text in others.get(unit.name, ())]
    table = dict(spelt) | {squash(unit.name): unit for unit in found}
    return _rates(table) | table if DIMENSIONS[dimension].has_rates else table


def _rates(amounts: dict[str, Unit]) -> dict[str, Unit]:
    times, others = lexicon().section("times"), lexicon().section("declared_units")
    table: dict[str, Unit] = {}
    for (text, amount), time in product(amounts.items(), TIMES):
        rate = amount._replace(name=f"{amount.name}/{time}", per=time)
        table |= {text + per + word: rate for per in ("", "per") for word in times[time]}
        table |= dict.fromkeys(others.get(rate.name, ()), rate)
    return table


def of_result(dimension: str, text: str) -> str | None:
    """The name of the unit that a user means by `text`. A rate's time is never theirs to choose."""
    unit = _declared(dimension).get(squash(text))
    return unit.name if unit and not unit.per else None


def must_be_stated(kind: str) -> bool:
    """Whether a number of this kind means nothing without its unit, as a pressure does."""
    return kind in DIMENSIONS and not DIMENSIONS[kind].is_implied


def examples(kind: str) -> str:
    """Some units of this kind, for a message."""
    if kind in _EXAMPLES:
        return _EXAMPLES[kind]
    names = ", ".join(DIMENSIONS[kind].sizes)
    rates = f", or one of them per {', '.join(TIMES)}" if DIMENSIONS[kind].has_rates else ""
    return names + rates + _NEAR_MISSES.get(kind, "")


def system_of(unit: Unit) -> str:
    """That of the results of a table whose pressure, or what gives it, is in this unit."""
    return "field" if unit.name.startswith(("psi", "lb")) else "metric"


def as_gauge(unit: Unit) -> Unit:
    return Unit(unit.name + "g", unit.scale, gauge=True)


def may_take_mark(unit: Unit) -> bool:
    """Whether it is a pressure's whose name says neither absolute nor gauge, as bar and Pa do."""
    return unit.unmarked or unit.name in _ABSOLUTE_UNLESS_MARKED


def without_mark(pressure: Unit) -> str:
    """The name of a unit of pressure that says neither absolute nor gauge: "bar" for barg."""
    return pressure.name if may_take_mark(pressure) else pressure.name[:-1]


def _pressures() -> dict[str, Unit]:
    table: dict[str, Unit] = {}
    for listed in _units_of("pressure"):
        name = {"psia": "psi", "bara": "bar"}.get(listed.name, listed.name)
        unit = Unit(name, listed.scale, unmarked=name not in _ABSOLUTE_UNLESS_MARKED)
        absolute, gauge = Unit(name + "a", unit.scale), as_gauge(unit)
        table |= _table({name: unit, absolute.name: absolute, gauge.name: gauge})
        for text in _spellings(name):
            table |= {text + mark: absolute for mark in _spellings("a") | lexicon()["absolute"]}
            table |= {text + mark: gauge for mark in _spellings("g") | lexicon()["gauge"]}
    return table


def _temperatures() -> dict[str, Unit]:
    # These are exact as decimals, which their quotients miss by a bit.
    known = (Unit(u.name, round(u.scale, 9), round(u.offset, 9)) for u in _units_of("temperature"))
    table = _table({unit.name: unit for unit in known})
    return {deg + text: unit for text, unit in table.items() for deg in ("", *_spellings("deg"))}


def by_mass(unit: Unit) -> Unit:
    return Unit(f"mass {unit.name}".strip(), unit.scale, basis=BY_MASS)


def _compositions() -> dict[str, Unit]:
    """Those that are not put together from parts. PER_VOLUME scales give grams per mole of gas."""
    # The volume of a mole of ideal gas at one atmosphere: in m³ at 15 °C and at 0 °C, and of a
    # pound-mole in ft³ at 60 °F.
    sm3, nm3, scf = 23.64483 / 1000, 22.41397 / 1000, 379.48
    grains_per_pound = 7000
    grams = {
        "g/m3": sm3,
        "g/100m3": sm3 / 100,
        "mg/m3": sm3 / 1000,
        "ug/m3": sm3 / 1e6,
        "g/Nm3": nm3,
        "mg/Nm3": nm3 / 1000,
        "gr/100scf": scf / grains_per_pound / 100,
        "lb/MMscf": scf / 1e6,
    }
    shares = {
        "mol/mol": FRACTION,
        "ppm": _PPM,
        "kg/kg": by_mass(FRACTION),
        "ppmw": by_mass(_PPM),
        "mass percent": by_mass(PERCENT),
    }
    return _table(shares | {name: Unit(name, g, basis=PER_VOLUME) for name, g in grams.items()})


@cached_by_text
def _parts(text: str) -> set[str]:
    """What the spellings that `text` is made of stand for. Nothing, unless all of it is read."""
    if len(text) > LONGEST_NAME:
        return set()
    for cut in range(len(text), 0, -1):
        part, rest = _AMOUNTS.get(text[:cut]), text[cut:]
        if part and (not rest or _parts(rest)):
            return {part} | _parts(rest)
    return set()


def _amount(text: str) -> Unit | None:
    """A unit such as "wt %". One that gives only the basis has the scale 0."""
    parts = _parts(text)
    is_ordinary_word = "by" in parts and len(text) <= ABBREVIATION_LETTERS  # "dew" is no "de w"
    if not parts or is_ordinary_word:
        return None
    unit = next((unit for unit in _SCALES if unit.name in parts), _BARE)
    if "liquid" in parts:
        return Unit(BY_LIQUID, unit.scale, basis=BY_LIQUID)
    if "mass" in parts:
        return None if parts & {"mole", "volume"} else by_mass(unit)
    return unit if unit.scale or parts & {"mole", "share"} else None


def is_vague(text: str) -> bool:
    """Whether the unit `text` gives a scale and no basis, as "%" and "ppm" do."""
    unit = find("composition", text)
    return bool(unit and unit.scale and not unit.basis and not says_moles(text))


def says_moles(text: str) -> bool:
    """Whether the unit `text` is by moles in so many words, as "mol %" is and "%" is not."""
    text = squash(text)
    return text in _spellings("mol/mol") or bool(_parts(text) & {"mole", "volume"})


_UNITS = {
    "pressure": _pressures(),
    "temperature": _temperatures(),
    "composition": _compositions(),
    "number": _table(dict.fromkeys(("number", "g/cc", "g/cm3"), PLAIN)),
    "molar_mass": _table({u.name: u if u.scale != 1 else PLAIN for u in _units_of("molar_mass")}),
    "api": dict.fromkeys(("api", "degapi", "deg", "degreesapi"), PLAIN),
    "basis": {},
}
_UNITS["liquid_gravity"] = _UNITS["number"] | _table({"kg/m3": Unit("kg/m3", 1e-3)})
_OF_ANY_KIND = {text for table in _UNITS.values() for text in table}  # of the usual inputs
PIECES = _OF_ANY_KIND | _AMOUNTS.keys()  # every unit is spelt with one or more of these
_PIECES = Spellings(PIECES)


def _find_squashed(kind: str, text: str) -> Unit | None:
    if kind in _NEVER_GAUGE:
        as_any_pressure = _UNITS["pressure"].get(text)
        is_absolute = as_any_pressure is not None and not as_any_pressure.gauge
        return _declared(kind).get(text) or (as_any_pressure if is_absolute else None)
    if kind not in _UNITS:
        return _declared(kind).get(text)
    return _UNITS[kind].get(text) or (_amount(text) if kind == "composition" else None)


def find(kind: str, text: str) -> Unit | None:
    """The unit of this kind that the whole of `text` spells."""
    return _find_squashed(kind, squash(text))


def is_unit(text: str) -> bool:
    """Whether squashed `text` is a unit of any kind."""
    return text in _OF_ANY_KIND or _amount(text) is not None


def is_symbol(text: str) -> bool:
    """Whether squashed `text` is so short that it may be a unit by chance."""
    return len(text) <= SYMBOL_LETTERS


def within(kind: str, tokens: list[str]) -> tuple[Unit | None, list[str]]:
    """The longest run of `tokens` that is a unit, or the last such, and the tokens before it."""
    found, before, longest = None, tokens, 0
    for start in range(len(tokens)):
        for stop in range(start + 1, len(tokens) + 1):
            text = "".join(tokens[start:stop])
            if kind in _UNITS and not _can_begin_unit(text):
                break
            is_in_place = stop == len(tokens) or not is_symbol(text)
            if is_in_place and stop - start >= longest and (unit := _find_squashed(kind, text)):
                found, before, longest = unit, tokens[:start], stop - start
    return found, before


def at_end(kind: str, tokens: list[str]) -> Unit | None:
    """The longest run of `tokens` that is a unit and has nothing after it."""
    endings = ("".join(tokens[start:]) for start in range(len(tokens)))
    return next(filter(None, (_find_squashed(kind, text) for text in endings)), None)


@cached_by_text
def _can_begin_unit(text: str) -> bool:
    return len(text) <= LONGEST_NAME and _PIECES.can_begin_with(text)


def _convert_alike(first: Unit, second: Unit) -> bool:
    terms = attrgetter("scale", "offset", "gauge", "per")
    return bool(terms(first) == terms(second))


def differs(found: Unit, used: Unit) -> bool:
    """Whether `found` contradicts `used`. A plain "bar" agrees with both bara and barg."""
    if found.unmarked:
        found = found._replace(gauge=used.gauge)
    return not _convert_alike(found, used)


def merged(first: Unit, second: Unit) -> Unit | None:
    """The unit that a header and a units row give together, or None if they disagree."""
    if first.scale and second.scale and not _convert_alike(first, second):
        return None
    if first.basis and second.basis and first.basis != second.basis:
        return None
    scaled, other = (first, second) if first.scale else (second, first)
    return other if other.basis == BY_LIQUID else with_scale(other, scaled)


def with_scale(unit: Unit | None, scale: Unit) -> Unit:
    """`scale`, which is percent or fraction, on the basis of `unit`."""
    return by_mass(scale) if unit and unit.basis == BY_MASS and not scale.basis else scale


def parse(kind: str, text: str, of: str) -> Unit:
    """The unit `text`, given for the input `of`."""
    unit = find(kind, str(text))
    if unit is None:
        raise InputError(f"Unknown unit {text!r} for {of}. Use one of: {examples(kind)}.")
    return unit


def offset(unit: Unit, atmosphere: float) -> float:
    return atmosphere if unit.gauge else unit.offset


def as_text(value: object) -> str:
    """A number and its unit may come as a pair."""
    return " ".join(map(str, value)) if isinstance(value, tuple | list) else str(value)


def quantity(value: object, kind: str, of: str) -> tuple[float, Unit | None]:
    """The number and the unit, if any, in `value`: 0.7, "60 degF" or (60, "degF")."""
    text = as_text(value)
    match = re.fullmatch(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*([^\d,.].*)?", text)
    if not match or not math.isfinite(float(match[1])):
        raise InputError(
            f"Cannot read {value!r} as {of}. Write a number with a decimal point and no thousands "
            "separator, and then its unit, such as '1000 psia' or '60 degF'."
        )
    unit = (match[2] or "").strip()
    return float(match[1]), parse(kind, unit, of) if unit else None


def absolute(value: object, kind: str, of: str, atmosphere: float = ATMOSPHERE) -> float:
    """A pressure in psia or a temperature in °R, from text that must name its unit."""
    number, unit = quantity(value, kind, of)
    if unit is None:
        raise InputError(f"{value!r} has no unit, as {of}. Add one of: {examples(kind)}.")
    result = number * unit.scale + offset(unit, atmosphere)
    if result <= 0:
        raise InputError(f"{value!r} is not above absolute zero, as {of}. Check its sign and unit.")
    return result


def conditions(value: object, of: str, atmosphere: float) -> tuple[float, float]:
    """(psia, °R) from "500 psia, 90 degF" or a pair."""
    match re.split("[,;]", value) if isinstance(value, str) else value:
        case [pressure, temperature]:
            return (
                absolute(pressure, "pressure", f"the pressure of {of}", atmosphere),
                absolute(temperature, "temperature", f"the temperature of {of}"),
            )
    raise InputError(
        f"Cannot read {value!r} as {of}. Give a pressure and a temperature: '500 psia, 90 degF'."
    )
