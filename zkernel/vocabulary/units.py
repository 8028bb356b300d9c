"""Units, and how to convert them to the kernels' psia, °R and mole fractions."""

from __future__ import annotations

import math
import re
import unicodedata
from typing import NamedTuple

from zkernel.errors import InputError

PA_PER_PSI = 6894.757293168361
PSI_PER_BAR = 1e5 / PA_PER_PSI
ATMOSPHERE = 14.696
STANDARD_CONDITIONS = {"field": (14.696, 519.67), "metric": (101325 / PA_PER_PSI, 518.67)}
SYSTEMS = {
    "field": {"pressure": "psia", "temperature": "degF"},
    "metric": {"pressure": "bara", "temperature": "degC"},
    "si": {"pressure": "Pa", "temperature": "K"},
}
EXAMPLES = {
    "pressure": "psia, psig, bara, barg, Pa, kPa, kPag, MPa, MPag, atm, kg/cm2",
    "temperature": "degF, degC, K, degR",
    "composition": "fraction, percent, ppm",
    "number": "none: it is a plain number",
    "molar_mass": "g/mol, lb/lbmol",
    "api": "API",
}


class Unit(NamedTuple):
    name: str
    scale: float = 1.0
    offset: float = 0.0
    gauge: bool = False
    unmarked: bool = False  # says neither absolute nor gauge


FRACTION, PERCENT, PLAIN = Unit("fraction"), Unit("percent", 0.01), Unit("")
WEIGHT = Unit("weight or liquid-volume")


def words(text: str) -> list[str]:
    """Lower-case words and numbers, with case, accents, subscripts and punctuation gone."""
    text = unicodedata.normalize("NFKD", re.sub("[°º˚]", " deg ", text)).lower()
    for sign, word in (("%", " percent "), ("+", " plus "), ("γ", " gamma ")):
        text = text.replace(sign, word)
    return re.findall(r"[^\W_]+", "".join(ch for ch in text if not unicodedata.combining(ch)))


def _pressures() -> dict[str, Unit]:
    table = {}
    for names, pascals in (
        (("psi",), PA_PER_PSI),
        (("bar", "bars"), 1e5),
        (("mbar",), 100),
        (("Pa", "pascal"), 1),
        (("kPa",), 1e3),
        (("MPa",), 1e6),
        (("atm",), 101325),
        (("kg/cm2", "kgf/cm2", "ksc"), 98066.5),
    ):
        name, scale = names[0], pascals / PA_PER_PSI
        for spelling in map("".join, map(words, names)):
            table[spelling] = Unit(name, scale, unmarked=name not in ("Pa", "atm"))
            for mark in ("a", "abs", "absolute"):
                table[spelling + mark] = Unit(name + "a", scale)
            for mark in ("g", "ga", "gauge", "gage"):
                table[spelling + mark] = Unit(name + "g", scale, gauge=True)
    return table | {"baru": table["barg"]}  # barü


def _temperatures() -> dict[str, Unit]:
    units = {
        Unit("degF", 1, 459.67): ("f", "fahrenheit"),
        Unit("degC", 1.8, 491.67): ("c", "celsius", "centigrade"),
        Unit("K", 1.8): ("k", "kelvin"),
        Unit("degR"): ("r", "rankine"),
    }
    # ø and � are what is left of a degree sign after a wrong code page.
    degrees = ("", "deg", "degree", "degrees", "grad", "o", "ø", "adeg")
    return {d + name: unit for unit, names in units.items() for name in names for d in degrees}


def _compositions() -> dict[str, Unit]:
    amounts = {
        FRACTION: ("fraction", "fractions", "frac", "fract", "fr"),
        PERCENT: ("percent", "percentage", "pct", "pcnt", "pc", "perc"),
        Unit("ppm", 1e-6): ("ppm", "ppmv"),
    }
    table = {"molmol": FRACTION, "mf": FRACTION, "percentvv": PERCENT, "percentmolmol": PERCENT}
    weights = ("wt", "w", "weight", "mass", "ww", "lv", "liqvol", "liquidvolume")
    for unit, names in amounts.items():
        for name in names:
            for basis in ("", "mol", "mole", "molar", "moles", "vol", "volume"):
                table[basis + name] = table[name + basis] = table[f"{name}by{basis}"] = unit
            for basis in weights:
                table[basis + name] = table[name + basis] = table[f"{name}by{basis}"] = WEIGHT
    return table | dict.fromkeys(("wt", "weight", "mass", "kgkg"), WEIGHT)


def _plain(spellings: str) -> dict[str, Unit]:
    return dict.fromkeys(spellings.split(), PLAIN)


_UNITS = {
    "pressure": _pressures(),
    "temperature": _temperatures(),
    "composition": _compositions(),
    "number": _plain(
        "air air1 air10 air100 air1000 water1 water10 reltoair relativetoair 1 dimensionless "
        "unitless none sg gcc gcm3 6060 6060degf 6060f fraction ratio"
    ),
    "molar_mass": _plain("gmol gmole ggmol kgkmol kgkgmol lblbmol lblbmole lbmlbmol lbmol"),
    "api": _plain("api degapi deg degreesapi"),
}


def find(kind: str, text: str) -> Unit | None:
    return _UNITS[kind].get("".join(words(text)))


def parse(kind: str, text: str, of: str) -> Unit:
    """The unit `text`, given for the input `of`."""
    unit = find(kind, str(text))
    if unit is None:
        raise InputError(f"Unknown unit {text!r} for {of}. Use one of: {EXAMPLES[kind]}.")
    return unit


def offset(unit: Unit, atmosphere: float) -> float:
    return atmosphere if unit.gauge else unit.offset


def quantity(value: object, kind: str, of: str) -> tuple[float, Unit | None]:
    """The number and the unit, if any, in `value`: 0.7, "60 degF" or (60, "degF")."""
    text = " ".join(map(str, value)) if isinstance(value, tuple | list) else str(value)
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
        raise InputError(f"{value!r} has no unit, as {of}. Add one of: {EXAMPLES[kind]}.")
    result = number * unit.scale + offset(unit, atmosphere)
    if result <= 0:
        raise InputError(f"{value!r} is not above absolute zero, as {of}. Check its sign and unit.")
    return result


def conditions(value: object, of: str, atmosphere: float) -> tuple[float, float]:
    """(psia, °R) from "500 psia, 90 degF" or a pair."""
    pair = re.split("[,;]", value) if isinstance(value, str) else value
    if not isinstance(pair, tuple | list) or len(pair) != 2:
        raise InputError(
            f"Cannot read {value!r} as {of}. Give a pressure and a temperature: '500 psia, 90 "
            "degF'."
        )
    return (
        absolute(pair[0], "pressure", f"the pressure of {of}", atmosphere),
        absolute(pair[1], "temperature", f"the temperature of {of}"),
    )
