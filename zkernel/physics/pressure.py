"""The pressure at which a gas has a given p/z, density or pseudopressure, by any z method.

Each of those rises with the pressure, nearly as a power of it. So Newton's method runs on their
logarithms, with the forward calculation itself as the function.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from zkernel.model.quantities import Quantity, Range
from zkernel.model.status import NO_SOLUTION, OUT_OF_RANGE
from zkernel.physics.caveats import has_status
from zkernel.physics.checks import final_status, flag, joined, sound
from zkernel.physics.definitions import named
from zkernel.physics.outputs import on_request, output
from zkernel.physics.state import PRESSURE_SOURCES, at_pressure
from zkernel.physics.validity import status_of
from zkernel.physics.values import Values
from zkernel.physics.z.methods import Method
from zkernel.simd.arithmetic import exponential
from zkernel.simd.elementary import NAN, exp, log
from zkernel.simd.lanes import Lanes, at_most, is_nan, lanes, sqrt, where
from zkernel.simd.roots import Bracket, Residual, solve
from zkernel.simd.stage import stage

_LN_HIGHEST = math.log(1e6)  # psia, far beyond every method's range
_LN_LEAST_SHARE = math.log(1e-12)  # of the first guess. A cold liquid's z is not so small.
_USUAL_VISCOSITY = 0.015  # cP, for a first guess
_PROBES = 20  # pressures at which an explicit formula is tried for a second root


@stage
def _ideal_by_density(
    given_density: Lanes, t: Lanes, molar_mass: Lanes, gas_constant: float
) -> Lanes:
    """The ideal gas's p = ρ R T/M."""
    return given_density * gas_constant * t / molar_mass


@stage
def _ideal_by_pseudopressure(given_pseudopressure: Lanes) -> Lanes:
    """The ideal gas has m = p²/μ."""
    return sqrt(given_pseudopressure * _USUAL_VISCOSITY)


@stage
def _density_exponent(z: Lanes, slope: Lanes) -> Lanes:
    """∂ln ρ/∂ln p, which is also that of p/z."""
    return z / slope


@stage
def _pseudopressure_exponent(
    p: Lanes, p_over_z: Lanes, viscosity: Lanes, pseudopressure: Lanes
) -> Lanes:
    """∂ln m/∂ln p, from ∂m/∂p = 2p/(μz)."""
    return 2 * p * p_over_z / (viscosity * pseudopressure)


class Source(NamedTuple):
    """An input that gives the pressure. It has the name of the output that the pressure gives."""

    guess: Callable[..., Lanes]  # the pressure, roughly
    exponent: Callable[..., Lanes]
    tolerance: float  # relative, and above the forward calculation's own noise
    needs: tuple[str, ...] = ()  # beside the temperature and the mixed gas


_SOURCES = {
    "p_over_z": Source(lambda given_p_over_z: given_p_over_z, _density_exponent, 1e-11),
    "density": Source(_ideal_by_density, _density_exponent, 1e-11, ("molar_mass",)),
    "pseudopressure": Source(
        _ideal_by_pseudopressure,
        _pseudopressure_exponent,
        1e-9,
        ("molar_mass", "viscosity_formula"),
    ),
}
for _name in PRESSURE_SOURCES:
    _dimension = "absolute_pressure" if _name == "p_over_z" else _name
    on_request(Quantity(_name, _dimension, Range(low=0), "row", known_as=f"given_{_name}"))


@stage
def _bracket(guess: Lanes, status: Lanes) -> tuple[Bracket, Lanes]:
    """In ln p; and 1 in the rows to solve."""
    start = at_most(log(guess), _LN_HIGHEST - 1)
    bracket = Bracket(start + _LN_LEAST_SHARE, 0 * start + _LN_HIGHEST, start)
    return bracket, where(sound(status) & (guess > 0), 1, 0)


@stage
def _miss(found: Lanes, wanted: Lanes) -> Lanes:
    return log(found / wanted)


@stage
def _result(ln_p: Lanes, guess: Lanes, status: Lanes) -> Lanes:
    return where(sound(status), where(guess == 0, 0, exp(ln_p)), NAN)


@stage
def _status(before: Lanes, p: Lanes, forward: Lanes) -> Lanes:
    """A fault in the inputs comes first. A row that was solved has the forward calculation's."""
    return where(sound(before), where(is_nan(p), NO_SOLUTION, forward), before)


@stage
def _flag_second_root(
    status: Lanes, p: Lanes, p_over_z: Lanes, probes: Sequence[tuple[float, Lanes]]
) -> Lanes:
    """Each probe is a pressure and its p/z, which should lie on the same side as that pressure."""
    is_turned = lanes(False)
    for probe, there in probes:
        is_turned |= (p < 0.999 * probe) & ~(there > p_over_z)
        is_turned |= (p > 1.001 * probe) & ~(there < p_over_z)
    return flag(status, is_turned & sound(status), OUT_OF_RANGE)


def _probes(values: Values, z_method: Method) -> list[tuple[float, Lanes]]:
    """Across the pressures that an explicit formula is for. Coker's p/z turns in a cold gas."""
    tops = [limit.high for limit in z_method.limits if limit.name == "p"]
    pressures = [top * (n + 1) / _PROBES for top in tops for n in range(_PROBES)]
    return [(p, at_pressure(values, p)["p_over_z"]) for p in pressures]


def _source_in(given: frozenset[str]) -> str:
    return next((name for name in PRESSURE_SOURCES if name in given), PRESSURE_SOURCES[0])


def _reads(given: frozenset[str]) -> list[str]:
    name = _source_in(given)
    return [f"given_{name}", "t", "mixed", *_SOURCES[name].needs]


@named("found_pressure", "found_pressure_status", reads=_reads)
def _found_pressure(values: Values, given: frozenset[str]) -> tuple[Lanes, Lanes]:
    name = _source_in(given)
    source, wanted = _SOURCES[name], values[f"given_{name}"]

    def residual(ln_p: Lanes) -> Residual:
        there = at_pressure(values, exponential(ln_p))
        return Residual(_miss(there[name], wanted), there.call(source.exponent))

    of_gas = values["mixed_status"]
    if "molar_mass" in source.needs:
        of_gas = final_status(of_gas, values["molar_mass_status"])
    inputs = joined(values[f"given_{name}_status"], values["t_status"])
    before, guess = final_status(joined(of_gas, inputs), 0.0), values.call(source.guess)
    bracket, rows = _bracket(guess, before)
    p = _result(solve(residual, bracket, source.tolerance, rows), guess, before)
    found = at_pressure(values, p)
    status = _status(before, p, status_of(found, name))
    if values["z_method"].solver.is_explicit and name != "pseudopressure":  # which can only rise
        status = _flag_second_root(status, p, found["p_over_z"], values.call(_probes))
    return p, status


output(Quantity("pressure", "pressure", known_as="found_pressure"))
has_status("found_pressure", status="found_pressure_status")
