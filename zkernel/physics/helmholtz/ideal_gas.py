"""The ideal gas's energy, entropy and heat capacity.

Its formula has four hyperbolic terms for each component, which would take longer than the whole
density. But they depend on T alone. So each component's are replaced by a series in ln T that is
exact to rounding over a window of temperature, and a mixture's series is the sum of those.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from zkernel.model.units import PA_PER_PSI
from zkernel.physics.constants import Row, table
from zkernel.physics.definitions import named
from zkernel.physics.gas.sums import weighted_sums
from zkernel.simd.elementary import NAN, bare_log, log
from zkernel.simd.lanes import Lanes, any_of, at_least, lanes, where
from zkernel.simd.stage import stage

_R = 8.31451  # J/(mol K), in the formula's own terms whatever the method's is
_T0, _P0 = 298.15, 101.325  # where each pure ideal gas has h = s = 0
_HALF = math.log(2.2) / 2  # of a window's width in ln T
# From 23 K to 2,500 K. The one from 240 K to 528 K holds most tables whole.
_MIDDLES = [math.log(240) + _HALF * n for n in range(-5, 6, 2)]
_DEGREE = 17


def _vibrations(row: Row, kelvin: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Their energy over RT, without its part at 0 K, and their entropy over R."""
    energy = entropy = np.zeros_like(kelvin)
    for k, sign in ((4, 1), (5, -1), (6, 1), (7, -1)):
        if theta := row[f"theta{k}"]:
            x = 2 * theta / kelvin
            share = x * np.exp(-x) / (1 - sign * np.exp(-x))
            energy = energy + row[f"n{k}"] * share
            logarithm = np.log1p(-sign * np.exp(-x)) - math.log(2)
            entropy = entropy + row[f"n{k}"] * (share - sign * logarithm)
    return energy, entropy


class Window(NamedTuple):
    series: dict[str, np.ndarray]  # of u/RT in x = (ln T − middle)/_HALF, lowest power first
    entropy: dict[str, float]  # what s/R has beyond that series and its integral over ln T


@cache
def _window(middle: float) -> Window:
    window = Window({}, {})
    for row in table("ideal_gas"):
        nodes = chebyshev.chebpts1(_DEGREE + 1)
        energies = _vibrations(row, np.exp(middle + _HALF * nodes))[0]
        powers: Any = chebyshev.cheb2poly(chebyshev.chebfit(nodes, energies, _DEGREE))
        series = np.pad(powers, (0, _DEGREE + 1 - len(powers)))  # a tail of zeros is dropped
        energy, entropy = (x.item() for x in _vibrations(row, np.exp([middle])))
        series[0] += row["n3"] - 1
        window.series[row["name"]] = series
        window.entropy[row["name"]] = entropy - energy + (row["n3"] - 1) * middle - row["n1"]
    return window


@cache
def _ground() -> dict[str, float]:
    """Each component's energy over R at 0 K."""
    signs = {4: 1, 5: -1, 6: 1, 7: -1}
    return {
        row["name"]: math.fsum(
            [row["n2"], _T0, *(s * row[f"n{k}"] * row[f"theta{k}"] for k, s in signs.items())]
        )
        for row in table("ideal_gas")
    }


# Two of the series' coefficients for each component, and 1 over one more than each one's power.
Step = tuple[Sequence[tuple[Lanes, float, float]], float, float]


@stage
def _by_series(
    kelvin: Lanes, windows: Sequence[tuple[float, Sequence[Step], Sequence[tuple[Lanes, float]]]]
) -> tuple[Lanes, Lanes, Lanes]:
    """u/RT, cv/R and s/R, at 1 mol/l and unmixed. The steps run from the highest power down."""
    ln_t, energy, cv, entropy = log(kelvin), lanes(NAN), lanes(NAN), lanes(NAN)
    for middle, steps, offsets in windows:
        x = (ln_t - middle) * (1 / _HALF)
        inside = abs(x) <= 1 + 1e-12
        if any_of(inside):
            series = slope = area = offset = lanes(0.0)
            for terms, high_share, low_share in steps:
                high = low = lanes(0.0)
                for y, a, b in terms:
                    high, low = high + y * a, low + y * b
                halfway = series * x + high
                slope = (slope * x + series) * x + halfway
                series = halfway * x + low
                area = (area * x + high * high_share) * x + low * low_share
            for y, amount in offsets:
                offset += y * amount
            energy = where(inside, series, energy)
            cv = where(inside, series + slope * (1 / _HALF), cv)
            entropy = where(inside, series + area * x * _HALF + offset, entropy)
    return energy, cv, entropy


@named("ideal_series")
def _series(composition: Mapping[str, Lanes], kelvin: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    windows = []
    for middle in _MIDDLES:
        series, entropy = _window(middle)
        steps = [
            (
                [(y, *series[n][k - 1 : k + 1][::-1]) for n, y in composition.items()],
                1 / (k + 1),
                1 / k,
            )
            for k in range(_DEGREE, 0, -2)
        ]
        windows.append((middle, steps, [(y, entropy[name]) for name, y in composition.items()]))
    return _by_series(kelvin, windows)


@named("ideal_cv")
@stage
def _cv(ideal_series: tuple[Lanes, Lanes, Lanes]) -> Lanes:
    """J/(mol K)."""
    return _R * ideal_series[1]


@stage
def _enthalpy(energy: Lanes, ground: Lanes, kelvin: Lanes, r: float) -> Lanes:
    """h⁰ = u⁰ + R T, from the reference state of AGA 8: 298.15 K and 101.325 kPa."""
    return _R * (energy * kelvin + ground) + r * (kelvin - _T0)


@named("ideal_enthalpy")
def _ideal_enthalpy(
    composition: Mapping[str, Lanes], ideal_series: Sequence[Lanes], kelvin: Lanes, r: float
) -> Lanes:
    """J/mol."""
    (ground,) = weighted_sums(composition, _ground())
    return _enthalpy(ideal_series[0], ground, kelvin, r)


@stage
def _entropy(unmixed: Lanes, fractions: Sequence[Lanes], compression: Lanes, r: float) -> Lanes:
    """s⁰ = Σ y s⁰i − R (ln(ρ/ρ₀) + Σ y ln y)."""
    total = log(compression)
    for y in fractions:
        total += y * bare_log(at_least(y, 1e-300))
    return _R * unmixed - r * total


@stage
def _compression(p_over_z: Lanes, kelvin: Lanes) -> Lanes:
    """The density, over the ideal gas's at the reference state."""
    return p_over_z * (_T0 / _P0 * PA_PER_PSI / 1000) / kelvin


@named("ideal_entropy")
def _ideal_entropy(
    composition: Mapping[str, Lanes],
    ideal_series: Sequence[Lanes],
    p_over_z: Lanes,
    kelvin: Lanes,
    r: float,
) -> Lanes:
    """J/(mol K), at the real gas's density and with the entropy of mixing."""
    return _entropy(ideal_series[2], [*composition.values()], _compression(p_over_z, kelvin), r)
