"""A row's gravity and molar mass: from its analysis if that is sound, else as given."""

from __future__ import annotations

from typing import NamedTuple

from zkernel.model.components import AIR_MOLAR_MASS
from zkernel.model.diagnostics import note
from zkernel.model.quantities import Quantity
from zkernel.model.status import APPROXIMATED, BAD_SUM, DISAGREES, INVALID, OFF_WHOLE
from zkernel.physics.caveats import has_status
from zkernel.physics.checks import SLACK, flag, sound
from zkernel.physics.definitions import named
from zkernel.physics.gas.associated_gas import estimate_gravity
from zkernel.physics.gas.heptanes import GUESSED_MW
from zkernel.physics.gas.supplied import Gas
from zkernel.physics.outputs import output
from zkernel.physics.remarks import remark, with_fault
from zkernel.physics.values import Values
from zkernel.physics.z.methods import Method
from zkernel.simd.elementary import NAN
from zkernel.simd.jit import inline
from zkernel.simd.lanes import Lanes, is_nan, where
from zkernel.simd.stage import stage


class Impurities(NamedTuple):
    h2s: Lanes
    co2: Lanes
    n2: Lanes
    h2o: Lanes


named("impurity_fractions")(Impurities)


@inline
def weighed(y: Impurities, weights: tuple[float, ...]) -> Lanes:
    return weights[0] * y.h2s + weights[1] * y.co2 + weights[2] * y.n2 + weights[3] * y.h2o


@inline
def rest_of(y: Impurities) -> Lanes:
    return 1 - y.h2s - y.co2 - y.n2 - y.h2o


@stage
def _take_gravity(
    analysis_status: Lanes, analysis_mass: Lanes, given_gravity: Lanes, given_molar_mass: Lanes
) -> tuple[Lanes, Lanes]:
    """γ = M/28.9625. A sound analysis comes first, then a gravity, and then a molar mass."""
    analysed = sound(analysis_status)
    by_mass = analysed | is_nan(given_gravity)
    molar_mass = where(analysed, analysis_mass, given_molar_mass)
    return (
        where(by_mass, molar_mass * (1 / AIR_MOLAR_MASS), given_gravity),
        where(by_mass, molar_mass, given_gravity * AIR_MOLAR_MASS),
    )


@named("gravity", "molar_mass", "estimate_status")
def _mass(values: Values, gas: Gas, z_method: Method) -> tuple[Lanes, Lanes, Lanes]:
    """A reference equation has molar masses of its own."""
    analysis_mass = values["analysed_mass" if z_method.reference else "sum_mass"]
    gravity, molar_mass = values.call(_take_gravity, analysis_mass=analysis_mass)
    if "oil_api" in gas.inputs and "cgr" not in gas.inputs:  # with that, it is a condensate's
        return values.call(estimate_gravity, gravity=gravity, molar_mass=molar_mass)
    return gravity, molar_mass, 0.0


@inline
def without_impurities(gravity: Lanes, h: Lanes, share: Lanes) -> Lanes:
    """The gravity of `h` moles of hydrocarbons that bring `share` of it, or NaN if none could."""
    possible = (h >= -SLACK) & (gravity <= 3 + SLACK) & (share >= 0.554 * h - 0.05 - SLACK)
    return where(possible, where(h > SLACK, share / h, 0.554), NAN)


@stage
def _less_four_impurities(gravity: Lanes, impurity_fractions: Impurities) -> Lanes:
    """γh = (γ − Σ y γi)/(1 − Σ y), over H2S, CO2, N2 and water."""
    share = gravity - weighed(impurity_fractions, (1.1767, 1.5196, 0.9672, 0.6220))
    return without_impurities(gravity, rest_of(impurity_fractions), share)


@stage
def _less_every_impurity(gravity: Lanes, impurities: Lanes, impurity_mass: Lanes) -> Lanes:
    share = gravity - impurity_mass * (1 / AIR_MOLAR_MASS)
    return without_impurities(gravity, 1 - impurities, share)


@named("hydrocarbon_gravity")
def _hydrocarbon_gravity(values: Values, z_method: Method) -> Lanes:
    """To a reference equation, hydrogen and helium are impurities too."""
    return values.call(_less_every_impurity if z_method.reference else _less_four_impurities)


@stage
def _let_gravity_stand_in(
    analysis_status: Lanes,
    gravity: Lanes,
    hydrocarbon_gravity: Lanes,
    hydrocarbons: Lanes,
    estimate_status: Lanes,
) -> tuple[Lanes, Lanes]:
    """The statuses of the molar mass and of the gas, where a row may have only a gravity."""
    # Impurities alone go with a gravity. With hydrocarbons they were meant as an analysis.
    failed = (analysis_status == BAD_SUM) & (hydrocarbons > 0)
    status = where(failed, APPROXIMATED | OFF_WHOLE, estimate_status)
    status = where(is_nan(hydrocarbon_gravity), INVALID, status)
    status = where(~sound(analysis_status) & ~is_nan(gravity), status, analysis_status)
    return status, where(analysis_status == INVALID, INVALID, status)


@named("mass_status", "gas_status")
def _statuses(values: Values, gas: Gas, analysis_status: Lanes) -> tuple[Lanes, Lanes]:
    """The status of the molar mass, and of the whole gas, which an invalid analysis also spoils."""
    return values.call(_let_gravity_stand_in) if gas.weighed else (analysis_status,) * 2


@stage
def _check_mass(
    given_tpc: Lanes, given_ppc: Lanes, mass_status: Lanes, gas_status: Lanes, assumed: Lanes
) -> Lanes:
    status = where(is_nan(given_tpc) | is_nan(given_ppc), gas_status, mass_status)
    return flag(status, assumed >= GUESSED_MW, APPROXIMATED)


@named("molar_mass_status")
def _molar_mass_status(values: Values, gas: Gas, gas_status: Lanes) -> Lanes:
    """A row with its own point needs no analysis, so an invalid one does not spoil its gravity."""
    is_plain = not gas.has_own_point and "c7plus" not in gas.components
    return gas_status if is_plain else values.call(_check_mass)


output(Quantity("gravity"), heeds="mixed")
output(Quantity("molar_mass", "molar_mass"), heeds="mixed")
has_status("gravity", "molar_mass", status="molar_mass_status")


@remark(note("point_without_mass"), "molar_mass_status", among="mixed_status")
def _without_mass(gas: Gas, molar_mass_status: Lanes) -> Lanes:
    return with_fault(molar_mass_status) if gas.has_own_point else 0.0


@stage
def compare_masses(
    status: Lanes,
    molar_mass: Lanes,
    given_gravity: Lanes,
    given_molar_mass: Lanes,
    analysis_status: Lanes,
    heavy: Lanes,
    assumed: Lanes,
    tolerance: float,
) -> Lanes:
    """Mark the rows whose given gravity or molar mass is far from the one that was used."""
    # The heavy end's mass is known less well than the rest, and hardly at all if it is a guess.
    unknown = heavy * where(assumed >= GUESSED_MW, 100, 20)
    room = tolerance * molar_mass + where(sound(analysis_status), unknown, 0)
    by_gravity = given_gravity * AIR_MOLAR_MASS
    # A database writes 0 or −999 for none.
    far = (by_gravity > 0) & (abs(by_gravity - molar_mass) > room)
    far |= (given_molar_mass > 0) & (abs(given_molar_mass - molar_mass) > room)
    return flag(status, far & sound(status), DISAGREES)
