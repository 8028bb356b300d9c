"""Heating values, the Wobbe index and the real gravity, by ISO 6976:2016."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from zkernel.errors import InputError
from zkernel.model.diagnostics import Fix, note, problem
from zkernel.model.quantities import Quantity
from zkernel.model.units import PA_PER_PSI
from zkernel.physics.base_conditions import Base
from zkernel.physics.caveats import caveat, has_status
from zkernel.physics.checks import Limit, joined_all, sound
from zkernel.physics.constants import by_component
from zkernel.physics.definitions import named, reserve
from zkernel.physics.gas.sums import weighted_sums
from zkernel.physics.outputs import output
from zkernel.physics.remarks import remark, with_fault
from zkernel.physics.values import Values
from zkernel.simd.arithmetic import is_blank, product, quotient
from zkernel.simd.elementary import NAN
from zkernel.simd.lanes import Lanes, lanes, sqrt, where
from zkernel.simd.stage import is_plain, scaled, stage

_R, REAL_AIR_MASS, _ATMOSPHERE = 8.3144621, 28.96546, 101.325  # J/(mol K), g/mol, kPa
# The standard's temperatures in °C, by its own names for them. Its 15.55 is 60 °F.
_CELSIUS = {"0": 0.0, "15": 15.0, "15.55": 140 / 9, "20": 20.0, "25": 25.0}
_ROUNDING = 0.01  # K, so that 15.55 and 15.56 °C are both 60 °F
AIR_Z = {"0": 0.999419, "15": 0.999595, "15.55": 0.999601, "20": 0.999645}

reserve("is_by_mass")  # whether the output that reads it is wanted for a unit of mass


def _name_of(rankine: float, names: Iterable[str]) -> str | None:
    celsius = rankine / 1.8 - 273.15
    return next((name for name in names if abs(celsius - _CELSIUS[name]) < _ROUNDING), None)


def _listed(rankine: float, names: Sequence[str], what: str, example: Fix) -> str:
    if name := _name_of(rankine, names):
        return name
    celsius = rankine / 1.8 - 273.15
    known = ", ".join(names).replace("15.55", "15.55 (60 degF)")
    raise InputError(
        problem("unlisted_temperature", what=what, celsius=celsius, known=known, example=example)
    )


def metering_name(rankine: float) -> str:
    """The standard's name for this metering temperature."""
    example = Fix("standard_conditions", "101.325 kPa, 15 degC")
    return _listed(rankine, list(AIR_Z), "standard", example)


def is_metering_temperature(rankine: float) -> bool:
    return _name_of(rankine, AIR_Z) is not None


def combustion_name(rankine: float) -> str:
    """The standard's name for this combustion temperature."""
    return _listed(rankine, list(_CELSIUS), "combustion", Fix("combustion_temperature", "25 degC"))


def molar_heats(combustion: str) -> tuple[dict[str, float], dict[str, float]]:
    """Each component's gross and net heat, kJ/mol, at the combustion temperature of this name."""
    gross = by_component("heating_values", f"gross_{combustion}")
    hydrogen = by_component("heating_values", "h_atoms")
    return gross, {name: heat - gross["h2o"] * hydrogen[name] / 2 for name, heat in gross.items()}


@stage
def _at_temperature(rankine: Lanes, listed: Sequence[tuple[float, Lanes]]) -> Lanes:
    """Each of `listed` is a temperature in °C, and the value there."""
    found = lanes(NAN)
    for celsius, value in listed:
        found = where(abs(rankine / 1.8 - 273.15 - celsius) < _ROUNDING, value, found)
    return found


def _by_row(rankine: Lanes, names: Sequence[str], at: Callable[[str], list[Lanes]]) -> list[Lanes]:
    """What `at` gives for the name of each row's own temperature, or NaN if it has no name."""
    celsius = [_CELSIUS[name] for name in names]
    return [
        _at_temperature(rankine, list(zip(celsius, each, strict=True)))
        for each in zip(*map(at, names), strict=True)
    ]


def _by_its_masses(values: Values) -> Values:
    return values | {"masses": by_component("heating_values", "molar_mass")}


class MolarHeat(NamedTuple):
    gross: Lanes  # kJ/mol
    net: Lanes
    molar_mass: Lanes


@stage
def _with_excess(heat: Lanes, excess: Lanes, decane: float) -> Lanes:
    """`excess` is the mass beyond decane's, which has `decane`'s heat by mass."""
    return heat + excess * decane


@named("molar_heat", reads=["base"])
def _molar_heat(values: Values, combustion_temperature: float | None) -> MolarHeat:
    own = _by_its_masses(values)

    def at(combustion: str) -> list[Lanes]:
        both = molar_heats(combustion)
        return [
            _with_excess(total, own["excess_mass"], heats["c10"] / own["masses"]["c10"])
            for total, heats in zip(weighted_sums(own["analysed"], *both), both, strict=True)
        ]

    t = combustion_temperature or values["base"].t
    gross, net = at(combustion_name(t)) if is_plain(t) else _by_row(t, list(_CELSIUS), at)
    return MolarHeat(gross, net, own["analysed_mass"])


@named("standard_kpa")
def _standard_kpa(base: Base) -> Lanes:
    per_psi = PA_PER_PSI / 1000
    return base.p * per_psi if is_plain(base.p) else scaled(base.p, per_psi)


@stage
def _at_pressure(z_at_one_atmosphere: Lanes, kpa: Lanes) -> Lanes:
    return 1 - kpa / _ATMOSPHERE * (1 - z_at_one_atmosphere)


@named("air_z")
def _air_z(base: Base, standard_kpa: Lanes) -> Lanes:
    if is_plain(base.t):
        return _at_pressure(AIR_Z[metering_name(base.t)], standard_kpa)
    (listed,) = _by_row(base.t, list(AIR_Z), lambda metering: [AIR_Z[metering]])
    return _at_pressure(listed, standard_kpa)


@stage
def _summed_z(s: Lanes, kpa: Lanes) -> Lanes:
    return 1 - kpa / _ATMOSPHERE * s * s


@named("standard_z")
def _standard_z(values: Values, base: Base, standard_kpa: Lanes) -> Lanes:
    """By the standard's summation factors s, and not by the row's method."""

    def at(metering: str) -> list[Lanes]:
        factors = by_component("heating_values", f"s_{metering}")
        return weighted_sums(_by_its_masses(values)["analysed"], factors)

    (s,) = at(metering_name(base.t)) if is_plain(base.t) else _by_row(base.t, list(AIR_Z), at)
    return _summed_z(s, standard_kpa)


@stage
def _moles(rankine: Lanes, kpa: Lanes, listed: Sequence[float]) -> Lanes:
    """A temperature that is only rounded from one of the standard's is taken as that one."""
    celsius = rankine / 1.8 - 273.15
    for exact in listed:
        celsius = where(abs(celsius - exact) < _ROUNDING, exact, celsius)
    return kpa / (_R * (celsius + 273.15))


@named("ideal_moles")
def _ideal_moles(base: Base, standard_kpa: Lanes) -> Lanes:
    """kmol in a cubic metre of ideal gas at base conditions."""
    return _moles(base.t, standard_kpa, list(_CELSIUS.values()))


class Heat(NamedTuple):
    gross: Lanes  # MJ in a cubic metre of the real gas
    net: Lanes
    relative_density: Lanes


@named("heat")
@stage
def _per_volume(
    analysis_status: Lanes,
    molar_heat: MolarHeat,
    ideal_moles: Lanes,
    standard_z: Lanes,
    air_z: Lanes,
) -> Heat:
    per_z = where(sound(analysis_status) & (standard_z > 0), 1 / standard_z, NAN)
    return Heat(
        molar_heat.gross * ideal_moles * per_z,
        molar_heat.net * ideal_moles * per_z,
        molar_heat.molar_mass * (air_z / REAL_AIR_MASS) * per_z,
    )


@named("heat_status")
def _heat_status(analysis_status: Lanes, base_status: Lanes) -> Lanes:
    return joined_all([analysis_status, base_status])


has_status("molar_heat", "heat", status="heat_status")
# The standard's own range.
caveat("heat", Limit("standard_z", low=0.9), Limit("standard_kpa", 90, 110))


@remark(note("heating_without_analysis"), "molar_heat", among="gas_status")
def _without_analysis(analysis_status: Lanes) -> Lanes:
    return with_fault(analysis_status)


@remark(note("unlisted_base_temperature"), "molar_heat", "air_z", among="base_status")
def _at_unlisted_temperature(base: Base) -> Lanes:
    if is_plain(base.t):
        return 0.0
    return is_blank(*_by_row(base.t, list(AIR_Z), lambda metering: [1.0]))


@output(Quantity("heating_value", "heating_value"))
def _gross(heat: Heat, molar_heat: MolarHeat, is_by_mass: bool) -> Lanes:
    return quotient(molar_heat.gross, molar_heat.molar_mass) if is_by_mass else heat.gross


@output(Quantity("net_heating_value", "heating_value"))
def _net(heat: Heat, molar_heat: MolarHeat, is_by_mass: bool) -> Lanes:
    return quotient(molar_heat.net, molar_heat.molar_mass) if is_by_mass else heat.net


@output(Quantity("ideal_heating_value", "heating_value"))
def _ideal_gross(molar_heat: MolarHeat, ideal_moles: Lanes, is_by_mass: bool) -> Lanes:
    if is_by_mass:
        return quotient(molar_heat.gross, molar_heat.molar_mass)
    return product(molar_heat.gross, ideal_moles)


@output(Quantity("wobbe_index", "wobbe_index"))
@stage
def wobbe_index(heat: Heat) -> Lanes:
    """ISO 6976's gross Wobbe index, Hs/√G."""
    return heat.gross / sqrt(heat.relative_density)


@output(Quantity("real_gravity"))
@stage
def real_gravity(gravity: Lanes, air_z: Lanes, base_z: Lanes) -> Lanes:
    """The gas's density over that of air, both at base conditions."""
    return gravity * air_z / base_z
