"""The one table of units, for inputs and results alike. Their spellings are in `ingest/`."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

PA_PER_PSI = 6894.757293168361
PSI_PER_BAR = 1e5 / PA_PER_PSI
KG_PER_LB, M_PER_FT, J_PER_BTU = 0.45359237, 0.3048, 1055.05585262
FT3_PER_BBL = 42 * 231 / 1728
WATER_LB_PER_BBL = 350.16
R = 10.7316  # psia ft³/(lb-mol °R), as the correlations take it
ATMOSPHERE = 14.696
ATMOSPHERES = (5.0, 20.0)  # psia, between which that of any meter lies
SYSTEMS = ("field", "metric", "si")
STANDARD_CONDITIONS = {"field": (14.696, 519.67), "metric": (101325 / PA_PER_PSI, 518.67)}
STANDARD_CONDITIONS["si"] = STANDARD_CONDITIONS["metric"]
NORMAL_CONDITIONS = (101325 / PA_PER_PSI, 491.67)  # of an Nm3
ZEROS = {"degC": 273.15, "degF": 459.67 / 1.8}  # in kelvins
NANOSECONDS = {"s": 10**9, "min": 60 * 10**9, "h": 3600 * 10**9, "d": 86_400 * 10**9}
TIMES = tuple(NANOSECONDS)  # that a rate may be per


class Form(NamedTuple):
    """A result in one unit."""

    suffix: str  # of its column's name
    unit: str
    scale: float  # from the unit of its equation
    offset: float  # added after that

    def per(self, time: str) -> Form:
        """As a rate."""
        return self._replace(suffix=f"{self.suffix}_{time}", unit=f"{self.unit}/{time}")

    @property
    def is_normal(self) -> bool:
        """Whether its volume is at `NORMAL_CONDITIONS`."""
        return "Nm3" in self.unit

    @property
    def is_by_mass(self) -> bool:
        return self.unit.endswith(("/kg", "/lb"))


@dataclass(frozen=True)
class Dimension:
    """Units that convert to one another."""

    sizes: Mapping[str, float]  # each unit's in the first, which is the SI one
    kernel: str  # the unit that the equations use
    field: str
    metric: str
    pint: str = ""  # pint's name for the kernels' unit, where an input has this dimension
    has_rates: bool = False  # whether an amount of it may be per second, hour or day
    is_implied: bool = False  # whether a column's name leaves out the usual unit
    # From the kernels' unit. Where the quotient of the sizes is a bit off, results keep this one.
    to_field: float | None = None

    def usual(self, system: str) -> str:
        """Its unit in one of the `SYSTEMS`."""
        return {"field": self.field, "metric": self.metric, "si": next(iter(self.sizes))}[system]

    def conversion(self, old: str, new: str) -> tuple[float, float]:
        """The scale, and the offset that is added after it."""
        shift = ZEROS.get(old, 0) - ZEROS.get(new, 0)
        return self.sizes[old] / self.sizes[new], shift / self.sizes[new]

    def form(self, unit: str) -> Form:
        is_usual = unit in (self.field, self.metric)
        scale, offset = self.conversion(self.kernel, unit if is_usual else self.metric)
        if unit == self.field and self.to_field:
            scale = self.to_field
        if not is_usual:
            further, shift = self.conversion(self.metric, unit)
            scale, offset = scale * further, offset * further + shift
        words = re.sub(r"\W+", "_", unit.replace("1/", "per ")).strip("_").lower()
        return Form("" if is_usual and self.is_implied else f"_{words}", unit, scale, offset)


def _only(unit: str) -> Dimension:
    return Dimension({unit: 1}, unit, unit, unit, is_implied=True)


_FT3, _BBL, _BTU_LB = M_PER_FT**3, FT3_PER_BBL * M_PER_FT**3, J_PER_BTU / KG_PER_LB
_MM_HG = 133.322387415  # Pa
_PASCALS = {"Pa": 1, "kPa": 1e3, "MPa": 1e6, "bar": 1e5, "psi": PA_PER_PSI}
_PRESSURE = Dimension(
    {"Pa": 1, "kPa": 1e3, "MPa": 1e6, "bara": 1e5, "psia": PA_PER_PSI}
    | {"atm": 101325, "mbar": 100, "kg/cm2": 98066.5},
    kernel="psia",
    field="psia",
    metric="bara",
    pint="psi",
)
_TEMPERATURE = Dimension(
    {"K": 1, "degC": 1, "degR": 1 / 1.8, "degF": 1 / 1.8},
    kernel="degR",
    field="degF",
    metric="degC",
    pint="degR",
)
_HEAT_CAPACITY = Dimension(
    {"J/(kg K)": 1, "kJ/(kg K)": 1e3}
    | {"Btu/(lb degF)": 1.8 * _BTU_LB, "Btu/(lb degR)": 1.8 * _BTU_LB},
    kernel="kJ/(kg K)",
    field="Btu/(lb degF)",
    metric="kJ/(kg K)",
    to_field=1000 * KG_PER_LB / J_PER_BTU / 1.8,
)
# A unit also says what the heat is of: a standard or a normal volume, or a mass. Its equation gives
# MJ for each m³ or kg of that.
_HEAT_BY_VOLUME = Dimension(
    {"J/sm3": 1, "MJ/sm3": 1e6, "kWh/sm3": 3.6e6, "kcal/sm3": 4186.8}
    | {"Btu/scf": J_PER_BTU / _FT3, "MJ/Nm3": 1e6, "kWh/Nm3": 3.6e6},
    kernel="MJ/sm3",
    field="Btu/scf",
    metric="MJ/sm3",
    to_field=1e6 / J_PER_BTU * M_PER_FT**3,
)

DIMENSIONS = {
    "number": _only(""),
    "api": _only("API"),
    "pressure": _PRESSURE,
    "absolute_pressure": _PRESSURE,  # as an input, it cannot be gauge
    "atmosphere": replace(
        _PRESSURE, sizes={**_PRESSURE.sizes, "hPa": 100, "mmHg": _MM_HG, "inHg": 25.4 * _MM_HG}
    ),
    "temperature": _TEMPERATURE,
    "absolute_temperature": replace(_TEMPERATURE, field="degR", metric="K"),
    "molar_mass": Dimension(
        {"kg/mol": 1, "g/mol": 1e-3, "kg/kmol": 1e-3, "lb/lbmol": 1e-3},
        kernel="g/mol",
        field="g/mol",
        metric="g/mol",
        pint="g/mol",
        is_implied=True,
    ),
    "density": Dimension(
        {"kg/m3": 1, "g/cm3": 1e3, "g/L": 1}
        | {"lb/ft3": KG_PER_LB / _FT3, "lb/gal": KG_PER_LB * 42 / FT3_PER_BBL / _FT3},
        kernel="lb/ft3",
        field="lb/ft3",
        metric="kg/m3",
        pint="lb/ft**3",
    ),
    "volume": Dimension(
        {"m3": 1, "L": 1e-3, "e3m3": 1e3, "bbl": _BBL}
        | {"ft3": _FT3, "ccf": 100 * _FT3, "Mcf": 1e3 * _FT3, "MMcf": 1e6 * _FT3},
        kernel="ft3",
        field="ft3",
        metric="m3",
        pint="ft**3",
        has_rates=True,
    ),
    "standard_volume": Dimension(
        {"sm3": 1, "e3sm3": 1e3, "MMsm3": 1e6, "Nm3": 1}
        | {"scf": _FT3, "Mscf": 1e3 * _FT3, "MMscf": 1e6 * _FT3},
        kernel="scf",
        field="scf",
        metric="sm3",
        has_rates=True,
    ),
    "volume_factor": Dimension(
        {"rm3/sm3": 1, "rcf/scf": 1, "rcf/Mscf": 1e-3}
        | {"rb/scf": FT3_PER_BBL, "rb/Mscf": FT3_PER_BBL / 1e3, "rb/MMscf": FT3_PER_BBL / 1e6},
        kernel="rcf/scf",
        field="rcf/scf",
        metric="rm3/sm3",
    ),
    "oil_volume_factor": Dimension(
        {"rm3/sm3": 1, "rb/STB": 1}, kernel="rb/STB", field="rb/STB", metric="rm3/sm3"
    ),
    "gas_oil_ratio": Dimension(
        {"sm3/sm3": 1, "scf/STB": 1 / FT3_PER_BBL, "Mscf/STB": 1e3 / FT3_PER_BBL},
        kernel="scf/STB",
        field="scf/STB",
        metric="sm3/sm3",
    ),
    "oil_gas_ratio": Dimension(
        {"sm3/sm3": 1, "sm3/e3sm3": 1e-3, "sm3/MMsm3": 1e-6}
        | {"STB/scf": FT3_PER_BBL, "STB/Mscf": FT3_PER_BBL / 1e3, "STB/MMscf": FT3_PER_BBL / 1e6},
        kernel="STB/MMscf",
        field="STB/MMscf",
        metric="sm3/MMsm3",
    ),
    "compressibility": Dimension(
        {f"1/{name}": 1 / size for name, size in _PASCALS.items()},
        kernel="1/psi",
        field="1/psi",
        metric="1/bar",
    ),
    "viscosity": Dimension(
        {"Pa s": 1, "cP": 1e-3, "mPa s": 1e-3, "uPa s": 1e-6, "lb/(ft s)": KG_PER_LB / M_PER_FT},
        kernel="cP",
        field="cP",
        metric="cP",
    ),
    "pseudopressure": Dimension(
        {"Pa2/(Pa s)": 1} | {f"{name}2/cP": size**2 * 1e3 for name, size in _PASCALS.items()},
        kernel="psi2/cP",
        field="psi2/cP",
        metric="bar2/cP",
        pint="psi**2/cP",
    ),
    "speed": Dimension({"m/s": 1, "ft/s": M_PER_FT}, kernel="m/s", field="ft/s", metric="m/s"),
    "enthalpy": Dimension(
        {"J/kg": 1, "kJ/kg": 1e3, "Btu/lb": _BTU_LB},
        kernel="kJ/kg",
        field="Btu/lb",
        metric="kJ/kg",
    ),
    "heat_capacity": _HEAT_CAPACITY,
    "entropy": replace(_HEAT_CAPACITY, field="Btu/(lb degR)"),
    "joule_thomson": Dimension(
        {f"K/{name}": 1 / size for name, size in _PASCALS.items()}
        | {"degF/psi": 1 / 1.8 / PA_PER_PSI},
        kernel="K/bar",
        field="degF/psi",
        metric="K/bar",
    ),
    "wobbe_index": _HEAT_BY_VOLUME,
    "heating_value": replace(
        _HEAT_BY_VOLUME, sizes={**_HEAT_BY_VOLUME.sizes, "MJ/kg": 1e6, "Btu/lb": _BTU_LB}
    ),
    "water_content": Dimension(
        {"kg/sm3": 1, "mg/sm3": 1e-6, "mg/Nm3": 1e-6, "lb/MMscf": KG_PER_LB / (1e6 * _FT3)},
        kernel="mg/sm3",
        field="lb/MMscf",
        metric="mg/sm3",
    ),
    "mass_percent": _only("%"),
    "energy": Dimension(
        {"J": 1, "MJ": 1e6, "GJ": 1e9, "kWh": 3.6e6, "MWh": 3.6e9}
        | {"Btu": J_PER_BTU, "therm": 1e5 * J_PER_BTU, "MMBtu": 1e6 * J_PER_BTU},
        kernel="MJ",
        field="MMBtu",
        metric="MJ",
        has_rates=True,
    ),
}
