"""Heating values and the Wobbe index, by ISO 6976:2016."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Annotated, NamedTuple

from zkernel.errors import InputError
from zkernel.model.diagnostics import Fix, note, problem
from zkernel.model.quantities import Quantity
from zkernel.model.units import PA_PER_PSI
from zkernel.physics.caveats import caveat, has_status
from zkernel.physics.checks import Limit, sound
from zkernel.physics.constants import by_component
from zkernel.physics.definitions import named
from zkernel.physics.gas.sums import weighted_sums
from zkernel.physics.outputs import output
from zkernel.physics.properties import Conditions
from zkernel.physics.remarks import remark, with_fault
from zkernel.physics.values import Values
from zkernel.simd.elementary import NAN
from zkernel.simd.lanes import Lanes, sqrt, where
from zkernel.simd.stage import stage

_R, REAL_AIR_MASS, _ATMOSPHERE = 8.3144621, 28.96546, 101.325  # J/(mol K), g/mol, kPa
# The standard's temperatures in °C, by its own names for them. Its 15.55 is 60 °F.
_CELSIUS = {"0": 0.0, "15": 15.0, "15.55": 140 / 9, "20": 20.0, "25": 25.0}
AIR_Z = {"0": 0.999419, "15": 0.999595, "15.55": 0.999601, "20": 0.999645}


def _listed(rankine: float, names: Sequence[str], what: str, example: Fix) -> str:
    celsius = rankine / 1.8 - 273.15
    for name in names:
        if abs(celsius - _CELSIUS[name]) < 0.01:
            return name
    known = ", ".join(names).replace("15.55", "15.55 (60 degF)")
    raise InputError(
        problem("unlisted_temperature", what=what, celsius=celsius, known=known, example=example)
    )


def temperatures(standard: tuple[float, float], combustion: float | None) -> tuple[str, str]:
    """The standard's names for the metering and the combustion temperature, given in °R."""
    how = Fix("standard_conditions", "101.325 kPa, 15 degC")
    metering = _listed(standard[1], list(AIR_Z), "standard", how)
    how = Fix("combustion_temperature", "25 degC")
    return metering, _listed(combustion or standard[1], list(_CELSIUS), "combustion", how)


def molar_heats(combustion: str) -> tuple[dict[str, float], dict[str, float]]:
    """Each component's gross and net heat, kJ/mol, at the combustion temperature of this name."""
    gross = by_component("heating_values", f"gross_{combustion}")
    hydrogen = by_component("heating_values", "h_atoms")
    return gross, {name: heat - gross["h2o"] * hydrogen[name] / 2 for name, heat in gross.items()}


class Heat(NamedTuple):
    gross: Lanes  # MJ/sm³
    net: Lanes
    relative_density: Lanes
    z: Lanes


@stage
def _per_volume(
    status: Lanes,
    sums: Annotated[tuple[Lanes, ...], 3],
    molar_mass: Lanes,
    excess: Lanes,
    decane: tuple[float, float],
    atmospheres: float,
    moles: float,
    air_z: float,
) -> Heat:
    """`excess` is the mass beyond decane's, which has `decane`'s gross and net heat by mass."""
    gross, net, s = sums
    z = 1 - atmospheres * s * s
    per_z = where(sound(status) & (z > 0), 1 / z, NAN)
    return Heat(
        (gross + excess * decane[0]) * moles * per_z,
        (net + excess * decane[1]) * moles * per_z,
        molar_mass * (air_z / REAL_AIR_MASS) * per_z,
        where(sound(status), z, NAN),
    )


@named("heat")
def _heat(values: Values, standard: Conditions, combustion_temperature: float | None) -> Heat:
    metering, combustion = temperatures(standard, combustion_temperature)
    masses, s = (by_component("heating_values", key) for key in ("molar_mass", f"s_{metering}"))
    gross, net = molar_heats(combustion)
    own, kpa = values | {"masses": masses}, standard[0] * PA_PER_PSI / 1000
    return _per_volume(
        values["analysis_status"],
        tuple(weighted_sums(own["analysed"], gross, net, s)),
        own["analysed_mass"],
        own["excess_mass"],
        (gross["c10"] / masses["c10"], net["c10"] / masses["c10"]),
        kpa / _ATMOSPHERE,
        kpa / (_R * (_CELSIUS[metering] + 273.15)),
        1 - kpa / _ATMOSPHERE * (1 - AIR_Z[metering]),
    )


@named("standard_kpa")
def _standard_kpa(standard: Conditions) -> float:
    return standard[0] * PA_PER_PSI / 1000


named("standard_z")(lambda heat: heat.z)
has_status("heat", status="analysis_status")
# The standard's own range.
caveat("heat", Limit("standard_z", low=0.9), Limit("standard_kpa", 90, 110))


@remark(note("heating_without_analysis"), "heat", among="gas_status")
def _without_analysis(analysis_status: Lanes) -> Lanes:
    return with_fault(analysis_status)


output(Quantity("heating_value", "heating_value"))(lambda heat: heat.gross)
output(Quantity("net_heating_value", "heating_value"))(lambda heat: heat.net)


@output(Quantity("wobbe_index", "heating_value"))
@stage
def wobbe_index(heat: Heat) -> Lanes:
    """ISO 6976's gross Wobbe index, Hs/√G."""
    return heat.gross / sqrt(heat.relative_density)
