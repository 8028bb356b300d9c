"""What is read off the cell at each step: its volumes, and the properties of its two phases."""

from __future__ import annotations

from collections.abc import Mapping

from zkernel.model.components import AIR_MOLAR_MASS
from zkernel.model.units import R
from zkernel.physics.experiments.cell import Cell
from zkernel.physics.experiments.start import Phase
from zkernel.physics.flash.columns import Members, fraction_of
from zkernel.physics.outputs import step_output
from zkernel.simd.arithmetic import plus, quotient
from zkernel.simd.lanes import Lanes, where
from zkernel.simd.stage import scaled, stage


@stage
def _z_factor(p: Lanes, volume: Lanes, t: Lanes) -> Lanes:
    """p v/(R T)."""
    return p * volume / (R * t)


@stage
def _volume(moles: Lanes, molar_volume: Lanes) -> Lanes:
    """An absent phase takes up none. It is NaN only where there is no step."""
    return where(moles > 0, moles * molar_volume, moles)


def _cell_volume(cell: Cell) -> Lanes:
    return plus(_volume(cell.oil_moles, cell.oil.volume), _volume(cell.gas_moles, cell.gas.volume))


@stage
def _produced_pct(oil_moles: Lanes, gas_moles: Lanes) -> Lanes:
    return 100 * (1 - (oil_moles + gas_moles))


step_output("pressure", "pressure")(lambda cell: cell.p)
step_output("gas_z")(lambda cell, t: _z_factor(cell.p, cell.gas.volume, t))
step_output("gas_gravity")(lambda cell: scaled(cell.gas.molar_mass, 1 / AIR_MOLAR_MASS))
step_output("oil_density", "density")(lambda cell: quotient(cell.oil.molar_mass, cell.oil.volume))
step_output("produced_pct")(lambda cell: _produced_pct(cell.oil_moles, cell.gas_moles))


@step_output("relative_volume")
def _relative_volume(cell: Cell, saturated_feed: Phase) -> Lanes:
    return quotient(_cell_volume(cell), saturated_feed.volume)


@step_output("liquid_pct")
def _liquid_pct(cell: Cell, saturated_feed: Phase) -> Lanes:
    """In percent of the volume at saturation."""
    return scaled(quotient(_volume(cell.oil_moles, cell.oil.volume), saturated_feed.volume), 100)


@step_output("two_phase_z")
def _two_phase_z(cell: Cell, t: Lanes) -> Lanes:
    """That of all that the cell holds. Below saturation, it fills the volume that it had there."""
    return _z_factor(cell.p, quotient(_cell_volume(cell), plus(cell.oil_moles, cell.gas_moles)), t)


@step_output("x", per_component=True)
def _x(cell: Cell, fluid_columns: Mapping[str, Members]) -> list[Lanes]:
    return [fraction_of(members, cell.oil.fractions) for members in fluid_columns.values()]


@step_output("y", per_component=True)
def _y(cell: Cell, fluid_columns: Mapping[str, Members]) -> list[Lanes]:
    return [fraction_of(members, cell.gas.fractions) for members in fluid_columns.values()]
