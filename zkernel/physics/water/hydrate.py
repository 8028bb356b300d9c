"""The temperature below which a gas forms hydrate with free water.

It is van der Waals and Platteeuw's model, in the closed form of Munck, Skjold-Jørgensen and
Rasmussen (1988), with the guests' constants refitted to Peng–Robinson. The search is along
x = 1000 K/T, in which the hydrate's advantage over water is nearly straight.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from zkernel.model.diagnostics import note
from zkernel.model.quantities import Quantity
from zkernel.model.status import OUT_OF_RANGE
from zkernel.model.units import PSI_PER_BAR
from zkernel.physics.caveats import FLASH_STATUS, has_status
from zkernel.physics.checks import SLACK, check_state, flag, is_sound, joined_all
from zkernel.physics.constants import by_component
from zkernel.physics.definitions import named
from zkernel.physics.gas.sums import weighted_sums
from zkernel.physics.outputs import output
from zkernel.physics.peng_robinson.fluid import Fluid, parts_at
from zkernel.physics.peng_robinson.fugacity import phase
from zkernel.physics.remarks import remark
from zkernel.physics.water.dry_gas import DryGas, unless_found
from zkernel.physics.water.inhibitors import Solution
from zkernel.physics.water.liquid import Water, dissolved_acid, water_at
from zkernel.simd.arithmetic import product
from zkernel.simd.elementary import NAN, bare_log, exp, log
from zkernel.simd.lanes import Lanes, at_least, lanes, where
from zkernel.simd.roots import Bracket, Residual, solve
from zkernel.simd.stage import stage

_R, _T0 = 8.314462618, 273.15  # J/(mol K), K
_HEAT_CAPACITY = 39.16  # J/(mol K), by which the empty lattice's is below liquid water's
_SEARCH = Bracket(1000 / 320, 1000 / 200, 1000 / 285)
_USUAL_SLOPE, _TOLERANCE = 0.9, 1e-6
_TRACE = 1e-4  # of H2S, which moves a hydrate temperature by about 0.02 K


class Lattice(NamedTuple):
    """An empty one, less water or ice: in J/mol and cm³/mol, at 0 °C."""

    small_cages: float  # for each molecule of water
    large_cages: float
    potential: float
    over_liquid: tuple[float, float]  # its enthalpy and its volume
    over_ice: tuple[float, float]


_STRUCTURES = {
    "1": Lattice(1 / 23, 3 / 23, 1264, (-4858, 4.6), (1151, 3.0)),
    "2": Lattice(2 / 17, 1 / 17, 883, (-5201, 5.0), (808, 3.4)),
}


@stage
def _shifted(ln_phi: Lanes, b: Lanes, shift: Lanes) -> Lanes:
    """The volume shift cancels in a flash, but not here."""
    return ln_phi - shift * b


@stage
def _ln_occupied(water: Water, guests: Sequence[tuple[Lanes, Lanes, float, float]]) -> Lanes:
    """ln(1 + Σ C f) for one kind of cage, where C = a e^(b/T)/T. A guest has x, ln φ, a and b."""
    per_t, total = 1 / water.kelvin, lanes(0.0)
    for x, ln_phi, a, b in guests:
        total += x * a * exp(ln_phi + b * per_t)
    return log(1 + total * water.bar * per_t)


@stage
def _advantage(
    water: Water, aqueous: Solution, acid: Lanes, each: Sequence[tuple[Lattice, Lanes, Lanes]]
) -> Lanes:
    """How far water's potential in the better structure is below the liquid's or ice's, over RT."""
    per_rt = 1 / (_R * water.kelvin)
    colder, ratio = per_rt - 1 / (_R * _T0), water.kelvin * (1 / _T0)
    ln_activity = aqueous.ln_activity + log(1 - acid * aqueous.solubility)
    of_liquid = _HEAT_CAPACITY / _R * (bare_log(ratio) + 1 / ratio - 1) - ln_activity
    pressed, best = 0.1 * water.bar * per_rt, lanes(-1e300)
    for lattice, small, large in each:
        filled = lattice.small_cages * small + lattice.large_cages * large
        liquid = lattice.over_liquid[0] * colder + lattice.over_liquid[1] * pressed + of_liquid
        ice = lattice.over_ice[0] * colder + lattice.over_ice[1] * pressed
        best = at_least(filled - lattice.potential / (_R * _T0) - at_least(liquid, ice), best)
    return best


def _guests(
    fluid: Fluid, ln_phi: Sequence[Lanes], cage: str
) -> Iterator[tuple[Lanes, Lanes, float, float]]:
    a, b = by_component("hydrate", f"a_{cage}_k_per_bar"), by_component("hydrate", f"b_{cage}_k")
    for x, its_ln_phi, one in zip(fluid.z, ln_phi, fluid.components, strict=True):
        if a.get(one.species):
            yield x, its_ln_phi, a[one.species], b[one.species]


@stage
def _temperature(x: Lanes) -> Lanes:
    return 1800 / x


def _by_fluid(fluid: Fluid, p: Lanes, aqueous: Solution, rows: Lanes) -> Lanes:
    def residual(x: Lanes) -> Residual:
        t = _temperature(x)
        parts, water = parts_at(fluid, p, t), water_at(p, t)
        every = zip(phase(fluid, parts, fluid.z).ln_phi, parts, fluid.components, strict=True)
        ln_phi = [_shifted(unshifted, part.b, one.shift) for unshifted, part, one in every]

        def occupied(cage: str) -> Lanes:
            return _ln_occupied(water, list(_guests(fluid, ln_phi, cage)))

        each = [
            (one, occupied(f"small_{n}"), occupied(f"large_{n}")) for n, one in _STRUCTURES.items()
        ]
        return Residual(_advantage(water, aqueous, dissolved_acid(water, fluid, ln_phi), each))

    return _temperature(solve(residual, _SEARCH, _TOLERANCE, rows, _USUAL_SLOPE))


@stage
def _by_gravity(p: Lanes, gravity: Lanes, aqueous: Solution) -> Lanes:
    """Towler and Mokhatab's (2005) rule, less Nielsen and Bucklin's (1983) depression."""
    ln_p, ln_gravity = log(p), log(gravity)
    degf = 13.47 * ln_p + 34.27 * ln_gravity - 1.675 * ln_p * ln_gravity - 20.35
    t = degf + 459.67 + 1.8 * 72 * aqueous.ln_water
    return where(t > 1.8 * 200, t, NAN)


@named("sour_mixture")
@stage
def _sour_mixture(h2s: Lanes, h2o: Lanes) -> Lanes:
    """1 or 0. No measurement has tested these, and other models read up to 11 K higher."""
    return where((h2s > _TRACE) & (h2s + h2o < 1 - _TRACE), 1, 0)


@stage
def _untested(p: Lanes, t: Lanes, methane: Lanes, unproved: Lanes, gravity: Lanes) -> Lanes:
    """OUT_OF_RANGE or 0. No measurement has shown the part of the `unproved` components."""
    highest = where(methane > 0.999, 730, 275) * PSI_PER_BAR
    is_outside = (t < 1.8 * 240) | (t > 1.8 * 303) | (p > highest + SLACK)
    return where(is_outside | (unproved > 0.05 + SLACK) | (gravity > 1), OUT_OF_RANGE, 0)


@stage
def _status(status: Lanes, untested: Lanes, sour_mixture: Lanes) -> Lanes:
    return flag(status, (untested > 0) | (sour_mixture > 0), OUT_OF_RANGE)


@named("hydrate_point", "hydrate_status", "untested_hydrate")
def _hydrate_point(
    gas_for_water: DryGas,
    p: Lanes,
    aqueous: Solution,
    aqueous_status: Lanes,
    sour_mixture: Lanes,
    fractions: Mapping[str, Lanes],
) -> tuple[Lanes, Lanes, Lanes]:
    gas = gas_for_water
    status = check_state(joined_all([gas.status, aqueous_status]), p, 1.0, False)
    rows = product(is_sound(status), gas.is_analysed)
    t = gas.by_row(
        lambda fluid: _by_fluid(fluid, p, aqueous, rows),
        lambda: _by_gravity(p, gas.gravity, aqueous),
    )
    methane, unproved = weighted_sums(
        fractions, {"c1": 1.0, "h2o": 1.0}, {"nc4": 1.0, "c4": 0.75, "h2": 1.0}
    )
    gravity_alone = gas.by_row(lambda fluid: 0.0, lambda: gas.gravity)
    untested = _untested(p, t, methane, unproved, gravity_alone)
    return t, _status(unless_found(status, t), untested, sour_mixture), untested


has_status("hydrate_point", status="hydrate_status", column=FLASH_STATUS)
output(Quantity("hydrate_temperature", "temperature"))(lambda hydrate_point: hydrate_point)
remark(note("sour_hydrate"), "hydrate_point")(lambda sour_mixture: sour_mixture)
remark(note("untested_hydrate"), "hydrate_point")(lambda untested_hydrate: untested_hydrate)
