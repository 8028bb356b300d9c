"""What an inhibitor does to the water's activity."""

from __future__ import annotations

from typing import NamedTuple

from zkernel.model.options import offer
from zkernel.model.quantities import Quantity, Range
from zkernel.model.status import OUT_OF_RANGE
from zkernel.physics.checks import Bound, flag_outside
from zkernel.physics.definitions import named
from zkernel.physics.outputs import on_request
from zkernel.physics.values import Values
from zkernel.simd.elementary import exp, log
from zkernel.simd.lanes import Lanes
from zkernel.simd.stage import stage

on_request(Quantity("inhibitor_pct", "mass_percent", Range(0, 99.9), belongs_to="row"))


class Inhibitor(NamedTuple):
    molar_mass: float
    particles: float  # that a molecule gives in water
    margules: float  # m, in ln γ = m s². It was fitted to measured hydrate points.
    salting_out: float  # k, by which dissolved gas falls as e^(−k s)
    tested_to: float  # percent by mass


INHIBITORS = {
    "methanol": Inhibitor(32.042, 1, -0.16, 0, 50),
    "meg": Inhibitor(62.068, 1, -1.28, 0, 50),
    "nacl": Inhibitor(58.443, 2, -2.18, 7, 20),
}
offer("inhibitor", INHIBITORS.keys)


class Solution(NamedTuple):
    """The aqueous phase, before any gas dissolves in it."""

    ln_water: Lanes = 0.0  # of its mole fraction, 1 − s
    ln_activity: Lanes = 0.0
    solubility: Lanes = 1.0  # of a gas, as a share of that in fresh water


@stage
def _solution(percent: Lanes, one: Inhibitor) -> Solution:
    moles = one.particles * percent / one.molar_mass
    s = moles / (moles + (100 - percent) / 18.015)
    ln_water = log(1 - s)
    return Solution(ln_water, ln_water + one.margules * s * s, exp(-one.salting_out * s))


@named("aqueous", "aqueous_status", reads=lambda inhibitor: ["inhibitor_pct"] if inhibitor else [])
def _aqueous(values: Values, inhibitor: str | None) -> tuple[Solution, Lanes]:
    if inhibitor is None:
        return Solution(), 0.0
    one, percent = INHIBITORS[inhibitor], values["inhibitor_pct"]
    beyond = Bound(percent, high=one.tested_to, bit=OUT_OF_RANGE)
    return _solution(percent, one), flag_outside(values["inhibitor_pct_status"], [beyond])
