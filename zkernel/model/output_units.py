"""The units that an output can be given in. Any one of a family converts to any other."""

from __future__ import annotations

import re
from typing import NamedTuple

from zkernel.model.units import FT3_PER_BBL, J_PER_BTU, KG_PER_LB, M_PER_FT, PA_PER_PSI

_FT3, _BTU_LB = M_PER_FT**3, J_PER_BTU / KG_PER_LB
_PASCALS = {"Pa": 1, "kPa": 1e3, "MPa": 1e6, "bar": 1e5, "psi": PA_PER_PSI}
# Each unit's size in the first of its family, which is the SI one.
_FAMILIES: tuple[dict[str, float], ...] = (
    {"Pa": 1, "kPa": 1e3, "MPa": 1e6, "bara": 1e5, "psia": PA_PER_PSI, "atm": 101325},
    {"K": 1, "degC": 1, "degR": 1 / 1.8, "degF": 1 / 1.8},
    {
        "kg/m3": 1,
        "g/cm3": 1e3,
        "g/L": 1,
        "lb/ft3": KG_PER_LB / _FT3,
        "lb/gal": KG_PER_LB * 42 / FT3_PER_BBL / _FT3,
    },
    {"kg/mol": 1, "g/mol": 1e-3, "kg/kmol": 1e-3, "lb/lbmol": 1e-3},
    {
        "rm3/sm3": 1,
        "rcf/scf": 1,
        "rcf/Mscf": 1e-3,
        "rb/scf": FT3_PER_BBL,
        "rb/Mscf": FT3_PER_BBL / 1e3,
        "rb/MMscf": FT3_PER_BBL / 1e6,
    },
    {"sm3/sm3": 1, "scf/STB": 1 / FT3_PER_BBL, "Mscf/STB": 1e3 / FT3_PER_BBL},
    {f"1/{name}": 1 / size for name, size in _PASCALS.items()},
    {"Pa s": 1, "cP": 1e-3, "mPa s": 1e-3, "uPa s": 1e-6, "lb/(ft s)": KG_PER_LB / M_PER_FT},
    {"Pa2/(Pa s)": 1} | {f"{name}2/cP": size**2 * 1e3 for name, size in _PASCALS.items()},
    {"m/s": 1, "ft/s": M_PER_FT},
    {"J/kg": 1, "kJ/kg": 1e3, "Btu/lb": _BTU_LB},
    {
        "J/(kg K)": 1,
        "kJ/(kg K)": 1e3,
        "Btu/(lb degF)": 1.8 * _BTU_LB,
        "Btu/(lb degR)": 1.8 * _BTU_LB,
    },
    {f"K/{name}": 1 / size for name, size in _PASCALS.items()} | {"degF/psi": 1 / 1.8 / PA_PER_PSI},
    {"J/sm3": 1, "MJ/sm3": 1e6, "kWh/sm3": 3.6e6, "kcal/sm3": 4186.8, "Btu/scf": J_PER_BTU / _FT3},
)
_ZEROS = {"degC": 273.15, "degF": 459.67 / 1.8}  # in kelvins


class Conversion(NamedTuple):
    unit: str
    scale: float
    offset: float

    @property
    def suffix(self) -> str:
        """Of a column's name."""
        return "_" + re.sub(r"\W+", "_", self.unit.replace("1/", "per ")).strip("_").lower()


def family(unit: str) -> list[str]:
    """The units that `unit` converts to, with the SI one first."""
    return list(next((sizes for sizes in _FAMILIES if unit in sizes), ()))


def conversion(old: str, new: str) -> Conversion:
    sizes = next(sizes for sizes in _FAMILIES if old in sizes)
    shift = _ZEROS.get(old, 0) - _ZEROS.get(new, 0)
    return Conversion(new, sizes[old] / sizes[new], shift / sizes[new])
