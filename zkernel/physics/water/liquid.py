"""Liquid water: its vapour pressure, and the acid gas that it dissolves, in K and bar."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from zkernel.model.units import PSI_PER_BAR
from zkernel.physics.peng_robinson.fluid import Fluid
from zkernel.simd.elementary import bare_log, exp
from zkernel.simd.lanes import Lanes, at_most, lanes, sqrt
from zkernel.simd.stage import stage

TC, PC = 647.096, 220.64
R = 83.14462618  # bar cm³/(mol K)
_MOST_DISSOLVED = 0.5  # Henry's law would pass 1 in supercooled water, which a search may try


class Henry(NamedTuple):
    """The constants of IAPWS (2004), and the gas's volume in water, cm³/mol."""

    h1: float
    h2: float
    h3: float
    volume: float


_SOLUBLE = {
    "co2": Henry(-8.55445, 4.01195, 9.52345, 32.0),
    "h2s": Henry(-4.51499, 5.23538, 4.42126, 35.0),
}


class Water(NamedTuple):
    bar: Lanes
    kelvin: Lanes
    vapour_pressure: Lanes  # NaN above the critical temperature
    squeeze: Lanes  # (p − ps)/(R T), mol/cm³


@stage
def water_at(p: Lanes, t: Lanes) -> Water:
    """From psia and °R, with Wagner and Pruss's vapour pressure."""
    bar, kelvin = p * (1 / PSI_PER_BAR), t * (1 / 1.8)
    u, per_t = 1 - kelvin * (1 / TC), 1 / kelvin
    root, cube = sqrt(u), u * u * u
    high = -11.7866497 + 22.6807411 * root + u * (-15.9618719 + 1.80122502 * cube * root)
    ps = PC * exp((u * (-7.85951783 + 1.84408259 * root) + cube * high) * TC * per_t)
    return Water(bar, kelvin, ps, (bar - ps) * per_t * (1 / R))


@stage
def _dissolved(water: Water, gases: Sequence[tuple[Lanes, Lanes, Henry]]) -> Lanes:
    """Each gas comes with its mole fraction and its ln φ."""
    tr = water.kelvin * (1 / TC)
    per_tr, bent = 1 / tr, exp(0.355 * bare_log(1 - tr))
    hot, total = exp(1 - tr - 0.41 * bare_log(tr)), lanes(0.0)
    for x, ln_phi, henry in gases:
        ln_henry = (henry.h1 + henry.h2 * bent) * per_tr + henry.h3 * hot
        total += x * exp(ln_phi - ln_henry - henry.volume * water.squeeze)
    return at_most(total * water.bar / water.vapour_pressure, _MOST_DISSOLVED)


def dissolved_acid(water: Water, fluid: Fluid, ln_phi: Sequence[Lanes]) -> Lanes:
    """The mole fraction of CO2 and H2S in water that is in contact with this fluid."""
    every = zip(fluid.z, ln_phi, fluid.components, strict=True)
    gases = [(x, ln, _SOLUBLE[one.species]) for x, ln, one in every if one.species in _SOLUBLE]
    return _dissolved(water, gases) if gases else 0.0
