"""The kinds of experiment, and the results of each."""

from __future__ import annotations

from typing import NamedTuple

from zkernel.physics.definitions import reserve

_OF_ALL = (
    "step_pressure",
    "saturation_pressure",
    "saturation_kind",
    "step_gas_z",
    "step_gas_gravity",
    "step_oil_density",
)
_OF_OILS = (*_OF_ALL, "step_rs", "step_bo", "step_bg")
KINDS = {
    "cce": (*_OF_ALL, "step_relative_volume", "step_liquid_pct"),
    "cvd": (*_OF_ALL, "step_liquid_pct", "step_produced_pct", "step_two_phase_z"),
    "dle": _OF_OILS,
    "black_oil": (*_OF_OILS, "step_rv", "step_oil_viscosity", "step_gas_viscosity"),
}
FURTHER_OUTPUTS = {"x": "step_x", "y": "step_y", "kij_factor": "kij_factor"}  # by a user's names


class Procedure(NamedTuple):
    """What is done to every sample."""

    kind: str
    steps: int = 0  # the most that any sample is given
    is_counted: bool = False  # whether they are spaced from its saturation pressure, or listed
    stated_kind: str = ""  # "bubble" or "dew", if the header of the measured pressure says which
    for_simulator: bool = False


# `listed_steps` are the pressures that are given, with NaN after a sample's last. `step` is the
# place of the one whose results are wanted. `last_pressure` is that at which a liberation ends.
reserve("procedure", "listed_steps", "step", "last_pressure")
reserve("stated_temperatures")  # the least and the greatest that a sample's steps state, if any
