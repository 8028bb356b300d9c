"""What a gravity says of a gas at standard conditions: its z there, and its heat of combustion.

Among the alkanes both are nearly straight lines in molar mass. So a gas of alkanes lies on that
line whichever they are, and each impurity moves it off by a known amount.
"""

from __future__ import annotations

from collections.abc import Mapping

from zkernel.model.components import AIR_MOLAR_MASS, COMPONENTS, NON_HYDROCARBONS
from zkernel.physics.constants import by_component
from zkernel.physics.gas.sums import weighted_sums
from zkernel.physics.heating import AIR_Z, REAL_AIR_MASS, molar_heats
from zkernel.physics.values import Values
from zkernel.simd.lanes import Lanes, sqrt, where
from zkernel.simd.stage import stage

_NITROGEN = COMPONENTS["n2"].molar_mass
_LIGHTEST_ALKANES = 14  # g/mol: methane, with room for rounding


def _through_alkanes(of_pure: Mapping[str, float]) -> tuple[float, float]:
    """The start and the slope of the line through methane and propane."""
    light, heavy = (COMPONENTS[name].molar_mass for name in ("c1", "c3"))
    slope = (of_pure["c3"] - of_pure["c1"]) / (heavy - light)
    return of_pure["c1"] - slope * light, slope


def _off_the_line(of_pure: Mapping[str, float]) -> dict[str, float]:
    start, slope = _through_alkanes(of_pure)
    return {n: of_pure[n] - start - slope * COMPONENTS[n].molar_mass for n in NON_HYDROCARBONS}


@stage
def _made_ideal(real: Lanes, off: Lanes, line: tuple[float, float], air: float) -> Lanes:
    """ISO 6976 has z = 1 − (Σ y s)², and the real density is the ideal one over z."""
    s = line[0] + line[1] * AIR_MOLAR_MASS * real + off
    # A sentinel such as −999 must stay what it is.
    return where((real > 0) & (real < 3), real * (1 - s * s) * air, real)


def ideal_gravity(given_gravity: Lanes, fractions: Mapping[str, Lanes]) -> Lanes:
    """From a real relative density at 15 °C and 1 atm, by the summation factors of ISO 6976."""
    s = by_component("heating_values", "s_15")
    (off,) = weighted_sums(fractions, _off_the_line(s))
    air = REAL_AIR_MASS / (AIR_MOLAR_MASS * AIR_Z["15"])
    return _made_ideal(given_gravity, off, _through_alkanes(s), air)


@stage
def _molar_heat(stated: Lanes, gravity: Lanes, scale: float, by_mass: bool, wobbe: bool) -> Lanes:
    """kJ/mol, from a heating value by volume or by mass, or from a Wobbe index."""
    if by_mass:
        return stated * scale * AIR_MOLAR_MASS * gravity
    return stated * scale * sqrt(gravity) if wobbe else stated * scale


@stage
def _nitrogen(
    heat: Lanes,
    molar_mass: Lanes,
    off: Lanes,
    line: tuple[float, float],
    per_nitrogen: float,
    impurities: Lanes,
    impurity_mass: Lanes,
) -> Lanes:
    """The mole fraction of nitrogen that would put the gas so far off the line."""
    n2 = (heat - line[0] - line[1] * molar_mass - off) / per_nitrogen
    moles, mass = 1 - impurities - n2, molar_mass - impurity_mass - _NITROGEN * n2
    # A heat that no gas of this gravity could have is a sentinel, or is in some other unit.
    return where((heat > 0) & (moles > 0) & (mass > _LIGHTEST_ALKANES * moles), n2, 0)


def unstated_nitrogen(
    values: Values, stated: Lanes, scale: float, *, net: bool, by_mass: bool, wobbe: bool
) -> Lanes:
    """The mole fraction of nitrogen, beyond the given impurities, that a heating value calls for.

    `scale` makes it kJ/mol, or `by_mass` kJ/g. With `wobbe` it is a Wobbe index.
    """
    gross_heats, net_heats = molar_heats("15")
    heats = net_heats if net else gross_heats
    off, masses = _off_the_line(heats), {n: COMPONENTS[n].molar_mass for n in NON_HYDROCARBONS}
    its_off, its_mass = weighted_sums(values["fractions"], off, masses)
    return _nitrogen(
        _molar_heat(stated, values["gravity"], scale, by_mass, wobbe),
        values["molar_mass"],
        its_off,
        _through_alkanes(heats),
        off["n2"],
        values["impurities"],
        its_mass,
    )
