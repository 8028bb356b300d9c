"""A wellstream from its separator gas and the condensate that came with it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from zkernel.model.components import AIR_MOLAR_MASS
from zkernel.model.quantities import Quantity, Range
from zkernel.physics.gas.supplied import Gas
from zkernel.physics.outputs import on_request
from zkernel.simd.arithmetic import product
from zkernel.simd.elementary import INF, NAN
from zkernel.simd.lanes import Lanes, is_nan, where
from zkernel.simd.stage import stage

on_request(Quantity("cgr", "oil_gas_ratio", valid=Range(low=0)))

_LEAST_API = 5.9  # where Cragoe's molar mass has its pole
_GREATEST_API = 120.0  # butane's is 111


@stage
def _condensate(cgr: Lanes, oil_api: Lanes) -> tuple[Lanes, Lanes]:
    """Its mass for each mole of gas, as a multiple of air's; and the gas's share of the moles.

    The mass is NaN where an input is blank, and infinite where one is impossible. A dry well needs
    no API gravity.
    """
    per_scf, oil_gravity = cgr * 1e-6, 141.5 / (oil_api + 131.5)
    molar_mass = 6084 / (oil_api - _LEAST_API)  # Cragoe's
    mass, moles = 4584 * oil_gravity * per_scf, 132800 * oil_gravity / molar_mass * per_scf
    is_sound = (cgr > 0) & (cgr < INF) & (oil_api > _LEAST_API) & (oil_api <= _GREATEST_API)
    unusable = where(cgr == 0, 0, where(is_nan(cgr) | is_nan(oil_api), NAN, INF))
    return where(is_sound, mass, unusable), where(is_sound, 1 / (1 + moles), 1)


@stage
def _with_condensate(gas: Lanes, mass: Lanes, share: Lanes, air: float) -> Lanes:
    """γ = (R γg + 4584 γo)/(R + 132800 γo/Mo). Condensate does not make a gravity of 0 sound."""
    return where(gas > 0, (gas + air * mass) * share, gas)


def wellstream(
    gas: Gas,
    inputs: Mapping[str, Lanes],
    given_gravity: Lanes,
    given_molar_mass: Lanes,
    cgr: Lanes,
    oil_api: Lanes,
) -> dict[str, Any]:
    """The values that take the place of the separator gas's own."""
    mass, share = _condensate(cgr, oil_api)
    return {
        "given_gravity": _with_condensate(given_gravity, mass, share, 1.0),
        "given_molar_mass": _with_condensate(given_molar_mass, mass, share, AIR_MOLAR_MASS),
        "inputs": {**inputs, **{name: product(inputs[name], share) for name in gas.components}},
    }
