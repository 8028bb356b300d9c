"""The state after a valve, which keeps the enthalpy, or an ideal machine, which keeps the entropy.

The search is along x = −ln T. So a state that has no value, as far below freezing, counts as too
cold.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

from zkernel.model.quantities import Quantity, Range
from zkernel.model.status import NO_SOLUTION
from zkernel.model.units import PSI_PER_BAR
from zkernel.physics.caveats import has_status
from zkernel.physics.checks import check_state, joined, sound
from zkernel.physics.definitions import named
from zkernel.physics.outputs import on_request, output
from zkernel.physics.state import at_pressure
from zkernel.physics.validity import status_of
from zkernel.physics.values import Values
from zkernel.simd.arithmetic import difference
from zkernel.simd.elementary import exp, log
from zkernel.simd.lanes import Lanes, at_least, at_most, bit_or, lanes, where
from zkernel.simd.roots import Bracket, Residual, solve
from zkernel.simd.stage import stage

on_request(Quantity("outlet_pressure", "pressure", Range(low=0), belongs_to="row"))

_COLDEST, _HOTTEST = -math.log(1.8 * 25), -math.log(1.8 * 2000)  # in x
_LAST_STEP = 1e-7  # in x. Newton's step from there leaves about its square.
_KEPT = 1e-10  # how far in x an answer may be from a root, once it is computed again
_STEEPEST = 0.4  # ∂ln T/∂ln p of a monatomic gas, at one entropy


@stage
def _after_valve(p: Lanes, kelvin: Lanes, outlet_pressure: Lanes, joule_thomson: Lanes) -> Lanes:
    """ln(T₂/T₁), roughly."""
    change = joule_thomson * (outlet_pressure - p) / (PSI_PER_BAR * kelvin)
    return at_least(at_most(change, 0.3), -0.3)


@stage
def _after_machine(
    p: Lanes,
    outlet_pressure: Lanes,
    z: Lanes,
    dp_dt: Lanes,
    slope: Lanes,
    cp: Lanes,
    molar_mass: Lanes,
    r: float,
) -> Lanes:
    """ln(T₂/T₁), roughly, from (∂ln T/∂ln p)s = p (∂v/∂T)p/cp."""
    exponent = r * z * dp_dt / (slope * cp * molar_mass)
    return at_least(at_most(exponent, _STEEPEST), 0) * log(outlet_pressure / p)


@stage
def _enthalpy_lacking(wanted: Lanes, enthalpy: Lanes, cp: Lanes, kelvin: Lanes) -> Residual:
    """As a step in x."""
    return Residual((wanted - enthalpy) / abs(cp * kelvin), where(cp > 0, 1, -1))


@stage
def _entropy_lacking(wanted: Lanes, entropy: Lanes, cp: Lanes) -> Residual:
    """As a step in x."""
    return Residual((wanted - entropy) / abs(cp), where(cp > 0, 1, -1))


# By what is kept: a first guess, and the residual.
_WAYS: dict[str, tuple[Callable[..., Lanes], Callable[..., Residual]]] = {
    "enthalpy": (_after_valve, _enthalpy_lacking),
    "entropy": (_after_machine, _entropy_lacking),
}


@stage
def _bracket(t: Lanes, change: Lanes, status: Lanes) -> tuple[Bracket, Lanes]:
    """And 1 in the rows to solve."""
    start = at_least(at_most(-log(t) - change, _COLDEST - 0.1), _HOTTEST + 0.1)
    return Bracket(lanes(_HOTTEST), lanes(_COLDEST), start), where(sound(status), 1, 0)


@stage
def _temperature(x: Lanes) -> Lanes:
    return exp(-x)


@stage
def _status(inlet: Lanes, outlet: Lanes, miss: Lanes) -> Lanes:
    """Where a fluid boils, its enthalpy and entropy jump past the inlet's, and so no T has them."""
    is_found = sound(outlet) & (abs(miss) < _KEPT)
    return where(sound(inlet), where(is_found, bit_or(inlet, outlet), NO_SOLUTION), inlet)


class Outlet(NamedTuple):
    t: Lanes
    enthalpy: Lanes


def _outlet(values: Values, kept: str) -> tuple[Outlet, Lanes]:
    """The state at the outlet's pressure that has the inlet's value of the name `kept`."""
    guess, lacking = _WAYS[kept]
    wanted, p = values[kept], values["outlet_pressure"]

    def residual(x: Lanes) -> Residual:
        found: Residual = at_pressure(values, p, t=_temperature(x)).call(lacking, wanted=wanted)
        return found

    inlet = joined(status_of(values, kept), check_state(0.0, p, 1.0, False))
    bracket, rows = _bracket(values["t"], values.call(guess), inlet)
    t = _temperature(solve(residual, bracket, _LAST_STEP, rows))
    there = at_pressure(values, p, t=t)
    miss = there.call(lacking, wanted=wanted).value
    return Outlet(t, there["enthalpy"]), _status(inlet, status_of(there, kept), miss)


@named("valve_outlet", "valve_status", reads=["enthalpy", "outlet_pressure"])
def _valve_outlet(values: Values) -> tuple[Outlet, Lanes]:
    return _outlet(values, "enthalpy")


@named("isentropic_outlet", "isentropic_status", reads=["entropy", "outlet_pressure"])
def _isentropic_outlet(values: Values) -> tuple[Outlet, Lanes]:
    return _outlet(values, "entropy")


has_status("valve_outlet", status="valve_status")
has_status("isentropic_outlet", status="isentropic_status")
output(Quantity("valve_temperature", "temperature"))(lambda valve_outlet: valve_outlet.t)


@output(Quantity("isentropic_temperature", "temperature"))
def _isentropic_temperature(isentropic_outlet: Outlet) -> Lanes:
    return isentropic_outlet.t


@output(Quantity("isentropic_head", "enthalpy"))
def _isentropic_head(isentropic_outlet: Outlet, enthalpy: Lanes) -> Lanes:
    return difference(isentropic_outlet.enthalpy, enthalpy)
